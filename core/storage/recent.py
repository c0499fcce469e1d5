"""The studies that were last opened or saved."""

import json
from contextlib import suppress
from pathlib import Path

from core.atomic import atomic_file
from core.errors import UserError
from core.folders import user_folder

KEPT = 10


def recent_studies() -> list[Path]:
    """The latest first. Some may be gone: asking a network drive could take long."""
    try:
        return [Path(text) for text in json.loads(_list_path().read_bytes())]
    except (OSError, ValueError, TypeError):
        return []


def remember(path: Path) -> None:
    _store([path, *(other for other in recent_studies() if other != path)])


def forget(path: Path | None = None) -> None:
    """Take one study off the list, or all."""
    _store([other for other in recent_studies() if path not in (None, other)])


def _store(paths: list[Path]) -> None:
    with suppress(OSError, UserError), atomic_file(_list_path()) as temporary:
        temporary.write_text(json.dumps([str(path) for path in paths[:KEPT]]), encoding="ascii")


def _list_path() -> Path:
    return user_folder("preferences") / "recent.json"
