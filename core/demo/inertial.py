"""What a sensor on the breastbone reads while a trunk rolls about its spine.

y points to the feet, and z is up when the sleeper is supine.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from core.arrays import Floats

ROLL_DEG = {"supine": 0.0, "left": 90.0, "prone": 180.0, "right": -90.0}
FIELD_UT = (20.0, 5.0, -43.0)  # the earth's, as the sensor reads it when supine


class Roll(NamedTuple):
    """Its speed is a raised cosine, which peaks at twice the mean and is half as wide there."""

    onset_s: float
    duration_s: float
    angle_deg: float


class Inertial(NamedTuple):
    """A row an axis."""

    accel_g: Floats
    gyro_dps: Floats
    field_ut: Floats


def rolling(times_s: Floats, rolls: Iterable[Roll], pitch_rad: Floats | float = 0.0) -> Inertial:
    """Without noise. The pitch, as of breathing, tilts gravity only."""
    roll, gyro_dps = np.zeros(len(times_s)), np.zeros((3, len(times_s)), np.float32)
    for onset_s, duration_s, angle_deg in rolls:
        first, stop = np.searchsorted(times_s, [onset_s, onset_s + duration_s])
        phase = 2 * np.pi * (times_s[first:stop] - onset_s) / duration_s
        roll[first:stop] += math.radians(angle_deg) * (phase - np.sin(phase)) / (2 * np.pi)
        roll[stop:] += math.radians(angle_deg)
        gyro_dps[1, first:stop] -= angle_deg / duration_s * (1 - np.cos(phase))
    sine, cosine = np.sin(roll, dtype=np.float32), np.cos(roll, dtype=np.float32)

    def turned(x: Floats | float, y: Floats | float, z: Floats | float) -> Floats:
        parts = cosine * x + sine * z, np.broadcast_to(y, roll.shape), cosine * z - sine * x
        return np.array(parts, np.float32)

    return Inertial(turned(0, np.sin(pitch_rad), np.cos(pitch_rad)), gyro_dps, turned(*FIELD_UT))
