"""One file a subcommand, named after it, with a function `command` that typer describes.

`veglia --help` imports them all, so each imports Qt and other slow modules inside its function.
"""
