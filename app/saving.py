"""Saving the open study, and asking before its unsaved work is dropped."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox

from core.errors import UserError
from core.storage.loading import SUFFIX
from core.study import Study
from widgets.text import message_box

if TYPE_CHECKING:
    from app.window import Window

Then = Callable[[], object]
_Button = QMessageBox.StandardButton


class Saving:
    def __init__(self, window: "Window") -> None:
        self._window = window
        self._running = 0
        self._waiting: list[Then] = []
        self._given_up: tuple[Study, int] | None = None  # the work that the user chose to drop

    @property
    def discarding(self) -> bool:
        """Whether the user has agreed to drop the unsaved work as it is now."""
        if self._given_up is None:
            return False
        then, now = self._given_up[0], self._window.session.document.study
        return then.cache is now.cache and all(
            entry.automatic for entry in now.log[self._given_up[1] :]
        )

    def may_close(self, again: Then) -> bool:
        """Whether the study can be closed now. If not, `again` is called once it can."""
        window = self._window
        if self._running:
            self._waiting.append(again)
            return False
        if window.has_study:
            window.session.settling.emit()
        if not window.has_study or not window.session.document.dirty or self.discarding:
            return True
        box = message_box(
            window,
            "Unsaved changes",
            f"Save the changes to {window.session.name}?",
            QMessageBox.Icon.Question,
        )
        box.setStandardButtons(_Button.Save | _Button.Discard | _Button.Cancel)
        box.setDefaultButton(_Button.Save)
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.finished.connect(lambda: self._answered(box.standardButton(box.clickedButton()), again))
        box.open()
        return False

    def keep_after_all(self) -> None:
        """The study stays open, so ask again next time."""
        self._given_up = None

    def save(self, then: Then | None = None) -> None:
        document = self._window.session.document
        if document.path is None or document.read_only:
            self.save_as(then=then)
        else:
            self.save_to(document.path, then=then)

    def save_as(self, packed: bool = False, then: Then | None = None) -> None:
        window = self._window
        usual = (
            window.session.document.path
            or window.files.folder / f"{window.session.study.name}{SUFFIX}"
        )
        if window.session.document.read_only:
            usual = usual.with_stem(f"{usual.stem} copy")
        title = "Save packed, with the signals" if packed else "Save as"
        text, _ = QFileDialog.getSaveFileName(
            window, title, str(usual), f"Veglia studies (*{SUFFIX})"
        )
        if not text:
            return
        path = Path(text if text.lower().endswith(SUFFIX) else text + SUFFIX)
        if path != Path(text) and path.exists():  # the dialog did not ask about this name
            self._failed(
                UserError(f"{path} exists. Choose it by its full name to replace it."), packed, then
            )
        else:
            self.save_to(path, packed, then)

    def save_to(self, path: Path, packed: bool = False, then: Then | None = None) -> None:
        window = self._window
        window.session.settling.emit()
        document = window.session.document

        def saved(_: None) -> None:
            document.notices.clear()  # that it was recovered, or read-only
            window.status.say(f"Saved {path}")
            self._waiting += [then] if then else []

        def failed(error: UserError) -> None:
            self._waiting = []
            self._failed(error, packed, then)

        self._running += 1
        window.jobs.run(
            f"Saving {path.name}",
            lambda: document.save(path, packed),
            saved,
            failed,
            self._ended,
            cancellable=packed,
        )

    def _ended(self) -> None:
        self._running -= 1
        self._window.refresh()
        waiting, self._waiting = self._waiting, []
        for then in waiting:
            then()

    def _answered(self, answer: QMessageBox.StandardButton, again: Then) -> None:
        if answer == _Button.Save:
            self.save(then=again)
        elif answer == _Button.Discard:
            study = self._window.session.document.study
            self._given_up = study, len(study.log)
            again()

    def _failed(self, error: UserError, packed: bool, then: Then | None) -> None:
        box = message_box(
            self._window,
            "The study was not saved",
            f"{error}\n\nYour work is still here, and any older file is whole.",
        )
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.addButton("Save as…", QMessageBox.ButtonRole.AcceptRole)
        box.addButton(_Button.Cancel)
        box.accepted.connect(lambda: self.save_as(packed, then))
        box.open()
