"""`veglia settings`"""

import math
import textwrap
from dataclasses import asdict
from typing import Annotated

import typer

from app import console
from app.options import JsonOption
from core.errors import UserError
from core.settings import Setting, describe


def command(
    word: Annotated[str, typer.Argument(help="List only the keys that contain this.")] = "",
    as_json: JsonOption = False,
) -> None:
    """List what --set can change, with the defaults."""
    from core.analysis.options import sections
    from core.opening import read_options

    found = {
        key: setting
        for section in sections()
        for name, setting in describe(section.settings_class).items()
        if word.lower() in (key := f"{section.name}.{name}")
    }
    found |= {
        key: Setting(key, str, "", (), "How to read a file", help)
        for key, help in read_options().items()
        if word.lower() in key
    }
    if not found:
        raise UserError(f"No setting contains '{word}'. `veglia settings` lists them all.")
    if as_json:
        console.say_json({key: _as_json(setting) for key, setting in found.items()})
        return
    for key, setting in found.items():
        default = str(setting.default).lower() if setting.type is bool else setting.default
        console.say(f"{key}={default}")
        sentences = filter(None, (f"{setting.label}.", setting.help, _allowed(setting)))
        console.say(textwrap.indent(textwrap.fill(" ".join(sentences), 76), "    "))


def _allowed(setting: Setting) -> str:
    if setting.choices:
        return f"One of {', '.join(setting.choices)}."
    if math.isfinite(setting.low) and math.isfinite(setting.high):
        return f"From {setting.low:g} to {setting.high:g}."
    return ""


def _as_json(setting: Setting) -> dict[str, object]:
    limits = {"low": setting.low, "high": setting.high}
    finite = {name: limit if math.isfinite(limit) else None for name, limit in limits.items()}
    return asdict(setting) | finite | {"type": setting.type.__name__}
