"""The queue of proposed events. The current one is the picked one, however it was picked."""

from collections.abc import Sequence

import numpy as np

from core.breathing.indices import REVIEWED_TYPES
from core.study import Events
from core.study.event_edits import review_events
from widgets.review import Review, ReviewQueue
from widgets.session import Session
from widgets.view import PAGE_LENGTHS_S, View

CONTEXT_S = 75.0  # the breaths before an event, and the desaturation after it
WIDEST_PAGE_S = 600.0


def show_stretch(view: View, onset_s: float, duration_s: float) -> None:
    """Bring an event into view, on the user's page length if it can be judged there."""
    needed_s = min(duration_s + CONTEXT_S, WIDEST_PAGE_S)
    page_s = view.span_s
    if not needed_s <= page_s <= WIDEST_PAGE_S:
        page_s = next(length_s for length_s in PAGE_LENGTHS_S if length_s >= needed_s)
    view.set_cursor(onset_s)
    view.set_range(onset_s - max(0.4 * (page_s - duration_s), page_s / 10), page_s)
    view.clear_selection()


class EventQueue(ReviewQueue):
    title = "Proposed events"
    order = 20

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.view = session.view
        self._types: Sequence[str] = REVIEWED_TYPES
        self.view.options_changed.connect(self.changed)
        self.view.picked_changed.connect(self._follow_pick)

    @property
    def events(self) -> Events:
        return self.session.study.events()

    @property
    def picked(self) -> Events:
        return self.events.with_keys(self.view.picked.event_ids)

    def choose_types(self, types: Sequence[str]) -> None:
        """Step through these types; without any, through the breathing events."""
        self._types = types or REVIEWED_TYPES
        self.changed.emit()

    def left(self) -> int | None:
        events = self.events
        waiting = int(self._waiting(events).sum())
        return (
            waiting
            if waiting or np.isin(events.type[events.detector != ""], self._types).any()
            else None
        )

    def show(self, event: Events) -> None:
        show_stretch(self.view, event.onset_s[0], event.duration_s[0])
        self.view.pick_events(event.id)

    def step(self, direction: int) -> None:
        """Goes round at the end of the night."""
        events, current = self.events, self._current()
        waiting = np.flatnonzero(self._waiting(events))
        if not len(waiting):
            self.view.pick_nothing()
            self.session.message.emit("No proposed events are left.")
            return
        if len(current):
            row = np.flatnonzero(events.id == current.id[-1])[0] + direction
        else:
            row = np.searchsorted(events.onset_s, self.view.cursor_s) - (direction < 0)
        self.show(events[waiting[np.argmin(direction * (waiting - row) % len(events))]])

    def accept(self) -> None:
        self.decide("accepted")

    def keep(self) -> None:
        """The event stays a proposal, to come back to."""
        self.step(1)

    def reject(self) -> bool:
        current = self._current()
        if not len(current) or (current.detector == "").any():
            return False  # what a person or a file scored is deleted, not rejected
        self.decide("rejected")
        return True

    def decide(self, status: str) -> None:
        """Give the picked events a status and go on. Nothing is decided unseen."""
        current = self._current()
        changing = current.id[current.status != status]
        if not len(changing):
            self.step(1)
            return
        done = self.session.edit(review_events, changing, status)
        if done and status != "proposed":
            self.step(1)

    def _waiting(self, events: Events) -> np.ndarray:
        types = [type for type in self._types if type not in self.view.options.hidden_event_types]
        return (events.status == "proposed") & np.isin(events.type, types)

    def _current(self) -> Events:
        """The picked events, unless the user has since paged away from all of them."""
        picked = self.picked
        seen = (picked.onset_s <= self.view.end_s) & (picked.end_s >= self.view.start_s)
        return picked if seen.any() else picked[:0]

    def _follow_pick(self) -> None:
        """The review keys go to the kind of thing that was picked last."""
        review = self.session.service(Review)
        if self.view.picked.event_ids and "proposed" in self.picked.status:
            review.choose(self)
        elif len(self.view.picked.beats_s) and review.active is self:
            review.choose(None)
