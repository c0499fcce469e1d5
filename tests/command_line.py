"""Runs the command line inside a test's own process."""

import io
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple

from app.cli import main


class Outcome(NamedTuple):
    status: int
    stdout: str
    stderr: str


def veglia(*arguments):
    with redirect_stdout(io.StringIO()) as stdout, redirect_stderr(io.StringIO()) as stderr:
        status = main([str(argument) for argument in arguments])
    return Outcome(status, stdout.getvalue(), stderr.getvalue())
