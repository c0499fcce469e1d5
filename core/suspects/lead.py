"""A short piece of an ECG lead, filtered so that the shapes of its beats can be compared."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Floats
from core.dsp.filters import band_pass
from core.dsp.signal import Signal, read_padded

STEP_S = 0.008  # between the points of a cut-out beat
_WORKING_RATE_HZ = 170.0  # faster leads are averaged down towards this
_SETTLING_S = 2.0


@dataclass(frozen=True)
class Piece:
    samples: Floats  # 0 in gaps
    start_s: float
    rate_hz: float

    def position(self, time_s: Floats) -> Floats:
        return (time_s - self.start_s) * self.rate_hz

    def cut(self, time_s: Floats, offsets_s: Floats) -> Floats:
        """One row a beat: the lead at each offset from it."""
        position = self.position(time_s)[:, None] + offsets_s * self.rate_hz
        left = np.clip(position.astype(np.intp), 0, len(self.samples) - 2)
        low = self.samples[left]
        return (low + (position - left) * (self.samples[left + 1] - low)).astype(np.float32)


def read_piece(signal: Signal, rate_hz: float, start_s: float, end_s: float) -> Piece:
    """The lead from 1.5 to 25 Hz, which leaves out wander, hum and most muscle noise."""
    factor = max(1, int(rate_hz / _WORKING_RATE_HZ))
    first = int((start_s - _SETTLING_S) * rate_hz)
    count = int((end_s - start_s + 2 * _SETTLING_S) * rate_hz / factor)
    samples = read_padded(signal, first, first + count * factor)
    summed = sum((samples[phase::factor] for phase in range(1, factor)), samples[::factor])
    filtered = band_pass(summed / factor, rate_hz / factor, 1.5, 25.0)
    filtered = np.where(np.isfinite(summed), filtered, 0).astype(np.float32)
    return Piece(filtered, (first + (factor - 1) / 2) / rate_hz, rate_hz / factor)


def offsets(first_s: float, last_s: float) -> Floats:
    return np.arange(round(first_s / STEP_S), round(last_s / STEP_S) + 1) * STEP_S
