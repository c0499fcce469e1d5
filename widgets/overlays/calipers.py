"""Calipers: drag on the ECG to measure a time and a height, and see the time marched on."""

import numpy as np
from PySide6.QtCore import Qt

from widgets import theme
from widgets.plot.canvas import Canvas
from widgets.plot.gestures import Drag, Point
from widgets.plot.layer import Overlay
from widgets.plot.signal_pane import SignalPane


class Calipers(Overlay):
    on = ("ecg", "channel")
    order = 90
    pane: SignalPane

    legs: tuple[Point, Point] | None = None

    @property
    def reading(self) -> str:
        if not self.legs:
            return "Drag to measure"
        first, second = self.legs
        span_s = abs(second.time_s - first.time_s)
        rate = f" ({60 / span_s:.0f} a minute)" if 0.2 <= span_s <= 20 else ""
        height = f"{second.value - first.value:+.3g} {self.pane.channel.unit}"
        return f"{span_s * 1000:,.0f} ms{rate}, {height}"

    def drag(self, at: Point) -> Drag | None:
        if not self.view.options.calipers or at.control:
            return None
        for grabbed, other in (self.legs, self.legs[::-1]) if self.legs else ():
            if at.is_near(grabbed.time_s):
                return _Measuring(self, other)
        return _Measuring(self, at)

    def draw_live(self, canvas: Canvas) -> None:
        if not self.view.options.calipers:
            return
        x, colour = canvas.left + canvas.width / 2, theme.PURPLE
        if self.legs:
            time_s = np.array([leg.time_s for leg in self.legs])
            (x0, x1), (y0, y1) = canvas.x(time_s), canvas.y([leg.value for leg in self.legs])
            if abs(x1 - x0) > 12:
                marched_s = time_s[0] + np.arange(-40, 41) * (time_s[1] - time_s[0])
                canvas.verticals(marched_s, colour(0.5), dashed=True)
            canvas.verticals(time_s, colour())
            canvas.segments(x0, [y0, y1], x1, [y0, y1], colour(), smooth=False)
            x = (x0 + x1) / 2
        canvas.text(
            x, canvas.top + self.pane.fontMetrics().height() + 2, self.reading, colour(), "centre"
        )


class _Measuring(Drag):
    shape = Qt.CursorShape.CrossCursor

    def __init__(self, calipers: Calipers, fixed: Point) -> None:
        self._calipers, self._fixed = calipers, fixed

    def move(self, to: Point) -> None:
        self._calipers.legs = self._fixed, to
