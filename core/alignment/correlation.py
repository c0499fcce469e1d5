"""Finds where a short window of one series lies in a long one."""

import numpy as np

from core.arrays import Floats
from core.dsp.smoothing import moving_mean, moving_sum


def fluctuations(values: Floats, trend: int, level: int) -> Floats:
    """The series without its trend, at an even amplitude, with outliers tamed and gaps at 0.

    Otherwise one arousal or artefact would decide a correlation. Widths are in samples.
    """
    swing = values - moving_mean(values, trend)
    size = moving_mean(np.abs(swing), level)
    if not np.any(size > 1e-9 * np.nanmax(np.abs(values), initial=0.0)):
        return np.zeros(len(values))
    return np.nan_to_num(np.tanh(swing / (2 * size + 0.2 * np.nanmean(size))))


class Correlator:
    """Normalised cross-correlation of windows of one width with a series, by FFT.

    A window may hang half over either end of the series.
    """

    def __init__(self, series: Floats, width: int) -> None:
        self._lead = width // 2
        padded = np.pad(series, (self._lead, width - self._lead))
        self._size = _fast_size(len(padded))
        self._spectrum = np.fft.rfft(padded.astype(np.float32), self._size)
        energy = moving_sum(padded**2, width)
        # Nearly empty stretches must not be scaled up into matches.
        floor = max(0.5 * float(np.mean(energy)), 1e-12)
        self._scale = (1 / np.sqrt(np.maximum(energy, floor))).astype(np.float32)

    def peaks(self, window: Floats, count: int, apart: int) -> list[tuple[float, float]]:
        """The best places for the window's first sample, between samples, each with its r."""
        norm = float(np.linalg.norm(window))
        if not norm:
            return []
        spectrum = np.fft.rfft((window / norm).astype(np.float32), self._size)
        r = np.fft.irfft(self._spectrum * spectrum.conj(), self._size)[: len(self._scale)]
        r *= self._scale
        free = r.copy()
        found = []
        for _ in range(count):
            top = int(np.argmax(free))
            if free[top] <= 0:
                break
            found.append((top - self._lead + _vertex(r, top), float(r[top])))
            free[max(top - apart, 0) : top + apart + 1] = 0
        return found


def _vertex(values: Floats, top: int) -> float:
    if not 0 < top < len(values) - 1:
        return 0.0
    before, at, after = values[top - 1 : top + 2].tolist()
    bend = before - 2 * at + after
    return min(max(0.5 * (before - after) / bend, -0.5), 0.5) if bend < 0 else 0.0


def _fast_size(least: int) -> int:
    return min(odd << max(-(-least // odd) - 1, 0).bit_length() for odd in (1, 3, 5, 9, 15))
