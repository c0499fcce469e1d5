"""Saves a pane, a dock or one of its charts as PNG or SVG."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pyqtgraph as pg
from PySide6.QtCore import QBuffer, QIODevice, QPoint, QRect, QRectF, QSize
from PySide6.QtGui import QImage, QPainter
from PySide6.QtWidgets import QWidget

from core.atomic import atomic_file
from core.errors import InputError
from widgets import theme
from widgets.flat_device import FlatDevice
from widgets.plot.canvas import Canvas
from widgets.plot.pane import Pane
from widgets.plot.time_axis import draw_time_axis

DENSITY = 3  # about 300 dots an inch; in SVG too, traces are drawn that finely
LEAST_PANE_PX = 180  # among others on a screen, a pane is too low to print


def charts_in(dock: QWidget) -> list[pg.PlotWidget]:
    return [chart for chart in dock.findChildren(pg.PlotWidget) if chart.isVisible()]


def save_picture(widget: QWidget, path: Path) -> None:
    """The format follows the name. A pane gets a time axis below it, and no cursor."""
    encode = {".svg": _svg, ".png": _png}.get(path.suffix.lower())
    if encode is None:
        raise InputError(path, "A picture's name must end in .png or .svg.")
    with _posed(widget) as size:
        data = encode(widget, size)
    with atomic_file(path) as temporary:
        temporary.write_bytes(data)


@contextmanager
def _posed(widget: QWidget) -> Iterator[QSize]:
    """Makes the widget ready for its picture, and gives that picture's size."""
    if isinstance(widget, Pane):
        on_screen = widget.size()
        widget.resize(on_screen.expandedTo(QSize(0, LEAST_PANE_PX)))
        widget.axis_below = True
        try:
            yield widget.size() + QSize(0, widget.fontMetrics().height() + 6)
        finally:
            widget.axis_below = False
            widget.resize(on_screen)
        return
    charts = [widget] if isinstance(widget, pg.PlotWidget) else charts_in(widget)
    items = [item for chart in charts for item in chart.scene().items()]
    dots = [item for item in items if isinstance(item, pg.ScatterPlotItem)]
    try:
        for item in dots:
            item.setExportMode(True, {"antialias": True})  # as circles, not as bitmaps
        yield widget.size()
    finally:
        for item in dots:
            item.setExportMode(False)


def _svg(widget: QWidget, size: QSize) -> bytes:
    from PySide6.QtSvg import QSvgGenerator

    data = QBuffer()
    drawing = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)  # the usual version cannot clip
    drawing.setOutputDevice(data)
    drawing.setSize(size)
    drawing.setViewBox(QRect(QPoint(), size * DENSITY))
    drawing.setResolution(widget.logicalDpiX())
    drawing.setTitle(widget.accessibleName())
    with QPainter(drawing) as painter:
        _paint(widget, painter, size)
    # Another computer may lack the font.
    return re.sub(rb'(?m)^(font-family="[^"]*)"', rb'\1, sans-serif"', bytes(data.data().data()))


def _png(widget: QWidget, size: QSize) -> bytes:
    image = QImage(size * DENSITY, QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        _paint(widget, painter, size)
    dots_a_metre = round(widget.logicalDpiX() * DENSITY / 0.0254)
    image.setDotsPerMeterX(dots_a_metre)
    image.setDotsPerMeterY(dots_a_metre)
    data = QBuffer()
    data.open(QIODevice.OpenModeFlag.WriteOnly)
    image.save(data, "PNG")  # type: ignore[call-overload]
    return bytes(data.data().data())


def _paint(widget: QWidget, target: QPainter, size: QSize) -> None:
    device = FlatDevice(target, size, DENSITY, widget.logicalDpiX())
    with QPainter(device) as painter:
        painter.fillRect(QRect(QPoint(), size), theme.BACKGROUND())
        if not isinstance(widget, Pane):
            QWidget.render(widget, painter, QPoint())
            return
        axes = widget.paint_content(painter)
        below = QRectF(axes.left, axes.bottom, axes.width, size.height() - axes.bottom)
        draw_time_axis(widget.study, Canvas(painter, below, axes.start_s, axes.end_s))
