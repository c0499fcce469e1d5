"""SpO2 and pulse made ready to draw, with what was found in them."""

from dataclasses import dataclass

import numpy as np

from core.analysis.steps.breathing_events import basis, heart_rate, pulse_patterns
from core.analysis.steps.breathing_summary import standing_dips
from core.analysis.steps.oximetry import Trend, beat_rate, best_trend, spo2_baseline_pct
from core.arrays import Spans
from core.breathing.oximetry import Dips
from core.dsp import spans
from core.dsp.pyramid import Series
from core.study import Study, derived


@dataclass(frozen=True)
class TrendView:
    label: str
    series: Series
    gaps_s: Spans


@dataclass(frozen=True)
class Spo2View(TrendView):
    baseline_pct: float
    desaturations: Dips


@dataclass(frozen=True)
class PulseView(TrendView):
    phases_s: dict[str, Spans]  # fall, plateau and rise


def _drawn(trend: Trend) -> tuple[str, Series, Spans]:
    series = Series(np.arange(len(trend.values)) + 0.5, trend.values)
    return trend.label, series, spans.runs(np.isnan(trend.values)).astype(float)


@derived
def spo2_view(study: Study) -> Spo2View:
    dips = standing_dips(study)
    desaturations = dips.where(dips.fall_pct >= 3)
    return Spo2View(*_drawn(best_trend(study, "spo2")), spo2_baseline_pct(study), desaturations)


@derived
def pulse_view(study: Study) -> PulseView:
    """The rate that the patterns were sought in; an oximeter's as it was recorded."""
    chosen = basis(study)
    trend = beat_rate(study) if chosen and chosen.name == "beats" else heart_rate(study)
    if trend is not beat_rate(study):
        trend = best_trend(study, "pulse")
    edges_s = np.column_stack(pulse_patterns(study)[0][:4]) + 0.5
    names = ("fall", "plateau", "rise")
    phases_s = {name: spans.merge(edges_s[:, n : n + 2]) for n, name in enumerate(names)}
    return PulseView(*_drawn(trend), phases_s)
