"""The page's time axis, in clock time."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from core.study import Study
from core.study.time_ticks import time_ticks
from core.study.wall_clock import clock_name
from widgets import theme
from widgets.plot import frame
from widgets.plot.canvas import Axes, Canvas
from widgets.plot.gestures import Point, Scrubbing
from widgets.session import Session


def draw_time_axis(study: Study, canvas: Canvas) -> None:
    ticks = time_ticks(study, canvas.start_s, canvas.end_s, 90 * canvas.pixel_s)
    for top, bottom in ((0, 0.15), (0.85, 1)):
        canvas.verticals([time_s for time_s, _ in ticks], theme.MUTED(), top, bottom)
    canvas.painter.setPen(theme.TEXT())
    for time_s, text in ticks:
        box = QRectF(float(canvas.x(time_s)) - 50, canvas.top, 100, canvas.height)
        canvas.painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)


class TimeAxis(QWidget):
    """Dragging on it moves the cursor."""

    def __init__(self, session: Session, panes: QWidget) -> None:
        super().__init__()
        self._session = session
        self._panes = panes  # narrower than this when they have a scroll bar
        self.setFont(frame.small_font(self.font()))
        self.setFixedHeight(self.fontMetrics().height() + 6)
        self.setAccessibleName("Time axis")
        self.setCursor(Qt.CursorShape.SplitHCursor)
        session.view.range_changed.connect(self.update)
        session.changed.connect(self.update)

    def paintEvent(self, event: QPaintEvent) -> None:
        axes, study = self._axes(), self._session.study
        self.setToolTip(f"Times are in {clock_name(study)}. Drag here to move the cursor.")
        with QPainter(self) as painter:
            draw_time_axis(study, Canvas(painter, axes.rect, axes.start_s, axes.end_s))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        Scrubbing(self._session.view).move(Point(self._axes(), event.position().x(), 0))

    def _axes(self) -> Axes:
        area, view = frame.plot_area(self._panes), self._session.view
        area.setHeight(self.height())
        return Axes(area, view.start_s, view.end_s)
