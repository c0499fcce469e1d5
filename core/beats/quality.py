"""How clean a lead is, second by second."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from core.arrays import Floats, Spans
from core.dsp import spans
from core.dsp.signal import Signal, blocks

POOR_QUALITY = 0.5  # below this, noise is large enough to be taken for a beat or to hide one

_FRAME_S = 0.016
_QRS_HALF_S = 0.11
_POOR_RATIO = 0.4  # of the noise's peaks to the complexes
_BEATS_AROUND = 15
_BLOCK_S = 600


def signal_quality(
    lead: Signal, rate_hz: float, time_s: Floats, unusable: Spans = spans.NO_SPANS
) -> Floats:
    """From 0 to 1 for each second begun: the complexes' size against what lies between them.

    Both are measured in the band of the QRS complex, so drift, P and T waves count for little.
    A second that is mostly missing or unusable gets 0, as does a lead without beats.
    """
    seconds = int(np.ceil(len(lead) / rate_hz))
    if not len(time_s):
        return np.zeros(seconds, np.float32)
    step = max(1, round(_FRAME_S * rate_hz))
    frame_hz = rate_hz / step
    size, half = round(_BLOCK_S * frame_hz), round(_QRS_HALF_S * frame_hz)
    noise, height = np.zeros(seconds, np.float32), np.zeros(len(time_s), np.float32)
    beat_frames = (time_s * frame_hz).astype(int)
    for first, samples in blocks(lead, size * step, (half + 1) * step):
        frames = samples[: len(samples) // step * step].reshape(-1, step) @ np.ones(step)
        bend = np.abs(np.diff(frames, 2)).astype(np.float32)
        origin = first // step - half
        low, high = np.searchsorted(beat_frames, [origin, origin + len(bend)])
        near = (beat_frames[low:high] - origin)[:, None] + np.arange(-half, half + 1)
        near = np.clip(near, 0, len(bend) - 1)
        height[low:high] = np.fmax(height[low:high], np.fmax.reduce(bend[near], axis=1))
        bend[near] = 0
        second = ((origin + np.arange(len(bend))) / frame_hz).astype(int).clip(0, seconds - 1)
        starts = np.flatnonzero(np.diff(second, prepend=-1))
        loudest = np.fmax.reduceat(bend, starts)
        noise[second[starts]] = np.fmax(noise[second[starts]], np.nan_to_num(loudest, nan=np.inf))

    around = sliding_window_view(np.pad(height, _BEATS_AROUND, "symmetric"), 2 * _BEATS_AROUND + 1)
    start_s = np.arange(seconds, dtype=float)
    typical = np.interp(start_s + 0.5, time_s[::8], np.median(around[::8], axis=1))
    ratio = np.divide(noise, typical, out=np.full(seconds, np.inf), where=typical > 0)
    quality = 1 / (1 + (ratio / _POOR_RATIO) ** 3)
    quality[spans.covered(unusable, start_s, start_s + 1) > 0.5] = 0
    return quality.astype(np.float32)
