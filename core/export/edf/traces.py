"""Channels on the study's time base, as 16-bit samples."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

import numpy as np

from core import progress
from core.arrays import Bools, Floats
from core.dsp.signal import bridge_gaps, read_padded
from core.study import Channel, Clock

DIGITAL_RANGE = (-32768, 32767)

_BLOCK_SAMPLES = 2**20
_STEPPED_KINDS = ("spo2", "pulse", "activity", "position")  # a value between two would be made up
_SPLINE_MARGIN = 16
_ON_SAMPLE = 1e-4


@dataclass(frozen=True)
class Trace:
    """A channel at a whole number of samples a second, from study time 0."""

    channel: Channel
    clock: Clock
    least_rate_hz: int = 1

    @property
    def rate_hz(self) -> int:
        return max(math.ceil(self.channel.rate_hz - 1e-9), self.least_rate_hz)

    def read(self, first_s: int, stop_s: int) -> Floats:
        """A row for each second, with NaN where the channel has no samples."""
        channel = self.channel
        time_s = np.arange(first_s * self.rate_hz, stop_s * self.rate_hz) / self.rate_hz
        position = (self.clock.to_own(time_s) - channel.start_s) * channel.rate_hz
        before = np.floor(position + _ON_SAMPLE).astype(np.int64).clip(-1, len(channel.signal))
        first = int(before.min()) - _SPLINE_MARGIN
        samples = read_padded(channel.signal, first, int(before.max()) + _SPLINE_MARGIN)
        values = samples[before - first]
        between = np.isfinite(values) & (position - before > _ON_SAMPLE)
        if channel.kind not in _STEPPED_KINDS and between.any():
            from scipy.ndimage import map_coordinates

            values[between] = map_coordinates(
                bridge_gaps(samples), [position[between] - first], mode="nearest"
            )
        return values.reshape(-1, self.rate_hz)


@dataclass(frozen=True)
class Survey:
    """What must be known of a trace before its header can be written."""

    limits: tuple[str, str]  # physical, as the header spells them
    present: Bools  # the seconds that have any sample

    def digital(self, values: Floats) -> np.ndarray:
        """A missing sample becomes 0, since EDF has no code for one."""
        low, high = map(float, self.limits)
        share = (np.where(np.isfinite(values), values, 0.0) - low) / (high - low)
        lowest, highest = DIGITAL_RANGE
        return np.rint(lowest + share.clip(0, 1) * (highest - lowest)).astype("<i2")


def survey(trace: Trace, seconds: int) -> Survey:
    low, high, whole, present = math.inf, -math.inf, True, np.zeros(seconds, bool)
    for first_s, stop_s in second_blocks(seconds, trace.rate_hz):
        values = trace.read(first_s, stop_s)
        known = np.isfinite(values)
        present[first_s:stop_s] = known.any(axis=1)
        values = np.where(known, values, 0.0)
        low, high = min(low, float(values.min())), max(high, float(values.max()))
        whole = whole and bool((values == np.rint(values)).all())
    steps = DIGITAL_RANGE[1] - DIGITAL_RANGE[0]
    if whole and high - low <= steps:  # a range that divides the steps keeps whole numbers exact
        high = low + next(width for width in (255, 4369, steps) if width >= high - low)
    high = high if high > low else low + abs(low)
    slack = (high - low) / 2
    return Survey(
        (_spelled(low, ROUND_FLOOR, slack), _spelled(high, ROUND_CEILING, slack)), present
    )


def second_blocks(seconds: int, samples_a_second: int) -> Iterator[tuple[int, int]]:
    step = max(_BLOCK_SAMPLES // samples_a_second, 1)
    for first_s in range(0, seconds, step):
        progress.report(first_s / seconds)
        yield first_s, min(first_s + step, seconds)


def _spelled(limit: float, rounding: str, slack: float) -> str:
    """In eight characters, rounded outwards. With an exponent only if it is too coarse without."""
    rounded = [
        Context(n, rounding).create_decimal(repr(limit)).normalize() for n in range(8, 0, -1)
    ]
    texts = [text for form in "fE" for n in rounded if len(text := format(n, form)) <= 8]
    return min(texts, key=lambda text: max(abs(float(text) - limit), slack))
