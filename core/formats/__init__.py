"""Reading files. `read_file` picks a reader from `readers/` by the file's content."""

from typing import TYPE_CHECKING

from core.formats.registry import read_file, read_options

__all__ = ["READ_OPTIONS", "read_file"]

if TYPE_CHECKING:
    READ_OPTIONS: dict[str, str]  # name: help, of all that `--set` and `--rate` can tell a reader


def __getattr__(name: str) -> dict[str, str]:
    # Made on demand, so that importing one reader does not import them all in a circle.
    if name == "READ_OPTIONS":
        return read_options()
    raise AttributeError(name)
