"""Marks the suspect beats that are left, and draws the fix proposed for the current one."""

import numpy as np
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QMenu

from core.analysis.steps.review_queue import QueueItem
from core.arrays import Floats
from core.dsp import spans
from core.suspects.fixes import Fix
from widgets import theme
from widgets.overlays.events import MARK_PX
from widgets.plot.canvas import Canvas
from widgets.plot.gestures import Point
from widgets.plot.layer import Overlay
from widgets.plot.pane import Pane
from widgets.plot.signal_pane import SignalPane
from widgets.queues.suspects import SuspectQueue
from widgets.review import Review

_HALF_BAND_S = 0.12
_ARM_PX = 7


class _QueueOverlay(Overlay):
    def __init__(self, pane: Pane) -> None:
        super().__init__(pane)
        self.suspects = self.session.service(SuspectQueue)
        self.suspects.changed.connect(pane.redraw)

    @property
    def applies(self) -> bool:
        """Whether the pane shows the recording that is under review."""
        shown, reviewed = self.pane.recording_ids, self.suspects.recording_id
        return bool(reviewed) and (not shown or reviewed in shown)

    def in_study(self, own_s: Floats | tuple[float, ...]) -> Floats:
        return self.session.study.clock(self.suspects.recording_id).to_study(np.array(own_s))

    def bands_around(self, own_s: Floats, half_s: float) -> Floats:
        return self.in_study(own_s)[:, None] + np.array([-half_s, half_s])


class SuspectBands(_QueueOverlay):
    on = ("ecg",)
    order = -10

    def draw(self, canvas: Canvas) -> None:
        if self.applies:
            half_s = max(_HALF_BAND_S, 1.5 * canvas.pixel_s)
            left = spans.merge(self.bands_around(self.suspects.beats_s, half_s))
            canvas.bands(left, theme.SUSPECT(0.18))
            if current := self.suspects.current:
                chosen = spans.merge(self.bands_around(current.beats_s, half_s))
                canvas.bands(chosen, theme.SUSPECT(0.22))

    def describe(self, at: Point) -> str:
        item = self._item_at(at)
        return f"Suspect: {item.reason}, rank {item.rank:,}" if item else ""

    def fill_menu(self, menu: QMenu, at: Point) -> None:
        if (item := self._item_at(at)) and item is self.suspects.current:
            menu.addAction("Accept the proposed fix", self.suspects.accept)
            menu.addAction("Keep as it is", self.suspects.keep)

    def _item_at(self, at: Point) -> QueueItem | None:
        beats_s = self.suspects.beats_s
        if not (self.applies and len(beats_s)):
            return None
        away_s = np.abs(self.in_study(beats_s) - at.time_s)
        near = away_s.min() <= max(_HALF_BAND_S, 3 * at.axes.pixel_s)
        return self.suspects.item_of(beats_s[away_s.argmin()]) if near else None


class SuspectTicks(_QueueOverlay):
    on = ("overview",)
    order = 25

    def draw(self, canvas: Canvas) -> None:
        if self.applies:
            ticks = self.bands_around(self.suspects.beats_s, 1e-3)
            top = (MARK_PX + 1) / canvas.height  # under the events
            canvas.bands(ticks, theme.SUSPECT(), top, top + 4 / canvas.height)

    def describe(self, at: Point) -> str:
        if not (self.applies and MARK_PX < at.y - at.axes.top <= 2 * MARK_PX):
            return ""
        away_s = np.abs(self.in_study(self.suspects.beats_s) - at.time_s)
        near = np.count_nonzero(away_s <= 3 * at.axes.pixel_s)
        return f"Suspect beats left to review: {near or 'none'} here"


class ProposedFix(_QueueOverlay):
    """On the waveform: a plus adds a beat, a cross deletes one, and a ring labels it."""

    on = ("ecg",)
    order = 70
    pane: SignalPane

    def __init__(self, pane: Pane) -> None:
        super().__init__(pane)
        self.session.service(Review).chosen.connect(pane.redraw)

    def draw(self, canvas: Canvas) -> None:
        item, fix = self.suspects.current, self.suspects.proposal
        if not (self.applies and item and fix):
            return
        stretches = self.in_study(spans.merge(fix.artefact_s))
        canvas.bands(stretches, theme.GREY(0.25))
        canvas.verticals(stretches.ravel(), theme.GREY(), dashed=True)
        from_s, to_s = np.reshape(fix.move_s, (-1, 2)).T
        canvas.verticals(self.in_study((*fix.add_s, *to_s)), theme.MANUAL(), dashed=True)
        self._cross(canvas, (*fix.add_s, *to_s), theme.MANUAL(), upright=True)
        self._cross(canvas, (*fix.delete_s, *from_s), theme.WARNING(), upright=False)
        canvas.rings(*self._points(canvas, fix.ectopic_s), theme.BEAT_COLOURS["ectopic"](), 19)
        self._bracket_intervals(canvas, fix)
        self._prompt(canvas, item, fix)

    def _points(self, canvas: Canvas, own_s: tuple[float, ...]) -> tuple[Floats, Floats]:
        """Those on the page, each with the height of the trace there."""
        time_s = self.in_study(own_s)
        time_s = time_s[(time_s >= canvas.start_s) & (time_s <= canvas.end_s)]
        values = np.full(len(time_s), np.nan)
        own_pane = self.pane.offer.recording_id == self.suspects.recording_id
        if own_pane and self.pane.shown:
            values = self.pane.shown.values_at(time_s)
        return time_s, np.nan_to_num(values, nan=(canvas.low + canvas.high) / 2)

    def _cross(
        self, canvas: Canvas, own_s: tuple[float, ...], colour: QColor, upright: bool
    ) -> None:
        time_s, values = self._points(canvas, own_s)
        x, y = canvas.x(time_s), canvas.y(values)
        for across, down in ((1, 0), (0, 1)) if upright else ((1, 1), (1, -1)):
            dx, dy = across * _ARM_PX, down * _ARM_PX
            canvas.segments(x - dx, y - dy, x + dx, y + dy, colour, 2.5)

    def _bracket_intervals(self, canvas: Canvas, fix: Fix) -> None:
        """Along each interval that would be left out of NN."""
        time_s = self.session.study.beats(self.suspects.recording_id).time_s
        rows = np.flatnonzero(np.isin(time_s[1:], fix.correct_s))
        left, right = (canvas.x(self.in_study(time_s[rows + by])) for by in (0, 1))
        y = canvas.top + 0.35 * canvas.height
        canvas.segments(left + 2, y, right - 2, y, theme.SUSPECT(), 2, dashed=True)

    def _prompt(self, canvas: Canvas, item: QueueItem, fix: Fix) -> None:
        first, last = canvas.x(self.in_study((item.start_s, item.end_s))).tolist()
        if first <= canvas.right and last >= canvas.left:
            canvas.prompt = item.reason.capitalize()
            if self.session.service(Review).active is self.suspects:
                canvas.prompt += f". Enter: {fix.text or 'go on'}"


class ProposedIntervals(_QueueOverlay):
    """On the tachogram: the intervals as they would be after the fix."""

    on = ("tachogram",)
    order = 70

    def draw(self, canvas: Canvas) -> None:
        if self.applies and (fix := self.suspects.proposal):
            beats = self.session.study.beats(self.suspects.recording_id)
            end_s, rr_ms = fix.new_intervals(beats.time_s)
            canvas.rings(self.in_study(end_s), rr_ms, theme.MANUAL(), 9)
