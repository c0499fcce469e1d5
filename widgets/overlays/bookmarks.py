"""The strips that are bookmarked for the report."""

import numpy as np

from core.study.bookmarks import bookmarks
from widgets import theme
from widgets.plot.canvas import Canvas
from widgets.plot.gestures import Point
from widgets.plot.layer import Overlay

SIGNAL_ROLES = ("ecg", "tachogram", "respiration", "spo2", "pulse", "sound")
BAR_PX = 3


class Bookmarks(Overlay):
    on = (*SIGNAL_ROLES, "overview")
    order = 80

    def draw(self, canvas: Canvas) -> None:
        for number, mark in enumerate(bookmarks(self.session.study), 1):
            if mark.end_s < canvas.start_s or mark.start_s > canvas.end_s:
                continue
            canvas.bands(np.array([mark[:2]]), theme.NAVY(), 1 - BAR_PX / canvas.height, 1)
            if self.pane.role == "ecg":
                x = max(float(canvas.x(mark.start_s)), canvas.left) + 2
                y = canvas.bottom - BAR_PX - self.pane.fontMetrics().height()
                canvas.text(x, y, f"strip {number}", theme.NAVY())

    def describe(self, at: Point) -> str:
        for number, mark in enumerate(bookmarks(self.session.study), 1):
            if mark.start_s <= at.time_s <= mark.end_s and at.y > at.axes.bottom - 3 * BAR_PX:
                return f"Strip {number} of the report. {mark.text}"
        return ""
