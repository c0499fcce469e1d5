"""The published `energy` detector, kept as a baseline."""

import numpy as np

from core.arrays import Bools, Floats, Spans
from core.dsp.filters import butterworth
from core.dsp.spans import merge

WINDOW_HZ = 100
_MEMORY = 4 * WINDOW_HZ
_LONGEST_CLUSTER = WINDOW_HZ
_SHORTEST_CLUSTER = 10


class EnergyDetector:
    """Band-pass, rectify, take 10 ms medians; a window above the mean of the last 4 s is breath.

    It filters at the sound's own rate, where the published method downsamples first.
    """

    def __init__(self, rate_hz: float) -> None:
        self._sections = np.asarray(butterworth(rate_hz, 100, 1500, 4))
        self._state = np.zeros((len(self._sections), 2))
        self._per_window = rate_hz / WINDOW_HZ
        self._held = np.empty(0)
        self._done = 0
        self._recent = np.empty(0)

    def push(self, samples: Floats) -> Bools:
        """Whether each window that these samples complete is breath."""
        from scipy.signal import sosfilt

        if len(samples):
            clean = np.where(np.isfinite(samples), samples, 0)
            filtered, self._state = sosfilt(self._sections, clean, zi=self._state)
            self._held = np.r_[self._held, np.abs(filtered)]
        windows = self._done + np.arange(int(len(self._held) / self._per_window) + 2)
        bounds = (windows * self._per_window).astype(int) - int(self._done * self._per_window)
        bounds = bounds[bounds <= len(self._held)]
        pieces = self._held[bounds[:-1, None] + np.arange(int(self._per_window))]
        self._held, self._done = self._held[bounds[-1] :], self._done + len(pieces)
        if not len(pieces):
            return np.empty(0, bool)
        energy = np.r_[self._recent, np.median(pieces, axis=1)]
        new = np.arange(len(self._recent), len(energy))
        mean = np.convolve(energy, np.ones(_MEMORY))[new] / np.minimum(new + 1, _MEMORY)
        self._recent = energy[-_MEMORY:]
        return energy[new] > mean


def breath_clusters(is_breath: Bools) -> Spans:
    """Windows join a cluster of at most 1 s until over 70% of it is of the other kind.

    The published rule leaves open how a cluster starts and what it is called in the end. Here it
    takes at least 0.1 s, and is breath if most of its windows are.
    """
    windows = is_breath.tolist()
    clusters = []
    start = loud = 0
    for index, window in enumerate(windows):
        loud += window
        size = index + 1 - start
        others = size - loud if windows[start] else loud
        if size == _LONGEST_CLUSTER or (size >= _SHORTEST_CLUSTER and others > 0.7 * size):
            if 2 * loud > size:
                clusters.append((start, index + 1))
            start, loud = index + 1, 0
    return merge(clusters) / WINDOW_HZ
