"""The program: entry point, subcommands and main window."""
