"""The strip along the bottom of the sound pane, where breaths are shown and corrected."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import Qt

from core.analysis.steps.sound import stretches
from core.analysis.steps.sound_results import pauses, snores
from core.arrays import Spans
from core.dsp import spans
from core.sound.breaths import draw_breath, standing_breaths, usual_breath_s
from widgets import theme
from widgets.plot.canvas import Axes, Canvas
from widgets.plot.gestures import Drag, Point
from widgets.plot.layer import Layer

if TYPE_CHECKING:
    from widgets.plot.pane import Pane

STRIP_PX = 12
_EDGE_PX = 4


class BreathStrip(Layer):
    def __init__(self, pane: "Pane") -> None:
        self._pane, self._id = pane, pane.offer.recording_id

    def draw(self, canvas: Canvas) -> None:
        study, top = self._pane.study, _strip_top(canvas)
        canvas.boxes(
            [canvas.left], canvas.bottom - STRIP_PX, canvas.width, STRIP_PX, theme.WINDOW()
        )
        breaths, placed = standing_breaths(study, self._id), self._placed()
        shown = (placed[:, 1] > canvas.start_s) & (placed[:, 0] < canvas.end_s)
        for source, colour in (("auto", theme.BREATH(0.55)), ("manual", theme.BLUE())):
            canvas.bands(spans.merge(placed[shown & (breaths.source == source)]), colour, top)
        if shown.sum() < canvas.width / 8:
            canvas.verticals(placed[shown, 0], theme.TEXT(), top)
        if len(stretches(study, self._id, "heard_s")):
            for find, colour, from_top in (
                (pauses, theme.event_colour("pause")(0.75), top),
                (snores, theme.event_colour("snore")(), (top + 1) / 2),
            ):
                found = self._pane.results.get(find)
                if found is not None:
                    canvas.bands(found, colour, from_top)
        canvas.legend += [("breath", theme.BREATH()), ("pause", theme.event_colour("pause")())]
        found = self._pane.results.get(snores)
        if found is not None and len(found):
            canvas.legend.append(("snore", theme.event_colour("snore")()))

    def drag(self, at: Point) -> Drag | None:
        if not _in_strip(at) or at.control:
            return None
        placed = self._placed()
        if len(placed):
            row, side = divmod(int(np.abs(placed - at.time_s).argmin()), 2)
            if at.is_near(placed[row, side], _EDGE_PX):
                onset_s = standing_breaths(self._pane.study, self._id).onset_s[row]
                return _DrawingBreath(self._pane, placed[row, 1 - side], onset_s)
        return _DrawingBreath(self._pane, at.time_s)

    def click(self, at: Point) -> bool:
        """A click selects a breath, so that it can be heard in a loop or deleted."""
        row = self._row_at(at) if _in_strip(at) else None
        if row is not None:
            self._pane.go_to_point(at)
            self._pane.view.select(*self._placed()[row])
        return row is not None

    def double_click(self, at: Point) -> bool:
        if not _in_strip(at) or self._row_at(at) is not None:
            return False
        study = self._pane.study
        start_s = float(study.clock(self._id).to_own(at.time_s))
        end_s = start_s + usual_breath_s(study, self._id, start_s)
        self._pane.session.edit(draw_breath, self._id, start_s, end_s)
        return True

    def describe(self, at: Point) -> str:
        row = self._row_at(at)
        if row is None:
            return "drag to add a breath" if _in_strip(at) else ""
        breath = standing_breaths(self._pane.study, self._id)[row].rows()[0]
        flow = breath["relative_flow"]
        how = f"relative flow {flow:.2f}" if np.isfinite(flow) else breath["source"]
        return f"breath of {breath['duration_s']:.1f} s, {how}"

    def _placed(self) -> Spans:
        study = self._pane.study
        breaths = standing_breaths(study, self._id)
        return study.clock(self._id).to_study(np.column_stack([breaths.onset_s, breaths.end_s]))

    def _row_at(self, at: Point) -> int | None:
        placed = self._placed()
        rows = np.flatnonzero((placed[:, 0] <= at.time_s) & (at.time_s < placed[:, 1]))
        return int(rows[-1]) if len(rows) else None


class _DrawingBreath(Drag):
    def __init__(self, pane: "Pane", anchor_s: float, moved_s: float | None = None) -> None:
        self._pane, self._moved_s = pane, moved_s
        self._ends_s = [anchor_s, anchor_s]
        if moved_s is None:
            self.shape = Qt.CursorShape.CrossCursor

    def move(self, to: Point) -> None:
        self._ends_s[1] = to.time_s

    def draw(self, canvas: Canvas) -> None:
        canvas.bands(np.sort([self._ends_s]), theme.BLUE(0.3))

    def drop(self, at: Point) -> None:
        id = self._pane.offer.recording_id
        own_s = self._pane.study.clock(id).to_own(np.array([self._ends_s[0], at.time_s]))
        self._pane.session.edit(draw_breath, id, *own_s.tolist(), self._moved_s)


def _strip_top(axes: Axes) -> float:
    return 1 - STRIP_PX / axes.height


def _in_strip(at: Point) -> bool:
    return at.y >= at.axes.bottom - STRIP_PX
