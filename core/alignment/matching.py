"""Pairs the beats of two devices that are on one time base."""

import numpy as np

from core.arrays import Floats, Ints


def nearest(sorted_s: Floats, times_s: Floats) -> Ints:
    """For each time, the index of the nearest of `sorted_s`, which is not empty."""
    after = np.minimum(np.searchsorted(sorted_s, times_s), len(sorted_s) - 1)
    before = np.maximum(after - 1, 0)
    return np.where(times_s - sorted_s[before] <= sorted_s[after] - times_s, before, after)


def match_beats(reference_s: Floats, other_s: Floats, tolerance_s: float) -> tuple[Ints, Ints]:
    """Indices into both of the beats that are each other's nearest, within the tolerance."""
    if not len(reference_s) or not len(other_s):
        return np.empty(0, int), np.empty(0, int)
    partner = nearest(reference_s, other_s)
    mutual = nearest(other_s, reference_s[partner]) == np.arange(len(other_s))
    paired = np.flatnonzero(mutual & (np.abs(reference_s[partner] - other_s) <= tolerance_s))
    return partner[paired], paired
