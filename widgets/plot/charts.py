"""pyqtgraph plots for docks and dialogs, in the theme's colours."""

import pyqtgraph as pg
from PySide6.QtGui import QColor, QPen
from PySide6.QtWidgets import QApplication

from widgets import theme
from widgets.plot.frame import small_font


def chart(name: str, x_label: str = "", y_label: str = "", zoomable: bool = False) -> pg.PlotWidget:
    """`name` is for screen readers; the labels give their units."""
    plot = pg.PlotWidget(background=theme.BACKGROUND(), enableMenu=False)
    plot.setAccessibleName(name)
    plot.setAntialiasing(True)
    plot.setMinimumSize(120, 110)
    plot.setMouseEnabled(zoomable, zoomable)
    plot.hideButtons()
    font = small_font(QApplication.font())
    for side, text in (("bottom", x_label), ("left", y_label)):
        axis = plot.getAxis(side)
        axis.setPen(theme.BORDER())
        axis.setTextPen(theme.MUTED())
        axis.setTickFont(font)
        axis.enableAutoSIPrefix(False)
        axis.label.setFont(font)
        axis.setLabel(text or None, color=theme.MUTED().name())
    return plot


def pen(colour: QColor) -> QPen:
    """pyqtgraph counts in device pixels, which leaves hairlines on a dense screen."""
    return pg.mkPen(colour, width=QApplication.primaryScreen().devicePixelRatio())


def name_axis(plot: pg.PlotWidget, side: str, text: str) -> None:
    """For a chart that is shown already, on which pyqtgraph leaves a new label off centre."""
    plot.setLabel(side, text)
    plot.getAxis(side).resizeEvent()
