"""R-peaks on the ECG: shown, picked, added and moved."""

import numpy as np
from PySide6.QtCore import Qt

from core.analysis.steps.detection import snapped
from core.analysis.views.beats import ectopic_marks
from core.arrays import Floats
from core.study import Beats
from core.study.beat_edits import add_beat, move_beats
from widgets import theme
from widgets.plot.canvas import Axes, Canvas
from widgets.plot.gestures import GRAB_PX, Drag, Point
from widgets.plot.layer import Overlay
from widgets.plot.signal_pane import SignalPane
from widgets.session import Session

BEAT_PX = 5  # with less room for each, only the ectopic ones are marked
NUMBERED_PX = 42
SECOND_ROW_PX = 18  # at the bottom, where an overlaid device's beats are


def place_beat(
    session: Session, recording_id: str, time_s: float, snap: bool, from_s: float | None = None
) -> None:
    """Add a beat at a study time, or move there the one at its own time `from_s`."""
    own_s = float(session.study.clock(recording_id).to_own(time_s))
    if not 0 <= own_s <= session.study.recording(recording_id).duration_s:
        session.message.emit("The recording does not reach there.")
        return
    if snap:
        own_s = snapped(
            session.study, recording_id, own_s, min(max(session.view.span_s / 200, 0.1), 0.2)
        )
    if from_s is None:
        done = session.edit(add_beat, recording_id, own_s)
    else:
        done = own_s != from_s and session.edit(move_beats, recording_id, [from_s], [own_s])
    if done:
        session.view.pick_beats(recording_id, own_s)


class BeatMarks(Overlay):
    on = ("ecg",)
    order = 40
    pane: SignalPane

    def draw(self, canvas: Canvas) -> None:
        for id in reversed(self.pane.recording_ids):
            first = id == self.pane.offer.recording_id
            if visible := self._visible(id, canvas):
                self._draw_beats(canvas, id, *visible, first)
            elif first and (marks := self.results.get(ectopic_marks, id)) is not None:
                canvas.bands(marks, theme.BEAT_COLOURS["ectopic"](), 0.18, 0.24)

    def click(self, at: Point) -> bool:
        id, own_s = self._beat_at(at, 2 * GRAB_PX)
        if own_s is None:
            return False
        picked = self.view.picked
        if at.control and picked.recording_id == id:
            self.view.pick_beats(id, np.setxor1d(picked.beats_s, own_s))
        else:
            self.view.pick_beats(id, own_s)
        self.view.set_cursor(self.session.study.clock(id).to_study(own_s))
        return True

    def double_click(self, at: Point) -> bool:
        place_beat(self.session, self._recording_at(at), at.time_s, snap=not at.alt)
        return True

    def drag(self, at: Point) -> Drag | None:
        id, own_s = self._beat_at(at, GRAB_PX - 2)
        return None if own_s is None or at.control or at.shift else _Moving(self.session, id, own_s)

    def describe(self, at: Point) -> str:
        id, own_s = self._beat_at(at, GRAB_PX)
        if own_s is None:
            return ""
        beats = self.session.study.beats(id)
        row = np.searchsorted(beats.time_s, own_s)
        return f"{beats.label[row]} beat, {beats.source[row]}"

    def _visible(self, recording_id: str, axes: Axes) -> tuple[Beats, Floats] | None:
        """The page's beats with their study times, unless they are too many to tell apart."""
        beats, clock = (
            self.session.study.beats(recording_id),
            self.session.study.clock(recording_id),
        )
        first, stop = np.searchsorted(
            beats.time_s, clock.to_own(np.array([axes.start_s, axes.end_s]))
        )
        if max(stop - first, axes.end_s - axes.start_s) * BEAT_PX > axes.width:
            return None
        beats = beats[max(first - 1, 0) : stop + 1]
        return beats, clock.to_study(beats.time_s)

    def _draw_beats(
        self, canvas: Canvas, recording_id: str, beats: Beats, time_s: Floats, first: bool
    ) -> None:
        values = np.full(len(beats), canvas.value_at(canvas.bottom - SECOND_ROW_PX / 2))
        on_page = (time_s >= canvas.start_s) & (time_s <= canvas.end_s)
        if first and self.pane.shown:
            on_trace = self.pane.shown.values_at(time_s[on_page])
            values[on_page] = np.where(np.isfinite(on_trace), on_trace, values[on_page])
        for label, colour in theme.BEAT_COLOURS.items():
            rows = on_page & (beats.label == label)
            if not rows.any():
                continue
            colour = theme.SECOND_DEVICE if label == "normal" and not first else colour
            canvas.dots(time_s[rows], values[rows], colour(), 7 if canvas.pixel_s < 0.07 else 4)
            if (
                label != "normal" and first and len(beats) * 14 < canvas.width
            ):  # not by colour alone
                for x, y in zip(canvas.x(time_s[rows]), canvas.y(values[rows]), strict=True):
                    canvas.text(
                        x + 5,
                        min(max(y - 8, canvas.top + 16), canvas.bottom - 16),
                        label[0].upper(),
                        colour(),
                    )
        manual = on_page & (beats.source == "manual")
        if manual.any():
            canvas.rings(time_s[manual], values[manual], theme.MANUAL(), 11)
        if self.view.picked.recording_id == recording_id:
            picked = np.isin(beats.time_s, self.view.picked.beats_s)
            canvas.rings(time_s[picked], values[picked], theme.TEXT(), 17)
        if first and len(beats) * NUMBERED_PX < canvas.width and not self.pane.overlaid:
            self._number_intervals(canvas, time_s)

    def _number_intervals(self, canvas: Canvas, time_s: Floats) -> None:
        y = canvas.bottom - self.pane.fontMetrics().height() - 5
        for middle_s, interval_s in zip(
            (time_s[1:] + time_s[:-1]) / 2, np.diff(time_s), strict=True
        ):
            if interval_s < 10 and interval_s / canvas.pixel_s > 28:
                canvas.text(
                    float(canvas.x(middle_s)),
                    y,
                    f"{interval_s * 1000:.0f}",
                    theme.MUTED(),
                    "centre",
                )

    def _recording_at(self, at: Point) -> str:
        ids = self.pane.recording_ids
        return ids[1] if len(ids) > 1 and at.y > at.axes.bottom - SECOND_ROW_PX else ids[0]

    def _beat_at(self, at: Point, reach_px: float) -> tuple[str, float | None]:
        id = self._recording_at(at)
        visible = self._visible(id, at.axes)
        if visible and len(visible[0]):
            beats, time_s = visible
            row = int(np.argmin(np.abs(time_s - at.time_s)))
            # Leave room between beats for the cursor and for starting a selection.
            if at.is_near(time_s[row], min(reach_px, 0.25 / at.axes.pixel_s)):
                return id, float(beats.time_s[row])
        return id, None


class _Moving(Drag):
    shape = Qt.CursorShape.PointingHandCursor

    def __init__(self, session: Session, recording_id: str, own_s: float) -> None:
        self._session, self._recording_id, self._own_s = session, recording_id, own_s
        self._time_s = np.nan

    def move(self, to: Point) -> None:
        self._time_s = to.time_s

    def draw(self, canvas: Canvas) -> None:
        canvas.verticals(self._time_s, theme.MANUAL(), dashed=True)

    def drop(self, at: Point) -> None:
        place_beat(self._session, self._recording_id, at.time_s, not at.alt, self._own_s)
