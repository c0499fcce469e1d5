"""The four published interval rules. Each takes the intervals of a night, without its gaps."""

import math

import numpy as np

from core.arrays import Bools, Floats, Ints
from core.dsp.smoothing import moving_mean
from core.suspects import rolling
from core.suspects.findings import Findings, Reason
from core.suspects.rolling import shifted
from core.suspects.settings import SuspectSettings

# The decision boundary of Lipponen and Tarvainen's ectopic subspace.
_SLOPE, _OFFSET = 0.13, 0.17
# A paced or coarsely sampled rhythm has no spread at all, and every step would be an outlier.
_LEAST_THRESHOLD_MS = 20.0


def lipponen(rr_ms: Floats, settings: SuspectSettings) -> Findings:
    """Lipponen and Tarvainen 2019.

    Departures: a threshold is never under 20 ms, and an ectopic pattern is pinned on the beat
    between its two intervals.
    """

    def threshold(values: Floats) -> Floats:
        low, high = (
            rolling.quantile(np.abs(values), share, settings.lipponen_spread_beats)
            for share in (0.25, 0.75)
        )
        return np.maximum(settings.lipponen_deviations * (high - low) / 2, _LEAST_THRESHOLD_MS)

    step = np.diff(rr_ms, prepend=rr_ms[0])
    step /= threshold(step)
    median = rolling.median(rr_ms, settings.lipponen_median_beats)
    offset = np.where(rr_ms < median, 2, 1) * (rr_ms - median)
    offset_limit = threshold(offset)
    far = np.abs(offset) > 3 * offset_limit

    before, after, second = (shifted(step, by, 0.0) for by in (-1, 1, 2))
    early = (step > 1) & (np.maximum(before, after) < -_SLOPE * step - _OFFSET)
    late = (step < -1) & (np.minimum(before, after) > -_SLOPE * step + _OFFSET)
    long = (step > 1) & (np.minimum(after, second) < -1)
    short = (step < -1) & (np.maximum(after, second) > 1)
    outlying = long | short | far
    outlying |= shifted((long | short) & (np.abs(after) < np.abs(second)), -1, False)

    reason = _long_or_short(outlying, rr_ms, median)
    reason[outlying & (np.abs(rr_ms / 2 - median) < offset_limit)] = Reason.MISSED_BEAT
    for pattern, name in ((late, Reason.MISPLACED), (early, Reason.PREMATURE)):
        reason[pattern] = Reason.NONE
        reason[shifted(pattern, 1, False)] = name
    extra = outlying & (np.abs(rr_ms + shifted(rr_ms, 1, np.inf) - median) < offset_limit)
    extra &= ~shifted(extra, -1, False)
    reason[extra] = Reason.EXTRA_BEAT
    reason[shifted(extra, -1, False)] = Reason.NONE
    return Findings(reason)


def kemper(rr_ms: Floats, settings: SuspectSettings) -> Findings:
    """Kemper's rule: an interval outside the mean ± 2 SD of the 100 before it is replaced.

    Departure: replaced intervals narrow the limits for those after them, so the SD has a floor.
    """
    ordered = np.sort(rr_ms)
    trim = len(ordered) // 10
    typical = float(ordered[trim : len(ordered) - trim].mean())
    window = settings.kemper_beats
    reason = np.zeros(len(rr_ms), np.int8)
    wild = np.abs(rr_ms[:window] - typical) > typical * settings.kemper_start_pct / 100
    reason[:window] = _long_or_short(wild, rr_ms[:window], typical)
    series = np.r_[np.where(wild, typical, rr_ms[:window]), rr_ms[window:]].tolist()

    total, squares = sum(series[:window]), sum(value * value for value in series[:window])
    least_variance, factor = settings.kemper_min_sd_ms**2, settings.kemper_sd
    for i in range(window, len(series)):
        mean, value = total / window, series[i]
        variance = (squares - total * mean) / (window - 1)
        limit = factor * math.sqrt(variance if variance > least_variance else least_variance)
        if abs(value - mean) > limit:
            missed = value > 1.5 * mean and abs(value / 2 - mean) <= limit
            reach = 1 if missed else 5
            around = series[i - reach : i] + series[i + 1 : i + 1 + reach]
            long_or_short = Reason.LONG_INTERVAL if value > mean else Reason.SHORT_INTERVAL
            reason[i] = Reason.MISSED_BEAT if missed else long_or_short
            value = series[i] = sum(around) / len(around)
        oldest = series[i - window]
        total += value - oldest
        squares += value * value - oldest * oldest
    return Findings(reason, np.array(series))


def percent(rr_ms: Floats, settings: SuspectSettings) -> Findings:
    """An interval too far from the night's mean is replaced, by interpolation."""
    mean = float(rr_ms.mean())
    outlying = np.abs(rr_ms - mean) > mean * settings.percent_limit / 100
    return Findings(_long_or_short(outlying, rr_ms, mean))


def pulse_window(rr_ms: Floats, settings: SuspectSettings) -> Findings:
    """A rate too far from its moving mean, in SDs of the whole night's rate, is dropped."""
    rate = 60_000 / rr_ms
    local = moving_mean(rate, settings.pulse_window_beats)
    spread = max(float(rate.std()), 0.01)  # rounding alone must not flag a constant rate
    outlying = (rate < local - settings.pulse_below_sd * spread) | (
        rate > local + settings.pulse_above_sd * spread
    )
    return Findings(_long_or_short(outlying, rr_ms, 60_000 / local), np.full(len(rr_ms), np.nan))


def _long_or_short(outlying: Bools, rr_ms: Floats, expected_ms: Floats | float) -> Ints:
    which = np.where(rr_ms > expected_ms, Reason.LONG_INTERVAL, Reason.SHORT_INTERVAL)
    return (which * outlying).astype(np.int8)
