"""What all panes draw alike: grid, scale, title, cursor and selection."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont
from PySide6.QtWidgets import QWidget

from core.study import EPOCH_S
from core.study.time_ticks import time_ticks
from widgets import theme
from widgets.plot.canvas import Canvas

if TYPE_CHECKING:
    from widgets.plot.pane import Pane

# The same in every pane, so that their plot areas line up to the pixel.
LEFT_PX = 56
RIGHT_PX = 34


def plot_area(widget: QWidget) -> QRectF:
    return QRectF(widget.rect().adjusted(LEFT_PX, 0, -RIGHT_PX, 0))


def small_font(font: QFont) -> QFont:
    small = QFont(font)
    small.setPointSizeF(max(font.pointSizeF() - 1, 8))
    return small


def has_own_axis(pane: "Pane", canvas: Canvas) -> bool:
    return canvas.end_s - canvas.start_s > pane.view.span_s + 1e-6


def draw_grid(pane: "Pane", canvas: Canvas) -> None:
    canvas.horizontals([value for value, _ in canvas.ticks], theme.GRID(0.6))
    if EPOCH_S / canvas.pixel_s >= 24:
        epochs = np.arange(canvas.start_s // EPOCH_S + 1, canvas.end_s / EPOCH_S)
        canvas.verticals(epochs * EPOCH_S, theme.BORDER())


def time_labels(pane: "Pane", canvas: Canvas) -> list[tuple[float, str]]:
    """The times along the bottom of a pane with its own axis, each after its pixel."""
    if pane.axis_below or not (has_own_axis(pane, canvas) and pane.labels_times(canvas)):
        return []
    ticks = time_ticks(pane.study, canvas.start_s, canvas.end_s, 130 * canvas.pixel_s)
    placed = ((float(canvas.x(time_s)), text) for time_s, text in ticks)
    return [(x, text) for x, text in placed if x < canvas.right - 56]


def draw_labels(pane: "Pane", canvas: Canvas) -> None:
    painter = canvas.painter
    line = painter.fontMetrics().height()
    for x, text in time_labels(pane, canvas):
        canvas.segments(x, canvas.bottom - line, x, canvas.bottom, theme.MUTED(), smooth=False)
        canvas.text(x + 1, canvas.bottom - line, text, theme.MUTED())
    for x in (canvas.left, canvas.right):
        painter.fillRect(QRectF(x, canvas.top, 1, canvas.height), theme.BORDER())

    heights, muted = canvas.y([value for value, _ in canvas.ticks]).tolist(), theme.MUTED()
    left = [(y, text, muted) for y, (_, text) in zip(heights, canvas.ticks, strict=True)]
    _draw_ticks(canvas, left, 0, LEFT_PX - 5, Qt.AlignmentFlag.AlignRight)
    _draw_ticks(
        canvas, canvas.right_ticks, canvas.right + 4, RIGHT_PX - 4, Qt.AlignmentFlag.AlignLeft
    )

    x = canvas.left + 2
    gain = [(f"×{pane.gain:.3g}", theme.MUTED())] if pane.gain != 1 else []
    for text, colour in [(pane.title(), theme.TEXT()), *canvas.legend, *gain]:
        if text:
            x += canvas.text(x, canvas.top + 1, text, colour) + 4
    if status := pane.results.status:
        canvas.text(canvas.right - 2, canvas.top + 1, status, theme.WARNING(), "right")


def draw_cursor(pane: "Pane", canvas: Canvas) -> None:
    view = pane.view
    if has_own_axis(pane, canvas):
        _outline(canvas, view.start_s, view.end_s, theme.TEXT(0.07), theme.MUTED(0.7))
    if view.selection:
        _outline(canvas, *view.selection, theme.ACCENT(0.15), theme.ACCENT())
    x, colour = int(canvas.x(view.cursor_s)), theme.RED()
    canvas.painter.fillRect(QRectF(x, canvas.top, 1, canvas.height), colour)
    canvas.painter.fillRect(QRectF(x - 2, canvas.top, 5, 5), colour)


def _outline(canvas: Canvas, start_s: float, end_s: float, fill: QColor, edge: QColor) -> None:
    canvas.bands(np.array([[start_s, end_s]]), fill)
    canvas.verticals([start_s, end_s], edge)


def _draw_ticks(
    canvas: Canvas,
    ticks: list[tuple[float, str, QColor]],
    x: float,
    width: float,
    align: Qt.AlignmentFlag,
) -> None:
    line = canvas.painter.fontMetrics().height()
    free_from = -np.inf
    for y, text, colour in sorted(ticks, key=lambda tick: tick[0]):
        top = min(max(y - line / 2, canvas.top - 2), canvas.bottom - line + 2)
        if top >= free_from:
            canvas.painter.setPen(colour)
            canvas.painter.drawText(
                QRectF(x, top, width, line), align | Qt.AlignmentFlag.AlignVCenter, text
            )
            free_from = top + line * 0.72  # figures are shorter than their line
