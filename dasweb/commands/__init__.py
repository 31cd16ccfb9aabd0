"""One module per subcommand of `dasweb`, each exposing a click command named `command`."""
