"""A window beside the main one, with one slow job at a time."""

from collections.abc import Callable
from typing import Any, ClassVar

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QVBoxLayout, QWidget

from core.errors import UserError
from widgets import theme
from widgets.controls import button
from widgets.jobs import Job, Jobs
from widgets.text import label


class ToolWindow(QWidget):
    """Subclasses fill `column`. Closing it stops its job."""

    TITLE: ClassVar[str]
    SIZE: ClassVar[QSize]

    def __init__(self, parent: QWidget, jobs: Jobs) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle(f"{self.TITLE} - Veglia")
        self.resize(self.SIZE.boundedTo(parent.size()))
        self.job: Job | None = None
        self._jobs = jobs
        self.status = label()
        self._bar = QProgressBar(textVisible=False, maximum=1000)
        self._bar.setAccessibleName("Progress")
        self._bar.setFixedSize(160, 12)
        self.stop_button = button("Stop", self.stop)
        self._poll = QTimer(self, interval=150)
        self._poll.timeout.connect(self._show_progress)
        self.column, self.footer = QVBoxLayout(), QHBoxLayout()
        self.footer.addWidget(self.status, 1)
        self.footer.addWidget(self._bar)
        self.footer.addWidget(self.stop_button)
        whole = QVBoxLayout(self)
        whole.addLayout(self.column, 1)
        whole.addLayout(self.footer)
        QShortcut(QKeySequence("Ctrl+W"), self, self.close)
        self._show_progress()

    def present(self) -> None:
        self.showNormal() if self.isMinimized() else self.show()
        self.raise_()
        self.activateWindow()

    def say(self, text: str, problem: bool = False) -> None:
        self.status.setStyleSheet(f"color: {theme.WARNING().name()}" if problem else "")
        self.status.setText(text)

    def start(self, title: str, work: Callable[[], Any], done: Callable[[Any], None]) -> None:
        """Run `work` off the GUI thread, in place of any job that is running."""

        def failed(error: UserError) -> None:
            if self.job is job:
                self.say(str(error), problem=True)

        def ended() -> None:
            if self.job is job:
                self.job = None
                if job.cancelled:
                    self.say("Stopped.")
                self._show_progress()
                self.refresh()

        self.stop()
        self.say(f"{title}…")
        self.job = job = self._jobs.run(title, work, done, failed, ended)
        self._show_progress()
        self.refresh()

    def stop(self) -> None:
        if self.job:
            self.job.cancel()

    def refresh(self) -> None:
        """Enable the controls that can be used now."""

    def closeEvent(self, event: QCloseEvent) -> None:
        self.stop()

    def _show_progress(self) -> None:
        self._poll.start() if self.job else self._poll.stop()
        for widget in (self._bar, self.stop_button):
            widget.setVisible(self.job is not None)
        self._bar.setValue(round(1000 * (self.job.fraction or 0)) if self.job else 0)
