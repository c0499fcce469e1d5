"""The base of every dock."""

from collections.abc import Collection
from typing import ClassVar

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from core.study import Study
from widgets.results import Results
from widgets.review import Review, ReviewQueue
from widgets.session import Session


class Dock(QWidget):
    """Subclass it in a file under `widgets/docks/`. Build in `__init__`; fill in `refresh`.

    It is built when first shown, and refreshed only while it is visible. It should work at 340 by
    560 pixels.
    """

    ALL: ClassVar[dict[str, type["Dock"]]] = {}

    title: ClassVar[str]  # one short word, for its tab
    order: ClassVar[int] = 50
    layouts: ClassVar[Collection[str]] = ()  # those that show it unasked
    leads: ClassVar[Collection[str]] = ()  # those in which it is the tab in front
    needs_beats: ClassVar[bool] = False
    queue: ClassVar[type[ReviewQueue] | None] = None  # gets the review keys when the user opens it

    status_changed = Signal(str)

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        Dock.ALL[cls.title] = cls

    @classmethod
    def suits(cls, study: Study) -> bool:
        """Whether it will have something to show. A study opens on a dock that does."""
        return not cls.needs_beats or bool(study.beat_recordings())

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.view = session, session.view
        self.results = Results(session, self)
        self.setAccessibleName(self.title)
        self._due = QTimer(self, singleShot=True, interval=0)
        self._due.timeout.connect(self._refresh_now)
        session.changed.connect(self.refresh_soon)
        self.results.changed.connect(self.refresh_soon)

    @property
    def study(self) -> Study:
        return self.session.study

    def refresh(self) -> None:
        """Show the study as it is. Get anything slow through `self.results`."""

    def refresh_soon(self) -> None:
        """Connect to this whatever else the dock follows, such as `view.cursor_changed`."""
        if self.isVisible():
            self._due.start()

    def take_review_keys(self) -> None:
        if self.queue:
            self.session.service(Review).choose(self.session.service(self.queue))

    def showEvent(self, event: QShowEvent) -> None:
        self._due.start()

    def _refresh_now(self) -> None:
        with self.results.refreshing():
            self.refresh()
        self.status_changed.emit(self.results.status)
