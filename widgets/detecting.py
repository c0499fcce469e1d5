"""Runs the detectors that are due, one after another, while the user works."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal

from core.analysis.detectors import Detection, Merge, next_detection
from core.study import Study

if TYPE_CHECKING:
    from widgets.session import Session

SETTLE_MS = 400  # so that a run of quick edits starts one detection, not one each


class Detecting(QObject):
    stopped_changed = Signal()

    def __init__(self, session: "Session") -> None:
        super().__init__(session)
        self._session = session
        self._running = False
        self.stopped: dict[str, str] = {}  # titles of those cancelled or failed, by key
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._look)
        session.changed.connect(lambda: self._timer.start(SETTLE_MS))
        self._timer.start(0)

    @property
    def busy(self) -> bool:
        return self._running or self._timer.isActive()

    def resume(self) -> None:
        self.stopped = {}
        self.stopped_changed.emit()
        self._timer.start(0)

    def close(self) -> None:
        self._timer.stop()

    def _look(self) -> None:
        if self._running:
            return
        self._running = True
        study, skip = self._session.document.study, set(self.stopped)
        found: list[Detection | None] = [None]

        def ended() -> None:
            if found[-1]:
                self._run(found[-1], study)
            else:
                self._go_on(again=self._session.document.study is not study)

        jobs = self._session.jobs
        jobs.run(
            "Preparing the analysis", lambda: next_detection(study, skip), found.append, ended=ended
        )

    def _run(self, detection: Detection, study: Study) -> None:
        merges: list[Merge] = []

        def ended() -> None:
            now = self._session.document.study
            merged = False
            try:
                # Findings in a recording that has since been taken out have nowhere to go.
                if merges and set(study.value("recordings")) <= set(now.value("recordings", ())):
                    self._session.commit_whole(detection.edit(now, merges[0]))
                merged = bool(merges)
            finally:
                if not merged:
                    self.stopped[detection.key] = detection.title
                    self.stopped_changed.emit()
                self._go_on(again=True)

        self._session.jobs.run(detection.title, detection.run, merges.append, ended=ended)

    def _go_on(self, again: bool) -> None:
        self._running = False
        if again:
            self._timer.start(0)
