"""What is done to a sound on its way to the ear: filter, rate, gain, limiter, loop and speed."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import numpy as np

from core.arrays import Floats
from core.dsp.filters import band_pass
from core.dsp.signal import Signal, read_padded
from core.sound.wav import FULL_SCALE_UNIT

FILTERS_HZ = {"off": (None, None), "breath": (150, 2000), "heart": (20, 180)}
SPEEDS = (0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 4.0)

_BLOCK_S, _MARGIN_S = 0.5, 0.2
_LIMITER_S = 0.02
_GRAIN_S, _SEARCH_S = 0.06, 0.012

Read = Callable[[int, int], Floats]


@dataclass(frozen=True)
class Listening:
    gain_db: float = 0.0
    filter: str = "off"
    speed: float = 1.0

    def __str__(self) -> str:
        """What differs from the sound as it was recorded."""
        said = {
            f"{self.gain_db:+g} dB": self.gain_db,
            f"{self.filter} filter": self.filter != "off",
            f"speed ×{self.speed:g}": self.speed != 1,
        }
        return ", ".join(text for text, differs in said.items() if differs)


class Conditioned:
    """A sound filtered, at the output's rate, amplified and limited. Gaps are silent.

    With nothing to do, it gives the very samples of the source.
    """

    def __init__(
        self, source: Signal, rate_hz: float, output_hz: float, listening: Listening, scale: float
    ) -> None:
        self._source, self._source_hz = source, rate_hz
        self._band_hz = FILTERS_HZ[listening.filter]
        self._gain = 10 ** (listening.gain_db / 20) / scale
        ratio = Fraction(output_hz / rate_hz).limit_denominator(1000)
        self._up, self._down = ratio.numerator, ratio.denominator
        self.rate_hz = rate_hz * self._up / self._down
        self._steps = int(np.ceil(_BLOCK_S * rate_hz / self._down))
        self._margin = int(np.ceil(_MARGIN_S * rate_hz / self._down))
        self._block = lru_cache(8)(self._make_block)

    def __len__(self) -> int:
        return len(self._source) * self._up // self._down

    def read(self, start: int, stop: int) -> Floats:
        size = self._steps * self._up
        first = start // size
        joined = np.concatenate([self._block(n) for n in range(first, (stop - 1) // size + 1)])
        return joined[start - first * size : stop - first * size]

    def _make_block(self, number: int) -> Floats:
        from scipy.signal import resample_poly

        first, last = number * self._steps - self._margin, (number + 1) * self._steps + self._margin
        samples = read_padded(self._source, first * self._down, last * self._down)
        samples = np.nan_to_num(samples, posinf=0, neginf=0)
        samples = band_pass(samples, self._source_hz, *self._band_hz, order=4)
        if self._up != self._down:
            samples = resample_poly(samples, self._up, self._down)
        samples = limit(samples * self._gain, self.rate_hz)
        return samples[self._margin * self._up : -self._margin * self._up].astype(np.float32)


def limit(samples: Floats, rate_hz: float) -> Floats:
    """Turn the sound down smoothly, ahead of time, wherever it would pass full scale."""
    from scipy.ndimage import maximum_filter1d, uniform_filter1d

    size = np.abs(samples)
    if size.max(initial=0) <= 1:
        return samples
    width = int(2 * _LIMITER_S * rate_hz) | 1
    gain = uniform_filter1d(1 / maximum_filter1d(np.maximum(size, 1), width), width)
    return np.clip(samples * gain, -1, 1)


def looped(read: Read, first: int, end: int) -> Read:
    """Reads on for ever, going back to `first` at `end`."""

    def read_round(start: int, stop: int) -> Floats:
        pieces = []
        while start < stop:
            at = first + (start - first) % (end - first)
            pieces.append(read(at, min(at + stop - start, end)))
            start += len(pieces[-1])
        return np.concatenate(pieces)

    return read_round


def at_speed(read: Read, start: int, rate_hz: float, speed: float) -> Iterator[tuple[int, Floats]]:
    """Endless chunks of output, each with the sample that it starts from. The pitch is kept.

    This is WSOLA (Verhelst and Roelands 1993): each grain is shifted a little, to where it best
    continues the grain before it.
    """
    from scipy.signal import correlate

    hop, search = round(_GRAIN_S * rate_hz / 2), round(_SEARCH_S * rate_hz)
    fade_in = (np.sin(np.pi / 2 * np.arange(hop) / hop) ** 2).astype(np.float32)
    position, following = float(start), start
    while True:
        at = round(position)
        chunk = read(following, following + hop)
        if at != following:
            near = read(at - search, at + search + hop)
            energy = np.r_[0, np.cumsum(near.astype(float) ** 2)]
            likeness = correlate(near, chunk, "valid", "fft")
            shift = int(np.argmax(likeness / np.sqrt(energy[hop:] - energy[:-hop] + 1e-12)))
            chunk = chunk + fade_in * (near[shift : shift + hop] - chunk)
            following = at - search + shift
        yield at, chunk
        position, following = position + hop * speed, following + hop


def loudest(sound: Signal, probes: int = 24) -> float:
    """About the largest value in a sound of unknown scale, from a few places in it."""
    starts = np.linspace(0, max(len(sound) - 8192, 0), probes).astype(int)
    samples = np.nan_to_num(np.concatenate([sound[start : start + 8192] for start in starts]))
    return float(np.abs(samples).max(initial=0))


def full_scale_of(sound: Signal, unit: str) -> float:
    """The value to play at full volume. Reads a little of a sound that has physical units."""
    return 1.0 if unit == FULL_SCALE_UNIT else 1.5 * loudest(sound) or 1.0
