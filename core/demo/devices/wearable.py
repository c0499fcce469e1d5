"""A chest patch with an ECG and a nine-axis inertial sensor, whose clock is wrong and drifts."""

import json
from datetime import timedelta
from pathlib import Path

import numpy as np

from core.arrays import Floats
from core.demo.ecg import synthesize_ecg
from core.demo.edf import Trace, write_edf
from core.demo.inertial import ROLL_DEG, Inertial, Roll, rolling
from core.demo.night import Night, band_noise
from core.study import Clock

ECG_HZ, MOTION_HZ = 128, 25
DRIFT_PPM = 87.0
HEADER_ERROR = timedelta(hours=1, minutes=7, seconds=41)  # left on summer time, and set by eye


def true_clock(night: Night) -> Clock:
    """From the patch's time to the night's. It is switched on a little after the PSG."""
    return Clock.linear(round(min(0.01 * night.duration_s, 7.0) + 0.4371, 4), DRIFT_PPM)


def write(night: Night, folder: Path) -> list[Path]:
    clock = true_clock(night)
    seconds = int(clock.to_own(night.duration_s))
    traces = [Trace("ECG", "mV", ECG_HZ, _ecg_mv(night, clock, seconds), (-5, 5))]
    motion = _motion(night, clock.to_study(np.arange(seconds * MOTION_HZ) / MOTION_HZ))
    sensors = ("Accel", "g", 4), ("Gyro", "deg/s", 500), ("Mag", "uT", 100)
    traces += [
        Trace(f"{sensor} {name}", unit, MOTION_HZ, axis, (-limit, limit))
        for (sensor, unit, limit), axes in zip(sensors, motion, strict=True)
        for name, axis in zip("XYZ", axes, strict=True)
    ]
    _, offset_s, drift_ppm = clock.pieces[0]
    (folder / "truth").mkdir(exist_ok=True)
    truth = json.dumps({"offset_s": offset_s, "drift_ppm": drift_ppm})
    (folder / "truth" / "wearable_clock.json").write_text(truth + "\n", encoding="ascii")
    path = folder / "demo_wearable.edf"
    return [write_edf(path, night.start + HEADER_ERROR, "wearable", traces, record_s=1)]


def _ecg_mv(night: Night, clock: Clock, seconds: int) -> Floats:
    """Smaller and noisier than the PSG's, and more so in movement."""
    random, breaths = night.random("wearable ecg"), night.breaths
    gains = 0.72 + 0.12 * breaths.excursion(night.beat_times_s, breaths.chest)
    beats_s = clock.to_own(night.beat_times_s)
    ecg_mv = synthesize_ecg(beats_s, ECG_HZ, seconds, ectopic=night.ectopic, gains=gains)
    ecg_mv += 0.014 * random.standard_normal(len(ecg_mv), np.float32)
    for first, last in (clock.to_own(night.movements_s).clip(min=0) * ECG_HZ).astype(int):
        stretch = ecg_mv[first:last]
        if len(stretch) > 1:
            stretch += random.uniform(0.03, 0.13) * band_noise(
                random, len(stretch), ECG_HZ, 0.5, 12
            )
    return ecg_mv


def _motion(night: Night, times_s: Floats) -> Inertial:
    random, breaths = night.random("wearable motion"), night.breaths
    angles_deg = np.diff([0, *(ROLL_DEG[turn.posture] for turn in night.turns)])
    rolls = [
        Roll(turn.onset_s, turn.duration_s, (angle_deg + 180) % 360 - 180)
        for turn, angle_deg in zip(night.turns, angles_deg, strict=True)
    ]
    motion = rolling(times_s, rolls, 0.1 + 0.012 * breaths.excursion(times_s, breaths.chest))
    axes_g = motion.accel_g
    axes_g += 0.002 * random.standard_normal(axes_g.shape, np.float32)
    for first, last in np.searchsorted(times_s, night.movements_s):
        if last - first > 1:
            size_g = random.uniform(0.06, 0.25) * np.hanning(last - first) ** 0.5
            for axis in axes_g:
                axis[first:last] += size_g * band_noise(random, last - first, MOTION_HZ, 0.5, 6)
    for axes, noise in ((motion.gyro_dps, 0.15), (motion.field_ut, 0.3)):
        axes += noise * random.standard_normal(axes.shape, np.float32)
    return motion
