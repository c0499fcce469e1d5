"""What every measure needs of an interval series: its holes, and sums over windows."""

import numpy as np

from core.arrays import Bools, Floats

_ROUNDING_MS = 2.01  # between two intervals, when beats are timed to the millisecond


def constant_range_ms(interval_ms: Floats) -> float:
    """How far a paced rhythm wanders only because its beats are timed in whole samples.

    That is the smallest step that the series takes, for rates of 100 to 250 Hz.
    """
    steps = np.abs(np.diff(interval_ms))
    steps = steps[steps > _ROUNDING_MS]
    return float(np.clip(np.percentile(steps, 5) if len(steps) else 0, 2, 10)) + _ROUNDING_MS


def after_hole(time_s: Floats, interval_ms: Floats, longest_hole_s: float) -> Bools:
    """Which intervals start a new run: the first, and any after more missing time than allowed.

    `time_s` is where each interval ends. Neither array holds NaN.
    """
    return np.diff(time_s, prepend=-np.inf) - interval_ms / 1000 > longest_hole_s


def window_sums(
    time_s: Floats, values: Floats, starts_s: Floats, ends_s: Floats
) -> tuple[Floats, Floats]:
    """The sum and the number of the finite values timed from each start up to its end."""
    known = np.isfinite(values)
    bounds = np.searchsorted(time_s[known], np.column_stack([starts_s, ends_s]))
    counts = np.diff(bounds)[:, 0].astype(float)
    if not len(counts):
        return counts, counts
    # Not differences of a running sum: one huge value would spoil every later window.
    sums = np.add.reduceat(np.r_[values[known], 0.0], bounds.ravel())[::2]
    return np.where(counts > 0, sums, 0.0), counts


def window_means(time_s: Floats, values: Floats, starts_s: Floats, ends_s: Floats) -> Floats:
    return ratio(*window_sums(time_s, values, starts_s, ends_s))


def window_moments(
    time_s: Floats, values: Floats, starts_s: Floats, ends_s: Floats, least_share: float
) -> tuple[Floats, Floats]:
    """Mean and SD of the intervals in each window; NaN unless they fill `least_share` of it."""
    sums, counts = window_sums(time_s, values, starts_s, ends_s)
    squares, _ = window_sums(time_s, values**2, starts_s, ends_s)
    counts[sums / 1000 < least_share * (ends_s - starts_s)] = 0
    means = ratio(sums, counts)
    variances = ratio(squares - counts * means**2, counts - 1)
    return means, np.sqrt(np.where(variances < 1e-8, 0, variances))


def ratio(above: Floats, below: Floats) -> Floats:
    """The quotient, or NaN where `below` is not positive."""
    return above / np.where(below > 0, below, np.nan)
