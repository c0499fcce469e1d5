"""The `veglia` command: a subcommand from `app/commands`, or else the window."""

import difflib
import importlib
import pkgutil
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from app import commands, console
from app.options import ChannelOption, RateOption, SetOption, parse_options
from core import __version__
from core.errors import UserError
from core.progress import Cancelled

BAD_INPUT = 2
INTERRUPTED = 130

_HELP = """Review a night of cardiorespiratory signals.

`veglia [FILE...]` opens the window on recordings or a study, and takes --channel, --rate and
--set as `analyze` does. `veglia --version` prints the version.

Veglia is research and review software, not a certified medical device.
"""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line, by default the program's own, and return its exit status."""
    console.prepare_streams()
    given = list(sys.argv[1:] if arguments is None else arguments)
    try:
        if given == ["--version"]:
            console.say(f"Veglia {__version__}")
        else:
            # Left to read sys.argv itself, typer expands wildcards on Windows.
            typer.main.get_command(_program(given)).main(
                None if arguments is None else given, prog_name="veglia"
            )
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else int(stop.code is not None)
    except (KeyboardInterrupt, Cancelled):
        return INTERRUPTED
    except UserError as error:
        return _refuse(str(error))
    except OSError as error:
        return _refuse(f"{error.filename}: {error.strerror}." if error.filename else str(error))
    except MemoryError:
        return _refuse("There is not enough memory. Close other programs, or split the recording.")
    return 0


def _command_names() -> list[str]:
    return sorted(module.name for module in pkgutil.iter_modules(commands.__path__))


def _program(arguments: list[str]) -> typer.Typer:
    program = typer.Typer(
        add_completion=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    first, names = next(iter(arguments), ""), _command_names()
    if first in (*names, "-h", "--help"):
        program.callback(help=_HELP)(lambda: None)
        for name in [first] if first in names else names:
            program.command(name)(importlib.import_module(f"app.commands.{name}").command)
    else:
        program.command()(_window)
    return program


def _window(
    files: Annotated[list[Path] | None, typer.Argument(metavar="[FILE]...")] = None,
    channel: ChannelOption = None,
    rate: RateOption = None,
    settings: SetOption = None,
) -> None:
    """Open the window on recordings or a study."""
    if files and not files[0].suffix and not files[0].exists():
        for meant in difflib.get_close_matches(str(files[0]), _command_names(), 1, 0.7):
            raise UserError(f"'{files[0]}' is neither a file nor a command. Did you mean {meant}?")
    options = parse_options(settings, channel, rate)

    from app.launch import open_window

    raise typer.Exit(open_window(files or [], options))


def _refuse(message: str) -> int:
    console.note(f"Error: {message}")
    return BAD_INPUT
