"""Channels made ready to draw. Display filters change what is shown, never a result."""

import math
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats
from core.dsp.filters import band_pass, notch
from core.dsp.pyramid import Pyramid
from core.dsp.signal import Signal
from core.study import Study, derived

SWING_WINDOW_S = 10.0


@dataclass(frozen=True)
class DisplayFilter:
    """Each is off at 0."""

    high_pass_hz: float = 0.0
    low_pass_hz: float = 0.0
    notch_hz: float = 0.0

    def __bool__(self) -> bool:
        return bool(self.high_pass_hz or self.low_pass_hz or self.notch_hz)

    def __str__(self) -> str:
        named = {"HP": self.high_pass_hz, "LP": self.low_pass_hz, "notch": self.notch_hz}
        return ", ".join(f"{name} {hz:g} Hz" for name, hz in named.items() if hz)


@dataclass(frozen=True)
class FilteredSignal:
    """Filters each range as it is read, with enough around it for the filter to settle."""

    signal: Signal
    rate_hz: float
    filter: DisplayFilter

    def __len__(self) -> int:
        return len(self.signal)

    def __getitem__(self, samples: slice) -> Floats:
        start, stop, _ = samples.indices(len(self))
        slowest_hz = min(
            hz for hz in (self.filter.high_pass_hz, self.filter.low_pass_hz, 2.0) if hz
        )
        margin = math.ceil(2 * self.rate_hz / slowest_hz)
        first = max(start - margin, 0)
        values = np.asarray(self.signal[first : min(stop + margin, len(self))], float)
        values = band_pass(values, self.rate_hz, self.filter.high_pass_hz, self.filter.low_pass_hz)
        if self.filter.notch_hz:
            values = notch(values, self.rate_hz, self.filter.notch_hz)
        return values[start - first : stop - first]


@dataclass(frozen=True)
class Trace:
    pyramid: Pyramid
    swing: float  # what it usually spans in 10 s: one scale for the night keeps pages comparable


@derived
def trace(
    study: Study, recording_id: str, index: int, rate_hz: float, filter: DisplayFilter
) -> Trace:
    signal = study.signals_of(recording_id)[index]
    pyramid = Pyramid(FilteredSignal(signal, rate_hz, filter) if filter else signal)
    window = max(round(SWING_WINDOW_S * rate_hz), 8)
    low, high = pyramid.extremes(np.arange(0, len(signal) + window, window))
    swings = (high - low)[high > low]
    return Trace(pyramid, float(np.quantile(swings, 0.7)) if len(swings) else 0.0)
