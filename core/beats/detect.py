"""From ECG leads to the times of their beats."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core import progress
from core.arrays import Floats, Spans
from core.beats import pan_tompkins, veglia
from core.beats.peaks import place_peaks
from core.beats.settings import BeatSettings
from core.dsp import spans
from core.dsp.signal import Signal

__all__ = ["BeatSettings", "DetectedBeats", "detect_beats"]

LOWEST_RATE_HZ = 40
PRECISE_RATE_HZ = 120

_SHORTEST_S = 1.0
_EDGE_S = 0.01  # a complex cut by the start or end shows no peak


@dataclass(frozen=True)
class DetectedBeats:
    time_s: Floats  # R-peaks, from the first sample
    unusable: Spans  # missing, flat, clipped or noisy: no beat lies in one, no interval spans one
    inverted: bool  # the first lead's complexes point down
    warnings: tuple[str, ...]


def detect_beats(
    leads: Sequence[Signal],
    rate_hz: float,
    settings: BeatSettings | None = None,
    halves: Sequence[str] = veglia.HALVES,
) -> DetectedBeats:
    """Find the beats in simultaneous leads of one rate, and place them on the first.

    `halves` lets a benchmark use only the networks that never saw its record.
    """
    settings = settings or BeatSettings()
    duration_s = len(leads[0]) / rate_hz
    if rate_hz < LOWEST_RATE_HZ:
        reason = f"No beats: an ECG needs {LOWEST_RATE_HZ} Hz or more, and this has {rate_hz:g} Hz."
        return DetectedBeats(np.empty(0), spans.merge([0, duration_s]), False, (reason,))
    if duration_s < _SHORTEST_S:
        return DetectedBeats(
            np.empty(0), spans.NO_SPANS, False, ("No beats: the ECG is too short.",)
        )
    with progress.portion(0, 0.85):
        if settings.detector == "veglia":
            found = veglia.find_complexes(leads, rate_hz, settings, halves)
            rough_s, dead, noisy = found.time_s, found.dead, found.noisy
        else:
            leads, noisy = leads[:1], spans.NO_SPANS
            rough_s, dead = pan_tompkins.find_complexes(leads[0], rate_hz, settings)
    unusable = spans.merge(dead, noisy)
    with progress.portion(0.85, 1):
        time_s, inverted = place_peaks(leads, rate_hz, rough_s)
    inside = (time_s > _EDGE_S) & (time_s < duration_s - _EDGE_S)
    time_s = np.sort(time_s[inside & ~spans.contains(unusable, time_s)])
    time_s = time_s[np.diff(time_s, prepend=-np.inf) > settings.refractory_s / 2]
    if len(time_s):
        warnings = _warnings(unusable, inverted, duration_s, rate_hz)
    elif np.diff(dead).sum() >= 0.9 * duration_s:
        warnings = ("No beats: the ECG is flat or missing.",)
    else:
        warnings = ("No beats: the ECG shows no QRS complex.",)
    return DetectedBeats(time_s, unusable, inverted, warnings)


def _warnings(
    unusable: Spans, inverted: bool, duration_s: float, rate_hz: float
) -> tuple[str, ...]:
    unusable_s = float(np.diff(unusable).sum())
    warnings = []
    if inverted:
        warnings.append("The ECG lead is inverted: beats are placed on its downward peaks.")
    if rate_hz < PRECISE_RATE_HZ:
        warnings.append(
            f"The ECG has only {rate_hz:g} Hz, which limits the precision of beat timing: "
            "RMSSD and HF power may read high."
        )
    if unusable_s > 0.05 * duration_s:
        warnings.append(f"{unusable_s / duration_s:.0%} of the ECG is missing or unusable.")
    return tuple(warnings)
