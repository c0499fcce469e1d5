"""What all panes draw alike: grid, scale, title, cursor and selection."""

from itertools import product
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QRegion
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
LEAST_TEXT_PX = 40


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


def draw_labels(pane: "Pane", canvas: Canvas) -> QRectF:
    """Returns the room that the title and the legend take."""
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

    title_end, free_to = _draw_title_row(pane, canvas)
    _draw_captions(canvas, title_end, free_to)
    return QRectF(canvas.left + 2, canvas.top + 1, max(title_end - canvas.left - 6, 0), line)


def draw_cursor(pane: "Pane", canvas: Canvas, title: QRectF) -> None:
    """Its lines pass behind the title."""
    view, painter = pane.view, canvas.painter
    painter.setClipRegion(QRegion(canvas.rect.toRect()).subtracted(QRegion(title.toRect())))
    if has_own_axis(pane, canvas):
        _outline(canvas, view.start_s, view.end_s, theme.TEXT(0.07), theme.MUTED(0.7))
    if view.selection:
        _outline(canvas, *view.selection, theme.ACCENT(0.15), theme.ACCENT())
    x, colour = int(canvas.x(view.cursor_s)), theme.RED()
    painter.fillRect(QRectF(x, canvas.top, 1, canvas.height), colour)
    painter.setClipRect(canvas.rect)
    over_title = title.left() - 2 <= x <= title.right() + 2
    painter.fillRect(QRectF(x - 2, canvas.top, 5, 2 if over_title else 5), colour)


def _draw_title_row(pane: "Pane", canvas: Canvas) -> tuple[float, float]:
    """Returns the pixels between which the row is still free."""
    metrics, y = canvas.painter.fontMetrics(), canvas.top + 1
    left, right = canvas.left + 2, canvas.right - 2
    if status := pane.results.status:
        right -= canvas.text(right, y, status, theme.WARNING(), "right") + 4
    if canvas.prompt:
        room = int(right - left) - metrics.horizontalAdvance(pane.title()) - 20
        text = metrics.elidedText(canvas.prompt, Qt.TextElideMode.ElideLeft, room)
        width = canvas.text(right, y, text, theme.TEXT(), "right")
        canvas.boxes([right - width], y, width, metrics.height(), theme.SUSPECT(0.22))
        right -= width + 4
    gain = [(f"×{pane.gain:.3g}", theme.MUTED())] if pane.gain != 1 else []
    for text, colour in [(pane.title(), theme.TEXT()), *gain, *canvas.legend]:
        if text and right - left > LEAST_TEXT_PX:
            text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, int(right - left) - 6)
            left += canvas.text(left, y, text, colour) + 4
    return left, right


def _draw_captions(canvas: Canvas, free_from: float, free_to: float) -> None:
    """In the title row where that is free, or else in the next. None covers another."""
    metrics = canvas.painter.fontMetrics()
    rows = [[free_from, free_to], [canvas.left, canvas.right]]
    for caption in sorted(canvas.captions, key=lambda caption: caption.left):
        for (place, row), text in product(enumerate(rows), caption.wordings):
            x = max(caption.left + 2, row[0])
            if x + metrics.horizontalAdvance(text) + 6 <= min(caption.right, row[1]):
                y = canvas.top + 1 + place * metrics.height()
                row[0] = x + canvas.text(x, y, text, caption.colour)
                break


def _outline(canvas: Canvas, start_s: float, end_s: float, fill: QColor, edge: QColor) -> None:
    left, right = (
        canvas.x([start_s, end_s]).clip(canvas.left - 1, canvas.right + 1).astype(int).tolist()
    )
    for x, width, colour in ((left, right - left, fill), (left, 1, edge), (right, 1, edge)):
        canvas.painter.fillRect(QRectF(x, canvas.top, width, canvas.height), colour)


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
