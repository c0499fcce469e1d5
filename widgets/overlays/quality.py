"""A strip along the foot of the ECG and the overview, which shows how clean the lead is."""

from core.analysis.steps.ecg_quality import Quality, ecg_quality
from widgets import theme
from widgets.plot.canvas import Axes, Canvas
from widgets.plot.gestures import Point
from widgets.plot.layer import Overlay

_STRIP_PX = 7


class QualityOverlay(Overlay):
    """The worse the signal, the taller the strip, so that colour is not the only sign."""

    on = ("ecg", "overview")
    order = -5

    def draw(self, canvas: Canvas) -> None:
        if quality := self._quality():
            clock = self.session.study.clock(self._recording_id())
            foot = (self._foot(canvas) - canvas.top) / canvas.height
            for stretches, colour, height_px in (
                (quality.good, theme.GREEN(0.6), 2),
                (quality.fair, theme.ORANGE(), 4),
                (quality.poor, theme.RED(), _STRIP_PX),
            ):
                top = foot - height_px / canvas.height
                canvas.bands(clock.to_study(stretches), colour, top, foot)

    def describe(self, at: Point) -> str:
        quality = self._quality()
        if quality is None or abs(at.y - self._foot(at.axes)) > 2 * _STRIP_PX:
            return ""
        clock = self.session.study.clock(self._recording_id())
        return quality.describe(float(clock.to_own(at.time_s)))

    def _foot(self, axes: Axes) -> float:
        """In pixels. The overview has its times below it."""
        return axes.bottom - (self.pane.role == "overview") * self.pane.fontMetrics().height()

    def _recording_id(self) -> str:
        return self.pane.offer.recording_id or self.session.study.primary or ""

    def _quality(self) -> Quality | None:
        recording_id = self._recording_id()
        return self.results.get(ecg_quality, recording_id) if recording_id else None
