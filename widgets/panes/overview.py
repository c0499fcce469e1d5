"""The whole night at a glance, with the page marked on it."""

from collections.abc import Mapping

from PySide6.QtCore import Qt

from core.analysis.views.beats import tachogram
from core.analysis.views.oximetry import spo2_view
from core.analysis.views.scoring import stage_spans
from core.arrays import Spans
from widgets import theme
from widgets.plot.canvas import Canvas
from widgets.plot.gestures import Drag, Point
from widgets.plot.pane import Offer, Pane
from widgets.plot.stages import draw_stages, epoch_text, set_stage_scale
from widgets.session import Session
from widgets.view import View


class Overview(Pane):
    """The hypnogram, or until there is one the intervals or SpO2. Overlays mark its top edge."""

    role = "overview"

    _stages: Mapping[str, Spans] = {}

    def __init__(self, session: Session, offer: Offer) -> None:
        super().__init__(session, offer)
        self.setFixedHeight(5 * self.fontMetrics().height() + 12)

    def title(self) -> str:
        return ""

    def time_range(self) -> tuple[float, float]:
        return self.view.extent

    def page_moved(self) -> None:
        same_night = (self.axes.start_s, self.axes.end_s) == self.view.extent
        self.update() if same_night else self.redraw()

    def scale(self, canvas: Canvas) -> None:
        self._stages = stage_spans(self.study)
        primary = self.study.primary
        self._intervals = (
            self.results.get(tachogram, primary) if primary and not self._stages else None
        )
        oximeter_only = not (primary or self._stages) and self.study.channels("spo2")
        self._spo2 = self.results.get(spo2_view) if oximeter_only else None
        if self._intervals:
            canvas.set_scale(200, 1700, [(500, "500"), (1000, "1000"), (1500, "RR ms")])
        elif self._spo2:
            canvas.set_scale(70, 106, [(80, "80"), (90, "90"), (100, "SpO₂ %")])
        else:
            set_stage_scale(canvas, self._stages, 11, self.fontMetrics().height() + 3)

    def draw(self, canvas: Canvas) -> None:
        draw_stages(canvas, self._stages)
        if self._intervals:
            canvas.series(self._intervals.corrected, theme.HEART(0.6))
        if self._spo2:
            canvas.series(self._spo2.series, theme.OXYGEN())

    def describe(self, at: Point) -> str:
        return epoch_text(self.study, at.time_s) if self._stages else ""

    def drag(self, at: Point) -> Drag | None:
        return None if at.shift else _MovingPage(self.view)

    def go_to_point(self, at: Point) -> None:
        self.view.pick_nothing()
        self.view.follow(at.time_s)


class _MovingPage(Drag):
    shape = Qt.CursorShape.PointingHandCursor

    def __init__(self, view: View) -> None:
        self._view = view

    def move(self, to: Point) -> None:
        self._view.follow(to.time_s)
