"""What commands print: results on standard output, progress and warnings on standard error."""

import io
import json
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from core import progress

# A label from a file must not move the cursor or recolour the terminal.
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def prepare_streams() -> None:
    """Make a character that the console's encoding lacks print as an escape, not fail."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def say(text: str = "") -> None:
    print(_printable(text))


def say_json(value: object) -> None:
    print(json.dumps(value, indent=2, allow_nan=False))


def say_table(rows: Sequence[Sequence[object]], indent: str = "") -> None:
    """Print rows with their columns lined up."""
    cells = [[" ".join(str(cell).splitlines()) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        say(indent + "  ".join(map(str.ljust, row, widths)).rstrip())


def note(text: str) -> None:
    print(_printable(text), file=sys.stderr)


def warn(warnings: Iterable[str]) -> None:
    for text in warnings:
        note(f"Warning: {text}")


@contextmanager
def showing_progress(title: str) -> Iterator[Callable[[str], None]]:
    """Draw what `core.progress.report` is told. Yields a function that starts the next step.

    Where standard error is no terminal, each step is one plain line.
    """
    if not (sys.stderr and sys.stderr.isatty()):
        note(title)
        yield note
        return

    from rich import progress as bars
    from rich.console import Console

    with bars.Progress(
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
        console=Console(stderr=True, markup=False, emoji=False, highlight=False),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task(_printable(title), total=1)
        with progress.listening(lambda fraction: bar.update(task, completed=fraction)):
            yield lambda step: bar.reset(task, description=_printable(step))


def _printable(text: str) -> str:
    return _CONTROL_CHARACTERS.sub(" ", text)
