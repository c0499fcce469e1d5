"""`veglia demo`"""

from pathlib import Path
from typing import Annotated

import typer

from app import console


def command(
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Only write its files, to this folder.")
    ] = None,
    hours: Annotated[float, typer.Option(metavar="H", help="How long the night is.")] = 8,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="Each gives another night.")] = 0,
) -> None:
    """Simulate a night and open it."""
    if out is None:
        from app.launch import open_window

        raise typer.Exit(open_window(then=lambda window: window.files.open_demo(hours, seed)))

    from core.demo import write_demo

    with console.showing_progress("Simulating a night"):
        paths = write_demo(out, hours, seed)
    for path in paths:
        console.say(str(path))
