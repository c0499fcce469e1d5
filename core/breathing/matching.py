"""Pairs the events of two sets that stand for the same thing."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Floats, Ints
from core.breathing.oximetry import SPO2_LAG_S
from core.dsp.shares import percent
from core.study import Events


def pair_up(first: Floats, second: Floats, tolerance_s: float) -> tuple[Ints, Ints]:
    """The rows of two (n, 2) arrays of starts and ends that match, one to one.

    Two match if they overlap or are within `tolerance_s`; the greatest overlaps are paired first.
    """
    order = np.argsort(second[:, 0], kind="stable")
    starts, reach = second[order, 0], np.maximum.accumulate(second[order, 1])
    lows = np.searchsorted(reach, first[:, 0] - tolerance_s, side="left")
    highs = np.searchsorted(starts, first[:, 1] + tolerance_s, side="right")
    counts = np.maximum(highs - lows, 0)
    ours = np.repeat(np.arange(len(first)), counts)
    theirs = order[np.arange(counts.sum()) + np.repeat(lows - np.cumsum(counts) + counts, counts)]
    overlap = np.minimum(first[ours, 1], second[theirs, 1])
    overlap = overlap - np.maximum(first[ours, 0], second[theirs, 0])
    partner, taken = np.full(len(first), -1), np.zeros(len(second), bool)
    for pair in np.argsort(-overlap, kind="stable")[: np.count_nonzero(overlap >= -tolerance_s)]:
        if partner[ours[pair]] < 0 and not taken[theirs[pair]]:
            partner[ours[pair]], taken[theirs[pair]] = theirs[pair], True
    return np.flatnonzero(partner >= 0), partner[partner >= 0]


def extents(events: Events) -> Floats:
    return np.column_stack([events.onset_s, events.end_s])


def cause_extents(events: Events) -> Floats:
    """When the breathing was disturbed. A desaturation trails that."""
    return extents(events) - np.where(events.type == "desaturation", SPO2_LAG_S, 0)[:, None] * (
        1,
        0,
    )


@dataclass(frozen=True)
class Comparison:
    matched: Events  # of the tested set
    partners: Events  # of the reference, row for row
    missed: Events  # in the reference only
    extra: Events  # in the tested set only

    @property
    def sensitivity_pct(self) -> float | None:
        return percent(len(self.matched), len(self.matched) + len(self.missed))

    @property
    def precision_pct(self) -> float | None:
        return percent(len(self.matched), len(self.matched) + len(self.extra))

    @property
    def same_type_pct(self) -> float | None:
        same = int(np.count_nonzero(self.matched.type == self.partners.type))
        return percent(same, len(self.matched))


def compare_events(tested: Events, reference: Events, tolerance_s: float = 5.0) -> Comparison:
    ours, theirs = pair_up(cause_extents(tested), cause_extents(reference), tolerance_s)
    return Comparison(
        matched=tested[ours],
        partners=reference[theirs],
        missed=reference[np.setdiff1d(np.arange(len(reference)), theirs)],
        extra=tested[np.setdiff1d(np.arange(len(tested)), ours)],
    )
