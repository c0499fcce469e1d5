"""The activity index and the tilt of each epoch, from unfiltered accelerations."""

import math
from dataclasses import dataclass

import numpy as np

from core import progress
from core.arrays import Floats
from core.motion.trunk import Axes, lengths
from core.motion.units import GRAVITY_MS2

_BLOCK_S = 3600
_FEWEST_SAMPLES = 10


@dataclass(frozen=True, eq=False)
class Moments:
    """Running totals at each second's start, from which any epoch's mean and variance follow."""

    start_s: float
    rate_hz: float
    count: Floats
    total: Floats  # a column an axis, in m/s²
    squares: Floats

    def recorded_s(self, start_s: float, end_s: float) -> float:
        so_far = np.interp(
            np.array([start_s, end_s]) - self.start_s, np.arange(len(self.count)), self.count
        )
        return float(so_far[1] - so_far[0]) / self.rate_hz

    def of_epochs(self, edges_s: Floats) -> tuple[Floats, Floats]:
        """Means and variances; NaN for an epoch of which under a third was recorded."""
        rows = np.rint(edges_s - self.start_s).clip(0, len(self.count) - 1).astype(int)
        count, total, squares = (
            np.diff(part[rows], axis=0) for part in (self.count, self.total, self.squares)
        )
        enough = count >= np.maximum(np.diff(edges_s) * self.rate_hz / 3, _FEWEST_SAMPLES)
        count = np.where(enough, count, np.nan)[:, None]
        return total / count, (squares - total**2 / count) / (count - 1)


def moments(accel: Axes, in_counts: bool) -> Moments:
    """For a sensor `in_counts`, the usual modulus is taken for gravity."""
    samples = min(map(len, accel.signals))
    seconds = math.ceil(samples / accel.rate_hz)
    sums = np.zeros((seconds + 1, 7))
    for first in range(0, seconds, _BLOCK_S):
        progress.report(first / seconds)
        second = np.arange(first, min(first + _BLOCK_S, seconds) + 1)
        edges = np.ceil(second * accel.rate_hz - 1e-6).astype(int).clip(max=samples)
        block = np.array([signal[edges[0] : edges[-1]] for signal in accel.signals], float)
        known = np.isfinite(block).all(axis=0) & block.any(axis=0)  # a stopped sensor writes zeros
        block[:, ~known] = 0
        filled = np.flatnonzero(np.diff(edges))
        for column, values in enumerate((known, *block, *block**2) if len(filled) else ()):
            sums[first + 1 + filled, column] = np.add.reduceat(
                values, edges[filled] - edges[0], dtype=float
            )
    scale, recorded = accel.scale, sums[sums[:, 0] > 0]
    if in_counts and len(recorded):
        scale = GRAVITY_MS2 / (np.median(lengths(recorded[:, 1:4]) / recorded[:, 0]) or np.nan)
    sums = np.cumsum(sums, axis=0)
    return Moments(
        accel.start_s, accel.rate_hz, sums[:, 0], sums[:, 1:4] * scale, sums[:, 4:] * scale**2
    )


def activity_index(variances: Floats, noise_ms2: float) -> Floats:
    """By how many times the sensor's noise the three axes vary."""
    return np.sqrt(np.maximum((variances / noise_ms2**2 - 1).mean(axis=1), 0))


def tilt_deg(means: Floats) -> Floats:
    """|atan(z / y)|"""
    return np.degrees(np.arctan2(np.abs(means[:, 2]), np.abs(means[:, 1])))
