"""The truth of a simulated night. Times are seconds from its start."""

import zlib
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from core.arrays import Bools, Floats, Ints, Spans, Texts

EPOCH_S = 30.0
INSPIRATION_SHARE = 0.4


@dataclass(frozen=True)
class TrueEvent:
    onset_s: float
    duration_s: float
    type: str  # apnea or hypopnea
    kind: str  # obstructive, central or mixed
    desaturation_pct: float

    @property
    def end_s(self) -> float:
        return self.onset_s + self.duration_s


@dataclass(frozen=True)
class Turn:
    onset_s: float
    duration_s: float
    posture: str  # afterwards: supine, left, right or prone


@dataclass(frozen=True)
class Breaths:
    """Every breath, those of an apnea included: there `flow` is near 0. A usual breath is 1."""

    onset_s: Floats
    duration_s: Floats
    flow: Floats
    chest: Floats  # negative when the chest moves against the abdomen
    abdomen: Floats

    def index(self, times_s: Floats) -> Ints:
        return np.maximum(np.searchsorted(self.onset_s, times_s, side="right") - 1, 0)

    def phase(self, times_s: Floats) -> Floats:
        """From 0 to 1 in each breath; inspiration lasts until INSPIRATION_SHARE."""
        index = self.index(times_s)
        return np.clip((times_s - self.onset_s[index]) / self.duration_s[index], 0, 1)

    def airflow(self, times_s: Floats) -> Floats:
        """Positive on inspiration, where a usual breath peaks at 1."""
        angle = self._angle(times_s)
        outward = INSPIRATION_SHARE / (1 - INSPIRATION_SHARE)  # as much air leaves as entered
        return self.flow[self.index(times_s)] * np.sin(angle) * np.where(angle < np.pi, 1, outward)

    def excursion(self, times_s: Floats, depths: Floats) -> Floats:
        """From 0 to each breath's depth and back; `depths` is `flow`, `chest` or `abdomen`."""
        return depths[self.index(times_s)] * (1 - np.cos(self._angle(times_s))) / 2

    def _angle(self, times_s: Floats) -> Floats:
        return np.interp(self.phase(times_s), [0, INSPIRATION_SHARE, 1], [0, np.pi, 2 * np.pi])


@dataclass(frozen=True)
class Night:
    seed: int
    start: datetime
    duration_s: float
    stages: Texts  # W, N1, N2, N3 or R for each 30 s
    beat_times_s: Floats
    ectopic: Bools  # for each beat
    breaths: Breaths
    events: tuple[TrueEvent, ...]
    spo2_pct: Floats  # one value a second
    pulse_bpm: Floats  # one value a second, smoothed as an oximeter does
    noise_s: Spans  # where the PSG's ECG is unusable
    movements_s: Spans  # every body movement, the turns included
    turns: tuple[Turn, ...]  # the night begins supine

    @property
    def beat_labels(self) -> Texts:
        return np.where(self.ectopic, "ectopic", "normal").astype(object)

    @property
    def ahi(self) -> float:
        return len(self.events) / (np.count_nonzero(self.stages != "W") * EPOCH_S / 3600)

    def times(self, rate_hz: float) -> Floats:
        """The times of a signal's samples."""
        return np.arange(round(self.duration_s * rate_hz)) / rate_hz

    def stage_at(self, times_s: Floats) -> Texts:
        return self.stages[np.clip(times_s // EPOCH_S, 0, len(self.stages) - 1).astype(int)]

    def posture_at(self, times_s: Floats) -> Texts:
        return posture_at(self.turns, times_s)

    def random(self, purpose: str) -> np.random.Generator:
        """Random numbers of their own for each purpose, so that no device changes another."""
        return random_for(self.seed, purpose)


def posture_at(turns: tuple[Turn, ...], times_s: Floats) -> Texts:
    postures = np.array(["supine", *(turn.posture for turn in turns)], dtype=object)
    return postures[np.searchsorted([t.onset_s + t.duration_s / 2 for t in turns], times_s)]


def random_for(seed: int, purpose: str) -> np.random.Generator:
    return np.random.default_rng([seed % 2**64, zlib.crc32(purpose.encode())])


def by_stage(stages: Texts, values: dict[str, float], times_s: Floats) -> Floats:
    """A quantity that depends on the stage, gliding from one epoch's middle to the next."""
    middles_s = (np.arange(len(stages)) + 0.5) * EPOCH_S
    return np.interp(times_s, middles_s, [values[stage] for stage in stages])


def band_noise(
    random: np.random.Generator, count: int, rate_hz: float, low_hz: float, high_hz: float
) -> Floats:
    """Noise of unit variance within a band."""
    size = 1 << int(max(count - 1, 4 * rate_hz / (high_hz - low_hz))).bit_length()
    first, last = (max(1, round(edge_hz * size / rate_hz)) for edge_hz in (low_hz, high_hz))
    spectrum = np.zeros(size // 2 + 1, np.complex64)
    spectrum[first:last] = random.standard_normal(2 * (last - first), np.float32).view(np.complex64)
    noise = np.fft.irfft(spectrum)
    return noise[:count] / noise.std()
