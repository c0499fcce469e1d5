"""How well two devices agree: Bland and Altman's limits, Lin's concordance and paired t-tests."""

import math
from dataclasses import dataclass

import numpy as np

from core.alignment.matching import match_beats
from core.arrays import Bools, Floats, Spans
from core.dsp import spans

_FEWEST_PAIRS = 3


@dataclass(frozen=True)
class Agreement:
    """Differences are the other device less the reference. NaN where it cannot be computed."""

    n: int
    bias: float = math.nan
    lower_limit: float = math.nan  # of agreement: 95% of the differences lie between the two
    upper_limit: float = math.nan
    mean_absolute_error: float = math.nan
    concordance: float = math.nan
    correlation: float = math.nan
    t: float = math.nan
    p: float = math.nan


def agreement_of(reference: Floats, other: Floats) -> Agreement:
    """Pairs in which either value is NaN are left out."""
    from scipy.special import stdtr

    known = np.isfinite(reference) & np.isfinite(other)
    x, y, n = reference[known], other[known], int(known.sum())
    if n < _FEWEST_PAIRS:
        return Agreement(n)
    bias, sd = float(np.mean(y - x)), float(np.std(y - x, ddof=1))
    covariance = float(np.mean((x - x.mean()) * (y - y.mean())))
    t = _ratio(bias * math.sqrt(n), sd)
    return Agreement(
        n,
        bias,
        bias - 1.96 * sd,
        bias + 1.96 * sd,
        float(np.mean(np.abs(y - x))),
        _ratio(2 * covariance, float(x.var() + y.var()) + bias**2),
        _ratio(covariance, float(x.std() * y.std())),
        t,
        float(2 * stdtr(n - 1, -abs(t))),
    )


@dataclass(frozen=True, eq=False)
class BeatPairs:
    """A row for each heartbeat that either device reports while both are usable, in study time.

    A time is NaN for the device that lacks the beat. The intervals are those that end at the
    beat, where both devices have it and the one before it.
    """

    reference_s: Floats
    other_s: Floats
    reference_rr_ms: Floats
    other_rr_ms: Floats

    @property
    def time_s(self) -> Floats:
        return np.where(self.extra, self.other_s, self.reference_s)

    @property
    def missed(self) -> Bools:
        return np.isnan(self.other_s)

    @property
    def extra(self) -> Bools:
        return np.isnan(self.reference_s)

    @property
    def matched(self) -> Bools:
        return ~(self.missed | self.extra)


def pair_beats(
    reference_s: Floats, other_s: Floats, usable: Spans, tolerance_s: float
) -> BeatPairs:
    theirs, own = match_beats(reference_s, other_s, tolerance_s)
    partner_s = np.full(len(reference_s), np.nan)
    partner_s[theirs] = other_s[own]
    extra_s = np.delete(other_s, own)
    time_s = np.r_[reference_s, extra_s]
    rows = np.argsort(time_s, kind="stable")
    rows = rows[spans.contains(usable, time_s[rows])]
    both_s = np.array([np.r_[reference_s, extra_s * np.nan], np.r_[partner_s, extra_s]])[:, rows]
    rr_ms = 1000 * np.diff(both_s, prepend=np.nan)
    stretch = np.searchsorted(usable.ravel(), time_s[rows], side="right")
    rr_ms[:, np.isnan(rr_ms).any(axis=0) | (np.diff(stretch, prepend=-1) > 0)] = np.nan
    return BeatPairs(*both_s, *rr_ms)


def _ratio(above: float, below: float) -> float:
    return above / below if below > 1e-12 else math.nan
