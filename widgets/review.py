"""Review queues: the things that N, Enter and K step through."""

from typing import ClassVar

from PySide6.QtCore import QObject, Signal

from core.plugins import load_modules
from widgets.results import Results
from widgets.session import Session


class ReviewQueue(QObject):
    """Subclass it in a file under `widgets/queues/`. `session.service(Yours)` gives it."""

    ALL: ClassVar[list[type["ReviewQueue"]]] = []

    title: ClassVar[str]  # "Suspect beats"
    order: ClassVar[int] = 50

    changed = Signal()

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        ReviewQueue.ALL.append(cls)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.session = session
        self.results = Results(session, self)
        self.results.changed.connect(self.changed)
        session.changed.connect(self.changed)

    def left(self) -> int | None:
        """How many items wait. None while that is not known, or if the study has no such."""
        raise NotImplementedError

    def step(self, direction: int) -> None:
        """Show the next (1) or the previous (-1) item."""
        raise NotImplementedError

    def accept(self) -> None:
        """Enter: accept what is proposed for the current item, and go on."""
        raise NotImplementedError

    def keep(self) -> None:
        """K: keep things as they are, and go on."""
        raise NotImplementedError

    def reject(self) -> bool:
        """Delete. Return False to leave the key to the picked beats or events."""
        return False


class Review(QObject):
    """Which queue has the keys: the one the user chose, or else the first with items left."""

    changed = Signal()
    chosen = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        load_modules("widgets.queues")
        kinds = sorted(ReviewQueue.ALL, key=lambda kind: kind.order)
        self.queues = [session.service(kind) for kind in kinds]
        self._chosen: ReviewQueue | None = None
        for queue in self.queues:
            queue.changed.connect(self.changed)

    @property
    def active(self) -> ReviewQueue | None:
        if self._chosen:
            return self._chosen
        known = [queue for queue in self.queues if queue.left() is not None]
        return next((queue for queue in known if queue.left()), known[0] if known else None)

    def choose(self, queue: ReviewQueue | None) -> None:
        if queue is not self._chosen:
            self._chosen = queue
            self.chosen.emit()
            self.changed.emit()
