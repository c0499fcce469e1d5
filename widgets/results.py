"""How a widget gets derived results without waiting for them."""

import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

from PySide6.QtCore import QObject, QTimer, Signal

from core.errors import InputError, UserError
from core.study import Study
from widgets.jobs import Job

if TYPE_CHECKING:
    from widgets.session import Session

T = TypeVar("T")

STALE_AFTER_S = 0.2  # a result that takes less than this is not worth a flicker


@dataclass
class _Entry:
    value: Any = None
    problem: str = ""
    study: Study | None = None  # what the last run was for
    arguments: tuple[Hashable, ...] = ()
    job: Job | None = None
    overtaken: bool = False  # something newer was asked for while the job ran


class Results(QObject):
    """Ask for a result each time it is needed. The answer is the last one known, or None.

    If the study has changed, the result is computed in the background and `changed` follows. Until
    then the answer belongs to an earlier study, so a result should carry its own times.
    """

    changed = Signal()

    def __init__(self, session: "Session", parent: QObject) -> None:
        super().__init__(parent)
        self._session = session
        self._entries: dict[Hashable, _Entry] = {}
        self._asked: set[Hashable] = set()
        self._shown_stale = False
        self._slow = QTimer(self, singleShot=True, interval=round(STALE_AFTER_S * 1000) + 20)
        self._slow.timeout.connect(self._became_stale)
        self._alive = alive = [True]
        self.destroyed.connect(alive.clear)

    def get(self, function: Callable[..., T], *arguments: Hashable) -> T | None:
        """`function(study, *arguments)`. It must be the same function each time: no lambda."""
        return self._pull((function, arguments), function, arguments)

    def latest(self, function: Callable[..., T], *arguments: Hashable) -> T | None:
        """As `get`, for arguments that follow the cursor or the selection: the answer for the
        earlier ones stands until the new one is in."""
        return self._pull(function, function, arguments)

    @contextmanager
    def refreshing(self) -> Iterator[None]:
        """Forget the results that are not asked for inside."""
        self._asked = set()
        yield
        self._entries = {key: self._entries[key] for key in self._asked}

    @property
    def pending(self) -> bool:
        """Whether any answer given may be out of date."""
        return any(entry.job for entry in self._entries.values())

    @property
    def status(self) -> str:
        """What to show beside the results: that they are stale or failed, or nothing."""
        since = time.monotonic() - STALE_AFTER_S
        if any(entry.job and entry.job.started < since for entry in self._entries.values()):
            return "Updating…"
        return next((entry.problem for entry in self._entries.values() if entry.problem), "")

    def _pull(
        self, key: Hashable, function: Callable[..., T], arguments: tuple[Hashable, ...]
    ) -> T | None:
        self._asked.add(key)
        entry, study = self._entries.setdefault(key, _Entry()), self._session.study
        entry.overtaken = entry.study is not study or entry.arguments != arguments
        if entry.overtaken and entry.job is None:
            self._start(entry, function, study, arguments)
        return entry.value

    def _start(
        self,
        entry: _Entry,
        function: Callable[..., Any],
        study: Study,
        arguments: tuple[Hashable, ...],
    ) -> None:
        outcome: list[Any] = [None, "Not computed"]

        def done(value: object) -> None:
            outcome[:] = value, ""

        def failed(error: UserError) -> None:
            outcome[1] = str(error)
            if isinstance(error, InputError):
                outcome[1] = f"{error.path.name}: {error.cause}"
                self._session.unreadable.emit(error)

        def ended() -> None:
            same = outcome[0] is entry.value and outcome[1] == entry.problem
            entry.value, entry.problem = outcome
            entry.job = None
            if self._alive and (entry.overtaken or self._shown_stale or not same):
                self._shown_stale = self._shown_stale and self.pending
                self.changed.emit()

        entry.study, entry.arguments, entry.overtaken = study, arguments, False
        title = f"Computing {function.__name__.strip('_').replace('_', ' ')}"
        entry.job = self._session.jobs.run(
            title, lambda: function(study, *arguments), done, failed, ended
        )
        self._slow.start()

    def _became_stale(self) -> None:
        if self.pending:
            self._shown_stale = True
            self.changed.emit()
