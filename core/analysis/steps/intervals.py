"""The intervals between a recording's beats, raw and corrected."""

from dataclasses import dataclass

import numpy as np

from core.analysis.outputs import Columns, columns
from core.analysis.steps.artefacts import beat_labels, excluded_spans
from core.arrays import Bools, Floats, Texts
from core.dsp import spans
from core.study import Study, derived


@dataclass(frozen=True)
class Intervals:
    """One entry a beat, for the interval that ends at it."""

    time_s: Floats  # in the recording's own time
    label: Texts
    rr_ms: Floats  # NaN for the first beat and across a gap or an artefact
    nn_ms: Floats  # corrected; NaN where there is none
    normal: Bools  # nn_ms is rr_ms as measured, between two normal beats
    suspect: Texts  # the reason, or ""


@derived
def intervals(study: Study, recording_id: str) -> Intervals:
    time_s, label = study.beats(recording_id).time_s, beat_labels(study, recording_id)
    rr_ms = np.diff(time_s, prepend=np.nan) * 1000
    rr_ms[1:][spans.touches(excluded_spans(study, recording_id), time_s[:-1], time_s[1:])] = np.nan
    normal = np.isfinite(rr_ms) & (label == "normal") & (np.roll(label, 1) == "normal")
    nn_ms = np.where(normal, rr_ms, np.nan)
    return Intervals(time_s, label, rr_ms, nn_ms, normal, np.full(len(time_s), "", object))


@columns("beats", order=0)
def beat_columns(study: Study) -> Columns:
    recording_id = study.primary
    if recording_id is None:
        return dict.fromkeys(
            ("time_s", "rr_ms", "nn_ms", "label", "suspect", "source"), np.empty(0)
        )
    found = intervals(study, recording_id)
    return {
        "time_s": study.clock(recording_id).to_study(found.time_s),
        "rr_ms": found.rr_ms,
        "nn_ms": found.nn_ms,
        "label": found.label,
        "suspect": found.suspect,
        "source": study.beats(recording_id).source,
    }
