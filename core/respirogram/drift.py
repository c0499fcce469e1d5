"""Takes the baseline out of a respiration signal.

A movement makes a textile sensor jump and then creep back exponentially. A high-pass filter
would ring on both sides of the jump, so the signal is cut there and the decay is fitted.
"""

import itertools
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats, Ints
from core.dsp.signal import Signal, blocks
from core.dsp.spans import runs
from core.respirogram.settings import RespirogramSettings

_WORKING_RATE_HZ = 10.0
_FLAT_S = 30.0  # a sensor that repeats one value this long is off
_LEVEL_S = 5.0  # about a breath, over which the level before and after a jump is taken
_FIT_S = 120.0
_DECAY_TIMES_S = np.geomspace(1.5, 100, 20)


@dataclass(frozen=True)
class Trace:
    """A respiration signal at about 10 Hz, as breathing and baseline, with NaN in gaps."""

    start_s: float
    rate_hz: float
    breathing: Floats
    baseline: Floats

    def at(self, time_s: Floats) -> tuple[Floats, Floats]:
        """The breathing and the baseline at these times."""
        if not len(self.breathing):
            return np.full(len(time_s), np.nan), np.full(len(time_s), np.nan)
        position = (time_s - self.start_s) * self.rate_hz
        last = len(self.breathing) - 1
        before = np.clip(np.floor(position), 0, last).astype(int)
        after = np.minimum(before + 1, last)
        share = np.where(abs(position - last / 2) <= last / 2 + 1, position - before, np.nan)
        breathing, baseline = (
            part[before] + share * (part[after] - part[before])
            for part in (self.breathing, self.baseline)
        )
        return breathing, baseline


def separate_drift(
    signal: Signal, rate_hz: float, settings: RespirogramSettings, start_s: float = 0.0
) -> Trace:
    factor = max(int(rate_hz / _WORKING_RATE_HZ), 1)
    means = [
        block[: len(block) // factor * factor].reshape(-1, factor).mean(axis=1, dtype=float)
        for _, block in blocks(signal, factor << 14)
    ]
    samples = np.concatenate([np.empty(0), *means])
    start_s, rate_hz = start_s + (factor - 1) / 2 / rate_hz, rate_hz / factor
    samples[~np.isfinite(samples)] = np.nan
    still = runs(np.diff(samples) == 0)
    for first, stop in still[np.diff(still)[:, 0] >= _FLAT_S * rate_hz]:
        samples[first : stop + 1] = np.nan
    baseline = _baseline(samples, rate_hz, settings) if settings.remove_drift else 0 * samples
    breathing = (samples - baseline).astype(np.float32)
    return Trace(start_s, rate_hz, breathing, baseline.astype(np.float32))


def smooth(samples: Floats, width: int) -> Floats:
    """A triangular moving mean, twice `width` at its base, of the samples that are not NaN."""
    known = np.isfinite(samples)
    for _ in range(2):
        samples = np.where(known, _mean_between(samples, -(width // 2), width // 2 + 1), np.nan)
    return samples


def _mean_between(samples: Floats, first: int, stop: int) -> Floats:
    """At each sample, the mean of the known ones from `first` up to `stop` samples after it."""
    known = np.isfinite(samples)
    reach = max(-first, stop)
    sums, counts = (
        running[reach + stop :][: len(samples)] - running[reach + first :][: len(samples)]
        for running in (
            np.pad(np.where(known, part, 0), (reach + 1, reach)).cumsum() for part in (samples, 1.0)
        )
    )
    return sums / np.where(counts > 0, counts, np.nan)


def _baseline(samples: Floats, rate_hz: float, settings: RespirogramSettings) -> Floats:
    width = round(settings.baseline_s * rate_hz)
    baseline = smooth(samples, width)
    jumps = _jumps(samples, samples - baseline, rate_hz, settings.jump_sd)
    if not len(jumps):
        return baseline
    for first, stop in itertools.pairwise([0, *jumps, len(samples)]):
        piece = samples[first:stop]
        decay = _decay(piece, rate_hz) if first else 0.0
        baseline[first:stop] = decay + smooth(piece - decay, width)
    return baseline


def _jumps(samples: Floats, breathing: Floats, rate_hz: float, jump_sd: float) -> Ints:
    """The first sample after each sudden change of level."""
    known = np.abs(breathing[np.isfinite(breathing)])
    if not len(known):
        return np.empty(0, int)
    level = max(round(_LEVEL_S * rate_hz), 1)
    change = np.abs(_mean_between(samples, 0, level) - _mean_between(samples, -level, 0))
    found = runs(change > jump_sd * 1.4826 * np.median(known))
    jumps: list[int] = []
    for first, stop in found:
        jump = first + int(np.argmax(change[first:stop]))
        if not jumps or jump - jumps[-1] > 3 * level:
            jumps.append(jump)
        elif change[jump] > change[jumps[-1]]:  # the lesser one is the decay, or the movement
            jumps[-1] = jump
    return np.array(jumps, int)


def _decay(piece: Floats, rate_hz: float) -> Floats:
    """The exponential that best fits the start of the piece, beside a constant."""
    elapsed_s = np.arange(len(piece)) / rate_hz
    fitted = np.flatnonzero(np.isfinite(piece[: round(_FIT_S * rate_hz)]))
    if len(fitted) < 2 * _LEVEL_S * rate_hz:
        return np.zeros(len(piece))
    shapes = np.exp(-elapsed_s[fitted] / _DECAY_TIMES_S[:, None])
    shapes -= shapes.mean(axis=1, keepdims=True)
    products, norms = shapes @ piece[fitted], (shapes**2).sum(axis=1) + 1e-9
    best = np.argmax(products**2 / norms)
    return products[best] / norms[best] * np.exp(-elapsed_s / _DECAY_TIMES_S[best])
