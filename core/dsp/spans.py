"""Stretches of time as (n, 2) arrays of starts and ends: gaps, artefacts, selections."""

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Bools, Floats, Ints, Spans

NO_SPANS: Spans = np.empty((0, 2))


def runs(mask: Bools) -> Ints:
    """The first index and the index after the last of each run of True."""
    edges = np.diff(mask.astype(np.int8), prepend=np.int8(0), append=np.int8(0))
    return np.flatnonzero(edges).reshape(-1, 2)


def merge(*groups: ArrayLike, within: float = 0.0) -> Spans:
    """The union of any spans, sorted and disjoint. Spans up to `within` apart are joined."""
    spans = np.concatenate([NO_SPANS, *(np.reshape(group, (-1, 2)) for group in groups)])
    if not len(spans):
        return NO_SPANS
    spans = spans[np.argsort(spans[:, 0], kind="stable")]
    reach = np.maximum.accumulate(spans[:, 1])
    opens = np.r_[True, spans[1:, 0] > reach[:-1] + within]
    return np.column_stack([spans[opens, 0], reach[np.r_[opens[1:], True]]])


def complement(spans: Spans, start: float, end: float) -> Spans:
    """What `spans` leave free between `start` and `end`."""
    free = np.r_[start, np.clip(spans.ravel(), start, end), end].reshape(-1, 2)
    return free[free[:, 1] > free[:, 0]]


def contains(spans: Spans, times: Floats) -> Bools:
    """Which times lie in a span, its start included and its end not."""
    return np.searchsorted(spans.ravel(), times, side="right") % 2 == 1


def covered(spans: Spans, starts: Floats, ends: Floats) -> Floats:
    """How much of each stretch from `starts` to `ends` lies in the spans."""
    if not len(spans):
        return np.zeros(len(starts))
    total = np.r_[0.0, np.cumsum(spans[:, 1] - spans[:, 0])]
    so_far = np.column_stack([total[:-1], total[1:]]).ravel()
    return np.interp(ends, spans.ravel(), so_far) - np.interp(starts, spans.ravel(), so_far)


def touches(spans: Spans, starts: Floats, ends: Floats) -> Bools:
    """Which stretches from `starts` to `ends` overlap a span."""
    ended_before = np.searchsorted(spans[:, 1], starts, side="right")
    return np.searchsorted(spans[:, 0], ends, side="left") > ended_before
