"""Draws a report's plots as lines and boxes, so that they stay sharp at any size."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPolygonF

from core.arrays import Floats, Spans
from core.dsp import spans
from core.report.blocks import Curve, Lanes, Plot
from widgets import theme
from widgets.plot.canvas import Axes, round_ticks
from widgets.report.lettering import SMALL, Lettering, Style, Text, ink
from widgets.report.pieces import Piece, pen

_CURVE_COLOURS = {
    "heart": theme.HEART,
    "pole": theme.HEART,
    "oxygen": theme.OXYGEN,
    "breath": theme.BREATH,
    "trace": theme.TRACE,
}
_NAME = Style(7.5, bold=True)
_LEFT, _RIGHT = 92, 4  # for names and scales, and for the last time
_GAP = 7
_THINNEST = 0.6
_FAINT = 0.6


def plot_piece(plot: Plot, lettering: Lettering, width: float) -> Piece:
    return _Drawing(plot, lettering, width).piece()


class _Drawing:
    """Texts are set first, while the pages are measured, and drawn with the rest."""

    def __init__(self, plot: Plot, lettering: Lettering, width: float) -> None:
        self._plot, self._lettering = plot, lettering
        self._texts: list[tuple[Text, float, float]] = []
        self._tracks: list[tuple[Lanes | Curve, Axes]] = []
        top = y = SMALL.line_height + 1 if plot.marks else 3.0
        for track in plot.tracks:
            box = QRectF(_LEFT, y, width - _LEFT - _RIGHT, self._height(track))
            axes = Axes(box, plot.start_s, plot.end_s)
            self._name(track, axes)
            self._tracks.append((track, axes))
            y = axes.bottom + _GAP
        box = QRectF(_LEFT, top, width - _LEFT - _RIGHT, y - _GAP - top)
        self._all = Axes(box, plot.start_s, plot.end_s)
        self._name_times(width)

    def piece(self) -> Piece:
        return Piece(self._all.bottom + SMALL.line_height + 8, self._draw)

    def _height(self, track: Lanes | Curve) -> float:
        if isinstance(track, Lanes):
            return max(len(track.lanes) * (9.0 if track.stepped else 8.0), 10)
        if self._plot.compact:
            return 44 if track.colour == "trace" else 26
        return 46 if len(self._plot.tracks) > 4 else 70

    def _name(self, track: Lanes | Curve, axes: Axes) -> None:
        write = self._lettering
        if isinstance(track, Lanes):
            row = axes.height / len(track.lanes)
            labels = [
                (axes.top + (index + 0.5) * row, write.line(lane.name, SMALL, _LEFT - 36))
                for index, lane in enumerate(track.lanes)
            ]
        else:
            axes.low, axes.high = track.limits
            labels = [(float(axes.y(at)), write.text(text, SMALL)) for at, text in _levels(axes)]
        for y, text in labels:
            self._texts.append((text, _LEFT - 3 - text.width, y - text.height / 2 + 0.3))
        room = _LEFT - 7 - max((text.width for _, text in labels), default=0)
        name = write.text(track.name, _NAME, room)
        if name.height > axes.height - SMALL.line_height * isinstance(track, Curve) + _GAP:
            name = write.line(track.name, _NAME, room)
        self._texts.append((name, 0, axes.top - 1.5))
        if isinstance(track, Curve):
            self._texts.append((write.line(track.unit, SMALL, room), 0, axes.top + name.height - 2))

    def _name_times(self, width: float) -> None:
        below = self._all.bottom + 3
        self._texts.append((self._lettering.line(self._plot.axis_name, SMALL, 72), 0, below))
        for times, y in ((self._plot.ticks, below), (self._plot.marks, 0)):
            free_from = 0.0
            for time_s, words in times:
                text = self._lettering.text(words, SMALL)
                x = max(float(self._all.x(time_s)) - text.width / 2, free_from)
                if self._plot.start_s <= time_s <= self._plot.end_s:
                    self._texts.append((text, min(x, width - text.width), y))
                    free_from = x + text.width + 2

    def _draw(self, painter: QPainter) -> None:
        for track, axes in self._tracks:
            painter.save()
            painter.setPen(pen(ink(theme.GRID)))
            _verticals(painter, axes, [time_s for time_s, _ in self._plot.ticks])
            painter.setClipRect(axes.rect.adjusted(0, -1, 0, 1))
            if isinstance(track, Lanes):
                _draw_lanes(painter, axes, track)
            else:
                _draw_curve(painter, axes, track)
            painter.restore()
            painter.setPen(pen(ink(theme.BORDER)))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(axes.rect)
        painter.setPen(pen(ink(theme.MUTED), dashed=True))
        _verticals(painter, self._all, [time_s for time_s, _ in self._plot.marks])
        for text, x, y in self._texts:
            text.draw(painter, x, y)


def _levels(axes: Axes) -> list[tuple[float, str]]:
    if axes.height < 30:
        return [(value, f"{value:.6g}") for value in (axes.low, axes.high)]
    return round_ticks(axes.low - 1e-9, axes.high + 1e-9, axes.height, 14)


def _verticals(painter: QPainter, axes: Axes, times_s: list[float]) -> None:
    for time_s in times_s:
        if axes.start_s <= time_s <= axes.end_s:
            x = float(axes.x(time_s))
            painter.drawLine(QLineF(x, axes.top, x, axes.bottom))


def _draw_curve(painter: QPainter, axes: Axes, curve: Curve) -> None:
    levels = [(at, pen(ink(theme.GRID))) for at, _ in _levels(axes)]
    if curve.rule is not None:
        levels.append((curve.rule, pen(ink(theme.WARNING), dashed=True)))
    for value, line in levels:
        painter.setPen(line)
        painter.drawLine(QLineF(axes.left, float(axes.y(value)), axes.right, float(axes.y(value))))
    painter.setPen(pen(ink(_CURVE_COLOURS[curve.colour]), 0.5))
    _polylines(painter, axes.x(curve.time_s), axes.y(curve.values))


def _polylines(painter: QPainter, x: Floats, y: Floats) -> None:
    for first, stop in spans.runs(np.isfinite(y)).tolist():
        points = [QPointF(*point) for point in zip(x[first:stop], y[first:stop], strict=True)]
        if len(points) == 1:  # a value between two gaps
            points = [points[0] + QPointF(side, 0) for side in (-0.3, 0.3)]
        painter.drawPolyline(QPolygonF(points))


def _draw_lanes(painter: QPainter, axes: Axes, track: Lanes) -> None:
    row = axes.height / len(track.lanes)
    middles = axes.top + (np.arange(len(track.lanes)) + 0.5) * row
    if track.stepped:
        painter.setPen(pen(ink(theme.GREY), 0.25))
        begins = {
            at_s: y
            for lane, y in zip(track.lanes, middles, strict=True)
            for at_s in lane.solid_s[:, 0]
        }
        for lane, y in zip(track.lanes, middles, strict=True):
            for end_s in begins.keys() & lane.solid_s[:, 1]:
                x = float(axes.x(end_s))
                painter.drawLine(QLineF(x, y, x, begins[end_s]))
    for lane, y in zip(track.lanes, middles, strict=True):
        colour = theme.STAGE_COLOURS.get(lane.colour) or theme.event_colour(lane.colour)
        for stretches_s, opacity, half in ((lane.faint_s, _FAINT, 0.22), (lane.solid_s, 1, 0.42)):
            for left, right in _visible(axes, stretches_s):
                box = QRectF(left, y - half * row, right - left, 2 * half * row)
                painter.fillRect(box, ink(colour, opacity))


def _visible(axes: Axes, stretches_s: Spans) -> list[list[float]]:
    """Left and right edges, wide enough to print."""
    edges = axes.x(stretches_s).clip(axes.left, axes.right)
    edges[:, 1] = np.maximum(edges[:, 1], edges[:, 0] + _THINNEST)
    return spans.merge(edges).tolist()
