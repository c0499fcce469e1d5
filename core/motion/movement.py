"""The normalised movement signal.

At 25 Hz: the modulus of the accelerations, its derivative, a 15 s moving average, the absolute
value, a 2 Hz high-pass, rectified and divided by the night's maximum. Two steps are added to
that published chain, so that sensor noise is never scaled up into movement: the level at rest is
taken off, and the divisor is never less than what a small real movement gives.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core import progress
from core.arrays import Floats
from core.dsp.filters import band_pass
from core.dsp.signal import Signal, read_padded
from core.dsp.smoothing import moving_mean
from core.motion.units import g_per
from core.settings import setting

WORKING_HZ = 25
LOWEST_RATE_HZ = 8  # slower accelerations hold nothing that the high-pass would let through

_BLOCK_S = 1200
_LOUDEST_REST_G = 0.03  # no sensor is this noisy: a recording that never rests keeps its movement


@dataclass(frozen=True)
class MovementSettings:
    average_s: float = setting(15.0, "Moving average (s)", low=1, high=60)
    high_pass_hz: float = setting(2.0, "High-pass (Hz)", low=0.5, high=10)
    subtract_rest: bool = setting(
        True, "Take off the level at rest", "Off gives the published signal, sensor noise included."
    )
    least_peak_g: float = setting(
        0.15, "Smallest maximum (g)", "A night that never reaches this is not scaled up.", 0.001, 2
    )
    still_below: float = setting(0.015, "Still below (0-1)", "For comparing two devices.", 0, 1)
    wake_above: float = setting(0.003, "Wake above (0-1)", "An epoch's mean movement.", 0, 1)
    wake_bridge_epochs: int = setting(
        2, "Still epochs inside wake", "A still run up to this long between two is wake too.", 0, 20
    )


@dataclass(frozen=True, eq=False)
class Movement:
    """From 0 to 1, NaN in gaps. Value `i` is the mean from `start_s + i * step_s` to the next."""

    values: Floats
    start_s: float
    step_s: float
    average_s: float

    @property
    def time_s(self) -> Floats:
        return self.start_s + (np.arange(len(self.values)) + 0.5) * self.step_s

    @cached_property
    def level(self) -> Floats:
        """The mean around each value, which peaks where the movement is.

        The averaged derivative itself shows a brief movement twice, half a window to either side.
        """
        smooth = moving_mean(self.values, int(self.average_s / self.step_s) + 1)
        return np.where(np.isnan(self.values), np.nan, smooth.clip(min=0))

    def level_at(self, time_s: Floats) -> Floats:
        index = np.floor((time_s - self.start_s) / self.step_s).astype(int)
        return np.r_[self.level, np.nan][np.where(index < 0, -1, index.clip(max=len(self.level)))]

    def means(self, edges_s: Floats) -> Floats:
        """The mean between each two edges; NaN where under a third of that time was recorded."""
        known = np.isfinite(self.values)
        own_edges_s = self.start_s + np.arange(len(known) + 1) * self.step_s
        total, recorded = (
            np.diff(np.interp(edges_s, own_edges_s, np.r_[0.0, np.cumsum(part)]))
            for part in (np.where(known, self.values, 0.0), known)
        )
        enough = recorded * self.step_s > np.abs(np.diff(edges_s)) / 3
        return np.divide(total, recorded, out=np.full(len(total), np.nan), where=enough)


def from_accelerations(
    axes: Sequence[Signal],
    rate_hz: float,
    unit: str,
    settings: MovementSettings,
    start_s: float = 0,
) -> Movement:
    """One value a second. In an unknown unit, the usual modulus is taken for gravity."""
    if rate_hz < LOWEST_RATE_HZ:
        steps = np.diff([axis[:] for axis in axes], prepend=np.nan)
        return from_counts(np.linalg.norm(steps, axis=0), rate_hz, settings, start_s)
    seconds = math.ceil(len(axes[0]) / rate_hz)
    parts = []
    for first in range(0, seconds, _BLOCK_S):
        progress.report(first / seconds)
        parts.append(_filter_block(axes, rate_hz, first, min(first + _BLOCK_S, seconds), settings))
    means, peaks, moduli = np.concatenate(parts, axis=1)
    if not np.isfinite(means).any():
        return Movement(means, start_s, 1.0, settings.average_s)
    one_g = 1 / (g_per(unit) or 1 / max(np.nanmedian(moduli), 1e-12))
    rest = min(_rest(means, 30), _LOUDEST_REST_G * one_g) if settings.subtract_rest else 0.0
    scale = max(np.nanmax(peaks), settings.least_peak_g * one_g)
    return Movement((means - rest).clip(min=0) / scale, start_s, 1.0, settings.average_s)


def from_counts(
    counts: Floats, rate_hz: float, settings: MovementSettings, start_s: float = 0
) -> Movement:
    """Activity counts skip the filters. Their unit is unknown, so their own noise and their
    smallest step say what a real movement is."""
    values = np.abs(np.asarray(counts, float))
    if np.any(values > 0):
        noise = _rest(values, max(round(30 * rate_hz), 10))
        scale = max(np.nanmax(values), 20 * noise, 50 * min(values[values > 0].min(), 1))
        values = (values - noise * settings.subtract_rest).clip(min=0) / scale
    group = max(int(rate_hz), 1)
    grouped = values[: len(values) // group * group].reshape(-1, group).mean(axis=1)
    return Movement(grouped, start_s, group / rate_hz, settings.average_s)


def _filter_block(
    axes: Sequence[Signal], rate_hz: float, first_s: int, stop_s: int, settings: MovementSettings
) -> Floats:
    """For each second, the mean and the peak of the filtered signal, and the mean modulus."""
    from scipy.signal import firwin

    half = round(settings.average_s * WORKING_HZ / 2)
    margin = half + WORKING_HZ
    at = (
        np.arange(first_s * WORKING_HZ - margin, stop_s * WORKING_HZ + margin)
        * rate_hz
        / WORKING_HZ
    )
    low, high = math.floor(at[0]), math.ceil(at[-1]) + 1
    squares = np.zeros(len(at))
    for axis in axes:
        samples = np.asarray(read_padded(axis, low, high), float)
        if rate_hz > WORKING_HZ:
            samples = band_pass(samples, rate_hz, None, 0.45 * WORKING_HZ, order=4)
        squares += np.interp(at - low, np.arange(len(samples)), samples) ** 2
    modulus = np.sqrt(squares)
    # The moving average of a derivative is the difference across its window. Where that reaches
    # into a gap, the window ends at the gap's edge.
    known = np.flatnonzero(np.isfinite(modulus))
    if not len(known):
        return np.full((3, stop_s - first_s), np.nan)
    bridged = np.interp(np.arange(len(at)), known, modulus[known])
    change = np.abs(bridged[2 * half :] - bridged[: -2 * half])
    taps = firwin(21, settings.high_pass_hz, pass_zero=False, fs=WORKING_HZ)
    rectified = np.abs(np.convolve(change, taps, "same"))[WORKING_HZ:-WORKING_HZ]
    by_second = rectified.reshape(-1, WORKING_HZ)
    moduli = modulus[margin:-margin].reshape(-1, WORKING_HZ).mean(axis=1)
    found = np.array([by_second.mean(axis=1), by_second.max(axis=1), moduli])
    return np.where(np.isnan(moduli), np.nan, found)


def _rest(values: Floats, run: int) -> float:
    """What values seldom exceed in the quietest quarter of all runs of that length."""
    known = values[np.isfinite(values)]
    if len(known) < 4 * run:
        return float(np.quantile(known, 0.25))
    runs = known[: len(known) // run * run].reshape(-1, run)
    return float(np.quantile(runs[np.argsort(runs.mean(axis=1))[: len(runs) // 4]], 0.95))
