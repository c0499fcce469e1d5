"""Errors that are the user's to read: shown as a message, never as a traceback."""

import errno
from collections.abc import Mapping
from pathlib import Path


class UserError(Exception):
    """Something the user can put right. The message gives the cause and what to do."""


class InputError(UserError):
    """A file that cannot be used."""

    def __init__(self, path: str | Path, cause: str) -> None:
        super().__init__(path, cause)
        self.path = Path(path)
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.path}: {self.cause}"


class AmbiguousInputError(InputError):
    """A file with several readings and no usual one.

    The window asks, and the command line refuses and names `option`. `choices` maps each value
    of the option to its description; it is empty when the answer is typed, as a rate is.
    """

    def __init__(
        self, path: str | Path, cause: str, option: str, choices: Mapping[str, str] | None = None
    ) -> None:
        super().__init__(path, cause)
        self.option = option
        self.choices = dict(choices or {})
        self.args = (path, cause, option, self.choices)  # so that it crosses processes whole

    def __str__(self) -> str:
        return f"{super().__str__()} Settle it with {option_hint(self.option, self.choices)}."


def unreadable(path: str | Path, error: OSError) -> InputError:
    """The system's refusal to read a file, in the user's words."""
    if error.errno in (errno.ENOENT, errno.ENOTDIR):
        return InputError(path, "There is no such file. Check its name and folder.")
    if isinstance(error, PermissionError):
        return InputError(
            path, "You have no permission to read it, or another program has locked it."
        )
    return InputError(path, f"It cannot be read ({error.strerror or error}).")


def option_hint(option: str, choices: Mapping[str, str]) -> str:
    """How a reading option is written on the command line."""
    if option == "rate":
        return "--rate HZ"
    return f"--set {option}={'|'.join(choices) or '...'}"
