"""How well each further device agrees with the one that the night's results come from."""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from core.alignment.agreement import Agreement, BeatPairs, agreement_of, pair_beats
from core.analysis.outputs import Columns, columns, summary_section
from core.analysis.steps.alignment import (
    ALIGNMENT,
    device_number,
    is_aligned,
    last_search,
    usable_beats_s,
)
from core.analysis.steps.artefacts import excluded_spans
from core.analysis.steps.intervals import intervals, plausible_pct
from core.analysis.steps.movement import MOVEMENT, epoch_movement, movement_at, movement_recordings
from core.analysis.steps.scoring import stages_for_statistics
from core.analysis.steps.tvar import features
from core.arrays import Bools, Floats, Spans
from core.dsp import spans
from core.dsp.shares import percent
from core.study import EPOCH_S, STAGES, Study, derived
from core.study.rows import UNSCORED
from core.tvar.features import FEATURES

ALL, STILL = "all", "still"
MEASURES = {  # the first has a pair for each interval, and the others one for each epoch
    "rr_ms": "RR interval (ms)",
    "rr_mean_30s_ms": "Mean NN of an epoch (ms)",
    "rr_sd_30s_ms": "SD of NN in an epoch (ms)",
    "resp_pole_modulus": "Respirogram pole modulus",
    "movement": "Movement (0-1)",
}
_BEAT_EXACT = ("none", "beats", "pulse waves", "its device", "manual")


@dataclass(frozen=True, eq=False)
class Comparison:
    """One device against the reference, over one kind of stretch."""

    beats: dict[str, float | None]
    pairs: dict[str, tuple[Floats, Floats]]  # by measure: the reference's values and the other's
    measures: dict[str, Agreement]


@derived(compare=True)
def compared_recordings(study: Study) -> tuple[str, ...]:
    """The devices that lie where they belong, and have beats or movement in common with another."""
    with_beats, moving = study.beat_recordings(), movement_recordings(study)
    found = dict.fromkeys((*with_beats[1:], *(moving if len(moving) > 1 else ())))
    return tuple(id for id in found if id != _reference(study) and _is_placed(study, id))


@derived
def beat_pairs(study: Study, recording_id: str) -> BeatPairs:
    """Empty unless both have beats, on clocks that are good to a beat."""
    ids = (_reference(study), recording_id)
    exact = all(study.clock(id).method in _BEAT_EXACT and is_aligned(study, id) for id in ids)
    usable = _both_usable(study, recording_id) if exact else spans.NO_SPANS
    theirs_s, own_s = (np.sort(study.clock(id).to_study(usable_beats_s(study, id))) for id in ids)
    return pair_beats(theirs_s, own_s, usable, ALIGNMENT.of(study).same_beat_s)


@derived
def stretches(study: Study, recording_id: str) -> dict[str, Bools]:
    """The epochs of each kind of stretch that the overlap has."""
    start_s, end_s = study.span_of(recording_id)
    middles_s = (np.arange(study.epoch_count) + 0.5) * EPOCH_S
    overlap = (middles_s > start_s - EPOCH_S / 2) & (middles_s < end_s + EPOCH_S / 2)
    own_sensor = recording_id if recording_id in movement_recordings(study) else None
    still = epoch_movement(study, own_sensor) < MOVEMENT.of(study).still_below
    kinds = {STILL: still} | {s: stages_for_statistics(study) == s for s in STAGES if s != UNSCORED}
    return {ALL: overlap} | {k: of & overlap for k, of in kinds.items() if (of & overlap).any()}


