"""Beats and what is measured at them, in study time and ready to draw."""

from dataclasses import dataclass

import numpy as np

from core.analysis.steps.intervals import intervals
from core.analysis.steps.respirogram import Respirogram, respirogram
from core.arrays import Floats, Spans
from core.dsp import spans
from core.dsp.pyramid import Series
from core.study import Study, derived


@dataclass(frozen=True)
class Tachogram:
    own_time_s: Floats  # the keys of the beats
    raw: Series
    corrected: Series
    replaced: Series  # the raw intervals that do not count as they were measured


@derived
def tachogram(study: Study, recording_id: str) -> Tachogram:
    found = intervals(study, recording_id)
    time_s = _rising(study.clock(recording_id).to_study(found.time_s))
    odd = np.isfinite(found.rr_ms) & ~found.normal
    joined = np.isfinite(found.nn_ms) | ~found.usable  # an extra beat does not break the line
    return Tachogram(
        found.time_s,
        Series(time_s, found.rr_ms),
        Series(time_s[joined], found.nn_ms[joined]),
        Series(time_s[odd], found.rr_ms[odd]),
    )


@dataclass(frozen=True)
class RespirogramView:
    source: Respirogram
    alone: Series
    on_trace: Series  # with the baseline put back


@derived
def respirogram_series(study: Study, recording_id: str) -> RespirogramView:
    found = respirogram(study, recording_id)
    time_s = _rising(study.clock(recording_id).to_study(study.beats(recording_id).time_s))
    return RespirogramView(
        found, Series(time_s, found.values), Series(time_s, found.values + found.baseline)
    )


@derived
def ectopic_marks(study: Study, recording_id: str) -> Spans:
    beats = study.beats(recording_id)
    time_s = study.clock(recording_id).to_study(beats.time_s[beats.label == "ectopic"])
    return spans.merge(np.column_stack([time_s, time_s + 1e-3]))


def _rising(time_s: Floats) -> Floats:
    """A clock that jumped back would put beats out of order."""
    return np.maximum.accumulate(time_s)
