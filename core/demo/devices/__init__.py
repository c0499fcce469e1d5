"""One module a simulated device, named after it.

Each has `write(night: Night, folder: Path) -> list[Path]`, which returns the files to open.
"""