@derived
def comparison(study: Study, recording_id: str, stretch: str) -> Comparison:
    epochs = stretches(study, recording_id).get(stretch, np.zeros(study.epoch_count, bool))
    found = beat_pairs(study, recording_id)
    rows = np.r_[False, epochs, False][
        (found.time_s // EPOCH_S).astype(int).clip(-1, len(epochs)) + 1
    ]
    if stretch == STILL and len(rows):
        rows = _movement_at_beats(study, recording_id) < MOVEMENT.of(study).still_below
    pairs = {"rr_ms": (found.reference_rr_ms[rows], found.other_rr_ms[rows])}
    theirs, own = _epoch_values(study, recording_id)
    pairs |= {name: (theirs[name][epochs], own[name][epochs]) for name in list(MEASURES)[1:]}
    beats = _coverage(study, recording_id, epochs) | _counts(found, rows)
    return Comparison(beats, pairs, {name: agreement_of(*both) for name, both in pairs.items()})


@columns("agreement", order=80)
def agreement_table(study: Study) -> Columns:
    rows = [
        {"device": device_number(study, id), "stretch": stretch, "measure": name}
        | asdict(measure)
        | (found.beats if name == "rr_ms" else dict.fromkeys(found.beats))
        for id, stretch, found in _comparisons(study)
        for name, measure in found.measures.items()
    ]
    return {
        name: np.array([math.nan if row[name] is None else row[name] for row in rows])
        for name in (rows[0] if rows else ())
    }


@columns("device_epochs", order=81)
def device_epochs(study: Study) -> Columns:
    """The features of each epoch by both devices, with the stage of record."""
    parts = []
    for id in compared_recordings(study):
        epoch, (theirs, own) = np.arange(study.epoch_count), _epoch_values(study, id)
        part = {"epoch": epoch + 1, "onset_s": epoch * EPOCH_S, "stage": study.stages()}
        for name in theirs:
            part |= {f"reference_{name}": theirs[name], f"other_{name}": own[name]}
        parts.append({"device": np.full(len(epoch), device_number(study, id)), **part})
    return _stacked(parts)


@columns("device_beats", order=82)
def device_beats(study: Study) -> Columns:
    parts = []
    for id in compared_recordings(study):
        found = beat_pairs(study, id)
        outcome = np.select([found.missed, found.extra], ["missed", "extra"], "matched")
        part = {"device": np.full(len(outcome), device_number(study, id)), "time_s": found.time_s}
        parts.append({**part, **vars(found), "outcome": outcome})
    return _stacked(parts)


@summary_section("agreement", order=51)
def agreement_summary(study: Study) -> dict[str, Any]:
    """The headline figures; the table has them all."""
    summary: dict[str, Any] = {}
    for id, stretch, found in _comparisons(study):
        if stretch in (ALL, STILL):
            rr = found.measures["rr_ms"]
            summary.setdefault(f"device_{device_number(study, id)}", {})[stretch] = found.beats | {
                "rr_bias_ms": rr.bias,
                "rr_lower_limit_ms": rr.lower_limit,
                "rr_upper_limit_ms": rr.upper_limit,
                "rr_concordance": rr.concordance,
                "movement_correlation": found.measures["movement"].correlation,
            }
    return summary


def _reference(study: Study) -> str:
    return study.primary or study.recordings[0].id


def _is_placed(study: Study, recording_id: str) -> bool:
    """A header's clock will do if a search bore it out, or if there are no beats to go wrong."""
    if is_aligned(study, recording_id):
        return True
    by_header = study.clock(recording_id).method == "header"
    borne_out = last_search(study, recording_id).get("method") not in _BEAT_EXACT
    confident = last_search(study, recording_id).get("confident") and borne_out
    return by_header and bool(confident or recording_id not in study.beat_recordings())


def _comparisons(study: Study) -> Iterator[tuple[str, str, Comparison]]:
    for id in compared_recordings(study):
        yield from ((id, kind, comparison(study, id, kind)) for kind in stretches(study, id))


def _unusable(study: Study, recording_id: str) -> Spans:
    """In study time. A list of beats says nothing of the time before its first."""
    recording, beats_s = study.recording(recording_id), study.beats(recording_id).time_s
    if not len(beats_s):
        return np.array([[-np.inf, np.inf]])
    first_s, last_s = (0.0, recording.duration_s) if recording.channels else beats_s[[0, -1]]
    outside = [[-1e9, first_s - 0.1], [last_s + 0.1, 1e9]]
    own = spans.merge(outside, excluded_spans(study, recording_id))
    return spans.merge(study.clock(recording_id).to_study(own))


def _both_usable(study: Study, recording_id: str) -> Spans:
    either = spans.merge(_unusable(study, _reference(study)), _unusable(study, recording_id))
    return spans.complement(either, 0, study.duration_s + 0.1)


def _coverage(study: Study, recording_id: str, epochs: Bools) -> dict[str, float | None]:
    onsets_s = np.flatnonzero(epochs) * EPOCH_S
    theirs = spans.complement(_unusable(study, _reference(study)), *study.span_of(recording_id))
    both_s, theirs_s = (
        float(spans.covered(usable, onsets_s, onsets_s + EPOCH_S).sum())
        for usable in (_both_usable(study, recording_id), theirs)
    )
    found = intervals(study, recording_id)
    epoch = study.clock(recording_id).to_study(found.time_s) // EPOCH_S
    rr_ms = found.rr_ms[np.isfinite(found.rr_ms) & np.isin(epoch, np.flatnonzero(epochs))]
    return {
        "compared_min": both_s / 60,
        "coverage_pct": percent(min(both_s, theirs_s), theirs_s) if len(rr_ms) else None,
        "plausible_rr_pct": plausible_pct(rr_ms),
    }


def _counts(found: BeatPairs, rows: Bools) -> dict[str, float | None]:
    matched, missed, extra = (
        int(of[rows].sum()) for of in (found.matched, found.missed, found.extra)
    )
    counts = {"matched_beats": matched, "missed_beats": missed, "extra_beats": extra}
    return {name: count if len(rows) else None for name, count in counts.items()} | {
        "sensitivity_pct": percent(matched, matched + missed),
        "positive_predictivity_pct": percent(matched, matched + extra),
    }


def _movement_at_beats(study: Study, recording_id: str) -> Floats:
    own_s = study.clock(recording_id).to_own(beat_pairs(study, recording_id).time_s)
    found = movement_at(study, recording_id, own_s)
    return np.full(len(own_s), np.nan) if found is None else found


@derived
def _epoch_values(study: Study, recording_id: str) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """The reference's and the other's. Movement is set against any sensor but the other's own."""
    sensors = [id for id in movement_recordings(study) if id != recording_id]
    actigraph = min(sensors, key=lambda id: id != _reference(study), default=_reference(study))
    theirs, own = (
        _features(study, with_beats) | {"movement": epoch_movement(study, sensor)}
        for with_beats, sensor in ((_reference(study), actigraph), (recording_id, recording_id))
    )
    return theirs, own


def _features(study: Study, recording_id: str) -> dict[str, Floats]:
    """Intervals are in study time, or the clock's drift would show as a bias."""
    if not len(study.beats(recording_id)):
        return {name: np.full(study.epoch_count, np.nan) for name in FEATURES}
    own_s = np.linspace(0, study.recording(recording_id).duration_s + 1, 101)
    pace = np.median(np.diff(study.clock(recording_id).to_study(own_s)) / np.diff(own_s))
    found = features(study, recording_id)
    return {
        name: values * pace if name.endswith("_ms") else values for name, values in found.items()
    }


def _stacked(parts: list[dict[str, np.ndarray]]) -> Columns:
    return {name: np.concatenate([part[name] for part in parts]) for name in (parts or [{}])[0]}
