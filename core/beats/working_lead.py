"""Brings a lead of any rate and unit to what the networks read: about 125 Hz, at a local scale."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from core.arrays import Floats

WORKING_HZ = 125
FRAME = 8  # working samples for each output of a network
STRETCH = 256  # working samples that share one scale: 2 s, which nearly always hold a beat

_CUTOFF_HZ = 38  # with _KERNEL_S, this shuts out mains hum at 50 and 60 Hz
_KERNEL_S = 0.08  # on each side
_ROW = 32  # working samples that one row of the matrix product gives
_STRETCHES_AROUND = 3


@dataclass(frozen=True)
class Resampler:
    """A polyphase low-pass filter, laid out as one matrix so that BLAS does the work."""

    rate_hz: float  # near WORKING_HZ: the networks do not mind a few percent
    step: int  # input samples from row to row
    margin: int  # further input samples that are needed on each side
    matrix: Floats

    def __call__(self, samples: Floats) -> Floats:
        rows = sliding_window_view(samples, len(self.matrix))[:: self.step]
        return (np.ascontiguousarray(rows) @ self.matrix).ravel()


@lru_cache(maxsize=8)
def resampler(rate_hz: float) -> Resampler:
    step = round(rate_hz * _ROW / WORKING_HZ)
    margin = int(_KERNEL_S * rate_hz) + 1
    apart_s = (np.arange(-margin, step + margin)[:, None] - np.arange(_ROW) * step / _ROW) / rate_hz
    window = np.cos(np.pi / 2 * np.clip(apart_s / _KERNEL_S, -1, 1)).round(6) ** 2
    matrix = np.sinc(2 * min(_CUTOFF_HZ, 0.42 * rate_hz) * apart_s) * window
    matrix /= matrix.sum(axis=0)
    return Resampler(rate_hz * _ROW / step, step, margin, matrix.astype(np.float32))


def stretch_slopes(working: Floats) -> Floats:
    """The steepest rise or fall in each stretch, along the last axis."""
    stretches = working.reshape(*working.shape[:-1], -1, STRETCH)
    rise = stretches[..., 3:] - stretches[..., :-3]
    return np.abs(rise, out=rise).max(axis=-1)


def local_gain(slopes: Floats) -> Floats:
    """For each stretch, the factor that gives the complexes around it a slope of about 1."""
    # Dead stretches are left out of the median, which would otherwise fall to nothing beside one.
    alive = slopes > 1e-3 * np.sort(slopes)[..., [slopes.shape[-1] * 3 // 4]]
    padding = [(0, 0)] * (slopes.ndim - 1) + [(_STRETCHES_AROUND, _STRETCHES_AROUND)]
    padded = np.pad(np.where(alive, slopes, np.inf), padding, constant_values=np.inf)
    around = np.sort(sliding_window_view(padded, 2 * _STRETCHES_AROUND + 1, axis=-1))
    middle = np.isfinite(around).sum(axis=-1, keepdims=True) // 2
    return 1 / np.take_along_axis(around, middle, axis=-1)[..., 0]
