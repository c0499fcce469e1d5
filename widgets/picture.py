"""Saves a pane or a dock as PNG or SVG."""

from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QPoint, QRect
from PySide6.QtGui import QImage, QPainter
from PySide6.QtWidgets import QWidget

from core.errors import InputError
from core.storage.atomic import atomic_file
from widgets import theme
from widgets.plot.canvas import Canvas
from widgets.plot.frame import has_own_axis
from widgets.plot.pane import Pane
from widgets.plot.time_axis import draw_time_axis

PNG_DENSITY = 3  # about 300 dots an inch


def save_picture(widget: QWidget, path: Path) -> None:
    """The format follows the name. A pane gets its time axis, and no cursor."""
    area = QRect(0, 0, widget.width(), widget.height())
    if isinstance(widget, Pane):
        area.setHeight(area.height() + widget.fontMetrics().height() + 6)
    data = QBuffer()
    data.open(QIODevice.OpenModeFlag.WriteOnly)
    if path.suffix.lower() == ".svg":
        from PySide6.QtSvg import QSvgGenerator

        drawing = QSvgGenerator()
        drawing.setOutputDevice(data)
        drawing.setSize(area.size())
        drawing.setViewBox(area)
        drawing.setResolution(widget.logicalDpiX())
        drawing.setTitle(widget.accessibleName())
        with QPainter(drawing) as painter:
            _paint(widget, painter, area)
    elif path.suffix.lower() == ".png":
        image = QImage(area.size() * PNG_DENSITY, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(PNG_DENSITY)
        with QPainter(image) as painter:
            _paint(widget, painter, area)
        image.save(data, "PNG")  # type: ignore[call-overload]
    else:
        raise InputError(path, "A picture's name must end in .png or .svg.")
    with atomic_file(path) as temporary:
        temporary.write_bytes(data.data().data())


def _paint(widget: QWidget, painter: QPainter, area: QRect) -> None:
    painter.fillRect(area, theme.BACKGROUND())
    if not isinstance(widget, Pane):
        widget.render(painter, QPoint())
        return
    axes = widget.paint_content(painter)
    below = axes.rect.translated(0, axes.height)
    below.setBottom(area.height())
    canvas = Canvas(painter, below, axes.start_s, axes.end_s)
    if not has_own_axis(widget, canvas):
        draw_time_axis(widget.study, canvas)
