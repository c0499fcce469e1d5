"""The Poincare plot, in which a lasso picks beats."""

import math

import numpy as np
from PySide6.QtCore import QMarginsF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPen, QPolygonF

from core.arrays import Bools, Floats
from core.hrv.poincare import Poincare
from widgets import theme
from widgets.hrv.square_plot import SquarePlot
from widgets.plot.canvas import Canvas, round_ticks
from widgets.plot.gestures import GRAB_PX

_LONGEST_MS = 2600.0  # longer intervals are drawn on the edge


class PoincarePlot(SquarePlot):
    beats_lassoed = Signal(object)  # their times, in the recording's own time

    def __init__(self) -> None:
        super().__init__("Poincare plot")
        self.points: Poincare | None = None
        self._ellipse = (math.nan,) * 3
        self._picked_s: Floats = np.empty(0)
        self._lasso: list[QPointF] = []
        line = self.fontMetrics().height()
        self.margins = QMarginsF(
            self.fontMetrics().horizontalAdvance("0000") + 8, line, 14, line + 3
        )
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.setToolTip(
            "Each measured interval (up) against the one before it (across), in ms.\n"
            "Draw round points, or click one, to pick the beats between their two intervals."
        )

    def show_points(self, points: Poincare, mean_ms: float, sd1_ms: float, sd2_ms: float) -> None:
        if points is self.points:
            return
        self.points, self._ellipse = points, (mean_ms, sd1_ms, sd2_ms)
        both = np.r_[points.earlier_ms, points.later_ms].clip(max=_LONGEST_MS)
        low, high = (both.min(), both.max()) if len(both) else (500, 1500)
        margin = max(0.05 * (high - low), 20)
        self.limits = (float(low - margin), float(high + margin))
        self.redraw()

    def show_picked(self, beats_s: Floats) -> None:
        if beats_s is not self._picked_s:
            self._picked_s = beats_s
            self.redraw()

    def draw(self, canvas: Canvas) -> None:
        painter, line = canvas.painter, self.fontMetrics().height()
        for value, text in round_ticks(*self.limits, canvas.width, 48):
            canvas.horizontals(value, theme.GRID())
            canvas.verticals(value, theme.GRID())
            canvas.text(float(canvas.x(value)), canvas.bottom + 2, text, theme.MUTED(), "centre")
            y = float(canvas.y(value)) - line / 2
            canvas.text(canvas.left - 1, y, text, theme.MUTED(), "right")
        canvas.line(np.array(self.limits), np.array(self.limits), theme.BORDER())
        if not self.points:
            return
        self._scatter(canvas, self.points, self.points.normal, theme.HEART(0.55), 2)
        self._scatter(canvas, self.points, ~self.points.normal, theme.SUSPECT(), 3.5)
        picked = np.isin(self.points.beat_s, self._picked_s)
        self._scatter(canvas, self.points, picked, theme.TEXT(), 5 if picked.sum() < 2000 else 2)
        canvas.text(canvas.left + 2, canvas.top - line, "Next RR (ms)", theme.MUTED())
        canvas.text(canvas.right, canvas.top - line, "■ not normal", theme.SUSPECT(), "right")
        canvas.text(canvas.right, canvas.bottom - line, "RR (ms)", theme.MUTED(), "right")
        mean_ms, sd1_ms, sd2_ms = self._ellipse
        if math.isfinite(sd1_ms):
            painter.translate(float(canvas.x(mean_ms)), float(canvas.y(mean_ms)))
            painter.rotate(-45)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(theme.RED(), 1.4))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawEllipse(QPointF(), sd2_ms / canvas.pixel_s, sd1_ms / canvas.pixel_s)

    def draw_live(self, canvas: Canvas) -> None:
        if self._lasso:
            canvas.painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            canvas.painter.setPen(QPen(theme.ACCENT(), 1, Qt.PenStyle.DashLine))
            canvas.painter.setBrush(theme.ACCENT(0.12))
            canvas.painter.drawPolygon(QPolygonF(self._lasso))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._lasso = [event.position()]

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._lasso and (event.position() - self._lasso[-1]).manhattanLength() >= 3:
            self._lasso.append(event.position())
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        corners, self._lasso = self._lasso, []
        self.update()
        if not corners or not self.points:
            return
        if len(corners) < 3:  # a click
            box = QRectF(0, 0, GRAB_PX, GRAB_PX)
            box.moveCenter(corners[0])
            corners = [box.topLeft(), box.topRight(), box.bottomRight(), box.bottomLeft()]
        axes = self.axes()
        outline = np.array([(axes.time_at(at.x()), axes.value_at(at.y())) for at in corners])
        self.beats_lassoed.emit(self.points.beats_inside(outline, _LONGEST_MS))

    def _scatter(
        self, canvas: Canvas, points: Poincare, chosen: Bools, colour: QColor, size: float
    ) -> None:
        """A night has thirty thousand points, on far fewer pixels."""
        values = np.minimum([points.earlier_ms[chosen], points.later_ms[chosen]], _LONGEST_MS)
        cells = (values / canvas.pixel_s).astype(np.int64)
        _, distinct = np.unique(cells[0] << 32 | cells[1], return_index=True)
        canvas.dots(values[0, distinct], values[1, distinct], colour, size)
