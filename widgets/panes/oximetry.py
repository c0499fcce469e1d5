"""SpO2 with its baseline and desaturations, and the pulse with its falls, plateaus and rises."""

import math
from collections.abc import Iterator

import numpy as np

from core.analysis.steps.breathing_events import BASIS_KEY
from core.analysis.views.oximetry import PulseView, Spo2View, TrendView, pulse_view, spo2_view
from core.study import Study
from widgets import theme
from widgets.layouts import EVERY_LAYOUT
from widgets.plot.canvas import Canvas
from widgets.plot.gestures import Point
from widgets.plot.pane import Offer, Pane

PHASE_COLOURS = {"fall": theme.BLUE, "plateau": theme.GREY, "rise": theme.RED}
LABELLED_UNDER_S = 1.2  # a pixel; on a coarser page the desaturations' labels would collide
SHADED_UNDER_S = 5.0
TREND_S = 120.0  # the page that events are reviewed on, so that SpO2 lines up with the airflow


class Spo2Pane(Pane):
    role = "spo2"
    order = 60
    weight = 75
    trend_s = TREND_S

    shown: Spo2View | None = None

    @classmethod
    def offers(cls, study: Study) -> Iterator[Offer]:
        for channel in study.channels("spo2")[:1]:
            yield Offer("spo2", "SpO₂", ("night", "scoring"), channel.recording)

    def title(self) -> str:
        return "SpO₂ (%)"

    def scale(self, canvas: Canvas) -> None:
        self.shown = self.results.get(spo2_view)
        lowest = np.fmin(_visible_range(self.shown, canvas)[0], 91)
        low = 5 * math.floor((lowest - 2) / 5)
        canvas.set_scale(*canvas.under_title(low, 100))
        canvas.ticks = [tick for tick in canvas.ticks if tick[0] <= 100 and not tick[0] % 1]

    def draw(self, canvas: Canvas) -> None:
        if not self.shown:
            return
        if math.isfinite(baseline_pct := self.shown.baseline_pct):
            canvas.horizontals(baseline_pct, theme.GREEN(), dashed=True)
            canvas.legend.append((f"- - baseline {baseline_pct:.1f}", theme.GREEN()))
        _draw_trend(canvas, self.shown, theme.OXYGEN)
        dips = self.shown.desaturations
        dips = dips.where((dips.nadir_s >= canvas.start_s) & (dips.nadir_s < canvas.end_s))
        if len(dips.nadir_s) * 8 < canvas.width:
            canvas.dots(dips.nadir_s + 0.5, dips.nadir_pct, theme.RED())
        if canvas.pixel_s < LABELLED_UNDER_S:
            line = self.fontMetrics().height()
            places = zip(canvas.x(dips.nadir_s), canvas.y(dips.nadir_pct), strict=True)
            for (x, y), fall_pct in zip(places, dips.fall_pct, strict=True):
                if y + line + 3 < canvas.bottom:
                    canvas.text(x, y + 3, f"−{fall_pct:g}", theme.RED(), "centre")
                else:
                    canvas.text(x - 4, canvas.bottom - line, f"−{fall_pct:g}", theme.RED(), "right")

    def describe(self, at: Point) -> str:
        return _value_text(self.shown, at, "%")


class PulsePane(Pane):
    role = "pulse"
    order = 61
    weight = 65
    trend_s = TREND_S

    shown: PulseView | None = None

    @classmethod
    def offers(cls, study: Study) -> Iterator[Offer]:
        """Beside a tachogram it is shown unasked only if the events come from it."""
        recordings = [channel.recording for channel in study.channels("pulse")]
        decisive = study.value(BASIS_KEY, {}).get("name") in ("beats", "pulse", "both")
        if not study.primary:
            layouts = tuple(EVERY_LAYOUT)
        else:
            layouts = ("scoring",) if recordings or decisive else ()
        if recording_id := next(iter(recordings), study.primary):
            yield Offer("pulse", "Pulse", layouts, recording_id)

    def title(self) -> str:
        from_beats = self.shown and self.shown.label == "beats"
        return "Pulse from the beats (/min)" if from_beats else "Pulse (/min)"

    def scale(self, canvas: Canvas) -> None:
        self.shown = self.results.get(pulse_view)
        low, high = np.nan_to_num(_visible_range(self.shown, canvas), nan=65)
        low, high = 10 * math.floor(low / 10 - 0.2), 10 * math.ceil(high / 10)
        canvas.set_scale(*canvas.under_title(low, max(high, low + 20)))

    def draw(self, canvas: Canvas) -> None:
        if not self.shown:
            return
        for name, stretches_s in self.shown.phases_s.items():
            if len(stretches_s) and canvas.pixel_s < SHADED_UNDER_S:
                canvas.bands(stretches_s, PHASE_COLOURS[name](0.2), top=0.3)
                canvas.bands(stretches_s, PHASE_COLOURS[name](), 0.3, 0.3 + 4 / canvas.height)
                canvas.legend.append((f"■ {name}", PHASE_COLOURS[name]()))
        _draw_trend(canvas, self.shown, theme.HEART)

    def describe(self, at: Point) -> str:
        return _value_text(self.shown, at, "/min")


def _visible_range(shown: TrendView | None, canvas: Canvas) -> tuple[float, float]:
    if shown is None:
        return math.nan, math.nan
    low, high = shown.series.extremes(np.array([canvas.start_s, canvas.end_s]))
    return low[0], high[0]


def _draw_trend(canvas: Canvas, shown: TrendView, colour: theme.Colour) -> None:
    canvas.bands(shown.gaps_s, theme.GREY(0.15))
    canvas.series(shown.series, colour())
    if math.isnan(_visible_range(shown, canvas)[0]):
        canvas.notice("No valid reading here")


def _value_text(shown: TrendView | None, at: Point, unit: str) -> str:
    if shown is None or not 0 <= at.time_s < len(shown.series.values):
        return ""
    value = shown.series.values[int(at.time_s)]
    return f"{shown.label} {value:.3g} {unit}" if math.isfinite(value) else "no valid reading"
