"""The intervals between a recording's beats, raw and corrected."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from core.analysis.outputs import Columns, columns, notices, summary_section
from core.analysis.steps.artefacts import beat_labels, excluded_spans
from core.arrays import Bools, Floats, Ints, Spans, Texts
from core.beats.detect import LOWEST_RATE_HZ
from core.dsp import spans
from core.dsp.shares import percent
from core.study import EPOCH_S, Channel, Section, Study, derived
from core.study.table import Column, Table
from core.suspects.findings import reason_texts
from core.suspects.screening import Decisions, screen
from core.suspects.settings import SuspectSettings
from core.suspects.waveform import WaveMeter

SUSPECTS = Section("suspects", "Suspect beats", SuspectSettings)

_MANY_CORRECTED_PCT = 5


class Corrections(Table):
    """Suspects whose corrected NN value a person accepted. One lapses if its interval changes."""

    time_s: Floats
    rr_ms: Floats
    reason: Ints

    COLUMNS = {  # noqa: RUF012
        "time_s": Column(np.float64, math.nan),
        "rr_ms": Column(np.float64, math.nan),
        "reason": Column(np.int8, 0),
    }


@dataclass(frozen=True)
class Intervals:
    """One entry a beat, for the interval that ends at it."""

    time_s: Floats  # in the recording's own time
    label: Texts
    rr_ms: Floats  # NaN for the first beat and across a gap or an artefact
    nn_ms: Floats  # corrected; NaN where there is none
    normal: Bools  # nn_ms is rr_ms as measured, between two normal beats
    usable: Bools  # it has an nn_ms, or is part of the next because its beat is extra
    suspect: Texts  # the reason while it awaits review, or ""
    reason: Ints  # the same as a core.suspects.findings.Reason
    expected_ms: Floats  # the rhythm around it

    @property
    def corrected(self) -> Bools:
        return self.usable & ~self.normal

    def spans_of(self, chosen: Bools) -> Spans:
        """The time that the chosen intervals cover."""
        return self.time_s[spans.runs(chosen) - 1]


def ecg_lead(study: Study, recording_id: str) -> Channel | None:
    """The lead in which the shapes of a recording's beats are judged."""
    leads = study.channels("ecg", recording_id)
    return leads[0] if leads and leads[0].rate_hz >= LOWEST_RATE_HZ else None


@derived
def _wave_meter(study: Study, recording_id: str) -> WaveMeter | None:
    lead = ecg_lead(study, recording_id)
    return WaveMeter(lead.signal, lead.rate_hz, lead.start_s) if lead else None


@derived
def intervals(study: Study, recording_id: str) -> Intervals:
    beats, label = study.beats(recording_id), beat_labels(study, recording_id)
    time_s, settings = beats.time_s, SUSPECTS.of(study)
    rr_ms = np.diff(time_s, prepend=np.nan) * 1000
    rr_ms[1:][spans.touches(excluded_spans(study, recording_id), time_s[:-1], time_s[1:])] = np.nan

    meter = _wave_meter(study, recording_id) if settings.rule == "veglia" else None
    accepted = study.value(f"corrections/{recording_id}", Corrections()).with_keys(time_s)
    rows = np.searchsorted(time_s, accepted.time_s)
    confirmed = np.zeros(len(time_s), np.int8)
    confirmed[rows] = accepted.reason * (np.abs(rr_ms[rows] - accepted.rr_ms) < 1)
    decisions = Decisions(label != "normal", beats.source == "manual", beats.reviewed, confirmed)
    found = screen(rr_ms, settings, meter.measure(time_s) if meter else None, decisions)
    return Intervals(
        time_s,
        label,
        rr_ms,
        found.nn_ms,
        found.normal,
        found.usable,
        reason_texts(found.reason),
        found.reason,
        found.expected_ms,
    )


@columns("beats", order=0)
def beat_columns(study: Study) -> Columns:
    recording_id = study.primary
    if recording_id is None:
        names = ("time_s", "rr_ms", "nn_ms", "label", "suspect", "source", "nn_kind")
        return dict.fromkeys(names, np.empty(0))
    found = intervals(study, recording_id)
    return {
        "time_s": study.clock(recording_id).to_study(found.time_s),
        "rr_ms": found.rr_ms,
        "nn_ms": found.nn_ms,
        "label": found.label,
        "suspect": found.suspect,
        "source": study.beats(recording_id).source,
        "nn_kind": np.select(
            [found.normal, np.isfinite(found.nn_ms)], ["measured", "corrected"], ""
        ),
    }


@columns("epochs", order=30)
def epoch_shares(study: Study) -> Columns:
    """The share of each epoch that the NN series covers, and that corrected intervals do."""
    onset_s = np.arange(study.epoch_count) * EPOCH_S
    recording_id = study.primary
    if recording_id is None:
        return dict.fromkeys(("valid_pct", "corrected_pct"), np.full(len(onset_s), np.nan))
    found, clock = intervals(study, recording_id), study.clock(recording_id)
    end_s = np.minimum(onset_s + EPOCH_S, np.maximum(study.duration_s, onset_s + 1e-3))

    def share_pct(chosen: Bools) -> Floats:
        covered_s = spans.covered(
            spans.merge(clock.to_study(found.spans_of(chosen))), onset_s, end_s
        )
        return np.round(100 * covered_s / (end_s - onset_s), 2)

    return {"valid_pct": share_pct(found.usable), "corrected_pct": share_pct(found.corrected)}


@summary_section("beats", order=15)
def beat_summary(study: Study) -> dict[str, Any]:
    return {} if study.primary is None else beat_shares(study, study.primary)


@derived
def beat_shares(study: Study, recording_id: str) -> dict[str, Any]:
    found = intervals(study, recording_id)
    rr_ms = found.rr_ms[np.isfinite(found.rr_ms)]
    duration_s = max(study.recording(recording_id).duration_s, found.time_s.max(initial=0))
    return {
        "count": len(found.time_s),
        "ectopic": np.count_nonzero(found.label == "ectopic"),
        "suspects_left": np.count_nonzero(found.reason),
        "usable_pct": percent(found.rr_ms[found.usable].sum() / 1000, duration_s),
        "corrected_pct": percent(found.corrected.sum(), found.usable.sum()),
        "not_normal_pct": percent(len(rr_ms) - found.normal.sum(), len(rr_ms)),
        "plausible_rr_pct": plausible_pct(rr_ms),
    }


@notices
def interval_warnings(study: Study) -> Iterator[str]:
    share_pct = beat_summary(study).get("not_normal_pct")
    if share_pct and share_pct > _MANY_CORRECTED_PCT:
        yield (
            f"{share_pct:.0f}% of the intervals are ectopic or suspect, and were corrected or "
            "left out: read HRV with care."
        )


def plausible_pct(rr_ms: Floats) -> float | None:
    """The share of intervals at 40 to 120 beats a minute."""
    return percent(np.count_nonzero((rr_ms >= 500) & (rr_ms <= 1500)), len(rr_ms))
