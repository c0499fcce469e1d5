"""A paint device that passes drawing on to a file's painter, in a form that files can hold.

A screen's pens are so many pixels wide whatever the scale: in a large PNG they would come out as
hairs, and in SVG, for programs without `vector-effect`, as wide as the plot. Qt also leaves a
widget's edges out of an SVG, so that rows spill from their table. Here both become plain geometry.
"""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QPoint, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import (
    QBrush,
    QFont,
    QFontInfo,
    QPaintDevice,
    QPaintEngine,
    QPaintEngineState,
    QPainter,
    QPainterPath,
    QPen,
    QPixmap,
    QPolygonF,
    QTextItem,
    QTransform,
)

Metric = QPaintDevice.PaintDeviceMetric
_RATIO_SCALE = 0x10000  # Qt asks for the pixel ratio as a whole number, in these parts


class FlatDevice(QPaintDevice):
    """`target` paints on `size` times `density` pixels, at the screen's dots an inch."""

    def __init__(self, target: QPainter, size: QSize, density: int, dots_an_inch: int) -> None:
        super().__init__()
        self._engine = _Engine(target, density)
        self._metrics = {
            Metric.PdmWidth: size.width() * density,
            Metric.PdmHeight: size.height() * density,
            Metric.PdmDepth: 32,
            Metric.PdmDevicePixelRatio: density,
            Metric.PdmDevicePixelRatioScaled: density * _RATIO_SCALE,
        } | dict.fromkeys(
            (Metric.PdmDpiX, Metric.PdmDpiY, Metric.PdmPhysicalDpiX, Metric.PdmPhysicalDpiY),
            dots_an_inch,
        )

    def paintEngine(self) -> QPaintEngine:
        return self._engine

    def metric(self, metric: Metric) -> int:
        return self._metrics.get(metric, 0)


class _Engine(QPaintEngine):
    """Qt turns every other shape into one of those that are drawn here."""

    def __init__(self, target: QPainter, density: int) -> None:
        super().__init__(QPaintEngine.PaintEngineFeature.AllFeatures)
        self._target, self._density = target, density
        self._transform = QTransform()
        self._clip: QPainterPath | None = None

    def begin(self, device: QPaintDevice) -> bool:
        self._target.setRenderHint(QPainter.RenderHint.Antialiasing)
        return True

    def end(self) -> bool:
        return True

    def type(self) -> QPaintEngine.Type:
        return QPaintEngine.Type.User

    def updateState(self, state: QPaintEngineState) -> None:
        self._transform = state.transform()

    def drawPath(self, path: QPainterPath) -> None:
        self._draw(path, self.painter().brush())

    def drawPolygon(self, points: Sequence[QPointF | QPoint], mode: Any) -> None:  # type: ignore[override]
        path = QPainterPath()
        path.addPolygon(QPolygonF([QPointF(point) for point in points]))
        if mode == QPaintEngine.PolygonDrawMode.PolylineMode:
            self._draw(path, QBrush())
        else:
            path.closeSubpath()
            self._draw(path, self.painter().brush())

    def drawPixmap(self, area: QRectF, pixmap: QPixmap, part: QRectF) -> None:  # type: ignore[override]
        picture = pixmap.copy(part.toAlignedRect())
        self._prepared(self._transform).drawPixmap(area, picture, QRectF(picture.rect()))

    def drawTextItem(self, at: QPointF, item: QTextItem) -> None:  # type: ignore[override]
        target, font = self._prepared(self._transform), QFont(item.font())
        font.setFamily(QFontInfo(font).family())  # other programs do not know Qt's aliases
        target.setFont(font)
        target.setPen(self.painter().pen().color())
        target.drawText(at, item.text())

    def _draw(self, path: QPainterPath, brush: QBrush) -> None:
        pen = QPen(self.painter().pen())
        outlined = pen.style() != Qt.PenStyle.NoPen
        if brush.style() != Qt.BrushStyle.SolidPattern and brush.style() != Qt.BrushStyle.NoBrush:
            self._prepared(self._transform).fillPath(path, brush)  # a gradient needs its own scale
            brush = QBrush()
        if outlined and not pen.isCosmetic():
            target = self._prepared(self._transform)
        else:
            target, path = self._prepared(QTransform()), self._transform.map(path)
            pen.setCosmetic(False)
            pen.setWidthF((pen.widthF() or 1) * self._density)
        target.setPen(pen)
        target.setBrush(brush)
        target.drawPath(path)

    def _prepared(self, transform: QTransform) -> QPainter:
        source, target = self.painter(), self._target
        clip = self._transform.map(source.clipPath()) if source.hasClipping() else None
        if not self.systemClip().isEmpty():
            edges = QPainterPath()
            edges.addRegion(self.systemClip())
            clip = edges if clip is None else _within(clip, edges)
        if (clip is None) != (self._clip is None) or (clip is not None and clip != self._clip):
            target.resetTransform()
            target.setClipping(False) if clip is None else target.setClipPath(clip)
            self._clip = clip
        if target.transform() != transform:
            target.setTransform(transform)
        target.setOpacity(source.opacity())
        return target


def _within(clip: QPainterPath, edges: QPainterPath) -> QPainterPath:
    return clip if edges.contains(clip.boundingRect()) else clip.intersected(edges)
