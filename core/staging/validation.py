"""How well a model does on people that it has not seen."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from core import progress
from core.arrays import Floats
from core.sleep.agreement import cohen_kappa
from core.staging.fit import Nights, fit_model, split_by_person
from core.staging.model import FOUR_CLASSES, THREE_CLASSES, Suggestions


def cross_validate(
    nights: Nights, cue_prior: Floats, classes: tuple[str, ...], folds: int
) -> list[Suggestions]:
    """Each night's suggestions, by a model that was tuned and fitted without its person."""
    found: dict[int, Suggestions] = {}
    splits = split_by_person(nights, folds)
    for done, (kept, left_out) in enumerate(splits):
        with progress.portion(done / len(splits), (done + 1) / len(splits)):
            model = fit_model(kept, cue_prior, classes)
        found |= {id(night): model.suggest(night.inputs) for night in left_out}
    return [found[id(night)] for night in nights]


def agreement(
    nights: Nights, suggested: Sequence[Suggestions], classes: tuple[str, ...] = THREE_CLASSES
) -> dict[str, Any]:
    """Over all scored epochs that have a suggestion. The matrix has a row for each scored class."""
    scored = np.concatenate([night.labels(len(classes)) for night in nights])
    names = np.concatenate([found.stage for found in suggested])
    if classes == FOUR_CLASSES:
        names = np.where(names == "NREM", np.concatenate([s.depth for s in suggested]), names)
    given = (names[:, None] == np.array(classes)).argmax(axis=1)
    cells = (scored * len(classes) + given)[scored >= 0]
    matrix = np.bincount(cells, minlength=len(classes) ** 2).reshape(len(classes), -1)
    kappa = cohen_kappa(matrix)
    return {
        "classes": list(classes),
        "kappa": None if kappa is None else round(kappa, 3),
        "accuracy_pct": round(100 * float(np.trace(matrix) / matrix.sum()), 1),
        "confusion": matrix.tolist(),
    }
