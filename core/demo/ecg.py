"""A synthetic ECG whose R-peaks lie exactly at given times, between samples too."""

import numpy as np

from core.arrays import Bools, Floats
from core.demo.night import Night, band_noise

# Each wave is a Gaussian: its time from the R-peak in s, its height in mV and its width in s.
_NORMAL = (
    (-0.17, 0.12, 0.022),
    (-0.028, -0.11, 0.008),
    (0.0, 1.15, 0.0105),
    (0.029, -0.24, 0.009),
    (0.22, 0.12, 0.055),
    (0.27, 0.22, 0.036),
)
_VENTRICULAR = ((0.0, 1.45, 0.026), (0.075, -0.5, 0.028), (0.28, -0.42, 0.06))
_BEFORE_S, _AFTER_S, _STEP_S = 0.3, 0.55, 2e-5
_BEATS_A_BLOCK = 2000


def synthesize_ecg(
    beat_times_s: Floats,
    rate_hz: float,
    duration_s: float | None = None,
    *,
    ectopic: Bools | None = None,
    gains: Floats | None = None,
) -> Floats:
    """A clean ECG in mV from time 0. `ectopic` beats are wide; `gains` scales each beat."""
    beat_times_s = np.asarray(beat_times_s, float)
    if duration_s is None:
        duration_s = beat_times_s.max(initial=0) + 1
    wide = np.zeros(len(beat_times_s), bool) if ectopic is None else np.asarray(ectopic, bool)
    gains = np.ones(len(beat_times_s)) if gains is None else gains
    ecg_mv = np.zeros(round(duration_s * rate_hz))
    shapes = np.array([_shape(_NORMAL), _shape(_VENTRICULAR)])
    reach = np.arange(int((_BEFORE_S + _AFTER_S) * rate_hz))
    for first in range(0, len(beat_times_s), _BEATS_A_BLOCK):
        block = slice(first, first + _BEATS_A_BLOCK)
        starts_s = beat_times_s[block, None] - _BEFORE_S
        samples = np.ceil(starts_s * rate_hz).astype(int) + reach
        steps = np.rint((samples / rate_hz - starts_s) / _STEP_S).astype(int)
        values = shapes[wide[block, None].astype(int), steps] * gains[block, None]
        inside = (samples >= 0) & (samples < len(ecg_mv))
        np.add.at(ecg_mv, samples[inside], values[inside])
    return ecg_mv


def _shape(waves: tuple[tuple[float, float, float], ...]) -> Floats:
    """One beat on a fine grid, shifted so that the sum of its waves peaks at the R time."""
    times_s = np.arange(-_BEFORE_S, _AFTER_S + 2 * _STEP_S, _STEP_S)
    shape = np.sum([mv * np.exp(-0.5 * ((times_s - at) / sd) ** 2) for at, mv, sd in waves], axis=0)
    return np.roll(shape, round(_BEFORE_S / _STEP_S) - int(shape.argmax()))


def record_ecg(night: Night, rate_hz: float = 250) -> Floats:
    """The night's ECG in mV as the PSG has it: swayed by breathing, with wander and noise."""
    random, breaths = night.random("ecg"), night.breaths
    gains = 1.06 - 0.14 * breaths.excursion(night.beat_times_s, breaths.abdomen)
    ecg_mv = synthesize_ecg(
        night.beat_times_s, rate_hz, night.duration_s, ectopic=night.ectopic, gains=gains
    )
    slow_s = night.times(8)
    wander_mv = 0.04 * breaths.excursion(slow_s, breaths.chest)
    wander_mv += 0.03 * band_noise(random, len(slow_s), 8, 0.01, 0.2)
    for first in range(0, len(ecg_mv), 1 << 20):
        block = ecg_mv[first : first + (1 << 20)]
        block += np.interp((first + np.arange(len(block))) / rate_hz, slow_s, wander_mv)
        block += 0.008 * random.standard_normal(len(block), np.float32)
    for stretches_s, motion_mv, muscle_mv in (
        (night.movements_s, 0.03, 0.03),
        (night.noise_s, 0.9, 0.4),
    ):
        for first, last in (stretches_s * rate_hz).astype(int):
            stretch = ecg_mv[first:last]
            stretch += motion_mv * band_noise(random, len(stretch), rate_hz, 0.5, 14)
            stretch += muscle_mv * random.standard_normal(len(stretch))
    return ecg_mv
