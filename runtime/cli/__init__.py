"""The `facespell` command: one module for each subcommand."""
