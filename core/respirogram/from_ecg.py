"""ECG-derived respiration: breathing turns the heart's axis, and so changes the size of the QRS."""

import numpy as np

from core.arrays import Bools, Floats
from core.dsp.signal import Signal, read_padded
from core.respirogram.drift import smooth

_HALF_QRS_S = 0.06
_BLOCK_S = 600.0
_BASELINE_BEATS = 15
_OUTLIER_SD = 5.0
_CATMULL_ROM = np.array([[0, 2, 0, 0], [-1, 0, 1, 0], [2, -5, 4, -1], [-1, 3, -3, 1]]) / 2


def qrs_amplitudes(ecg: Signal, rate_hz: float, time_s: Floats) -> Floats:
    """The RMS of each QRS about its own straight baseline. Times count from the first sample.

    Each is first shifted onto its peak's time, so that it hardly matters where the samples fall.
    """
    half = max(round(_HALF_QRS_S * rate_hz), 2)
    offsets = np.arange(-half, half + 1)
    amplitudes = np.full(len(time_s), np.nan)
    block_starts = np.flatnonzero(np.diff(time_s // _BLOCK_S)) + 1
    for beats in np.split(np.arange(len(time_s)), block_starts) if len(time_s) else ():
        whole, fraction = np.divmod(time_s[beats] * rate_hz, 1)
        peaks, width = whole.astype(int), len(offsets)
        samples = read_padded(ecg, peaks[0] - half - 1, peaks[-1] + half + 3)
        around = np.lib.stride_tricks.sliding_window_view(samples, width + 3)[peaks - peaks[0]]
        weights = fraction[:, None] ** np.arange(4) @ _CATMULL_ROM
        complexes = sum(weights[:, [tap]] * around[:, tap : tap + width] for tap in range(4))
        slopes = complexes @ offsets / (offsets @ offsets)
        amplitudes[beats] = (complexes - slopes[:, None] * offsets).std(axis=1)
    return amplitudes


def respiration_from(amplitudes: Floats, normal: Bools) -> Floats:
    """Each amplitude's departure from its neighbours', in percent.

    Beats that are not `normal`, and outliers, have another shape: they are interpolated.
    """
    known = amplitudes > 0
    trusted = known & normal
    for _ in range(2):  # once to find the outliers, and once without them
        level = smooth(np.where(trusted, amplitudes, np.nan), _BASELINE_BEATS)
        percent = 100 * (amplitudes / level - 1)
        if not trusted.any():
            return percent
        limit = _OUTLIER_SD * 1.4826 * np.median(np.abs(percent[trusted]))
        trusted &= np.abs(percent) <= limit
    beats = np.arange(len(amplitudes))
    return np.where(known, np.interp(beats, beats[trusted], percent[trusted]).round(6), np.nan)
