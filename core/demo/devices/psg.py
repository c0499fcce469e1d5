"""The polysomnograph: the reference recording, whose clock is the night's."""

from pathlib import Path

import numpy as np

from core.arrays import Floats
from core.demo.ecg import record_ecg
from core.demo.edf import Trace, write_edf
from core.demo.night import Night, band_noise, by_stage
from core.dsp import spans

ECG_HZ, EEG_HZ, RESPIRATION_HZ = 250, 100, 25

_EEG_BANDS_UV = {
    (0.5, 2.5): {"W": 4.0, "N1": 7.0, "N2": 14.0, "N3": 42.0, "R": 6.0},
    (4.0, 7.5): {"W": 3.0, "N1": 10.0, "N2": 9.0, "N3": 9.0, "R": 9.0},
    (8.5, 11.0): {"W": 16.0, "N1": 4.0, "N2": 2.5, "N3": 2.0, "R": 3.5},
    (14.0, 35.0): {"W": 6.0, "N1": 3.5, "N2": 2.5, "N3": 1.5, "R": 3.5},
}


def write(night: Night, folder: Path) -> list[Path]:
    breaths, times_s = night.breaths, night.times(RESPIRATION_HZ)
    random = night.random("respiration")
    moving = spans.contains(night.movements_s, times_s)

    def sensor(label: str, clean: Floats, movement: float) -> Trace:
        samples = clean + 0.006 * random.standard_normal(len(clean))
        samples += 0.02 * band_noise(random, len(clean), RESPIRATION_HZ, 0.002, 0.03)
        samples[moving] += movement * band_noise(random, moving.sum(), RESPIRATION_HZ, 0.3, 3)
        return Trace(label, "a.u.", RESPIRATION_HZ, samples, (-4, 4))

    traces = [
        Trace("ECG II", "mV", ECG_HZ, record_ecg(night, ECG_HZ), (-5, 5)),
        sensor("Resp nasal flow", breaths.airflow(times_s), 0.05),
        sensor("Resp chest", breaths.excursion(times_s, breaths.chest), 0.3),
        sensor("Resp abdomen", breaths.excursion(times_s, breaths.abdomen), 0.3),
        # These limits make one digital step 1/257, so that whole numbers are stored exactly.
        Trace("SpO2", "%", 1, np.rint(night.spo2_pct), (0, 255)),
        Trace("Pulse", "bpm", 1, np.rint(night.pulse_bpm), (0, 255)),
        Trace("EEG C4-M1", "uV", EEG_HZ, _eeg_uv(night), (-300, 300)),
    ]
    return [write_edf(folder / "demo_psg.edf", night.start, "PSG", traces)]


def _eeg_uv(night: Night) -> Floats:
    """Alpha awake, theta in N1 and REM, spindles in N2, and slow waves in N3."""
    random, times_s = night.random("eeg"), night.times(EEG_HZ)
    eeg_uv = np.zeros(len(times_s))
    for band_hz, levels_uv in _EEG_BANDS_UV.items():
        level_uv = np.repeat(by_stage(night.stages, levels_uv, night.times(1)), EEG_HZ)
        eeg_uv += level_uv * band_noise(random, len(times_s), EEG_HZ, *band_hz)
    spindle_uv = 30 * np.hanning(120) * np.sin(2 * np.pi * 13 * np.arange(120) / EEG_HZ)
    onsets_s = random.uniform(0, night.duration_s - 2, int(night.duration_s / 15))
    for first in (onsets_s[night.stage_at(onsets_s) == "N2"] * EEG_HZ).astype(int):
        eeg_uv[first : first + len(spindle_uv)] += spindle_uv
    return eeg_uv
