"""The unit circle: the poles at the cursor, their trails, and the bands as sectors."""

import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPen

from core.analysis.views.poles import ModelView, Trails
from core.study.rows import STAGES, UNSCORED
from widgets import theme
from widgets.hrv.square_plot import SquarePlot
from widgets.plot.canvas import Canvas
from widgets.plot.gestures import GRAB_PX
from widgets.poles.common import BAND_COLOURS

_REACH = 1.12
_LONGEST_STEP = 0.2  # a pole that moves further in one beat has jumped, and leaves no line


class UnitCircle(SquarePlot):
    time_chosen = Signal(float)
    time_pointed = Signal(object)  # the time of the trail under the pointer, or None

    def __init__(self) -> None:
        super().__init__("Poles in the unit circle")
        self.limits = (-_REACH, _REACH)
        self.trails: Trails | None = None
        self.view: ModelView | None = None
        self.beat: int | None = None
        self.setMouseTracking(True)

    def show_trails(self, trails: Trails | None) -> None:
        if trails is not self.trails:
            self.trails = trails
            self.redraw()

    def show_beat(self, view: ModelView | None, beat: int | None) -> None:
        self.view, self.beat = view, beat
        self.update()

    def draw(self, canvas: Canvas) -> None:
        painter = canvas.painter
        canvas.verticals(0, theme.GRID())
        canvas.horizontals(0, theme.GRID())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for radius in (0.5, 0.8, 0.9, 1.0):
            painter.setPen(QPen(theme.MUTED() if radius == 1 else theme.GRID(), 1))
            painter.drawEllipse(_disc(canvas, radius))
        if not self.trails:
            return
        poles, y = self.trails.poles, 2.0
        for stage in STAGES:
            chosen = self.trails.stage == stage
            if not chosen.any():
                continue
            colour = theme.STAGE_COLOURS[stage]
            if self.trails.every_beat:
                before, after = poles[:-1][chosen[1:]].ravel(), poles[1:][chosen[1:]].ravel()
                after = np.where(np.abs(after - before) < _LONGEST_STEP, after, np.nan)
                ends = [(canvas.x(z.real), canvas.y(z.imag)) for z in (before, after)]
                canvas.segments(*ends[0], *ends[1], colour(0.7))
            else:
                points = poles[chosen].ravel()
                canvas.dots(points.real, points.imag, colour(0.45), 2)
            canvas.text(2, y, f"■ {'Unscored' if stage == UNSCORED else stage}", colour())
            y += painter.fontMetrics().height()

    def draw_live(self, canvas: Canvas) -> None:
        if self.view is None or self.beat is None:
            return
        model, painter = self.view.model, canvas.painter
        turn = 2 * math.pi * model.period_s[self.beat]  # radians a hertz
        angles = np.minimum(model.bands.edges_hz * turn, math.pi)
        for (name, colour), low, high in zip(
            BAND_COLOURS.items(), angles, angles[1:], strict=False
        ):
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(colour(0.11))
            sixteenths = [round(16 * math.degrees(angle)) for angle in (low, high - low)]
            painter.drawPie(_disc(canvas, 1), *sixteenths)
            middle = 0.34 if name != "VLF" else 0.6
            at = middle * np.exp(0.5j * (low + high))
            y = float(canvas.y(at.imag)) - painter.fontMetrics().height() / 2
            canvas.text(float(canvas.x(at.real)), y, name, colour(), "centre")
        poles = model.poles[self.beat]
        poles = poles * np.minimum(1, 1.08 / np.maximum(np.abs(poles), 1))
        canvas.dots(poles.real, poles.imag, theme.BACKGROUND(), 10)
        canvas.dots(poles.real, poles.imag, theme.TEXT(), 7)
        hf_pole = model.hf_modulus[self.beat] * np.exp(1j * turn * model.hf_hz[self.beat])
        canvas.rings(hf_pole.real, hf_pole.imag, theme.TEXT(), 17)

    def time_at(self, position: QPointF) -> float | None:
        """When a pole passed this point."""
        if not self.trails or not self.trails.poles.size:
            return None
        axes, poles = self.axes(), self.trails.poles
        distances = np.hypot(axes.x(poles.real) - position.x(), axes.y(poles.imag) - position.y())
        nearest = np.nan_to_num(distances, nan=np.inf).min(axis=1)
        return float(self.trails.time_s[nearest.argmin()]) if nearest.min() <= GRAB_PX else None

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        time_s = self.time_at(event.position())
        shapes = Qt.CursorShape
        self.setCursor(shapes.ArrowCursor if time_s is None else shapes.PointingHandCursor)
        self.time_pointed.emit(time_s)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        time_s = self.time_at(event.position())
        if time_s is not None and event.button() == Qt.MouseButton.LeftButton:
            self.time_chosen.emit(time_s)


def _disc(canvas: Canvas, radius: float) -> QRectF:
    size = 2 * radius / canvas.pixel_s
    return QRectF(float(canvas.x(-radius)), float(canvas.y(radius)), size, size)
