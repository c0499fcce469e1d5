"""Tells an ECG from other signals, for channels whose label does not."""

import numpy as np

from core.beats.detect import LOWEST_RATE_HZ, BeatSettings, detect_beats
from core.dsp.signal import Signal, bridge_gaps

QRS_THRESHOLD = 0.75  # a signal whose `qrs_likeness` is above this is an ECG

_EXCERPTS = 7
_EXCERPT_S = 10


def qrs_likeness(signal: Signal, rate_hz: float) -> float:
    """From 0 to 1: how far short excerpts consist of sharp, like complexes at a heart's rate."""
    size = round(_EXCERPT_S * rate_hz)
    if rate_hz < LOWEST_RATE_HZ or len(signal) < 3 * rate_hz:
        return 0.0
    count = int(np.clip(len(signal) // size, 1, _EXCERPTS))
    starts = ((np.arange(count) + 0.5) / count * max(len(signal) - size, 0)).astype(int)
    scores = [_score(signal, start, size, rate_hz) for start in starts]
    return float(np.quantile(scores, 0.7))


def _score(signal: Signal, start: int, size: int, rate_hz: float) -> float:
    samples = bridge_gaps(np.asarray(signal[start : start + size], float))
    time_s = detect_beats([samples], rate_hz, BeatSettings()).time_s
    lag, half = max(1, round(0.016 * rate_hz)), round(0.2 * rate_hz)
    summed = np.cumsum(samples - samples.mean())
    bend = -np.diff(summed[np.arange(len(summed) - 3 * lag) + lag * np.arange(4)[:, None]], 3, 0)[0]
    at = np.rint(time_s * rate_hz - 1.5 * lag).astype(int)
    at = at[(at >= half) & (at < len(bend) - half)]
    if len(at) < max(3, 0.4 * len(samples) / rate_hz):
        return 0.0
    windows = bend[at[:, None] + np.arange(-half, half + 1)]
    template = np.median(windows, axis=0)
    if not template.any():
        return 0.0
    explained = 1 - np.median(((windows - template) ** 2).sum(1) / (windows**2).sum(1))
    # A pulse wave repeats as well, but is slow: little of its swing is in the sharp part.
    swing = np.median(np.ptp(samples[at[:, None] + np.arange(-half, half + 1)], axis=1))
    sharpness = np.ptp(template) / lag / swing
    return float(np.clip(explained, 0, 1) * min(1, sharpness / 0.4))
