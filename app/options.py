"""The options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from core.errors import UserError

SetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="A setting, or how to read a file; may be repeated. `veglia settings` lists them.",
    ),
]
ChannelOption = Annotated[
    list[str] | None,
    typer.Option(
        "--channel",
        metavar="KIND=LABEL",
        help="Take the channel with this label as that kind, such as ecg=EKG2; may be repeated.",
    ),
]
RateOption = Annotated[
    float | None,
    typer.Option("--rate", metavar="HZ", help="The sampling rate of a file that does not say."),
]
OutOption = Annotated[
    Path,
    typer.Option("--out", metavar="DIR", help="The folder to write to; it is made if need be."),
]
JobsOption = Annotated[
    int | None,
    typer.Option("--jobs", metavar="N", min=1, help="How many processes; one a core otherwise."),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def parse_options(
    settings: list[str] | None, channels: list[str] | None = None, rate_hz: float | None = None
) -> dict[str, str]:
    """--set KEY=VALUE, --channel KIND=LABEL (a line each under `channel.KIND`) and --rate."""
    options = dict(_pair(text, "--set", "KEY=VALUE") for text in settings or ())
    for text in channels or ():
        kind, label = _pair(text, "--channel", "KIND=LABEL, such as ecg=EKG2")
        key = f"channel.{kind.lower()}"
        options[key] = f"{options[key]}\n{label}" if key in options else label
    if rate_hz is not None:
        if not 0 < rate_hz < float("inf"):
            raise UserError(f"--rate cannot be {rate_hz:g}. Give the samples a second.")
        options["rate"] = repr(rate_hz)
    if "preset" in options:
        from core.formats.presets import with_preset

        return with_preset(options)
    return options


def _pair(text: str, option: str, form: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not (equals and key.strip()):
        raise UserError(f"{option} cannot be '{text}'. Write it as {form}.")
    return key.strip(), value.strip()
