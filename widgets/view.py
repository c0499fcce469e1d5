"""What the user is looking at: one time axis, one cursor and one selection for all panes."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QObject, Signal

from core.arrays import Floats
from core.study import EPOCH_S

SHORTEST_SPAN_S = 1.0
PAGE_LENGTHS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600, 7200, 14400)


@dataclass(frozen=True, eq=False)
class Picked:
    """The beats or events that the next command acts on."""

    recording_id: str = ""
    beats_s: Floats = field(default_factory=lambda: np.empty(0))  # in that recording's own time
    event_ids: tuple[int, ...] = ()


@dataclass
class Options:
    """Ways of showing a study. Change them through `View.set_options`."""

    paper_grid: bool = False
    calipers: bool = False
    overlay_devices: bool = True  # a second device on the first one's pane, not under it
    hidden_event_types: frozenset[str] = frozenset()
    drawn_event: tuple[str, str] = ("apnea", "")  # the type and subtype that Ctrl+drag draws


class View(QObject):
    """All times are study times."""

    range_changed = Signal()
    cursor_changed = Signal()
    selection_changed = Signal()
    picked_changed = Signal()
    options_changed = Signal()
    pointer_changed = Signal(str)  # what lies under the pointer, in words

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.extent = (0.0, EPOCH_S)
        self.start_s = 0.0
        self.span_s = EPOCH_S
        self.cursor_s = 0.0
        self.selection: tuple[float, float] | None = None
        self.picked = Picked()
        self.options = Options()
        # The recording and the time that the mouse points at, until the cursor is next moved.
        self.pointer: tuple[str, float] | None = None

    @property
    def end_s(self) -> float:
        return self.start_s + self.span_s

    @property
    def centre_s(self) -> float:
        return self.start_s + self.span_s / 2

    @property
    def epoch(self) -> int:
        """The current epoch, from 0: the one that holds the cursor."""
        return int(self.cursor_s // EPOCH_S)

    def set_extent(self, first_s: float, last_s: float) -> None:
        if (first_s, last_s) != self.extent:
            self.extent = (first_s, last_s)
            self.set_range(self.start_s, self.span_s)
            self.range_changed.emit()

    def set_range(self, start_s: float, span_s: float | None = None) -> None:
        """Show a stretch. A cursor that would be left behind keeps its place on the page."""
        first_s, last_s = self.extent
        span_s = float(min(max(span_s or self.span_s, SHORTEST_SPAN_S), last_s - first_s))
        start_s = float(min(max(start_s, first_s), last_s - span_s))
        if (start_s, span_s) != (self.start_s, self.span_s):
            place = (self.cursor_s - self.start_s) / self.span_s
            self.start_s, self.span_s, self.pointer = start_s, span_s, None
            self.range_changed.emit()
            if not start_s <= self.cursor_s < self.end_s:
                self.set_cursor(start_s + span_s * (place if 0 <= place < 1 else 0))

    def scroll(self, pages: float) -> None:
        self.set_range(self.start_s + pages * self.span_s)

    def zoom_to(self, span_s: float, around_s: float | None = None) -> None:
        """Change the page length. Without `around_s`, the cursor stays in view and whole
        epochs stay whole."""
        span_s = min(max(span_s, SHORTEST_SPAN_S), self.extent[1] - self.extent[0])
        if around_s is not None:
            start_s = around_s - (around_s - self.start_s) * span_s / self.span_s
        elif span_s % EPOCH_S:
            start_s = self.cursor_s - span_s / 2
        else:
            start_s = (self.epoch - span_s // EPOCH_S // 2) * EPOCH_S
        self.set_range(start_s, span_s)

    def set_cursor(self, time_s: float) -> None:
        time_s = float(min(max(time_s, self.extent[0]), self.extent[1] - 1e-3))
        if time_s != self.cursor_s:
            self.cursor_s, self.pointer = time_s, None
            self.cursor_changed.emit()

    def go_to(self, time_s: float, widest_s: float = np.inf) -> None:
        """Put the cursor on a time in the middle of the page, zooming in to `widest_s` at most."""
        span_s = min(self.span_s, widest_s)
        self.set_cursor(time_s)
        self.set_range(time_s - span_s / 2, span_s)

    def follow(self, time_s: float) -> None:
        """Move the cursor, turning whole pages if it leaves this one."""
        self.set_cursor(time_s)
        self.scroll((self.cursor_s - self.start_s + 1e-6) // self.span_s)

    def go_to_epoch(self, epoch: int) -> None:
        onset_s = epoch * EPOCH_S
        self.set_cursor(onset_s)
        if self.span_s < 2 * EPOCH_S or not self.start_s <= onset_s <= self.end_s - EPOCH_S:
            self.set_range(onset_s)

    def select(self, start_s: float, end_s: float) -> None:
        first, last = sorted(np.clip([start_s, end_s], *self.extent).tolist())
        self.selection = (first, last) if last > first else None
        self.selection_changed.emit()

    def clear_selection(self) -> None:
        if self.selection:
            self.selection = None
            self.selection_changed.emit()

    def pick_beats(self, recording_id: str, own_times_s: ArrayLike) -> None:
        self._pick(Picked(recording_id, np.unique(np.asarray(own_times_s, float))))

    def pick_events(self, ids: ArrayLike) -> None:
        self._pick(Picked(event_ids=tuple(np.atleast_1d(ids).tolist())))

    def pick_nothing(self) -> None:
        if len(self.picked.beats_s) or self.picked.event_ids:
            self._pick(Picked())

    def set_options(self, **options: object) -> None:
        vars(self.options).update(options)
        self.options_changed.emit()

    def _pick(self, picked: Picked) -> None:
        self.picked = picked
        self.picked_changed.emit()
