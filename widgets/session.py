"""One open study, as widgets see it."""

import math
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from core.errors import InputError, UserError
from core.storage.document import Document
from core.study import EPOCH_S, Edit, Study
from core.study.scorings import as_worked_on, for_whole_study
from widgets.detecting import Detecting
from widgets.jobs import Jobs
from widgets.view import View

T = TypeVar("T")


class Session(QObject):
    """Widgets read `study`, listen to `changed`, and change it only through `edit` or `commit`."""

    changed = Signal()
    message = Signal(str)  # a short word for the status bar
    unreadable = Signal(InputError)  # a source that has gone or changed since it was opened
    settling = Signal()  # before a save, an export or a close: commit what is still being typed

    def __init__(self, document: Document, window: QWidget, actions: Mapping[str, QAction]) -> None:
        super().__init__(window)
        self.document = document
        self._whole, self._seen = document.study, as_worked_on(document.study)
        self.window = window  # the parent for dialogs
        self.actions = actions  # by the name of their function, for buttons and context menus
        self.view = View(self)
        self.jobs = Jobs(self)
        self.detecting = Detecting(self)
        self._services: dict[Any, Any] = {}
        self._fit_view()

    @property
    def study(self) -> Study:
        """With the scoring that is worked on in the place of that of record. Whatever leaves the
        window, such as an export, is made from `document.study`."""
        whole = self.document.study
        if whole is not self._whole:
            self._whole, self._seen = whole, as_worked_on(whole)
        return self._seen

    @property
    def name(self) -> str:
        return self.document.path.stem if self.document.path else self.study.name

    @property
    def busy(self) -> bool:
        return bool(self.jobs.running) or self.detecting.busy

    def edit(self, make: Callable[..., Edit], *args: Any, **kwargs: Any) -> bool:
        """Commit `make(study, ...)`. If it refuses, the status bar says why."""
        try:
            return self.commit(make(self.study, *args, **kwargs))
        except UserError as error:
            self.message.emit(str(error))
            return False

    def commit(self, edit: Edit) -> bool:
        """Returns whether the study changed."""
        return self.commit_whole(for_whole_study(self.document.study, edit))

    def edit_whole(self, make: Callable[..., Edit], *args: Any) -> bool:
        """As `edit`, for what concerns all the scorings."""
        self.settling.emit()
        try:
            return self.commit_whole(make(self.document.study, *args))
        except UserError as error:
            self.message.emit(str(error))
            return False

    def commit_whole(self, edit: Edit) -> bool:
        """As `commit`, for an edit that was made from `document.study`."""
        changed = self.document.commit(edit)
        if changed:
            self._announce("" if edit.automatic and not edit.undo_keys else edit.description)
        return changed

    def undo(self) -> None:
        if text := self.document.undo_text:
            self.document.undo()
            self._announce(f"Undone: {text}")

    def redo(self) -> None:
        if text := self.document.redo_text:
            self.document.redo()
            self._announce(f"Redone: {text}")

    def service(self, kind: Callable[["Session"], T]) -> T:
        """The session's one `kind(session)`, such as a player that actions and panes share.

        Its `close` method, if it has one, is called when the study closes.
        """
        if kind not in self._services:
            self._services[kind] = kind(self)
        return self._services[kind]

    def close(self, wait: bool = False) -> None:
        self.detecting.close()
        for service in self._services.values():
            getattr(service, "close", lambda: None)()
        self.jobs.close(wait)

    def _announce(self, text: str) -> None:
        self._fit_view()
        self.changed.emit()
        if text:
            self.message.emit(text)

    def _fit_view(self) -> None:
        """The time axis covers every recording, in whole epochs."""
        study = self.study
        edges = [0.0, study.duration_s, EPOCH_S]
        for recording in study.recordings:
            if recording.duration_s:
                edges += study.span_of(recording.id)
        first, last = math.floor(min(edges) / EPOCH_S), math.ceil(max(edges) / EPOCH_S - 1e-9)
        self.view.set_extent(first * EPOCH_S, last * EPOCH_S)
