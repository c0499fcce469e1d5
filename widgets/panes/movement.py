"""The movement signal, with the wake that it suggests."""

from collections.abc import Iterator

import numpy as np
from PySide6.QtWidgets import QMenu

from core.analysis.steps.movement import MOVEMENT, movement_recordings
from core.analysis.views.devices import movement_series, wake_spans
from core.dsp.pyramid import Series
from core.study import Study
from widgets import theme
from widgets.dialogs.settings import ask_for_settings
from widgets.plot.canvas import Canvas
from widgets.plot.gestures import Point
from widgets.plot.pane import Offer, Pane

LEAST_TOP = 0.03
HEADROOM = 1.35  # for the title


class MovementPane(Pane):
    role = "movement"
    order = 70
    weight = 80
    trend_s = 1800.0

    series: Series | None = None

    @classmethod
    def offers(cls, study: Study) -> Iterator[Offer]:
        several = len(study.recordings) > 1
        for place, id in enumerate(movement_recordings(study)):
            title = f"Movement, {study.recording(id).name}" if several else "Movement"
            yield Offer(f"movement/{place}", title, ("night", "wearable"), id, companion=place > 0)

    @property
    def recording_ids(self) -> list[str]:
        overlaid = self.view.options.overlay_devices and not self.offer.companion
        return list(movement_recordings(self.study)) if overlaid else [self.offer.recording_id]

    def title(self) -> str:
        return f"{self.offer.title} (0-1)"

    def scale(self, canvas: Canvas) -> None:
        self.series = self.results.get(movement_series, self.offer.recording_id)
        page_s = np.array([canvas.start_s, canvas.end_s])
        highest = np.fmax(self.series.extremes(page_s)[1][0], LEAST_TOP) if self.series else 1.0
        # In steps, so that the scale does not twitch; gain keeps zero at the bottom.
        top = HEADROOM * LEAST_TOP * 2 ** np.ceil(np.log2(highest / LEAST_TOP)) / self.gain
        canvas.gain = 1.0
        labels = min((self.fontMetrics().height() + 2) / canvas.height, 0.35)  # the times, below 0
        canvas.set_scale(-top * labels / (1 - labels), top)
        canvas.ticks = [tick for tick in canvas.ticks if tick[0] >= 0]

    def draw(self, canvas: Canvas) -> None:
        suggests = not (self.offer.companion or self.study.blind)
        if suggests and (wake := self.results.get(wake_spans)) is not None:
            canvas.bands(wake, theme.STAGE_COLOURS["W"](0.16))
            canvas.legend.append(("suggested wake", theme.STAGE_COLOURS["W"]()))
        canvas.horizontals(MOVEMENT.of(self.study).still_below, theme.MUTED(0.7), dashed=True)
        for id in self.recording_ids[1:]:
            if other := self.results.get(movement_series, id):
                canvas.series(other, theme.SECOND_DEVICE(0.8))
                canvas.legend.append((self.study.recording(id).name, theme.SECOND_DEVICE()))
        if self.series:
            canvas.series(self.series, theme.TRACE())

    def describe(self, at: Point) -> str:
        row = self.series.nearest(at.time_s) if self.series else None
        if self.series is None or row is None or abs(self.series.time_s[row] - at.time_s) > 60:
            return ""
        value = self.series.values[row]
        return f"Movement {value:.4f}" if np.isfinite(value) else ""

    def fill_menu(self, menu: QMenu, at: Point) -> None:
        menu.addAction("Movement settings…", lambda: ask_for_settings(self.session, [MOVEMENT]))
