"""The base of plots with one scale on both axes and many points."""

from PySide6.QtCore import QMarginsF, QRectF, QSize
from PySide6.QtGui import QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QSizePolicy, QWidget

from widgets import theme
from widgets.plot.canvas import Axes, Canvas
from widgets.plot.frame import small_font


class SquarePlot(QWidget):
    """What `draw` paints is kept until `redraw`, so that `draw_live` can follow the mouse."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.limits = (0.0, 1.0)
        self.margins = QMarginsF()
        self._picture: QPixmap | None = None
        self.setAccessibleName(name)
        self.setFont(small_font(self.font()))
        self.setMinimumSize(140, 140)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def draw(self, canvas: Canvas) -> None:
        """The canvas's times are the horizontal values."""

    def draw_live(self, canvas: Canvas) -> None:
        pass

    def redraw(self) -> None:
        self._picture = None
        self.update()

    def axes(self) -> Axes:
        free = QRectF(self.rect()).marginsRemoved(self.margins)
        side = min(free.width(), free.height())
        square = QRectF(0, 0, side, side)
        square.moveCenter(free.center())
        axes = Axes(square, *self.limits)
        axes.low, axes.high = self.limits
        return axes

    def sizeHint(self) -> QSize:
        return QSize(300, 200)

    def paintEvent(self, event: QPaintEvent) -> None:
        density = self.devicePixelRatioF()
        if self._picture is None or self._picture.size() != self.size() * density:
            self._picture = QPixmap(self.size() * density)
            self._picture.setDevicePixelRatio(density)
            self._picture.fill(theme.BACKGROUND())
            with QPainter(self._picture) as painter:
                self.draw(self._canvas(painter))
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture)
            self.draw_live(self._canvas(painter))

    def _canvas(self, painter: QPainter) -> Canvas:
        painter.setFont(self.font())
        canvas = Canvas(painter, self.axes().rect, *self.limits)
        canvas.set_scale(*self.limits)
        return canvas
