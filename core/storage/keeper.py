"""Keeps each unsaved edit on disk: beside the study if it can, and otherwise in a draft."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from core.atomic import atomic_file, remove, sync, write_errors
from core.errors import UserError
from core.storage import journal
from core.storage.drafts import new_draft_path, remove_draft
from core.storage.lock import Lock
from core.study import Edit, Study


class Keeper:
    """Not for two threads at once."""

    def __init__(self) -> None:
        self.revision = journal.new_revision()  # of the study as it is now
        self.entries: list[journal.Entry] = []  # since the last save
        self.problem: str | None = None
        self._study_path: Path | None = None  # only while we hold its lock
        self._draft: tuple[Path, Lock] | None = None
        self._appending_to: Path | None = None  # the study or draft whose journal is up to date
        self._journal_exists = False
        self._background = ThreadPoolExecutor(1, "journal")

    def add(self, edit: Edit) -> None:
        self.entries.append(journal.Entry(self.revision, journal.new_revision(), edit))
        self.revision = self.entries[-1].revision

    def keep_latest(self, study: Study, origin: Path | None, needs_draft: bool) -> None:
        """Write the entry that was added last, which gave `study`."""
        if self._appending_to:
            with suppress(OSError):
                journal.append(self._appending_to, self.entries[-1], not self._journal_exists)
                self._journal_exists = True
                self._background.submit(sync, journal.journal_path(self._appending_to))
                return
        self.keep_all(study, origin, needs_draft)

    def keep_all(self, study: Study, origin: Path | None, needs_draft: bool) -> None:
        """Start the journal anew, in the best place that can be written."""
        self._appending_to = self.problem = None
        if self._study_path and self._study_path.exists():
            with suppress(UserError, OSError):
                journal.rewrite(self._study_path, self.entries)
                self._append_to(self._study_path, bool(self.entries))
                self._drop_draft()
                return
        if not needs_draft:
            self._drop_draft()
            # So that the first edit by a person need not wait for it.
            self._background.submit(import_module, "core.storage.study_file")
            return
        try:
            self._write_draft(study, origin)
        except UserError as error:
            self.problem = f"Edits would not survive a crash until you save. {error}"

    def follow_study(self, path: Path | None) -> None:
        """Journal beside this study from the next `keep_all` on."""
        self._study_path = path

    def follow_draft(self, path: Path, lock: Lock) -> None:
        """Take a recovered draft over. The next `keep_all` replaces it."""
        self._draft = path, lock

    def close(self, keep: bool) -> None:
        self._background.shutdown()
        if not keep:
            self._drop_draft()
            if self._study_path:
                remove(journal.journal_path(self._study_path))
        elif self._draft:
            self._draft[1].release()

    def _write_draft(self, study: Study, origin: Path | None) -> None:
        from core.storage.study_file import write_study

        with write_errors(Path("The folder for unsaved work")):
            path = self._draft[0] if self._draft else new_draft_path(origin)
            self._draft = self._draft or (path, Lock(path))
        with atomic_file(path) as temporary:
            write_study(temporary, study, self.revision, path.parent)
        journal.rewrite(path, [])
        self._append_to(path, False)

    def _append_to(self, path: Path, journal_exists: bool) -> None:
        self._appending_to, self._journal_exists = path, journal_exists

    def _drop_draft(self) -> None:
        if self._draft:
            path, lock = self._draft
            remove_draft(path)
            lock.release()
            self._draft = None
