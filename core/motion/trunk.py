"""An inertial sensor's signals, slowed to the pace of a body that turns."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from core.arrays import Bools, Floats
from core.dsp import spans
from core.dsp.filters import band_pass
from core.dsp.signal import Signal, blocks, bridge_gaps

WORKING_HZ = 16
BRIDGED_S = 1.0  # a shorter gap is a few lost packets
LOWEST_RATE_HZ = 4  # below it, a turn has too few samples for a speed or a width

_BLOCK = 2**15  # working samples
_MEDIAN_S = 3.0
_DRIFT_S = 4.0  # about one breath, so that breathing cancels
_STEADY_DPS = 1.0
_JOLT_DEG = 2.0
_LOUDEST_REST_DPS = 30.0


class Axes(NamedTuple):
    """x, y and z of one sensor."""

    signals: Sequence[Signal]
    rate_hz: float
    start_s: float = 0.0
    scale: float = 1.0  # to the unit that a method wants


@dataclass(frozen=True, eq=False)
class Vectors:
    """Evenly spaced rows of x, y and z, NaN in gaps."""

    values: Floats
    rate_hz: float
    start_s: float

    def rows(self, start_s: float, end_s: float) -> slice:
        first, last = ((time_s - self.start_s) * self.rate_hz for time_s in (start_s, end_s))
        return slice(max(math.ceil(first - 1e-6), 0), max(math.floor(last + 1e-6) + 1, 0))

    def between(self, start_s: float, end_s: float) -> Floats:
        return self.values[self.rows(start_s, end_s)]

    def time_of(self, row: float) -> float:
        return self.start_s + row / self.rate_hz

    def around(self, start_s: float, end_s: float, reach_s: float = 2.0) -> tuple[Floats, Floats]:
        """The mean just before a stretch and just after it; NaN beside a gap."""
        reach_s = max(reach_s, 1 / self.rate_hz)
        parts = self.between(start_s - reach_s, start_s), self.between(end_s, end_s + reach_s)
        before, after = (part.mean(axis=0) if len(part) else np.full(3, np.nan) for part in parts)
        return before, after


@dataclass(frozen=True, eq=False)
class Trunk:
    """Times are the recording's own."""

    accel: Vectors
    up: Vectors  # the direction that it gives to gravity, without twitches
    gyro_dps: Vectors | None  # less its bias
    field: Vectors | None
    gyro_is_faulty: bool = False

    @cached_property
    def gaps(self) -> Floats:
        missing = spans.runs(np.isnan(self.up.values[:, 0]))
        return self.up.start_s + missing / self.up.rate_hz


def from_axes(accel: Axes, gyro: Axes | None, field: Axes | None, low_pass_hz: float) -> Trunk:
    smooth = slowed(accel, low_pass_hz)
    up = _direction(smooth)
    turning = slowed(gyro, low_pass_hz) if gyro and gyro.rate_hz >= LOWEST_RATE_HZ else None
    faulty = turning is not None and not _remove_bias(turning, smooth, up)
    magnetic = slowed(field, low_pass_hz) if field else None
    return Trunk(smooth, up, None if faulty else turning, magnetic, faulty)


def slowed(axes: Axes, low_pass_hz: float) -> Vectors:
    """Averaged down to about the working rate, and low-passed without a shift in time."""
    group = max(int(axes.rate_hz / WORKING_HZ + 0.01), 1)
    rate_hz = axes.rate_hz / group
    values = np.empty((math.ceil(min(map(len, axes.signals)) / group), 3), np.float32)
    for column, signal in enumerate(axes.signals):
        means = np.concatenate([_means(part, group) for _, part in blocks(signal, group * _BLOCK)])
        means = means[: len(values)]
        values[:, column] = axes.scale * band_pass(
            bridge_gaps(means), rate_hz, None, low_pass_hz, 4
        )
        for first, stop in spans.runs(np.isnan(means)):
            if stop - first >= BRIDGED_S * rate_hz:
                values[first:stop, column] = np.nan
    values[np.isnan(values).any(axis=1)] = np.nan
    return Vectors(values, rate_hz, axes.start_s + (group - 1) / 2 / axes.rate_hz)


def lengths(vectors: Floats) -> Floats:
    return np.sqrt(np.einsum("...i,...i", vectors, vectors))


def angle_deg(first: Floats, second: Floats) -> Floats:
    """Between directions, by their chord, which stays exact for small angles."""
    with np.errstate(invalid="ignore", divide="ignore"):
        chord = lengths(first / lengths(first)[..., None] - second / lengths(second)[..., None])
    return np.degrees(2 * np.arcsin(np.minimum(chord / 2, 1)))


def drifting(up: Vectors) -> Bools:
    """Where the orientation is on its way to another."""
    half = max(round(_DRIFT_S / 2 * up.rate_hz), 1)
    padded = np.pad(up.values, ((half, half), (0, 0)), "edge")
    drift_dps = np.degrees(lengths(padded[2 * half :] - padded[: -2 * half])) / _DRIFT_S
    known = drift_dps[np.isfinite(drift_dps)]
    # Deep breaths can rock a loose sensor by more than the floor.
    usual = min(np.median(known), _STEADY_DPS) if len(known) else 0.0
    return drift_dps > max(_STEADY_DPS, 3 * usual)


def _means(samples: Floats, group: int) -> Floats:
    starts, known = np.arange(0, len(samples), group), np.isfinite(samples)
    total = np.add.reduceat(np.where(known, samples, 0), starts, dtype=np.float32)
    count = np.add.reduceat(known, starts, dtype=np.float32)
    return np.divide(total, count, out=np.full(len(starts), np.nan, np.float32), where=count > 0)


def _direction(accel: Vectors) -> Vectors:
    """A running median follows a turn and ignores a twitch."""
    from scipy.ndimage import median_filter

    values, width = accel.values.copy(), int(_MEDIAN_S * accel.rate_hz) // 2 * 2 + 1
    missing = np.isnan(values[:, 0])
    for column in values.T:
        column[:] = median_filter(bridge_gaps(column.copy()), width, mode="nearest")
    size = lengths(values)
    usual = np.median(size[~missing]) if not missing.all() else 0.0
    # A sensor that has stopped writes zeros, which have no direction.
    values /= np.where(missing | (size <= usual / 4), np.nan, size)[:, None]
    return Vectors(values, accel.rate_hz, accel.start_s)


def _remove_bias(gyro: Vectors, accel: Vectors, up: Vectors) -> bool:
    """Take off what the gyroscope reads at rest. False if it is far from quiet there."""
    steady = ~drifting(up) & (angle_deg(accel.values, up.values) < _JOLT_DEG)
    rows = np.arange(0, len(gyro.values), len(gyro.values) // 50_000 + 1)
    theirs = np.rint((gyro.start_s + rows / gyro.rate_hz - up.start_s) * up.rate_hz).astype(int)
    at_rest = gyro.values[rows[steady.take(theirs, mode="clip")]]
    at_rest = at_rest[np.isfinite(at_rest[:, 0])]
    if len(at_rest) <= np.isfinite(gyro.values[rows, 0]).sum() / 4:
        return True  # it is being handled, and there is too little rest to judge by
    gyro.values[:] -= np.median(at_rest, axis=0)
    return bool(np.median(lengths(at_rest)) < _LOUDEST_REST_DPS)
