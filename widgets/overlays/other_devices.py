"""A second device's trends, over those of the first."""

from core.analysis.views.devices import other_trends
from core.analysis.views.poles import pole_trajectories
from widgets import theme
from widgets.panes.poles import PolePane, draw_trend
from widgets.plot.canvas import Canvas
from widgets.plot.layer import Overlay


class OtherOximeters(Overlay):
    on = ("spo2", "pulse")
    order = -1

    def draw(self, canvas: Canvas) -> None:
        if self.view.options.overlay_devices:
            for name, series in self.results.get(other_trends, self.pane.role) or ():
                canvas.series(series, theme.SECOND_DEVICE(0.8))
                canvas.legend.append((name, theme.SECOND_DEVICE()))


class OtherPoles(Overlay):
    on = ("pole_modulus", "pole_frequency")
    pane: PolePane

    def draw(self, canvas: Canvas) -> None:
        study = self.session.study
        if self.view.options.overlay_devices and self.pane.offer.recording_id == study.primary:
            for id in study.beat_recordings()[1:]:
                if view := self.results.get(pole_trajectories, id, "rr"):
                    draw_trend(canvas, self.pane.trend_of(view), theme.SECOND_DEVICE(0.8))
                    canvas.legend.append((study.recording(id).name, theme.SECOND_DEVICE()))
