"""Turns in bed: movements after which the trunk lies otherwise than before."""

import math
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Spans
from core.dsp import spans
from core.motion.trunk import LOWEST_RATE_HZ, Trunk, Vectors, angle_deg, drifting, lengths

_PAUSE_S = 1.0
_EDGE_SHARE = 0.05  # of the peak speed


class TurnMeasures(NamedTuple):
    """NaN for what the sensor cannot give."""

    peak_s: float
    angle_deg: float
    peak_dps: float
    acceleration_dps2: float
    width_s: float  # at half the peak's height
    field_change: float


def find_turns(trunk: Trunk, least_angle_deg: float) -> Spans:
    """Gravity says whether the orientation changed, and the speed says when."""
    up, found = trunk.up, []
    bouts = spans.runs(drifting(up))
    edges_s = up.start_s + (bouts - [0, 1]) / up.rate_hz
    for start_s, end_s in spans.merge(edges_s, within=_PAUSE_S):
        turned_deg = float(angle_deg(*up.around(start_s, end_s)))
        if turned_deg >= least_angle_deg and np.isfinite(up.between(start_s, end_s)).all():
            speed = _gyro_speed(trunk, start_s, end_s, turned_deg)
            speed = speed or _gravity_speed(trunk.accel, start_s, end_s)
            found.append(speed.above(_EDGE_SHARE) if speed else (start_s, end_s))
    return spans.merge(found)


def measure_turn(trunk: Trunk, start_s: float, end_s: float) -> TurnMeasures:
    """Any stretch can be measured, so that a turn drawn by hand counts like a detected one."""
    turned_deg = float(angle_deg(*trunk.up.around(start_s, end_s)))
    field_change = math.nan
    if trunk.field:
        before, after = trunk.field.around(start_s, end_s)
        field_change = float(lengths(after - before))
    peak_s, peak_dps, acceleration, width_s = (start_s + end_s) / 2, math.nan, math.nan, math.nan
    speed = _gyro_speed(trunk, start_s, end_s, turned_deg)
    if speed and trunk.gyro_dps:
        peak_dps = float(speed.dps.max())
        steps = np.diff(trunk.gyro_dps.between(start_s, end_s), axis=0)
        acceleration = float(lengths(steps).max() * speed.rate_hz)
    if speed := speed or _gravity_speed(trunk.accel, start_s, end_s):
        peak_s = speed.start_s + int(speed.dps.argmax()) / speed.rate_hz
        first_s, last_s = speed.above(0.5)
        width_s = last_s - first_s
    return TurnMeasures(peak_s, turned_deg, peak_dps, acceleration, width_s, field_change)


class _Speed(NamedTuple):
    dps: Floats
    rate_hz: float
    start_s: float

    def above(self, share: float) -> tuple[float, float]:
        """When it first and last stands at that share of its peak."""
        level = share * self.dps.max()
        first = _crossing(self.dps, level)
        last = len(self.dps) - 1 - _crossing(self.dps[::-1], level)
        return self.start_s + first / self.rate_hz, self.start_s + last / self.rate_hz


def _crossing(values: Floats, level: float) -> float:
    row = int(np.argmax(values >= level))
    return row and row - float((values[row] - level) / (values[row] - values[row - 1]))


def _gyro_speed(trunk: Trunk, start_s: float, end_s: float, turned_deg: float) -> _Speed | None:
    """None too if the gyroscope misses most of a rotation that gravity shows."""
    gyro = trunk.gyro_dps
    speed = gyro and _speed(gyro, start_s, end_s, lengths(gyro.between(start_s, end_s)))
    return None if not speed or speed.dps.sum() / speed.rate_hz < turned_deg / 3 else speed


def _gravity_speed(accel: Vectors, start_s: float, end_s: float) -> _Speed | None:
    directions = accel.between(start_s, end_s)
    if accel.rate_hz < LOWEST_RATE_HZ or len(directions) < 2:
        return None
    # Over half a second, since the jolts of a turn make single steps ragged.
    half = round(accel.rate_hz / 4)
    padded = np.pad(directions, ((half, half), (0, 0)), "edge")
    dps = angle_deg(padded[2 * half :], padded[: -2 * half]) * accel.rate_hz / (2 * half)
    return _speed(accel, start_s, end_s, dps)


def _speed(vectors: Vectors, start_s: float, end_s: float, dps: Floats) -> _Speed | None:
    if len(dps) < 2 or not np.isfinite(dps).all():
        return None
    return _Speed(dps, vectors.rate_hz, vectors.time_of(vectors.rows(start_s, end_s).start))
