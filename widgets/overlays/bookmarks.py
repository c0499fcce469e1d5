"""The strips that are bookmarked for the report."""

from core.dsp import spans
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
        if marks := [mark[:2] for mark in bookmarks(self.session.study)]:
            canvas.bands(spans.merge(marks), theme.NAVY(), 1 - BAR_PX / canvas.height, 1)

    def describe(self, at: Point) -> str:
        for number, mark in enumerate(bookmarks(self.session.study), 1):
            if mark.start_s <= at.time_s <= mark.end_s and at.y > at.axes.bottom - 3 * BAR_PX:
                return f"Strip {number} of the report. {mark.text}"
        return ""
