"""What the classifiers and the sleep score share: cases, folds by person, and feature selection."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from core.arrays import Bools, Floats, Ints
from core.cohort.cohort import Cohort, TooFewError, means_by

FEWEST_TO_LEARN = 6  # people with each outcome: an inner fold must still see several


class Cases(NamedTuple):
    """A row for each person and outcome: the mean of those nights."""

    names: list[str]
    x: Floats
    y: Floats
    person: Ints

    def rows(self, chosen: Bools) -> "Cases":
        return Cases(self.names, self.x[chosen], self.y[chosen], self.person[chosen])

    def shuffled(self, seed: int) -> "Cases":
        """Outcomes exchanged whole between people with as many cases, and shuffled within each."""
        random, y = np.random.default_rng(seed), self.y.copy()
        own = [np.flatnonzero(self.person == person) for person in np.unique(self.person)]
        for size in sorted({len(rows) for rows in own}):
            alike = np.array([rows for rows in own if len(rows) == size])
            y[alike] = random.permuted(self.y[random.permutation(alike)], axis=1)
        return self._replace(y=y)


class Selection(NamedTuple):
    """The features that correlate with the outcome, and how to standardise them."""

    columns: Ints
    r: Floats
    mean: Floats
    sd: Floats

    def standardised(self, x: Floats) -> Floats:
        """A missing value counts as the mean."""
        return np.nan_to_num((x[:, self.columns] - self.mean) / self.sd)

    @property
    def weights(self) -> Floats:
        return self.r / (np.abs(self.r).sum() or 1)


def cases_of(cohort: Cohort, features: Mapping[str, Floats], outcome: Floats) -> Cases:
    """`outcome` has a value a night, NaN where it is not known."""
    if not features:
        raise TooFewError("The nights have no features to learn from.")
    table = np.column_stack(list(features.values()))
    used = np.isfinite(outcome) & np.isfinite(table).any(axis=1)
    pairs = np.column_stack([cohort.person_index, outcome])[used]
    keys, case = np.unique(pairs, axis=0, return_inverse=True)
    x = np.column_stack([means_by(values, case.ravel(), len(keys)) for values in table[used].T])
    return Cases(list(features), x, keys[:, 1], keys[:, 0].astype(int))


def select(cases: Cases, least_r: float) -> Selection:
    """Those with Pearson's |r| above `least_r`, or else the strongest one."""
    known = np.isfinite(cases.x)
    count = known.sum(axis=0).clip(min=1)
    mean = np.where(known, cases.x, 0).sum(axis=0) / count
    centred = np.where(known, cases.x - mean, 0)
    sd = np.sqrt((centred**2).sum(axis=0) / count)
    varies = sd > 1e-12 * np.abs(mean)
    y = cases.y - cases.y.mean()
    scale = np.linalg.norm(centred, axis=0) * np.linalg.norm(y)
    r = np.divide(y @ centred, scale, out=np.zeros(len(sd)), where=varies & (scale > 0))
    columns = np.flatnonzero(np.abs(r) > least_r)
    columns = columns if len(columns) else np.abs(r).argmax(keepdims=True)
    return Selection(columns, r[columns], mean[columns], np.where(varies, sd, np.inf)[columns])


def folds(cases: Cases, count: int, seed: int) -> Iterator[Bools]:
    """The rows of each fold. People are dealt out in the order of their outcomes."""
    people, person = np.unique(cases.person, return_inverse=True)
    ties = np.random.default_rng(seed).random(len(people))
    order = np.lexsort((ties, means_by(cases.y, person, len(people))))
    fold = np.argsort(order)[person] % count
    return (fold == each for each in np.unique(fold))


def permutation_p(observed: float, shuffled: Floats) -> float | None:
    """The observed score counts as one of the shuffles, so that p is never 0."""
    reached = np.count_nonzero(shuffled >= observed - 1e-12)
    return (1 + reached) / (1 + len(shuffled)) if len(shuffled) else None
