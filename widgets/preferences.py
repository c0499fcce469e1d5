"""What Veglia remembers about its user, as opposed to a study: theme, layout, keys."""

import json
from functools import cache
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSettings

from core.folders import user_folder


def get(key: str, default: Any = None) -> Any:
    try:
        return json.loads(str(_store(user_folder("")).value(key)))
    except ValueError:
        return default


def put(key: str, value: Any) -> None:
    _store(user_folder("")).setValue(key, json.dumps(value))


def flush() -> None:
    _store(user_folder("")).sync()


@cache
def _store(folder: Path) -> QSettings:
    return QSettings(str(folder / "preferences.ini"), QSettings.Format.IniFormat)
