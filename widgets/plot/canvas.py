"""Drawing in seconds and signal units. Every method draws only what is visible."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from pyqtgraph.Qt.internals import PrimitiveArray
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from core.arrays import Floats, Spans
from core.dsp import spans as span_sets
from core.dsp.pyramid import Series
from widgets import theme

Corner = Literal["left", "right", "centre"]


class Caption(NamedTuple):
    """Names a stretch, in the first of its wordings that fits between two pixels."""

    left: float
    right: float
    wordings: Sequence[str]
    colour: QColor


class Axes:
    """The map between a plot area's pixels and its times and values."""

    def __init__(self, rect: QRectF, start_s: float, end_s: float) -> None:
        self.rect = rect
        self.left, self.top = rect.left(), rect.top()
        self.width, self.height = max(rect.width(), 1.0), max(rect.height(), 1.0)
        self.right, self.bottom = self.left + self.width, self.top + self.height
        self.start_s, self.end_s = start_s, end_s
        self.pixel_s = (end_s - start_s) / self.width
        self.low, self.high = 0.0, 1.0

    def x(self, time_s: ArrayLike) -> Floats:
        return self.left + (np.asarray(time_s) - self.start_s) / self.pixel_s

    def y(self, value: ArrayLike) -> Floats:
        """Held just inside the area, so that what is off the scale still shows."""
        share = (np.asarray(value) - self.low) / (self.high - self.low)
        return np.minimum(
            np.maximum(self.bottom - share * self.height, self.top + 0.5), self.bottom - 1
        )

    def time_at(self, x: float) -> float:
        return self.start_s + (x - self.left) * self.pixel_s

    def value_at(self, y: float) -> float:
        return self.low + (self.bottom - y) / self.height * (self.high - self.low)


