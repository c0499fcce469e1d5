"""Two devices, arranged for drawing."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.alignment.matching import match_beats
from core.alignment.result import Alignment
from core.analysis.steps.agreement import Comparison, comparison, stretches
from core.analysis.steps.alignment import ALIGNMENT, header_clock, shared_series, usable_beats_s
from core.analysis.steps.intervals import intervals
from core.analysis.steps.movement import movement, suggested_wake
from core.analysis.steps.oximetry import best_trend, cleaned_trend
from core.arrays import Floats, Spans
from core.dsp import spans
from core.dsp.pyramid import Series
from core.study import EPOCH_S, Clock, Study, derived


class Curve(NamedTuple):
    time_s: Floats
    values: Floats

    def through(self, clock: Clock) -> "Curve":
        return Curve(np.maximum.accumulate(clock.to_study(self.time_s)), self.values)


@dataclass(frozen=True, eq=False)
class AlignmentView:
    quantity: str  # what the curves show, with its unit
    reference: Curve
    before: Curve
    after: Curve
    residuals_ms: Curve
    matched_pct: float | None  # of the other's beats in the overlap, under this clock


def alignment_view(
    study: Study, recording_id: str, clock: Clock, found: Alignment | None
) -> AlignmentView:
    """A recording by its header and by `clock`. Without beats, the residuals are a search's."""
    quantity, theirs, own = _curves(study, recording_id)
    theirs_s = usable_beats_s(study, study.recordings[0].id)
    own_s = np.sort(clock.to_study(usable_beats_s(study, recording_id)))
    matched_pct = None
    if len(theirs_s) and len(own_s):
        overlap = np.count_nonzero((own_s >= theirs_s[0]) & (own_s <= theirs_s[-1]))
        rows, own_rows = match_beats(theirs_s, own_s, ALIGNMENT.of(study).same_beat_s)
        theirs_s, own_s = theirs_s[rows], own_s[own_rows]
        matched_pct = min(100 * len(rows) / max(int(overlap), 1), 100.0)
    elif found:
        theirs_s, own_s = found.reference_s, clock.to_study(found.other_s)
    else:
        theirs_s = own_s = np.empty(0)
    before, residuals = own.through(header_clock(study, recording_id)), 1000 * (own_s - theirs_s)
    if len(residuals):  # a few misplaced beats stay at the edge, and do not set the scale
        reach = max(2 * np.quantile(np.abs(residuals), 0.98), 4.0)
        residuals = residuals.clip(-reach, reach)
    cloud = Curve(*thinned(theirs_s, residuals, 600, 30))
    return AlignmentView(quantity, theirs, before, own.through(clock), cloud, matched_pct)


@derived
def _curves(study: Study, recording_id: str) -> tuple[str, Curve, Curve]:
    ids = (study.recordings[0].id, recording_id)
    if all(len(study.beats(id)) for id in ids):
        theirs, own = (
            Curve(found.time_s, found.nn_ms) for found in (intervals(study, id) for id in ids)
        )
        return "NN (ms)", theirs, own
    for feature, *both in shared_series(study, *ids):
        theirs, own = (Curve(series.time_s, _standardised(series.values)) for series in both)
        return f"{feature.name[0].upper()}{feature.name[1:]} (SD)", theirs, own
    nothing = Curve(np.empty(0), np.empty(0))
    return "", nothing, nothing


def _standardised(values: Floats) -> Floats:
    known = values[np.isfinite(values)]
    return (values - np.median(known)) / (known.std() or 1.0) if len(known) else values


@dataclass(frozen=True, eq=False)
class AgreementView:
    stretches: tuple[str, ...]
    found: Comparison
    measure: str
    scatter: tuple[Floats, Floats]  # the reference's values and the other's
    differences: tuple[Floats, Floats]  # their means, and the other less the reference


@derived
def agreement_view(study: Study, recording_id: str, stretch: str, measure: str) -> AgreementView:
    found = comparison(study, recording_id, stretch)
    theirs, own = found.pairs[measure]
    return AgreementView(
        tuple(stretches(study, recording_id)),
        found,
        measure,
        thinned(theirs, own),
        thinned((theirs + own) / 2, own - theirs),
    )


def thinned(x: Floats, y: Floats, columns: int = 160, rows: int = 160) -> tuple[Floats, Floats]:
    """One point for each small cell of a plot that has any, so that every outlier stays."""
    points = np.array([x, y])[:, np.isfinite(x) & np.isfinite(y)]
    if points.shape[1] > 2000:
        low, size = points.min(axis=1, keepdims=True), np.ptp(points, axis=1, keepdims=True)
        column, row = (
            (points - low) / np.maximum(size, 1e-12) * [[columns - 1], [rows - 1]]
        ).astype(int)
        points = points[:, np.unique(column * rows + row, return_index=True)[1]]
    return points[0], points[1]


@derived
def movement_series(study: Study, recording_id: str) -> Series:
    found = movement(study, recording_id)
    return Series(*Curve(found.time_s, found.level).through(study.clock(recording_id)))


@derived
def wake_spans(study: Study) -> Spans:
    return spans.runs(suggested_wake(study)) * EPOCH_S


@derived
def other_trends(study: Study, kind: str) -> list[tuple[str, Series]]:
    """SpO2 or pulse by each recording but the one that the night's results come from."""
    used = best_trend(study, kind).recording
    firsts = (c for r in study.recordings if r.id != used for c in study.channels(kind, r.id)[:1])
    trends = (cleaned_trend(study, *channel.key) for channel in firsts)
    return [
        (study.recording(t.recording).name, Series(np.arange(len(t.values)) + 0.5, t.values))
        for t in trends
    ]
