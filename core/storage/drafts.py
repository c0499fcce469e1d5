"""Work that has no place of its own: a study file and its journal in the user's folder.

A draft is made for a study that was never saved, and for one whose own journal is out of reach.
"""

import hashlib
import os
import secrets
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from core.atomic import remove, remove_leftovers, same_file
from core.errors import UserError
from core.folders import user_folder
from core.storage.journal import journal_path
from core.storage.loading import read_with_journal
from core.storage.lock import Lock


class Draft(NamedTuple):
    path: Path
    name: str
    changed: datetime
    edits: int  # by a person
    sources: tuple[str, ...]


def new_draft_path(origin: Path | None) -> Path:
    return user_folder("unsaved") / f"{_tag(origin)}-{secrets.token_hex(4)}.veglia"


def is_draft(path: Path) -> bool:
    try:
        return same_file(path.parent, user_folder("unsaved"))
    except OSError:
        return False


def recoverable(origin: Path | None = None) -> list[Draft]:
    """The drafts that no running Veglia holds, newest first: all, or those of one study file."""
    found = []
    with suppress(OSError):
        for path in user_folder("unsaved").glob(f"{_tag(origin) if origin else ''}*.veglia"):
            with suppress(UserError, OSError):
                Lock(path).release()
                found.append(_described(path))
    return sorted(found, key=lambda draft: draft.changed, reverse=True)


def draft_notices(origin: Path) -> list[str]:
    return [
        f"Edits of {draft.changed:%Y-%m-%d %H:%M} could not be kept with this study. "
        f"They are in {draft.path}."
        for draft in recoverable(origin)
    ]


def remove_draft(path: Path) -> None:
    remove(path)
    remove(journal_path(path))
    remove_leftovers(path)


def _described(path: Path) -> Draft:
    study = read_with_journal(path).study
    changed = max(file.stat().st_mtime for file in (path, journal_path(path)) if file.exists())
    return Draft(
        path,
        study.name,
        datetime.fromtimestamp(changed),
        study.manual_edit_count,
        tuple(recording.source.path for recording in study.recordings),
    )


def _tag(origin: Path | None) -> str:
    return hashlib.blake2b(os.fsencode(origin), digest_size=6).hexdigest() if origin else "new"