class Canvas(Axes):
    def __init__(
        self, painter: QPainter, rect: QRectF, start_s: float, end_s: float, gain: float = 1.0
    ) -> None:
        super().__init__(rect, start_s, end_s)
        self.painter = painter
        self.gain = gain
        self.density = painter.device().devicePixelRatioF()
        self.ticks: list[tuple[float, str]] = []
        self.right_ticks: list[tuple[float, str, QColor]] = []  # by pixel, for a second scale
        self.legend: list[tuple[str, QColor]] = []
        self.captions: list[Caption] = []
        self.prompt = ""  # what a key would do, at the right of the title row

    def set_scale(
        self, low: float, high: float, ticks: Sequence[tuple[float, str]] | None = None
    ) -> None:
        """Set the values at the bottom and the top. Without `ticks`, the user's gain applies."""
        if not (math.isfinite(low) and math.isfinite(high)):
            low, high = 0.0, 1.0
        half = (high - low) / 2 or abs(low) / 10 or 1.0
        middle = (low + high) / 2
        if ticks is None:
            half /= self.gain
            ticks = round_ticks(middle - half, middle + half, self.height)
        self.low, self.high, self.ticks = middle - half, middle + half, list(ticks)

    def under_title(self, low: float, high: float, spare: float = 0) -> tuple[float, float]:
        """Limits that keep a range below the title row, but for a share that is `spare` anyway."""
        covered = min((self.painter.fontMetrics().height() + 2) / self.height, 0.4)
        return low, max(high, low + (high - low) * (1 - spare) / (1 - covered))

    def second_scale(self, low: float, high: float, colour: QColor) -> "Canvas":
        """A canvas over the same area with its own scale, whose ticks stand on the right."""
        other = Canvas(self.painter, self.rect, self.start_s, self.end_s, self.gain)
        other.set_scale(low, high)
        other.legend = self.legend
        self.right_ticks = [(float(other.y(value)), text, colour) for value, text in other.ticks]
        return other

    def edges_s(self) -> Floats:
        """The times between device pixel columns. They stay put as the page scrolls, so a dense
        trace does not shimmer."""
        step_s = self.pixel_s / self.density
        first = math.floor(self.start_s / step_s)
        return (first + np.arange(round(self.width * self.density) + 2)) * step_s

    def envelope(self, low: Floats, high: Floats, colour: QColor, joined: bool = True) -> None:
        """One stroke a column of `edges_s`, from its least to its greatest value."""
        top, bottom = self.y(high), self.y(low)
        if joined:  # each reaches to its neighbour's, or a steep trace would fall apart
            top[1:], bottom[1:] = (
                np.where(bottom[:-1] < top[1:], bottom[:-1], top[1:]),
                np.where(top[:-1] > bottom[1:], top[:-1], bottom[1:]),
            )
        x = self.left + (np.arange(len(top)) + 0.5) / self.density
        # Qt may leave out a stroke under a pixel long, and with it a flat trace.
        bottom = np.maximum(bottom + 1 - 0.9 / self.density, top + 1 / self.density)
        self.segments(x, top, x, bottom, colour, 0, smooth=False)

    def line(self, time_s: Floats, values: Floats, colour: QColor, width: float = 1.0) -> None:
        x, y = self.x(time_s), self.y(values)
        self.segments(x[:-1], y[:-1], x[1:], y[1:], colour, width)

    def series(self, series: Series, colour: QColor, dots: float = 0, joined: bool = True) -> None:
        """A line, with dots of that diameter where there is room; an envelope when it is dense."""
        shown = series.between(self.start_s, self.end_s)
        count = shown.stop - shown.start
        if count > 2 * self.width:
            low, high = series.extremes(self.edges_s())
            if joined:
                self.envelope(low, high, colour)
            else:
                time_s = np.tile(self.edges_s()[:-1], 2)
                self.dots(time_s, np.r_[low, high], colour, min(dots, 3))
            return
        if joined:
            self.line(series.time_s[shown], series.values[shown], colour)
        if dots and (not joined or count * dots < self.width):
            self.dots(series.time_s[shown], series.values[shown], colour, dots)

    def dots(self, time_s: ArrayLike, values: ArrayLike, colour: QColor, size: float = 5) -> None:
        x, y = np.broadcast_arrays(np.atleast_1d(self.x(time_s)), self.y(values))
        shown = np.isfinite(y) & (x > self.left - size) & (x < self.right + size)
        if size <= 3.5:  # too small to tell from round ones, and far quicker
            self.boxes(x[shown] - size / 2, y[shown] - size / 2, size, size, colour)
            return
        points = PrimitiveArray(QPointF, 2)
        points.resize(int(shown.sum()))
        if len(points):
            points.ndarray()[:] = np.column_stack([x[shown], y[shown]])
            self._use_pen(colour, size, smooth=True, cap=Qt.PenCapStyle.RoundCap)
            self.painter.drawPoints(*points.drawargs())

    def rings(self, time_s: ArrayLike, values: ArrayLike, colour: QColor, size: float = 13) -> None:
        """For a few points only."""
        self._use_pen(colour, 1.6, smooth=True)
        self.painter.setBrush(Qt.BrushStyle.NoBrush)
        for x, y in zip(
            *np.broadcast_arrays(np.atleast_1d(self.x(time_s)), self.y(values)), strict=True
        ):
            if math.isfinite(y) and self.left - size < x < self.right + size:
                self.painter.drawEllipse(QPointF(x, y), size / 2, size / 2)

    def verticals(
        self,
        time_s: ArrayLike,
        colour: QColor,
        top: float = 0,
        bottom: float = 1,
        dashed: bool = False,
    ) -> None:
        """Lines at times. `top` and `bottom` are shares of the height, from above."""
        x = np.atleast_1d(self.x(time_s))
        x = x[(x >= self.left) & (x <= self.right)]
        y0, y1 = self.top + top * self.height, self.top + bottom * self.height
        self.segments(x, y0, x, y1, colour, smooth=False, dashed=dashed)

    def horizontals(self, values: ArrayLike, colour: QColor, dashed: bool = False) -> None:
        values = np.atleast_1d(values)
        y = self.y(values[(values > self.low) & (values < self.high)])
        self.segments(self.left, y, self.right, y, colour, smooth=False, dashed=dashed)

    def bands(self, spans: Spans, colour: QColor, top: float = 0, bottom: float = 1) -> None:
        """Shade sorted, disjoint stretches of time; none is drawn under a pixel wide."""
        first = np.searchsorted(spans[:, 1], self.start_s)
        shown = spans[first : np.searchsorted(spans[:, 0], self.end_s)]
        if not len(shown):
            return
        if len(shown) > self.width / 4:
            edges = self.edges_s()
            shown = edges[span_sets.runs(span_sets.touches(shown, edges[:-1], edges[1:]))]
        x = self.x(shown).clip(self.left - 1, self.right + 1)
        width = (x[:, 1] - x[:, 0]).clip(min=1)
        self.boxes(
            x[:, 0], self.top + top * self.height, width, (bottom - top) * self.height, colour
        )

    def image(self, image: QImage, start_s: float, end_s: float) -> None:
        """Stretch an image over the full height, between two times."""
        left, right = self.x([start_s, end_s]).tolist()
        self.painter.drawImage(QRectF(left, self.top, right - left, self.height), image)

    def text(self, x: float, y: float, text: str, colour: QColor, align: Corner = "left") -> float:
        """Text on a pale backing, its top at pixel `y`. Returns its width."""
        metrics = self.painter.fontMetrics()
        width = metrics.horizontalAdvance(text) + 6
        box = QRectF(
            x - {"left": 0, "centre": width / 2, "right": width}[align], y, width, metrics.height()
        )
        self.painter.fillRect(box, theme.BACKGROUND(0.78))
        self.painter.setPen(theme.legible(colour))
        self.painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
        return width

    def notice(self, text: str) -> None:
        """Say in the middle why there is nothing to draw."""
        y = self.top + (self.height - self.painter.fontMetrics().height()) / 2
        self.text(self.left + self.width / 2, y, text, theme.MUTED(), "centre")

    def segments(
        self,
        x0: ArrayLike,
        y0: ArrayLike,
        x1: ArrayLike,
        y1: ArrayLike,
        colour: QColor,
        width: float = 1.0,
        smooth: bool = True,
        dashed: bool = False,
    ) -> None:
        """Lines in pixels. Those with a NaN are left out; width 0 is one device pixel."""
        if lines := _primitives(QLineF, x0, y0, x1, y1):
            self._use_pen(colour, width, smooth, dashed)
            self.painter.drawLines(*lines.drawargs())

    def boxes(
        self, x: ArrayLike, y: ArrayLike, width: ArrayLike, height: ArrayLike, colour: QColor
    ) -> None:
        """Filled rectangles in pixels."""
        if rectangles := _primitives(QRectF, x, y, width, height):
            self.painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
            self.painter.setPen(Qt.PenStyle.NoPen)
            self.painter.setBrush(colour)
            self.painter.drawRects(*rectangles.drawargs())

    def _use_pen(
        self,
        colour: QColor,
        width: float,
        smooth: bool,
        dashed: bool = False,
        cap: Qt.PenCapStyle = Qt.PenCapStyle.FlatCap,
    ) -> None:
        style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
        self.painter.setPen(QPen(colour, width, style, cap))
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing, smooth)


def round_ticks(
    low: float, high: float, pixels: float, spacing: float = 26
) -> list[tuple[float, str]]:
    """Round values between two limits, at least `spacing` pixels apart if two still fit."""
    rough = (high - low) / max(pixels / spacing, 2.6)
    power = 10 ** math.floor(math.log10(rough))
    steps = [power * factor for factor in (0.5, 1, 2, 2.5, 5, 10)]
    widest = next(place for place, step in enumerate(steps) if step >= rough * 0.9)
    for step in (steps[widest], steps[widest - 1]):  # one value alone would give no scale
        values = [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
        if len(values) > 1:
            break
    return [(value, f"{value:.6g}") for value in values]


def _primitives(kind: type, *columns: ArrayLike) -> PrimitiveArray:
    primitives = PrimitiveArray(kind, 4)
    if count := np.broadcast(*columns).size:
        primitives.resize(count)
        rows = primitives.ndarray()
        for place, column in enumerate(columns):
            rows[:, place] = column
        if not math.isfinite(rows.sum()):
            whole = rows[np.isfinite(rows).all(axis=1)]
            primitives.resize(len(whole))
            primitives.ndarray()[:] = whole
    return primitives
