"""Curves and lanes, as the whole night and the strips share them."""

from typing import Any

import numpy as np

from core.analysis.steps.oximetry import best_trend
from core.arrays import Floats
from core.dsp import spans
from core.dsp.pyramid import column_extremes
from core.export.material import Material
from core.report.blocks import Curve, Lane, Lanes, Plot, Ticks
from core.report.figures import capitalised
from core.study import Events, Study
from core.study.rows import EVENT_TYPES
from core.study.time_ticks import time_ticks
from core.study.wall_clock import clock_name

COLUMNS = 1200  # about 200 an inch
_MOST_TICKS = 10
_MOST_LANES = 9
_NOT_IN_LANES = ("position", "note")


def plot(
    study: Study,
    start_s: float,
    end_s: float,
    tracks: list[Lanes | Curve],
    marks: Ticks = (),
    **looks: Any,
) -> Plot:
    ticks = time_ticks(study, start_s, end_s, (end_s - start_s) / _MOST_TICKS)
    return Plot(start_s, end_s, ticks, capitalised(clock_name(study)), tracks, marks, **looks)


def thinned(time_s: Floats, values: Floats) -> tuple[Floats, Floats]:
    """No more points than print can show. Every peak and trough stays."""
    if len(values) <= 4 * COLUMNS:
        return time_s, values
    edges = np.linspace(0, len(values), COLUMNS + 1).astype(int)
    low, high = column_extremes(values, values, edges)
    return np.repeat(time_s[(edges[:-1] + edges[1:]) // 2], 2), np.column_stack([low, high]).ravel()


def limits(values: Floats, step: float) -> tuple[float, float]:
    """The multiples of `step` that enclose the values."""
    low = float(np.floor(np.nanmin(values) / step) * step)
    return low, max(float(np.ceil(np.nanmax(values) / step) * step), low + step)


def spo2_curve(study: Study, start_s: float, end_s: float) -> list[Curve]:
    time_s, values = seconds_between(best_trend(study, "spo2").values, start_s, end_s)
    if not np.isfinite(values).any():
        return []
    scale = min(limits(values, 5)[0], 85), 100
    return [Curve("SpO2", "%", "oxygen", *thinned(time_s, values), scale, rule=90)]


def rate_curve(name: str, time_s: Floats, rate_bpm: Floats) -> list[Curve]:
    if not np.isfinite(rate_bpm).any():
        return []
    return [Curve(name, "/min", "heart", *thinned(time_s, rate_bpm), limits(rate_bpm, 10))]


def seconds_between(trend: Floats, start_s: float, end_s: float) -> tuple[Floats, Floats]:
    seconds = np.arange(max(int(start_s) - 1, 0), min(int(end_s) + 2, len(trend)))
    return seconds + 0.5, trend[seconds]


def event_lanes(material: Material, start_s: float, end_s: float) -> list[Lanes]:
    """A lane for each type in that time. Rare types beyond Veglia's own share the last."""
    events = material.events
    events = events[(events.end_s >= start_s) & (events.onset_s <= end_s)]
    events = events[~np.isin(events.type, _NOT_IN_LANES)]
    present = set(events.type)
    types = [type for type in EVENT_TYPES if type in present]
    types += sorted(present - set(types), key=lambda type: (-np.sum(events.type == type), type))
    own = types if len(types) <= _MOST_LANES else types[: _MOST_LANES - 1]
    lanes = [_lane(type, events[events.type == type]) for type in own]
    if len(own) < len(types):
        lanes.append(_lane("other", events[~np.isin(events.type, own)]))
    return [Lanes("Events", lanes)] if lanes else []


def _lane(type: str, events: Events) -> Lane:
    marks, proposed = np.column_stack([events.onset_s, events.end_s]), events.status == "proposed"
    solid_s, faint_s = spans.merge(marks[~proposed]), spans.merge(marks[proposed])
    return Lane(type.replace("_", " "), type, solid_s, faint_s)
