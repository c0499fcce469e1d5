"""The edits since a study was last saved, one checksummed line each, in a file beside it.

Each state of a study has a random revision, and each line leads from one to the next. So a
journal is replayed from wherever the study file stands, and never onto another version of it.
"""

import json
import os
import secrets
import zlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from core.atomic import atomic_file, cause_of, remove
from core.errors import InputError
from core.study import Edit, Study


class Entry(NamedTuple):
    parent: str
    revision: str
    edit: Edit


class Replay(NamedTuple):
    study: Study
    entries: list[Entry]  # those that were applied
    unusable: int  # damaged lines, and edits that follow one or belong to another version


def new_revision() -> str:
    return secrets.token_hex(8)


def journal_path(study_path: Path) -> Path:
    return study_path.with_name(f"{study_path.name}.journal")


def rewrite(study_path: Path, entries: Sequence[Entry]) -> None:
    if not entries:
        remove(journal_path(study_path))
        return
    with atomic_file(journal_path(study_path)) as temporary:
        temporary.write_bytes(b"".join(map(_line, entries)))


def append(study_path: Path, entry: Entry, first: bool) -> None:
    """Hand an entry to the system, where it outlives this process.

    The file is opened each time, so that a folder that has vanished is noticed.
    """
    flags = os.O_WRONLY | os.O_APPEND | getattr(os, "O_BINARY", 0) | getattr(os, "O_NOFOLLOW", 0)
    descriptor = os.open(journal_path(study_path), flags | (os.O_CREAT if first else 0), 0o666)
    with open(descriptor, "ab") as file:
        file.write(_line(entry))


def read_lines(study_path: Path) -> list[bytes]:
    """The lines that were written to their end."""
    path = journal_path(study_path)
    try:
        return path.read_bytes().split(b"\n")[:-1] if path.is_file() else []
    except FileNotFoundError:
        return []
    except OSError as error:
        cause = f"It holds unsaved edits, and cannot be read: {cause_of(error)}."
        raise InputError(path, cause) from error


def replay(study: Study, revision: str, lines: Sequence[bytes]) -> Replay:
    parsed = [_entry(line) for line in dict.fromkeys(lines)]
    left = {entry.revision: entry for entry in parsed if entry}
    earlier = revision
    while earlier in left:  # saved already
        earlier = left.pop(earlier).parent
    by_parent = {entry.parent: entry for entry in left.values()}
    applied = []
    with suppress(TypeError, ValueError, AttributeError):  # it does not fit the study
        while entry := by_parent.pop(revision, None):
            study, revision = entry.edit.apply(study), entry.revision
            applied.append(entry)
    return Replay(study, applied, len(left) - len(applied) + parsed.count(None))


def _line(entry: Entry) -> bytes:
    data = {"parent": entry.parent, "revision": entry.revision, "edit": entry.edit.to_json()}
    text = json.dumps(data, separators=(",", ":"), default=lambda number: number.tolist()).encode()
    return b"%08x %s\n" % (zlib.crc32(text), text)


def _entry(line: bytes) -> Entry | None:
    checksum, _, text = line.rstrip(b"\r").partition(b" ")
    if checksum != b"%08x" % zlib.crc32(text):
        return None
    try:
        data = json.loads(text)
        return Entry(str(data["parent"]), str(data["revision"]), Edit.from_json(data["edit"]))
    except (KeyError, TypeError, ValueError, OverflowError, RecursionError):
        return None
