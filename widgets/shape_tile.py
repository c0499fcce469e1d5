"""A picture of a group of beats, one over the other."""

import numpy as np
from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import QPainter, QPixmap

from core.suspects.shapes import TRACE_S, ShapeGroup
from widgets import theme
from widgets.plot.canvas import Canvas


def shape_tile(
    group: ShapeGroup, size: QSize, density: float, least_swing: float, colour: theme.Colour
) -> QPixmap:
    """Groups no taller than `least_swing` share one scale, so that small ones look small."""
    tile = QPixmap(size * density)
    tile.setDevicePixelRatio(density)
    tile.fill(theme.BACKGROUND())
    typical = np.median(group.traces, axis=0)
    low, high = np.percentile(group.traces, [0, 100], axis=1).mean(axis=1)
    half = 0.62 * max(high - low, least_swing)
    with QPainter(tile) as painter:
        canvas = Canvas(painter, QRectF(0, 0, size.width(), size.height()), TRACE_S[0], TRACE_S[-1])
        canvas.set_scale((low + high) / 2 - half, (low + high) / 2 + half, ticks=())
        canvas.verticals(0.0, theme.BORDER(), dashed=True)
        apart = np.pad(group.traces, ((0, 0), (0, 1)), constant_values=np.nan).ravel()
        time_s = np.resize(np.r_[TRACE_S, np.nan], len(apart))
        canvas.line(time_s, apart, theme.TRACE(max(0.13, len(group.traces) ** -0.6)))
        if not group.mixed:
            canvas.line(TRACE_S, typical, colour(), 1.8)
    return tile
