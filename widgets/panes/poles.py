"""Panes of the time-varying model: the HF pole, and the band powers."""

import math
from collections.abc import Iterable, Iterator
from typing import ClassVar

import numpy as np
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QMenu

from core.analysis.steps.hrv import BANDS
from core.analysis.views.poles import ModelView, Trend, band_powers, pole_trajectories
from core.study import Study
from widgets import theme
from widgets.plot.canvas import Canvas, round_ticks
from widgets.plot.gestures import Point
from widgets.plot.pane import Offer, Pane
from widgets.poles.common import (
    BAND_COLOURS,
    SERIES_COLOURS,
    ask_for_model_settings,
    layouts_with_room,
    modelled_series,
    series_title,
    tint_stages,
    trend_offers,
)
from widgets.text import number

_SMOOTH_PX = 3  # to each side; single beats would bury the stages under their scatter


def draw_trend(canvas: Canvas, trend: Trend, colour: QColor) -> None:
    time_s = canvas.edges_s()[:: max(round(2 * canvas.density), 1)]
    canvas.line(time_s, trend.means(time_s, _SMOOTH_PX * canvas.pixel_s), colour)


def value_near(trend: Trend, at: Point) -> float:
    return float(trend.means(np.array([at.time_s]), _SMOOTH_PX * at.axes.pixel_s)[0])


class PolePane(Pane):
    """One property of the HF pole, for the tachogram and the respirogram."""

    trend_s = 3600.0
    decimals: ClassVar[int] = 3

    def trend_of(self, view: ModelView) -> Trend:
        return view.modulus

    def models(self) -> Iterator[tuple[str, QColor, ModelView]]:
        for series in modelled_series(self.study, self.offer.recording_id):
            if view := self.results.get(pole_trajectories, self.offer.recording_id, series):
                yield series_title(series, view.from_ecg), SERIES_COLOURS[series](), view

    def draw(self, canvas: Canvas) -> None:
        tint_stages(self, canvas)
        models = list(self.models())
        for title, colour, view in models:
            draw_trend(canvas, self.trend_of(view), colour)
            canvas.legend.append((title, colour))
        if models and all(view.model.why_empty for _, _, view in models):
            canvas.notice(f"No poles: {models[0][2].model.why_empty}")

    def describe(self, at: Point) -> str:
        return ", ".join(
            f"{title} {number(value_near(self.trend_of(view), at), self.decimals)}"
            for title, _, view in self.models()
        )

    def fill_menu(self, menu: QMenu, at: Point) -> None:
        menu.addAction("Model settings…", lambda: ask_for_model_settings(self.session))


class PoleModulusPane(PolePane):
    role = "pole_modulus"
    order = 60
    weight = 100

    @classmethod
    def offers(cls, study: Study) -> Iterable[Offer]:
        return trend_offers(study, cls.role, "HF pole modulus", {"night", "poles"})

    def scale(self, canvas: Canvas) -> None:
        least = min((view.least_modulus for _, _, view in self.models()), default=0.6)
        depth = math.ceil(10 * (1.02 - least)) / 10  # in steps, so that an edit does not shift it
        low = 1 - min(depth / self.gain, 1)  # the gain keeps 1 at the top
        under_title_px = max(canvas.height - self.fontMetrics().height() - 3, 1)
        high = low + (1 - low) * canvas.height / under_title_px
        canvas.set_scale(low, high, round_ticks(low, 1.0001, under_title_px))


class PoleFrequencyPane(PolePane):
    role = "pole_frequency"
    order = 61
    weight = 65

    @classmethod
    def offers(cls, study: Study) -> Iterable[Offer]:
        return trend_offers(study, cls.role, "HF pole frequency", layouts_with_room(study))

    def title(self) -> str:
        return f"{self.offer.title} (Hz; right: /min)"

    def trend_of(self, view: ModelView) -> Trend:
        return view.hz

    def scale(self, canvas: Canvas) -> None:
        bands = BANDS.of(self.study)
        low, high = bands.lf_to_hz - 0.01, bands.hf_to_hz + 0.04
        low, high = canvas.under_title(low, high, spare=0.1)
        canvas.set_scale(low, high)
        canvas.second_scale(60 * low, 60 * high, theme.MUTED())


class BandPowerPane(Pane):
    role = "band_powers"
    order = 63
    trend_s = 3600.0
    _RATIO_OFFSET = 2  # LF/HF of 1 is drawn where a power of 100 is

    @classmethod
    def offers(cls, study: Study) -> Iterable[Offer]:
        return trend_offers(study, cls.role, "LF, HF and LF/HF", layouts_with_room(study))

    def title(self) -> str:
        return f"{self.offer.title.replace('LF, HF and LF/HF', 'Power')} (ms²)"

    def scale(self, canvas: Canvas) -> None:
        half = 2.25 / self.gain
        low, high = 2.5 - half, 2.5 + half
        decades = range(math.ceil(max(low, -3)), math.floor(min(high, 5)) + 1)
        low, high = canvas.under_title(low, high, spare=0.1)
        canvas.set_scale(low, high, [(power, f"{10.0**power:g}") for power in decades])
        canvas.right_ticks = [
            (float(canvas.y(power)), f"{10.0 ** (power - self._RATIO_OFFSET):g}", theme.MUTED())
            for power in decades
        ]

    def draw(self, canvas: Canvas) -> None:
        tint_stages(self, canvas)
        trends = self.results.get(band_powers, self.offer.recording_id)
        if not trends:
            return
        shifted = Canvas(canvas.painter, canvas.rect, canvas.start_s, canvas.end_s)
        shifted.set_scale(canvas.low - self._RATIO_OFFSET, canvas.high - self._RATIO_OFFSET, [])
        draw_trend(shifted, trends["LF/HF"], theme.MUTED())
        for name in ("LF", "HF"):
            draw_trend(canvas, trends[name], BAND_COLOURS[name]())
            canvas.legend.append((name, BAND_COLOURS[name]()))
        canvas.legend.append(("LF/HF (right)", theme.MUTED()))
        view = self.results.get(pole_trajectories, self.offer.recording_id, "rr")
        if view and view.model.why_empty:
            canvas.notice(f"No spectrum: {view.model.why_empty}")

    def describe(self, at: Point) -> str:
        trends = self.results.get(band_powers, self.offer.recording_id) or {}
        lf, hf, ratio = (10 ** value_near(t, at) for t in trends.values()) if trends else [None] * 3
        return f"LF {number(lf)} ms², HF {number(hf)} ms², LF/HF {number(ratio, 2)}"

    def fill_menu(self, menu: QMenu, at: Point) -> None:
        menu.addAction("Model settings…", lambda: ask_for_model_settings(self.session))
