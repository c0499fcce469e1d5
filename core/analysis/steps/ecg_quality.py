"""How clean a recording's ECG is, second by second."""

import math
from dataclasses import dataclass

import numpy as np

from core import progress
from core.analysis.steps.artefacts import artefact_spans
from core.analysis.steps.intervals import ecg_lead
from core.arrays import Floats, Spans
from core.beats.quality import POOR_QUALITY, signal_quality
from core.dsp import spans
from core.study import Study, derived

FAIR_QUALITY = 0.85

_PART_S = 3600  # an edit has only its own part rated again
_MARGIN_S = 30


@dataclass(frozen=True)
class Quality:
    """Times are in the recording's own time. What is in none of the spans has no signal."""

    per_second: Floats  # from 0 to 1
    good: Spans
    fair: Spans
    poor: Spans

    def describe(self, time_s: float) -> str:
        for name, stretches in (("good", self.good), ("fair", self.fair), ("poor", self.poor)):
            if spans.contains(stretches, np.array([time_s]))[0]:
                return f"ECG quality {name} ({self.per_second[int(time_s)]:.0%})"
        return ""


@derived
def ecg_quality(study: Study, recording_id: str) -> Quality | None:
    """None without an ECG, or before its beats are found."""
    lead = ecg_lead(study, recording_id)
    if lead is None or not len(study.beats(recording_id)):
        return None
    parts = []
    count = math.ceil(lead.end_s / _PART_S)
    for part in range(count):
        with progress.portion(part / count, (part + 1) / count):
            parts.append(_rate_part(study, recording_id, part))
    quality = np.concatenate(parts)[: math.ceil(lead.end_s)]
    middle_s = np.arange(len(quality)) + 0.5
    # A flat lead has no noise, and would pass for a clean one.
    quality[spans.contains(artefact_spans(study, recording_id), middle_s)] = 0
    quality[spans.contains(study.recording(recording_id).gaps, middle_s)] = np.nan
    fair = (quality >= POOR_QUALITY) & (quality < FAIR_QUALITY)
    levels = quality >= FAIR_QUALITY, fair, quality < POOR_QUALITY
    return Quality(quality, *(spans.runs(level).astype(float) for level in levels))


def _reach_s(part: int) -> tuple[float, float]:
    return part * _PART_S - _MARGIN_S, (part + 1) * _PART_S + _MARGIN_S


@derived(compare=True)
def _beats_of_part(study: Study, recording_id: str, part: int) -> Floats:
    time_s = study.beats(recording_id).time_s
    return time_s[slice(*np.searchsorted(time_s, _reach_s(part)))]


@derived
def _rate_part(study: Study, recording_id: str, part: int) -> Floats:
    lead = ecg_lead(study, recording_id)
    assert lead is not None
    first_s, samples = lead.read(*_reach_s(part))
    beats_s = _beats_of_part(study, recording_id, part) - first_s
    beats_s = beats_s[(beats_s >= 0) & (beats_s < len(samples) / lead.rate_hz)]
    rated = signal_quality(samples, lead.rate_hz, beats_s)
    second = np.floor(part * _PART_S + np.arange(_PART_S) + 0.5 - first_s).astype(int)
    return np.r_[rated, np.nan][np.where((second >= 0) & (second < len(rated)), second, -1)]
