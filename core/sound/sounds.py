"""From how far each frame stands above the background to single sounds of breathing."""

import numpy as np

from core.arrays import Bools, Floats, Ints
from core.dsp import spans
from core.sound.frames import FRAME_HZ

# A sound's weight is the area by which it tops the threshold, in thresholds times seconds.
_FAINT, _CLEAR, _CLEAR_ALONE, _CERTAIN = 0.028, 0.085, 0.2, 1.0
_LONG_SILENCE_FRAMES = 9 * FRAME_HZ
_SPILL_FRAMES = 5


def find_sounds(score: Floats) -> Ints:
    """The first frame of each sound and the frame after it. A `score` of 1 is the threshold.

    Amid breathing a faint sound counts; to break a long silence it must be a clear one.
    """
    from scipy.signal import find_peaks

    surplus = np.maximum(score - 1, 0)
    area = np.r_[0, np.cumsum(np.minimum(surplus, 2.5), dtype=np.float64)] / FRAME_HZ
    audible = surplus > 0
    # Breathing in often runs into breathing out with no more than a dip between them.
    dips, _ = find_peaks(-np.log(surplus + 2.7), prominence=0.15, wlen=101, plateau_size=(1, 3))
    audible[dips] = False
    runs = spans.runs(audible)
    weight, length = area[runs[:, 1]] - area[runs[:, 0]], runs[:, 1] - runs[:, 0]

    clear = np.flatnonzero((weight > _CLEAR) & (length >= 6))
    for _ in range(2):  # dropping one stray sound can leave its neighbour alone
        clear = clear[~_strays(runs[clear], weight[clear], len(score))]
    silences = spans.complement(runs[clear].astype(float), 0, len(score))
    silences = silences[silences[:, 1] - silences[:, 0] >= _LONG_SILENCE_FRAMES]
    runs = runs[(weight > _FAINT) & (length >= 4)]
    return _without_spill(runs[~spans.touches(silences, runs[:, 0], runs[:, 1])], score)


def _without_spill(runs: Ints, score: Floats) -> Ints:
    """Smoothing widens a sound, the more the louder it is, which would shorten every pause."""
    inward = np.array([1, -1])
    inside = np.clip(runs - [0, 1] + _SPILL_FRAMES * inward, runs[:, :1], runs[:, 1:] - 1)
    spill = np.rint(2 * np.log2(score[inside].clip(min=1))).astype(int)
    return runs + inward * np.minimum(spill, np.minimum(np.diff(runs) // 3, _SPILL_FRAMES))


def _strays(runs: Ints, weight: Floats, frames: int) -> Bools:
    """Sounds alone in a silence that are much slighter than the breathing before them."""
    from scipy.ndimage import percentile_filter

    if not len(runs):
        return np.empty(0, bool)
    quiet_s = (np.r_[runs[:, 0], frames] - np.r_[0, runs[:, 1]]) / FRAME_HZ
    before, after = quiet_s[:-1], quiet_s[1:]
    after = np.r_[after[:-1], np.inf if before[-1] > 10 else after[-1]]  # live, it is yet to come
    alone = (before + after > 10) & (np.minimum(before, after) > 2)
    usual = percentile_filter(np.pad(weight, (20, 0), "median"), 70, 21)[10:-10]
    return alone & (weight < np.clip(0.35 * usual, _CLEAR_ALONE, _CERTAIN))
