"""Simulated sensors on a trunk that rolls by known angles at known speeds."""

from datetime import datetime

import numpy as np

from core.demo.edf import Trace, write_edf
from core.demo.inertial import Roll, rolling
from core.motion.trunk import Axes, from_axes
from core.motion.units import GRAVITY_MS2

START = datetime(2024, 3, 14, 23, 0)
NOISE_MS2 = 0.0275


def readings(rolls, seconds, rate_hz=32, seed=0, breath_deg=0.5):
    """Accelerations in m/s², a gyroscope with a bias in °/s and the field in µT, all noisy."""
    random, times_s = np.random.default_rng(seed), np.arange(round(seconds * rate_hz)) / rate_hz
    phase = 2 * np.pi * times_s / 4.7
    accel, gyro, field = rolling(times_s, rolls, 0.2 + np.radians(breath_deg) * np.sin(phase))
    gyro[0] += breath_deg * 2 * np.pi / 4.7 * np.cos(phase)
    return [
        axes + noise * random.standard_normal(axes.shape, np.float32)
        for axes, noise in (
            (accel * GRAVITY_MS2, NOISE_MS2),
            (gyro + np.float32([[1.5], [-2], [0.7]]), 0.1),
            (field, 0.3),
        )
    ]


def trunk_of(sensors, rate_hz=32):
    axes = [Axes(sensor, rate_hz) for sensor in sensors] + [None, None]
    return from_axes(*axes[:3], low_pass_hz=2)


def sensor_file(path, sensors, rate_hz=32, start=START):
    """An EDF file of the first one, two or three of `readings`."""
    kinds = ("Accel", "m/s2", 40), ("Gyro", "deg/s", 500), ("Mag", "uT", 100)
    traces = [
        Trace(f"{name} {letter}", unit, rate_hz, axis, (-limit, limit))
        for (name, unit, limit), axes in zip(kinds, sensors, strict=False)
        for letter, axis in zip("XYZ", axes, strict=True)
    ]
    return write_edf(path, start, "sternum", traces, record_s=1)


def sleeper_file(path, seed, peak_dps=50.0, minutes=20, rate_hz=16):
    """A person who rolls to a side and back about every two minutes, at about `peak_dps`.

    The speed changes the turns' peak velocity, acceleration and duration. It also changes a
    little how long they last in the epochs that hold them, and so the activity index.
    """
    random = np.random.default_rng(seed)
    onsets_s = 30 + np.cumsum(random.uniform(40, 200, minutes * 2) * random.uniform(0.8, 1.2))
    own_dps, size_deg, rolls = peak_dps * random.lognormal(0, 0.1), random.uniform(65, 85), []
    for onset_s in onsets_s[onsets_s < minutes * 60 - 40]:
        away_deg = random.choice([-1, 1]) * size_deg * random.uniform(0.85, 1.15)
        angle_deg = -rolls[-1].angle_deg if len(rolls) % 2 else away_deg
        duration_s = 2 * abs(angle_deg) / (own_dps * random.lognormal(0, 0.15))
        rolls.append(Roll(onset_s, duration_s, angle_deg))
    return sensor_file(path, readings(rolls, minutes * 60, rate_hz, seed), rate_hz)


def shimmer_text(sensors, rate_hz, start_ms=1_710_457_200_000.0, separator=","):
    """A Consensys export of `readings`."""
    kinds = ("Accel_LN", "m/(s^2)"), ("Gyro", "deg/s"), ("Mag", "local_flux")
    columns = [("Timestamp_Unix", "ms")]
    columns += [(f"{name}_{axis}", unit) for name, unit in kinds[: len(sensors)] for axis in "XYZ"]
    stamps_ms = start_ms + 1000 * np.arange(sensors[0].shape[1]) / rate_hz
    rows = [
        [f"Shimmer_A1B2_{name}_CAL" for name, _ in columns],
        [unit for _, unit in columns],
        *np.vstack([stamps_ms, *sensors]).T.tolist(),
    ]
    lines = (separator.join(map(str, row)) + separator for row in rows)
    return "\r\n".join([f'"sep={separator}"', *lines, ""])
