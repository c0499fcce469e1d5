"""Simulated beats: a rate shaped by stage, breathing, movement and apneas."""

import numpy as np

from core.arrays import Bools, Floats, Spans, Texts
from core.demo.night import EPOCH_S, Breaths, TrueEvent, band_noise, by_stage

_RATE_HZ = 8.0
_MEAN_RR_MS = {"W": 840.0, "N1": 940.0, "N2": 1000.0, "N3": 1030.0, "R": 900.0}
_VLF_SD_MS = {"W": 26.0, "N1": 20.0, "N2": 13.0, "N3": 6.0, "R": 28.0}
_LF_SD_MS = {"W": 24.0, "N1": 20.0, "N2": 16.0, "N3": 9.0, "R": 24.0}
_SINUS_ARRHYTHMIA_MS = {"W": 32.0, "N1": 46.0, "N2": 62.0, "N3": 74.0, "R": 30.0}  # peak to peak


def simulate_sinus_beats(
    stages: Texts,
    breaths: Breaths,
    events: tuple[TrueEvent, ...],
    movements_s: Spans,
    random: np.random.Generator,
) -> Floats:
    """A beat each time the integral of the heart rate passes a whole number."""
    duration_s = len(stages) * EPOCH_S
    times_s = np.arange(0, duration_s, 1 / _RATE_HZ)
    count = len(times_s)
    rr_ms = by_stage(stages, _MEAN_RR_MS, times_s)
    rr_ms += 12 * band_noise(random, count, _RATE_HZ, 0.0002, 0.002)
    rr_ms += by_stage(stages, _VLF_SD_MS, times_s) * band_noise(
        random, count, _RATE_HZ, 0.003, 0.03
    )
    rr_ms += by_stage(stages, _LF_SD_MS, times_s) * band_noise(random, count, _RATE_HZ, 0.05, 0.13)
    rr_ms += 7 * band_noise(random, count, _RATE_HZ, 0.13, 0.6)
    depths = (breaths.flow + breaths.abdomen) / 2
    swing = breaths.excursion(times_s, depths) - depths[breaths.index(times_s)] / 2
    rr_ms -= by_stage(stages, _SINUS_ARRHYTHMIA_MS, times_s) * swing

    def add(knots_s: list[float], values_ms: list[float]) -> None:
        near = slice(int(knots_s[0] * _RATE_HZ), int(knots_s[-1] * _RATE_HZ) + 1)
        rr_ms[near] += np.interp(times_s[near], knots_s, values_ms)

    for event in events:  # the rate falls, levels off, and surges when breathing resumes
        size_ms = random.uniform(0.85, 1.15) * (100 if event.type == "apnea" else 80)
        start_s, end_s = event.onset_s, event.end_s
        add(
            [start_s, start_s + 8, end_s - 1, end_s + 5, end_s + 9, end_s + 22],
            [0, size_ms, size_ms, -1.6 * size_ms, -1.5 * size_ms, 0],
        )
    for start_s, end_s in movements_s:
        add([start_s, start_s + 4, end_s + 4, end_s + 14], [0, -70, -70, 0])

    beats_so_far = np.cumsum(1000 / rr_ms) / _RATE_HZ
    beat_times_s = np.interp(np.arange(0.7, beats_so_far[-1]), beats_so_far, times_s)
    return beat_times_s[beat_times_s < duration_s - 0.5]


def add_ectopics(
    sinus_s: Floats, per_hour: float, random: np.random.Generator
) -> tuple[Floats, Bools]:
    """Make some beats ventricular: early, with a full compensatory pause."""
    places = np.arange(20, len(sinus_s) - 20, 12)
    count = min(len(places), int(np.ceil(per_hour * sinus_s[-1] / 3600)))
    chosen = random.choice(places, count, replace=False)
    times_s, ectopic = sinus_s.copy(), np.zeros(len(sinus_s), bool)
    times_s[chosen] -= random.uniform(0.3, 0.4, count) * (sinus_s[chosen] - sinus_s[chosen - 1])
    ectopic[chosen] = True
    return times_s, ectopic


def oximeter_pulse(sinus_s: Floats, seconds: int) -> Floats:
    """The rate over the 4 s around each second."""
    now_s = np.clip(np.arange(seconds), sinus_s[0] + 2, sinus_s[-1] - 2)
    number = np.arange(len(sinus_s))
    return 15 * (np.interp(now_s + 2, sinus_s, number) - np.interp(now_s - 2, sinus_s, number))
