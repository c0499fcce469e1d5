"""One HRV measure in sliding windows through the night."""

from collections.abc import Iterable
from functools import partial

import numpy as np
from PySide6.QtWidgets import QMenu

from core.analysis.steps.hrv import BANDS, HRV, SLIDING_MEASURES, sliding_hrv
from core.arrays import Floats
from core.hrv.measures import MEASURES
from core.study import Study
from widgets import preferences, theme
from widgets.dialogs.settings import ask_for_settings
from widgets.plot.canvas import Canvas
from widgets.plot.gestures import Point
from widgets.plot.pane import Offer, Pane
from widgets.poles.common import tint_stages, trend_offers
from widgets.text import number

_PREFERENCE = "hrv/sliding_measure"


class SlidingHrvPane(Pane):
    role = "sliding_hrv"
    order = 64
    weight = 60
    trend_s = 14_400.0

    @classmethod
    def offers(cls, study: Study) -> Iterable[Offer]:
        return trend_offers(study, cls.role, "HRV in sliding windows", ())

    @property
    def measure(self) -> str:
        chosen = preferences.get(_PREFERENCE)
        return chosen if chosen in SLIDING_MEASURES else "rmssd_ms"

    def title(self) -> str:
        return f"{self.offer.title}: {MEASURES[self.measure].title}"

    def points(self) -> tuple[Floats, Floats]:
        """The middle of each window, and its value."""
        windows = self.results.get(sliding_hrv, self.offer.recording_id)
        if windows is None:
            return np.empty(0), np.empty(0)
        return windows["onset_s"] + windows["duration_s"] / 2, windows[self.measure]

    def scale(self, canvas: Canvas) -> None:
        values = self.points()[1]
        known = values[np.isfinite(values)]
        low, high = (known.min(), known.max()) if len(known) else (0, 1)
        canvas.set_scale(*canvas.under_title(low - 0.1 * (high - low), high))

    def draw(self, canvas: Canvas) -> None:
        tint_stages(self, canvas)
        time_s, values = self.points()
        canvas.line(time_s, values, theme.HEART(), 1.3)
        canvas.dots(time_s, values, theme.HEART(), 3)
        if not np.isfinite(values).any() and not self.results.pending:
            canvas.notice("No window holds enough beats")

    def describe(self, at: Point) -> str:
        time_s, values = self.points()
        if not len(time_s):
            return ""
        measure = MEASURES[self.measure]
        value = values[np.abs(time_s - at.time_s).argmin()]
        return f"{measure.label} {number(value, measure.decimals)} {measure.unit}"

    def fill_menu(self, menu: QMenu, at: Point) -> None:
        choices = menu.addMenu("Measure")
        for name in SLIDING_MEASURES:
            action = choices.addAction(MEASURES[name].title, partial(self.show_measure, name))
            action.setCheckable(True)
            action.setChecked(name == self.measure)
        menu.addAction("HRV settings…", lambda: ask_for_settings(self.session, [HRV, BANDS]))

    def show_measure(self, name: str) -> None:
        preferences.put(_PREFERENCE, name)
        self.redraw()
