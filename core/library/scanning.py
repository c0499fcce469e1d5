"""Brings the index up to date with the folders."""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from pathlib import Path

from core import progress
from core.folders import is_system_folder
from core.library.catalogue import Catalogue
from core.library.entry import UNREADABLE, Entry, complete_entry, quick_entry
from core.library.index import Index
from core.processes import core_count, in_processes
from core.storage.loading import SUFFIX
from core.storage.stamp import study_stamp

SHOWN_EVERY_S = 2.0
_WORTH_PROCESSES = 6  # studies; fewer are done before a process has started


def scan(
    folders: Sequence[Path],
    studies: Sequence[Path] = (),
    show: Callable[[Catalogue], None] = lambda catalogue: None,
    rebuild: bool = False,
) -> Catalogue:
    """The library of the folders and of some single studies. Only what has changed is read.

    `show` is given what is known so far: at once from the cache, then as names and figures come.
    The studies of a folder that is out of reach, as on an unplugged drive, stay listed.
    """
    with closing(Index()) as index:
        if rebuild:
            index.drop(index.entries)
        show(Catalogue(index.entries.values()))
        shown = time.monotonic()

        def show_if_due() -> None:
            nonlocal shown
            if time.monotonic() - shown > SHOWN_EVERY_S:
                show(Catalogue(index.entries.values()))
                shown = time.monotonic()

        away = [folder for folder in folders if not os.path.isdir(folder)]
        found = [*filter(os.path.isfile, studies), *(p for f in folders for p in _studies_in(f))]
        paths = {str(path): path for path in map(Path.resolve, found)}
        gone = index.entries.keys() - paths.keys()
        index.drop(p for p in gone if not any(Path(p).is_relative_to(folder) for folder in away))
        for done, (text, path) in enumerate(paths.items()):
            progress.report(done / len(paths) / 10)
            if text not in index.entries or _is_outdated(index.entries[text]):
                index.put([quick_entry(path)])
                show_if_due()
        due = [path for text, path in paths.items() if not index.entries[text].complete]
        if due:
            show(Catalogue(index.entries.values()))
        jobs = 1 if len(due) < _WORTH_PROCESSES else max(core_count() - 1, 2)
        with progress.portion(0.1, 1), closing(in_processes(complete_entry, due, jobs)) as results:
            for place, entry in results:
                if isinstance(entry, Exception):
                    quick = index.entries[str(due[place])]
                    entry = quick._replace(complete=True, state=UNREADABLE, problem=str(entry))
                index.put([entry])
                show_if_due()
        return Catalogue(index.entries.values(), away)


def _is_outdated(entry: Entry) -> bool:
    """A locked file or a missing source may be back, though the study is as it was."""
    return (
        entry.stamp != study_stamp(Path(entry.path))
        or entry.state == UNREADABLE
        or any(map(os.path.isfile, entry.missing_sources.splitlines()))
    )


def _studies_in(folder: Path) -> Iterator[Path]:
    for place, folders, names in os.walk(folder):
        progress.report(0)
        folders[:] = [name for name in folders if not is_system_folder(name)]
        for name in names:
            if name.lower().endswith(SUFFIX) and not name.startswith("."):
                yield Path(place, name)
