"""A study that is open for editing: undo, the journal, the lock and saving."""

import shutil
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from core.atomic import (
    WriteError,
    atomic_file,
    refuse_protected,
    remove,
    remove_leftovers,
    sync,
    write_errors,
)
from core.storage import drafts, journal, recent
from core.storage.keeper import Keeper
from core.storage.loading import Loaded, load_study
from core.storage.lock import InUseError, Lock
from core.study import Edit, Study
from core.study.history import History

if TYPE_CHECKING:
    from core.storage.packed import PackedSignal


class Document:
    """Edits come from one thread, and `save` may run on another meanwhile.

    A read-only document can be edited, but saved only under another name.
    """

    def __init__(self, study: Study) -> None:
        self.path: Path | None = None
        self.read_only: str | None = None  # who has it open: "anna on lab-3"
        self.packed = False
        self.notices: list[str] = []
        self._keeper = Keeper()
        self._history = History(study, self._record)
        self._lock: Lock | None = None
        self._saved_revision: str | None = None
        self._manual_edits = self._saved_manual_edits = 0
        self._packed_signals: list[PackedSignal] = []
        self._closed = False
        self._state = threading.Lock()
        self._saving = threading.Lock()

    @classmethod
    def new(cls) -> "Document":
        return cls(Study())

    @classmethod
    def open(cls, path: Path) -> "Document":
        """Open a study with the edits in its journal. Slow: it reads the sources' headers."""
        path, lock, holder = path.resolve(), None, None
        try:
            lock = Lock(path)
        except InUseError as error:
            holder = error.holder
        except OSError:
            pass  # a read-only folder, where nobody can be changing it with our rights
        try:
            loaded = load_study(path)
        except BaseException:
            if lock:
                lock.release()
            raise
        document = cls(loaded.study)
        document._resume(path, loaded, lock, holder)
        return document

    @property
    def study(self) -> Study:
        return self._history.study

    @property
    def dirty(self) -> bool:
        """Whether a person has made edits that are not saved."""
        return self._manual_edits != self._saved_manual_edits

    @property
    def journal_problem(self) -> str | None:
        """Why the latest edits are in memory only, if they are."""
        return self._keeper.problem

    @property
    def author(self) -> str:
        return self._history.author

    @author.setter
    def author(self, name: str) -> None:
        self._history.author = name

    @property
    def undo_text(self) -> str | None:
        return self._history.undo_text

    @property
    def redo_text(self) -> str | None:
        return self._history.redo_text

    def commit(self, edit: Edit) -> bool:
        """Apply an edit and journal it. Returns whether it changed anything."""
        return self._change(lambda: self._history.commit(edit))

    def undo(self) -> bool:
        return self._change(self._history.undo)

    def redo(self) -> bool:
        return self._change(self._history.redo)

    def save(self, path: Path | None = None, packed: bool = False) -> None:
        """Save the study as it is now. After a `WriteError`, all is as it was before.

        A packed file stays packed, and so does a study whose signals come from one.
        """
        from core.storage.packed import FILE_ACCESS, packed_signals

        with self._saving:
            target = path.resolve() if path else self.path
            if target is None:
                raise ValueError("a study that was never saved needs a path")
            with self._state:
                study, revision = self.study, self._keeper.revision
                entries, manual_edits = len(self._keeper.entries), self._manual_edits
            lock = self._claim(target, study)
            with ExitStack() as held:
                try:
                    with atomic_file(target) as temporary:
                        packed = self._write(temporary, target, study, revision, packed)
                        held.enter_context(self._state)
                        held.enter_context(FILE_ACCESS)
                        if target != self.path:  # it must not appear without the edits since
                            journal.rewrite(target, self._keeper.entries[entries:])
                except BaseException:
                    if lock is not self._lock:
                        lock.release()
                    raise
                for signal in packed_signals(study):
                    signal.path = target
                left, left_lock = self.path, self._lock
                self.path, self._lock, self.read_only, self.packed = target, lock, None, packed
                self._saved_revision, self._saved_manual_edits = revision, manual_edits
                del self._keeper.entries[:entries]
                self._keeper.follow_study(target)
                self._keeper.keep_all(self.study, target, self.dirty)
            if left and left_lock and left_lock is not lock:
                remove(journal.journal_path(left))  # those edits are in the new file
                left_lock.release()
        recent.remember(target)

    def close(self, discard: bool = False) -> None:
        """Unless they are discarded, unsaved edits are recovered when the study is next opened."""
        with self._saving, self._state:
            if not self._closed:
                self._closed = True
                self._keeper.close(keep=self.dirty and not discard)
                if self._lock:
                    self._lock.release()

    def _resume(self, path: Path, loaded: Loaded, lock: Lock | None, holder: str | None) -> None:
        from core.storage.packed import packed_signals

        entries, keeper = loaded.replay.entries, self._keeper
        keeper.entries = list(entries)
        keeper.revision = entries[-1].revision if entries else loaded.stored.revision
        self.notices = list(loaded.notices)
        self._packed_signals = packed_signals(loaded.study)
        if lock:
            remove_leftovers(path)
            self._set_journal_aside(path, loaded)
        if lock and drafts.is_draft(path):
            self.notices.insert(0, "This work was recovered, and is not saved yet.")
            self._manual_edits = 1
            keeper.follow_draft(path, lock)
        else:
            self.path, self._lock, self.read_only = path, lock, holder
            self.packed, self._saved_revision = loaded.stored.packed, loaded.stored.revision
            if holder:
                self.notices.insert(0, f"It is read-only here, because {holder} has it open.")
            if lock:
                self._manual_edits = sum(not entry.edit.automatic for entry in entries)
                keeper.follow_study(path)
            self.notices += drafts.draft_notices(path)
            recent.remember(path)
        keeper.keep_all(self.study, self.path, self.dirty)

    def _set_journal_aside(self, path: Path, loaded: Loaded) -> None:
        if loaded.replay.unusable:
            copy = path.with_name(f"{path.name}.{journal.new_revision()[:6]}.unused-journal")
            with suppress(OSError):
                shutil.copyfile(journal.journal_path(path), copy)
                self.notices.append(f"That journal is kept as {copy.name}.")

    def _change(self, step: Callable[[], object]) -> bool:
        with self._state:
            before = self.study
            step()
            if self.study is not before and not self._closed:
                self._keeper.keep_latest(self.study, self.path, self.dirty)
            return self.study is not before

    def _record(self, edit: Edit) -> None:
        self._keeper.add(edit)
        # Opening files in an empty window is no work that anyone would miss.
        opening = not self.study.value("recordings") and self.path is None
        self._manual_edits += not (edit.automatic or opening)

    def _claim(self, target: Path, study: Study) -> Lock:
        from core.storage.study_file import revision_of

        refuse_protected(target, (recording.source.path for recording in study.recordings))
        if target == self.path:
            if self.read_only:
                cause = f"It is read-only here, because {self.read_only} had it open."
                raise WriteError(target, f"{cause} Save it under another name.")
            if revision_of(target) not in (None, self._saved_revision):
                cause = "It was replaced or saved by another program since it was opened."
                raise WriteError(target, f"{cause} Save your work under another name.")
            if self._lock:
                return self._lock
        with write_errors(target):
            return Lock(target)

    def _write(self, path: Path, target: Path, study: Study, revision: str, packed: bool) -> bool:
        from core.storage.packed import packed_signals
        from core.storage.study_file import write_study

        in_use = packed_signals(study)
        packed = packed or bool(in_use) or (self.packed and target == self.path)
        for signal in self._packed_signals:
            if signal not in in_use and signal.path == target:
                signal.hold_in_memory()
        write_study(path, study, revision, target.parent, packed)
        sync(path)  # now, while edits need not wait for it
        return packed
