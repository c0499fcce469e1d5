"""What a batch is to do: its nights, each with the options that it is analysed with."""

import json
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from core.analysis.options import settings_edit
from core.atomic import same_file
from core.batch.folder import find_nights
from core.batch.manifest import read_manifest
from core.batch.night import Night, with_people
from core.errors import InputError, UserError, unreadable
from core.formats.presets import with_preset
from core.opening.night import choices_of
from core.study import Study


def plan(
    source: Path,
    out: Path | None = None,
    settings_file: Path | None = None,
    options: Mapping[str, str] | None = None,
    person_pattern: str = "",
) -> list[Night]:
    """The nights of a folder or a manifest. A wrong setting is refused here, before any work."""
    if not source.exists():
        raise InputError(source, "There is no such folder or manifest. Check its name.")
    if out and same_file(source, out):
        raise InputError(out, "The results need a folder other than that of the recordings.")
    shared = (read_settings(settings_file) if settings_file else {}) | _checked(options or {})
    nights = find_nights(source, out) if source.is_dir() else read_manifest(source)
    planned = []
    for night in with_people(nights, person_pattern) if person_pattern else nights:
        if settings_file and len(night.files) == 1 and same_file(night.files[0], settings_file):
            continue
        try:
            planned.append(replace(night, options=shared | _checked(night.options)))
        except UserError as error:
            raise InputError(source, f"{night.name}: {error}") from error
    return planned


def read_settings(path: Path) -> dict[str, str]:
    """TOML or JSON with the keys of `--set`. A summary.json gives the settings of its night."""
    try:
        text = path.read_text("utf-8-sig")
        values = json.loads(text) if text.lstrip().startswith("{") else tomllib.loads(text)
        return _checked(dict(_flattened(values.get("settings", values))))
    except OSError as error:
        raise unreadable(path, error) from error
    except ValueError as error:
        cause = f'It is neither TOML nor JSON: {error}. Write lines like time.zone = "UTC".'
        raise InputError(path, cause) from error
    except UserError as error:
        raise InputError(path, str(error)) from error


def _flattened(value: Any, key: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _flattened(item, f"{key}.{name}" if key else name)
    elif isinstance(value, list):
        yield key, ("\n" if key.startswith("channel.") else ",").join(map(str, value))
    else:
        yield key, str(value)


def _checked(options: Mapping[str, str]) -> dict[str, str]:
    """With settings under their full keys, so that a later one replaces an earlier."""
    if not options:
        return {}
    choices = choices_of(with_preset(options))
    settings_edit(Study(), choices.settings)
    channels = {key: labels for key, labels in options.items() if key.startswith("channel.")}
    return choices.reading | choices.settings | channels
