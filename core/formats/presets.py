"""Choices for reading a kind of table, saved under a name so that they can be used again."""

import json
import re
from collections.abc import Mapping
from pathlib import Path

from core.atomic import atomic_file
from core.errors import InputError, UserError
from core.folders import portable_name, user_folder

_NAME = re.compile(r"\w[\w .-]{0,59}")


def preset_names() -> list[str]:
    return sorted((path.stem for path in _folder().glob("*.json")), key=str.casefold)


def save_preset(name: str, options: Mapping[str, str]) -> Path:
    """A start belongs to one file, and is not kept."""
    if not _NAME.fullmatch(name):
        raise UserError("A name has up to 60 letters, digits, spaces, points and hyphens.")
    path = _folder() / f"{name}.json"
    if path.name != portable_name(path.name):
        raise UserError(f"Windows keeps the name {name} for a device. Choose another.")
    kept = {option: value for option, value in options.items() if value and option != "start"}
    with atomic_file(path) as temporary:
        temporary.write_text(json.dumps(kept, indent=2), encoding="utf-8")
    return path


def load_preset(name: str) -> dict[str, str]:
    """The choices saved under a name, or in the file that it names."""
    path = _folder() / f"{name}.json" if name in preset_names() else Path(name)
    if not path.is_file():
        saved = ", ".join(preset_names()) or "none yet; the window's import dialog saves them"
        raise UserError(f"There is no preset '{name}'. Saved presets: {saved}.")
    try:
        return {str(k): str(v) for k, v in json.loads(path.read_text("utf-8-sig")).items()}
    except (ValueError, AttributeError):
        raise InputError(path, "This is no preset. Save it again in the import dialog.") from None


def with_preset(options: Mapping[str, str]) -> dict[str, str]:
    """The options with `preset` spelled out, so that a study does not depend on that file."""
    rest = dict(options)
    return (load_preset(name) if (name := rest.pop("preset", "")) else {}) | rest


def _folder() -> Path:
    return user_folder("presets")
