"""The `pydsepi` command, one module per subcommand."""
