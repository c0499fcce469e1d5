"""Where the cursor is, what is running, and whether the work is signed and saved."""

import time

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QStatusBar

from core.study.wall_clock import clock_text
from widgets.controls import icon_button
from widgets.jobs import Job, Jobs
from widgets.session import Session
from widgets.signing import show_signing
from widgets.text import label

SHOWN_AFTER_S = 0.3
MESSAGE_MS = 8000


class StatusBar(QStatusBar):
    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self._jobs = jobs
        self._session: Session | None = None
        self._job: Job | None = None
        self.position, self.pointer, self.said, self.job_title, self.signed, self.saved = (
            label(wrap=False) for _ in range(6)
        )
        self._bar = QProgressBar(textVisible=False)
        self._bar.setAccessibleName("Progress")
        self._bar.setFixedSize(100, 12)
        self.cancel = icon_button(
            "close", "Cancel", lambda: self._job.cancel() if self._job else None
        )
        self.cancel.setFixedSize(18, 18)
        self.addWidget(self.position)
        for stretchy in (self.pointer, self.said):
            stretchy.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
            stretchy.setIndent(12)
            self.addWidget(stretchy, 1)
        for widget in (self.job_title, self._bar, self.cancel, self.signed, self.saved):
            self.addPermanentWidget(widget)
        # Fixed sizes keep a change of text from laying out the whole window again.
        self.position.setFixedWidth(
            self.fontMetrics().horizontalAdvance(" 00:00:00.00  ·  epoch 0000 of 0000: NREM ")
        )
        self.setFixedHeight(max(self.fontMetrics().height() + 8, 24))
        self._silence = QTimer(self, singleShot=True, interval=MESSAGE_MS)
        self._silence.timeout.connect(self.said.clear)
        self._poll = QTimer(self, interval=150)
        self._poll.timeout.connect(self._show_job)
        self._poll.start()
        self._show_job()

    def follow(self, session: Session | None) -> None:
        self._session = session
        self.pointer.clear()
        self.signed.clear()
        if session:
            show_signing(session, self.signed)
            for signal in (
                session.changed,
                session.view.cursor_changed,
                session.view.options_changed,
            ):
                signal.connect(self.refresh)
            session.view.pointer_changed.connect(self.pointer.setText)
            session.message.connect(self.say)
        self.refresh()

    def say(self, text: str) -> None:
        self.said.setText(text)
        self._silence.start()

    def refresh(self) -> None:
        if not self._session:
            self.position.clear()
            self.saved.clear()
            return
        study, view, document = self._session.study, self._session.view, self._session.document
        stages, text = study.stages(), clock_text(study, view.cursor_s, 2)
        if 0 <= view.epoch < len(stages):
            text += f"  ·  epoch {view.epoch + 1} of {len(stages)}: {stages[view.epoch]}"
        self.position.setText(f" {text}")
        state = "Unsaved changes" if document.dirty else "Saved" if document.path else "Not saved"
        self.saved.setText(f"Read-only  ·  {state}" if document.read_only else state)

    def _show_job(self) -> None:
        running = [*self._jobs.running, *(self._session.jobs.running if self._session else ())]
        slow = [job for job in running if time.monotonic() - job.started > SHOWN_AFTER_S]
        self._job = job = min(slow, key=lambda job: job.title.startswith("Computing"), default=None)
        for widget in (self.job_title, self._bar):
            widget.setVisible(job is not None)
        self.cancel.setVisible(job is not None and job.cancellable)
        if job:
            self.job_title.setText(job.title[:60] + (f" (+{len(slow) - 1})" if slow[1:] else ""))
            self._bar.setRange(0, 100 if job.fraction else 0)
            self._bar.setValue(round(100 * (job.fraction or 0)))
