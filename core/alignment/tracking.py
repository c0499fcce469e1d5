"""Follows two beat series from a guess of their offset, for as long as they stay in step.

Two devices on one heart stay within milliseconds of each other while the intervals swing by tens
of them. So a right match fits far better than the same match moved on by one beat, and a chance
match or a paced rhythm does not. The log of that ratio, summed over beats, is the evidence.
"""

import math
from dataclasses import dataclass

import numpy as np

from core.alignment.matching import nearest
from core.alignment.result import fit_line, robust_sd
from core.arrays import Floats, Ints

_BLOCK = 40  # beats matched at a time
_FEWEST = 12  # matches that say anything about a block
_PATIENCE = 3  # bad blocks in a row that end a track
_FINEST_S = 0.001  # no device is trusted to be better than this
_WIDEST_S = 0.06  # nor to be of use when it jitters more


@dataclass(frozen=True)
class Lock:
    """The offset (reference minus other) at one time, how it changes, and its scatter."""

    time_s: float
    offset_s: float
    slope: float
    sd_s: float
    advantage: float  # evidence per beat

    def offset_at(self, other_s: Floats) -> Floats:
        return self.offset_s + self.slope * (other_s - self.time_s)


@dataclass(frozen=True, eq=False)
class Track:
    """Matched beats, in order, each in its own device's time."""

    other_s: Floats
    reference_s: Floats
    evidence: float


def tolerance_s(sd_s: float) -> float:
    """How far apart two beats may be and still match, given the scatter of the rest."""
    return min(max(5 * sd_s, 0.04), 0.15)


def lock_on(reference_s: Floats, window_s: Floats, guess_s: float, drift: float) -> Lock | None:
    """Refine an offset known to a quarter of a second. None if the beats do not bear it out."""
    window_s = window_s[
        (window_s + guess_s > reference_s[0]) & (window_s + guess_s < reference_s[-1])
    ]
    if len(window_s) < 2 * _FEWEST:
        return None
    centre = float(window_s.mean())
    x = window_s - centre
    offsets = reference_s[nearest(reference_s, window_s + guess_s)] - window_s
    half = len(x) // 2
    early, late = _middle(offsets[:half]), _middle(offsets[half:])
    slope = (late - early) / (x[half:].mean() - x[:half].mean())
    if abs(slope) > 2 * drift + 0.001:
        return None
    offset = _middle(offsets - slope * x)
    for reach in (0.2, 0.15):
        expected = window_s + offset + slope * x
        partner = nearest(reference_s, expected)
        close = np.abs(reference_s[partner] - expected) < reach
        if close.sum() < max(2 * _FEWEST, 0.6 * _could_match(reference_s, expected)):
            return None
        offset, slope = fit_line(x[close], (reference_s[partner] - window_s)[close])
        slope = min(max(slope, -drift), drift)
    sd, advantage = _judge(reference_s, partner[close], (window_s + offset + slope * x)[close])
    return Lock(centre, offset, slope, sd, advantage) if sd < _WIDEST_S else None


def follow(reference_s: Floats, other_s: Floats, lock: Lock, drift: float) -> Track:
    """Match beats outwards from a lock, in both directions."""
    middle = int(np.searchsorted(other_s, lock.time_s))
    blocks = _walk(reference_s, other_s[:middle][::-1], lock, drift)
    blocks += _walk(reference_s, other_s[middle:], lock, drift)
    if not blocks:
        return Track(np.empty(0), np.empty(0), 0.0)
    own = np.concatenate([block.other_s for block in blocks])
    theirs = np.concatenate([block.reference_s for block in blocks])
    order = np.argsort(own)
    own, theirs = own[order], theirs[order]
    shared = np.diff(theirs) <= 0  # a false beat right beside a true one
    single = ~(np.r_[shared, False] | np.r_[False, shared])
    return Track(own[single], theirs[single], sum(block.evidence for block in blocks))


def _walk(reference_s: Floats, other_s: Floats, lock: Lock, drift: float) -> list[Track]:
    blocks, trail, failures = [], [lock], 0
    for first in range(0, len(other_s), _BLOCK):
        lock = trail[-1]
        own = other_s[first : first + _BLOCK]
        expected = own + lock.offset_at(own)
        partner = nearest(reference_s, expected)
        error = reference_s[partner] - expected
        close = np.abs(error) < tolerance_s(lock.sd_s)
        in_step = close.sum() >= max(_FEWEST, 0.5 * _could_match(reference_s, expected))
        if in_step:
            sd, advantage = _judge(reference_s, partner[close], expected[close])
            in_step = advantage > -0.3 and sd < 3 * lock.sd_s + 0.004
        if not in_step:
            failures += 1
            if failures == _PATIENCE:
                break
            continue
        failures = 0
        own = own[close]
        blocks.append(Track(own, reference_s[partner[close]], advantage * len(own)))
        time = own.mean()
        offset = float(lock.offset_at(time)) + _middle(error[close])
        anchor, slope = trail[max(len(trail) - 12, 0)], lock.slope
        if len(trail) > 2:
            slope = min(max((offset - anchor.offset_s) / (time - anchor.time_s), -drift), drift)
        trail.append(Lock(time, offset, slope, 0.8 * lock.sd_s + 0.2 * sd, advantage))
    return blocks


def _judge(reference_s: Floats, partner: Ints, expected_s: Floats) -> tuple[float, float]:
    """The scatter of a match, and the log of how much more it is one beat to either side."""
    own, before, after = (
        max(robust_sd(reference_s.take(partner + shift, mode="clip") - expected_s), _FINEST_S)
        for shift in (0, -1, 1)
    )
    return own, math.log(min(before, after, 30 * own) / own)


def _could_match(reference_s: Floats, expected_s: Floats) -> int:
    """The beats of whichever device has fewer there: a device may drop most of its beats."""
    first, last = np.searchsorted(reference_s, (expected_s[0], expected_s[-1]))
    return min(len(expected_s), abs(int(last - first)))


def _middle(values: Floats) -> float:
    return float(np.sort(values)[len(values) // 2])
