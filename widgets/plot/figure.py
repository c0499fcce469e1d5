"""Shows a chart as it is exported, in the theme's colours."""

from PySide6.QtCore import QByteArray, QRectF
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QSizePolicy, QWidget

from core.charts.chart import Chart
from core.charts.svg import to_svg
from widgets import theme

_WIDEST = 2  # times its height


class Figure(QWidget):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.chart: Chart | None = None
        self.setAccessibleName(name)
        self.setMinimumSize(300, 200)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def show_chart(self, chart: Chart | None) -> None:
        self.chart = chart
        self.setAccessibleDescription(chart.title if chart else "")
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.BACKGROUND())
            if self.chart:
                width, height = min(self.width(), _WIDEST * self.height()), self.height()
                svg = to_svg(self.chart, width, height, theme.is_dark(), self.font().family())
                area = QRectF((self.width() - width) // 2, 0, width, height)
                QSvgRenderer(QByteArray(svg.encode())).render(painter, area)
