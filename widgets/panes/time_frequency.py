"""The spectrum of the time-varying model through the night, as a map."""

import math
from collections.abc import Iterable
from functools import partial

from PySide6.QtWidgets import QMenu

from core.analysis.steps.hrv import BANDS
from core.analysis.views.poles import (
    MAP_DECADES,
    TimeFrequency,
    pole_trajectories,
    time_frequency_map,
)
from core.study import Study
from core.tvar.settings import Series
from widgets import theme
from widgets.plot.canvas import Canvas, round_ticks
from widgets.plot.gestures import Point
from widgets.plot.heat import heat_image
from widgets.plot.pane import Offer, Pane
from widgets.poles.common import (
    ask_for_model_settings,
    layouts_with_room,
    modelled_series,
    series_title,
    trend_offers,
)

_COLUMN_PX = 1.5
_SNAP_COLUMNS = 128  # the map is made in such steps beyond the page, so that scrolling reuses it


class TimeFrequencyPane(Pane):
    role = "time_frequency"
    order = 62
    weight = 70
    trend_s = 3600.0

    series: Series = "rr"
    _map: TimeFrequency | None = None

    @classmethod
    def offers(cls, study: Study) -> Iterable[Offer]:
        return trend_offers(study, cls.role, "Time-frequency map", layouts_with_room(study))

    def title(self) -> str:
        return f"{self.offer.title} (Hz)"

    def scale(self, canvas: Canvas) -> None:
        column_s = 2 ** (math.ceil(2 * math.log2(max(_COLUMN_PX * canvas.pixel_s, 0.25))) / 2)
        step_s = _SNAP_COLUMNS * column_s
        first, last = round(canvas.start_s / step_s) - 1, round(canvas.end_s / step_s) + 1
        self._map = self.results.latest(
            time_frequency_map,
            self.offer.recording_id,
            self.series,
            first * step_s,
            last * step_s,
            (last - first) * _SNAP_COLUMNS,
        )
        top_hz = self._map.top_hz if self._map else 0.5
        canvas.set_scale(0, top_hz, round_ticks(0, top_hz, canvas.height))

    def draw(self, canvas: Canvas) -> None:
        if self._map:
            levels = self._map.levels + math.log10(self.gain) / MAP_DECADES
            canvas.image(heat_image(levels), self._map.start_s, self._map.end_s)
            canvas.horizontals(BANDS.of(self.study).edges_hz[1:], theme.BACKGROUND(0.45), True)
        if view := self.results.get(pole_trajectories, self.offer.recording_id, self.series):
            title = series_title(self.series, view.from_ecg)
            canvas.legend.append(
                (f"{title}, {10 * MAP_DECADES} dB from dark to light", theme.TEXT())
            )
            if view.model.why_empty:
                canvas.notice(f"No spectrum: {view.model.why_empty}")

    def describe(self, at: Point) -> str:
        return f"{at.value:.3f} Hz, {60 * at.value:.1f} a minute"

    def fill_menu(self, menu: QMenu, at: Point) -> None:
        for series in modelled_series(self.study, self.offer.recording_id):
            action = menu.addAction(series_title(series), partial(self.show_series, series))
            action.setCheckable(True)
            action.setChecked(series == self.series)
        menu.addAction("Model settings…", lambda: ask_for_model_settings(self.session))

    def show_series(self, series: Series) -> None:
        self.series = series
        self.redraw()
