"""How well one number tells two classes apart."""

import math
from typing import NamedTuple

import numpy as np

from core.arrays import Bools, Floats, Ints
from core.cohort.finding import Row
from core.sleep.agreement import binary_agreement

FOLDS = 10


class Roc(NamedTuple):
    """Of the rule "positive from this value up", from the highest value down."""

    false_rate: Floats
    true_rate: Floats
    thresholds: Floats

    @property
    def auc(self) -> float:
        return float(np.trapezoid(self.true_rate, self.false_rate))

    def best_rule(self) -> tuple[float, bool]:
        """The threshold of Youden's index, and whether the positives lie above it."""
        above = self.auc >= 0.5
        gain = (self.true_rate - self.false_rate)[1:]
        return float(self.thresholds[1:][gain.argmax() if above else gain.argmin()]), above

    def thinned(self, points: int = 101) -> tuple[Floats, Floats]:
        """Evenly along the curve."""
        along = self.false_rate + self.true_rate
        kept = np.unique(np.searchsorted(along, np.linspace(0, 2, points)).clip(max=len(along) - 1))
        return self.false_rate[kept], self.true_rate[kept]


def roc(values: Floats, positive: Bools) -> Roc | None:
    """None unless both classes occur. Much quicker if the values come highest first."""
    if positive.all() or not positive.any():
        return None
    if (values[1:] > values[:-1]).any():
        order = np.argsort(-values)
        values, positive = values[order], positive[order]
    last_of_level = np.flatnonzero(np.append(values[1:] != values[:-1], True))
    hits = positive.cumsum()[last_of_level]
    false, true = (np.append(0, count / count[-1]) for count in (last_of_level + 1 - hits, hits))
    return Roc(false, true, np.append(np.inf, values[last_of_level]))


def fold_of(person: Ints) -> Ints:
    """Deals the people out to folds; with few of them, each is a fold."""
    return ((np.bincount(person) > 0).cumsum() - 1)[person] % FOLDS


def held_out_agreement(values: Floats, positive: Bools, person: Ints) -> Row:
    """The agreement of a threshold that was chosen on other people each time."""
    called, tested = np.zeros(len(values), bool), np.zeros(len(values), bool)
    fold = fold_of(person)
    for own in (fold == each for each in range(fold.max() + 1)):
        if curve := roc(values[~own], positive[~own]):
            threshold, above = curve.best_rule()
            called[own], tested[own] = (values[own] >= threshold) == above, True
    return agreement(positive[tested], called[tested])


def agreement(truth: Bools, called: Bools) -> Row:
    """As the cells of a row, with NaN for what is undefined."""
    found = binary_agreement(truth, called)
    names = ("kappa", "sensitivity", "specificity")
    return {name: math.nan if found[name] is None else found[name] for name in names}


def f1(truth: Bools, called: Bools) -> float:
    positives = int(truth.sum() + called.sum())
    return 2 * int((truth & called).sum()) / positives if positives else math.nan
