"""From ECG leads to the times of their beats."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core import progress
from core.arrays import Floats, Spans
from core.beats import pan_tompkins
from core.beats.peaks import place_peaks
from core.beats.settings import BeatSettings
from core.dsp import spans
from core.dsp.signal import Signal

__all__ = ["BeatSettings", "DetectedBeats", "detect_beats"]

LOWEST_RATE_HZ = 40
PRECISE_RATE_HZ = 120


@dataclass(frozen=True)
class DetectedBeats:
    time_s: Floats  # R-peaks, from the first sample
    unusable: Spans  # missing, flat, clipped or noisy: no beat lies in one, no interval spans one
    inverted: bool  # the first lead's complexes point down
    warnings: tuple[str, ...]


def detect_beats(
    leads: Sequence[Signal], rate_hz: float, settings: BeatSettings | None = None
) -> DetectedBeats:
    """Find the beats in simultaneous leads of one rate, and place them on the first."""
    settings = settings or BeatSettings()
    duration_s = len(leads[0]) / rate_hz
    if rate_hz < LOWEST_RATE_HZ:
        reason = f"No beats: an ECG needs {LOWEST_RATE_HZ} Hz or more, and this has {rate_hz:g} Hz."
        return DetectedBeats(np.empty(0), spans.merge([0, duration_s]), False, (reason,))
    with progress.portion(0, 0.85):
        rough_s, unusable = pan_tompkins.find_complexes(leads[0], rate_hz, settings)
    with progress.portion(0.85, 1):
        time_s, inverted = place_peaks(leads[0], rate_hz, rough_s)
    time_s = np.sort(time_s[~spans.contains(unusable, time_s)])
    time_s = time_s[np.diff(time_s, prepend=-np.inf) > settings.refractory_s / 2]
    warnings = _warnings(len(time_s), unusable, inverted, duration_s, rate_hz)
    return DetectedBeats(time_s, unusable, inverted, warnings)


def _warnings(
    beats: int, unusable: Spans, inverted: bool, duration_s: float, rate_hz: float
) -> tuple[str, ...]:
    unusable_s = float(np.diff(unusable).sum())
    if not beats:
        dead = unusable_s > 0.9 * duration_s
        return (f"No beats: the ECG {'is flat or missing' if dead else 'shows no QRS complex'}.",)
    warnings = []
    if inverted:
        warnings.append("The ECG lead is inverted: beats are placed on its downward peaks.")
    if rate_hz < PRECISE_RATE_HZ:
        warnings.append(
            f"The ECG has only {rate_hz:g} Hz, which limits the precision of beat timing: "
            "RMSSD and HF power may read high."
        )
    if unusable_s > 0.05 * duration_s:
        warnings.append(f"{unusable_s / duration_s:.0%} of the ECG is unusable and holds no beats.")
    return tuple(warnings)
