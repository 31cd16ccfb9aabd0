"""Looking after an installation: its metrics, and the audit of its storage."""
