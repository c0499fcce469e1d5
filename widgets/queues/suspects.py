"""The queue of suspect beats: which item is current, and what the review keys do to it."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from core.analysis.steps.review_queue import (
    QueueItem,
    accept_items,
    items_like,
    keep_items,
    review_queue,
)
from core.arrays import Floats
from core.study import Edit, Study
from core.suspects.fixes import Fix
from widgets.panes.tachogram import BEAT_PAGE_S
from widgets.review import ReviewQueue
from widgets.session import Session

Decide = Callable[[Study, str, Sequence[QueueItem]], Edit]


@dataclass(frozen=True)
class _Listing:
    study: Study
    recording_id: str
    items: tuple[QueueItem, ...]
    beats_s: Floats  # those of all items, in order


def suspect_beats(study: Study, recording_id: str) -> _Listing:
    items = review_queue(study, recording_id)
    beats_s = np.unique(np.concatenate([np.empty(0), *(item.beats_s for item in items)]))
    return _Listing(study, recording_id, items, beats_s)


class SuspectQueue(ReviewQueue):
    """A fix may settle the suspects near it, so keys wait until the queue has caught up."""

    title = "Suspect beats"
    order = 10

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.view = session.view
        self.worst_first = False
        self._chosen_recording = ""
        self._current_s: float | None = None  # the start of the current item
        self._proposal: tuple[QueueItem, Fix] | None = None
        self._waiting: deque[Callable[[], None]] = deque()
        self.results.changed.connect(self._serve)
        self.view.picked_changed.connect(self._follow_pick)

    @property
    def recording_id(self) -> str:
        known = self.session.study.beat_recordings()
        return self._chosen_recording if self._chosen_recording in known else next(iter(known), "")

    @property
    def items(self) -> tuple[QueueItem, ...]:
        listing = self._listing()
        return listing.items if listing else ()

    @property
    def beats_s(self) -> Floats:
        listing = self._listing()
        return listing.beats_s if listing else np.empty(0)

    @property
    def current(self) -> QueueItem | None:
        if self._current_s is None:
            return None
        return next((item for item in self.items if item.start_s == self._current_s), None)

    @property
    def proposal(self) -> Fix | None:
        """The fix for the current item."""
        item = self.current
        if item and (self._proposal is None or self._proposal[0] is not item):
            self._proposal = item, item.propose()
        return self._proposal[1] if item and self._proposal else None

    def left(self) -> int | None:
        listing = self._listing()
        return (
            len(listing.items)
            if listing and len(listing.study.beats(listing.recording_id))
            else None
        )

    def item_of(self, beat_s: float) -> QueueItem | None:
        around = (item for item in self.items if item.start_s <= beat_s <= item.end_s)
        return next((item for item in around if beat_s in item.beats_s), None)

    def choose_recording(self, recording_id: str) -> None:
        self._chosen_recording, self._current_s = recording_id, None
        self.changed.emit()

    def step(self, direction: int) -> None:
        self._when_fresh(lambda: self._step(direction))

    def accept(self) -> None:
        self._when_fresh(lambda: self._decide(accept_items))

    def keep(self) -> None:
        self._when_fresh(lambda: self._decide(keep_items))

    def accept_alike(self) -> None:
        self._when_fresh(lambda: self._decide(accept_items, alike=True))

    def keep_alike(self) -> None:
        self._when_fresh(lambda: self._decide(keep_items, alike=True))

    def show(self, item: QueueItem) -> None:
        start_s, end_s = self._span_of(item)
        page_s = min(self.view.span_s, BEAT_PAGE_S)
        self.view.set_cursor(start_s)
        # A stretch that does not fit is shown from just before its start.
        self.view.set_range(start_s - max((page_s - (end_s - start_s)) / 2, page_s / 5), page_s)
        self.view.clear_selection()
        self._current_s = item.start_s
        if len(item.beats_s) == 1:  # so that Delete and E act on it too
            self.view.pick_beats(self.recording_id, item.beats_s)
        else:
            self.view.pick_nothing()
        self.changed.emit()

    def _listing(self) -> _Listing | None:
        recording_id = self.recording_id
        listing = self.results.latest(suspect_beats, recording_id) if recording_id else None
        return listing if listing and listing.recording_id == recording_id else None

    def _when_fresh(self, command: Callable[[], None]) -> None:
        self._waiting.append(command)
        self._serve()

    def _serve(self) -> None:
        while self._waiting:
            listing = self._listing()
            if listing and listing.study is self.session.study:
                self._waiting.popleft()()
            elif self.results.pending:
                return
            else:
                self._waiting.clear()

    def _step(self, direction: int) -> None:
        current = self._current_in_view()
        cursor_s = self.session.study.clock(self.recording_id).to_own(self.view.cursor_s)
        if self.worst_first:
            self._go_on(current.rank + direction if current else 1, direction)
        else:
            self._go_on(current.start_s + direction * 1e-6 if current else cursor_s, direction)

    def _go_on(self, place: float, direction: int = 1) -> None:
        """Show the first item from a time or a rank on, going round at the end."""
        items = self.items
        if not items:
            self._current_s = None
            self.view.pick_nothing()
            self.session.message.emit("No suspect beats are left.")
            self.changed.emit()
            return
        ahead = direction * (np.array([self._place_of(item) for item in items]) - place)
        self.show(items[int(np.where(ahead >= 0, ahead, ahead + 1e9).argmin())])

    def _decide(self, decide: Decide, alike: bool = False) -> None:
        item = self._current_in_view()
        if item is None:  # nothing is decided unseen
            self._step(1)
            return
        place = self._place_of(item)
        if decide is accept_items and not self.worst_first and self.proposal:
            place = min([place, *self.proposal.add_s])  # an added beat may be a suspect itself
        chosen = items_like(self.items, item) if alike else [item]
        if self.session.edit(decide, self.recording_id, chosen):
            self._waiting.appendleft(lambda: self._go_on(place))

    def _place_of(self, item: QueueItem) -> float:
        return item.rank if self.worst_first else item.start_s

    def _span_of(self, item: QueueItem) -> tuple[float, float]:
        clock = self.session.study.clock(self.recording_id)
        return float(clock.to_study(item.start_s)), float(clock.to_study(item.end_s))

    def _current_in_view(self) -> QueueItem | None:
        if (item := self.current) is None:
            return None
        start_s, end_s = self._span_of(item)
        return item if start_s <= self.view.end_s and end_s >= self.view.start_s else None

    def _follow_pick(self) -> None:
        picked = self.view.picked
        if picked.recording_id == self.recording_id and len(picked.beats_s) == 1:
            item = self.item_of(picked.beats_s[0])
            self._current_s = item.start_s if item else None
            self.changed.emit()
