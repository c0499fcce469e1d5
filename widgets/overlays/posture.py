"""The posture in a strip under the movement, and the activity index over it."""

import numpy as np

from core.analysis.steps.trunk import mark_posture
from core.analysis.views.motility import TrunkView, trunk_view
from core.arrays import Spans
from core.dsp import spans
from widgets import theme
from widgets.plot.canvas import Canvas
from widgets.plot.frame import time_labels
from widgets.plot.gestures import Point
from widgets.plot.layer import Overlay

COLOURS = {
    "supine": theme.RED,
    "left": theme.SKY,
    "right": theme.NAVY,
    "prone": theme.PURPLE,
    "upright": theme.ORANGE,
}
INVITATION = "for postures, click the grey strip at a supine time"
LEAST_TOP = 10.0


class Posture(Overlay):
    on = ("movement",)
    order = 10

    _shown: TrunkView | None = None

    def draw(self, canvas: Canvas) -> None:
        self._shown = None if self.pane.offer.companion else self.results.get(trunk_view)
        if not self._shown:
            return
        self._draw_activity(canvas, self._shown)
        top = canvas.bottom - self.pane.fontMetrics().height()
        share = (top - canvas.top) / canvas.height
        if self._shown.wants_supine:
            canvas.boxes(canvas.left, top, canvas.width, canvas.bottom - top, theme.GRID())
            canvas.legend.append((INVITATION, theme.MUTED()))
        for posture, stretches in self._shown.postures.items():
            canvas.bands(stretches, COLOURS.get(posture, theme.GREY)(0.35), share)
            self._name(canvas, posture, stretches)

    def click(self, at: Point) -> bool:
        if not (self._shown and self._shown.wants_supine and self._in_strip(at)):
            return False
        self.session.edit(mark_posture, "supine", at.time_s, at.time_s)
        return True

    def describe(self, at: Point) -> str:
        if not (self._shown and self._in_strip(at)):
            return ""
        time_s, activity = np.array([at.time_s]), self._shown.activity
        words = [p for p, held in self._shown.postures.items() if spans.contains(held, time_s)[0]]
        row = activity.nearest(at.time_s)
        if row is not None and np.isfinite(activity.values[row]):
            words.append(f"activity index {activity.values[row]:.1f}")
        return ", ".join(words).capitalize()

    def _draw_activity(self, canvas: Canvas, shown: TrunkView) -> None:
        highest = shown.activity.extremes(np.array([canvas.start_s, canvas.end_s]))[1][0]
        if not np.isfinite(highest):
            return
        top = 1.35 * LEAST_TOP * 2 ** np.ceil(np.log2(max(highest / LEAST_TOP, 1)))
        own = canvas.second_scale(top * canvas.low / canvas.high, top, theme.BLUE())
        canvas.right_ticks = [tick for tick in canvas.right_ticks if not tick[1].startswith("-")]
        own.series(shown.activity, theme.BLUE(0.8))
        canvas.legend.append(("activity index", theme.BLUE()))

    def _in_strip(self, at: Point) -> bool:
        return at.y >= at.axes.bottom - self.pane.fontMetrics().height()

    def _name(self, canvas: Canvas, posture: str, stretches: Spans) -> None:
        """Once in each stretch, in the widest room that the times leave."""
        metrics = self.pane.fontMetrics()
        width = metrics.horizontalAdvance(posture)
        times = time_labels(self.pane, canvas)
        taken = spans.merge([(x, x + metrics.horizontalAdvance(text) + 8) for x, text in times])
        edges = canvas.x(stretches).clip(canvas.left, canvas.right)
        canvas.painter.setPen(theme.TEXT())
        for left, right in edges[edges[:, 1] - edges[:, 0] > width]:
            free = spans.complement(taken, left, right).tolist()
            left, right = max(free, key=lambda room: round(room[1] - room[0], -1), default=(0, 0))
            if right - left > width + 4:
                x, y = (left + right - width) / 2, canvas.bottom - metrics.descent() - 1
                canvas.painter.drawText(round(x), round(y), posture)
