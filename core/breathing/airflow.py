"""Apneas, and the falls in airflow that may be hypopneas, by the AASM's rules for adults."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Spans
from core.breathing.excursion import RATE_HZ, Excursion
from core.breathing.settings import BreathingSettings
from core.dsp import spans

_NO_EFFORT = 0.2  # of the baseline; the heart alone moves a belt a little


class Reduction(NamedTuple):
    onset_s: float
    end_s: float
    apnea: bool
    fall_pct: float
    subtype: str  # obstructive, central or mixed; "" without effort


def find_reductions(
    for_apneas: Excursion,
    for_hypopneas: Excursion,
    belts: Sequence[Excursion],
    settings: BreathingSettings,
) -> list[Reduction]:
    """In order of time. The sensors are thermal and pressure where a night has both."""
    apneas = _apneas(for_apneas, settings)
    sensor = for_hypopneas
    # Part of a normal breath fits under this limit, so the edges are drawn in.
    reduced = _stretches(sensor, 1 - settings.hypopnea_fall_pct / 100, sensor.window_s / 3)
    reduced = _of_event_length(reduced, sensor, settings)
    reduced = reduced[~spans.touches(apneas, reduced[:, 0], reduced[:, 1])]
    found = []
    for span in apneas.tolist():
        fall_pct, subtype = _fall_pct(for_apneas, span), _apnea_subtype(belts, span)
        found.append(Reduction(span[0], span[1], True, fall_pct, subtype))
    for span in reduced.tolist():
        fall_pct = _fall_pct(sensor, span)
        subtype = _hypopnea_subtype(belts, span, fall_pct)
        found.append(Reduction(span[0], span[1], False, fall_pct, subtype))
    return sorted(found)


def summed_belts(belts: Sequence[Excursion]) -> Floats:
    """Chest plus abdomen: a stand-in for airflow, since they cancel against a closed airway."""
    from scipy.ndimage import uniform_filter1d

    length = min(len(belt.trace) for belt in belts)
    traces = [belt.trace[:length] for belt in belts]
    if len(traces) == 1:
        return traces[0]
    chest, abdomen = (uniform_filter1d(np.nan_to_num(np.diff(t)), RATE_HZ) for t in traces[:2])
    opposed = np.sign(chest * abdomen).sum() < 0  # all night: one belt is wired the other way
    return traces[0] - traces[1] if opposed else traces[0] + traces[1]


def _apneas(sensor: Excursion, settings: BreathingSettings) -> Spans:
    """An apnea is timed from the last breath to the next, a little longer than its flat part."""
    limit = 1 - settings.apnea_fall_pct / 100
    flat = _stretches(sensor, limit, sensor.window_s / 2)
    quiet = _of_event_length(
        _stretches(sensor, limit + 0.15, sensor.window_s / 2), sensor, settings
    )
    return quiet[spans.covered(flat, quiet[:, 0], quiet[:, 1]) >= 0.8 * settings.shortest_s]


def _stretches(sensor: Excursion, limit: float, reach_s: float) -> Spans:
    """Where the excursion is within `limit`. Each value speaks for `reach_s` on both sides."""
    within_s = (spans.runs(sensor.ratio <= limit) - (0, 1)) / RATE_HZ
    return spans.merge(within_s + np.array([-reach_s, reach_s]))


def _of_event_length(found: Spans, sensor: Excursion, settings: BreathingSettings) -> Spans:
    """One that borders on a lost signal has no known length, and is no event."""
    length_s = found[:, 1] - found[:, 0]
    whole = spans.covered(sensor.valid_s, found[:, 0], found[:, 1]) >= length_s - 1e-6
    return found[whole & (length_s >= settings.shortest_s) & (length_s <= settings.longest_s)]


def _inside(sensor: Excursion, span: Sequence[float]) -> slice:
    """The values whose window lies within the span."""
    margin_s = min(sensor.window_s / 2, (span[1] - span[0]) / 2 - 0.5)
    return slice(round((span[0] + margin_s) * RATE_HZ), round((span[1] - margin_s) * RATE_HZ))


def _fall_pct(sensor: Excursion, span: Sequence[float]) -> float:
    return 100 * (1 - float(np.percentile(sensor.ratio[_inside(sensor, span)], 30)))


def _effort(belts: Sequence[Excursion], span: Sequence[float]) -> Floats:
    """The excursion of whichever belt moves more; empty if none was working."""
    inside = _inside(belts[0], span) if belts else slice(0)
    ratios = [belt.ratio[inside] for belt in belts if len(belt.ratio) >= inside.stop]
    working = [ratio for ratio in ratios if np.isfinite(ratio).all()]
    return np.max(working, axis=0) if working else np.empty(0)


def _apnea_subtype(belts: Sequence[Excursion], span: Sequence[float]) -> str:
    absent = _effort(belts, span) < _NO_EFFORT
    if not len(absent):
        return ""
    if absent.mean() >= 0.7:
        return "central"
    return "mixed" if absent[: len(absent) // 2].sum() >= RATE_HZ else "obstructive"


def _hypopnea_subtype(belts: Sequence[Excursion], span: Sequence[float], fall_pct: float) -> str:
    """Central if effort falls as far as airflow does and the belts keep in step.

    The AASM also looks at snoring and at flattened inspirations; we do not.
    """
    effort = _effort(belts, span)
    if not len(effort):
        return ""
    kept_up = np.median(effort) > 1 - fall_pct / 100 + 0.1
    before = (max(0, span[0] - 60), span[0])
    paradox = len(belts) > 1 and _in_step(belts, span) * _in_step(belts, before) < 0
    return "obstructive" if kept_up or paradox else "central"


def _in_step(belts: Sequence[Excursion], span: Sequence[float]) -> float:
    last = min(round(span[1] * RATE_HZ), *(len(belt.trace) for belt in belts))
    chest, abdomen = (np.diff(b.trace[round(span[0] * RATE_HZ) : last]) for b in belts[:2])
    return float(np.nansum(np.sign(chest * abdomen)))
