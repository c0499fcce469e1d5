"""Reads a study with the edits in its journal. Changes nothing on disk."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from core.storage import journal
from core.study import Study

if TYPE_CHECKING:
    from core.storage.study_file import StoredStudy

SUFFIX = ".veglia"
_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"


@dataclass(frozen=True)
class Loaded:
    study: Study
    notices: tuple[str, ...]  # what the user should be told
    stored: "StoredStudy"
    replay: journal.Replay


def is_study_file(path: Path) -> bool:
    """Whether it is meant to be a study, by its name or by its first bytes."""
    if path.suffix.lower() == SUFFIX:
        return True
    try:
        if not path.is_file():
            return False
        with open(path, "rb") as file:
            return file.read(len(_HDF5_SIGNATURE)) == _HDF5_SIGNATURE
    except OSError:
        return False


def load_study(path: Path) -> Loaded:
    """The study as it was last seen, connected to its sources."""
    from core.storage.sources import reconnect

    loaded = read_with_journal(path)
    study, notices = reconnect(loaded.study, path.resolve().parent, loaded.stored.relative_paths)
    return replace(loaded, study=study, notices=(*loaded.notices, *notices))


def read_with_journal(path: Path) -> Loaded:
    """The study as it was last seen, without looking for its sources."""
    from core.storage.study_file import read_study, revision_of

    while True:
        stored = read_study(path.absolute())
        lines = journal.read_lines(path.resolve())
        if revision_of(path) == stored.revision:  # or else it has just been saved elsewhere
            break
    replay = journal.replay(stored.study, stored.revision, lines)
    notices = []
    if count := sum(not entry.edit.automatic for entry in replay.entries):
        notices.append(f"{_edits(count)} recovered from the journal, made since the last save.")
    if replay.unusable:
        notices.append(
            f"{_edits(replay.unusable)} left out: the journal is damaged, or belongs to another "
            "version of the study file."
        )
    return Loaded(replay.study, tuple(notices), stored, replay)


def _edits(count: int) -> str:
    return "1 edit was" if count == 1 else f"{count:,} edits were"
