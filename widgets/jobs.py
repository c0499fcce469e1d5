"""Work that runs off the GUI thread, with progress and cancel."""

import gc
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, ClassVar

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from core import progress
from core.errors import UserError
from core.numerics import load_numerics

THREADS = 32  # most wait for one another's results; none should queue behind a slow one
YOUNG_OBJECTS = 2000
ROUNDS_BETWEEN_FULL = 300


@dataclass(eq=False)
class Job:
    title: str
    done: Callable[[Any], None]
    failed: Callable[[UserError], None] | None
    ended: Callable[[], None] | None
    cancellable: bool = True
    fraction: float | None = None
    cancelled: bool = False
    started: float = field(default_factory=time.monotonic)

    def cancel(self) -> None:
        self.cancelled = self.cancellable

    def report(self, fraction: float) -> None:
        self.fraction = fraction
        if self.cancelled:
            raise progress.Cancelled


class Jobs(QObject):
    changed = Signal()
    failed = Signal(str, str)  # the job's title, and a message for the user
    _finished = Signal(object, object, object)

    _open: ClassVar[int] = 0

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.alone = False  # no other jobs run beside these, so none need wait for the libraries
        self.running: list[Job] = []
        self._closed = threading.Event()
        self._pool = ThreadPoolExecutor(THREADS, "veglia-job")
        # Threads share Python with the GUI thread, so they start once it has drawn its frame.
        self._waiting: list[tuple[Job, Callable[[], Any]]] = []
        self._starter = QTimer(self, singleShot=True, interval=0)
        self._starter.timeout.connect(self._start_waiting)
        self._finished.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        # Python would collect garbage on any thread, and a widget destroyed off the GUI thread
        # crashes Qt.
        Jobs._open += 1
        gc.disable()
        self._collector = QTimer(self, interval=1000)
        self._collector.timeout.connect(_collect_garbage)
        self._collector.start()

    def run(
        self,
        title: str,
        work: Callable[[], Any],
        done: Callable[[Any], None] = lambda result: None,
        failed: Callable[[UserError], None] | None = None,
        ended: Callable[[], None] | None = None,
        cancellable: bool = True,
    ) -> Job:
        """Run `work` on a thread. The callbacks run on the GUI thread.

        `done` gets its result. `failed` gets a UserError, which is otherwise shown to the user.
        `ended` comes last however it ends, cancelled too.
        """
        job = Job(title, done, failed, ended, cancellable)
        if not self._closed.is_set():
            self.running.append(job)
            self._waiting.append((job, work))
            self._starter.start() if cancellable else self._start_waiting()
            self.changed.emit()
        return job

    def close(self, wait: bool = False) -> None:
        """Cancel what runs. No callback follows."""
        if not self._closed.is_set():
            self._closed.set()
            Jobs._open -= 1
        for job in self.running:
            job.cancel()
        self.running, self._waiting = [], []
        self._pool.shutdown(wait)
        self._collector.stop()
        if wait and not Jobs._open:
            gc.enable()

    def _start_waiting(self) -> None:
        waiting, self._waiting = self._waiting, []
        if waiting:
            self._pool.submit(self._hand_out, waiting)  # starting a thread is slow too

    def _hand_out(self, waiting: list[tuple[Job, Callable[[], Any]]]) -> None:
        with suppress(RuntimeError):  # closed meanwhile
            for job, work in waiting[1:]:
                self._pool.submit(self._work, job, work)
        self._work(*waiting[0])

    def _work(self, job: Job, work: Callable[[], Any]) -> None:
        result = error = None
        try:
            if not self.alone:
                load_numerics()
            with progress.listening(job.report):
                result = work()
        except (Exception, progress.Cancelled) as raised:
            error = raised
        if not self._closed.is_set():
            self._finished.emit(job, [result], error)  # in a list, which Qt leaves unconverted

    def _deliver(self, job: Job, result: list[Any], error: BaseException | None) -> None:
        if self._closed.is_set():
            return
        self.running.remove(job)
        try:
            if isinstance(error, UserError):
                job.failed(error) if job.failed else self.failed.emit(job.title, str(error))
            elif isinstance(error, Exception):
                sys.excepthook(type(error), error, error.__traceback__)
            elif not job.cancelled:
                job.done(result[0])
        finally:
            if job.ended:
                job.ended()
            self.changed.emit()


def _collect_garbage() -> None:
    """Mostly the young objects alone: going through all of them is a stall that can be felt."""
    young, _, older_rounds = gc.get_count()
    if young > YOUNG_OBJECTS:
        gc.collect(2 if older_rounds > ROUNDS_BETWEEN_FULL else 1)
