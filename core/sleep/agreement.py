"""How well two hypnograms agree, epoch by epoch."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Bools, Ints, Texts
from core.study.rows import UNSCORED

FIVE_STAGES = ("W", "N1", "N2", "N3", "R")
THREE_STAGES = ("W", "NREM", "R")


@dataclass(frozen=True)
class StageAgreement:
    stages: tuple[str, ...]
    confusion: Ints  # epochs; a row is a stage of the first hypnogram, a column of the second
    differing: Ints  # those epochs, from 0
    scored_once: int  # epochs that only one of the two scored; they do not count

    @property
    def epochs(self) -> int:
        return int(self.confusion.sum())

    @property
    def agreement_pct(self) -> float | None:
        return 100 * float(self.confusion.trace()) / self.epochs if self.epochs else None

    @property
    def kappa(self) -> float | None:
        return cohen_kappa(self.confusion)


def cohen_kappa(confusion: Ints) -> float | None:
    """Cohen (1960), unweighted. None if chance alone gives full agreement."""
    total = int(confusion.sum())
    by_chance = int(confusion.sum(axis=0) @ confusion.sum(axis=1))
    if by_chance == total**2:
        return None
    return (int(confusion.trace()) * total - by_chance) / (total**2 - by_chance)


def binary_agreement(truth: Bools, called: Bools) -> dict[str, float | None]:
    """Of two classes, such as wake and sleep. None for what is undefined."""
    confusion = np.bincount(2 * truth + called, minlength=4).reshape(2, 2)
    (rejections, false_alarms), (misses, hits) = confusion.tolist()
    return {
        "sensitivity": hits / (hits + misses) if truth.any() else None,
        "specificity": None if truth.all() else rejections / (rejections + false_alarms),
        "kappa": cohen_kappa(confusion),
    }


def compare_stages(first: Texts, second: Texts) -> StageAgreement:
    """If either says NREM without its depth, both are compared as W, NREM and R."""
    known = first != UNSCORED, second != UNSCORED
    epochs = np.flatnonzero(known[0] & known[1])
    both = np.array([first[epochs], second[epochs]], "U4")
    stages = THREE_STAGES if (both == "NREM").any() else FIVE_STAGES
    if stages == THREE_STAGES:
        both[~np.isin(both, stages)] = "NREM"
    rows, columns = (both[..., None] == np.array(stages)).argmax(axis=-1)
    confusion = np.zeros((len(stages), len(stages)), np.int64)
    np.add.at(confusion, (rows, columns), 1)
    return StageAgreement(
        stages, confusion, epochs[rows != columns], int(np.count_nonzero(known[0] ^ known[1]))
    )
