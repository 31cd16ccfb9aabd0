"""The Django apps. They stay thin over `microseis`."""
