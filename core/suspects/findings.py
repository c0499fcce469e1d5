"""What a rule says about each interval and the beat that ends it."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from core.arrays import Bools, Floats, Ints, Texts


class Reason(IntEnum):
    """The numbers are stored in studies."""

    NONE = 0
    PREMATURE = 1
    ODD_SHAPE = 2
    MISSED_BEAT = 3
    EXTRA_BEAT = 4
    MISPLACED = 5
    NOISE = 6
    PAUSE = 7
    LONG_INTERVAL = 8
    SHORT_INTERVAL = 9
    PREMATURE_AND_ODD_SHAPE = 10

    @property
    def text(self) -> str:
        return self.name.lower().replace("_", " ") if self else ""


ODD = (Reason.PREMATURE_AND_ODD_SHAPE, Reason.ODD_SHAPE)
ECTOPIC = (Reason.PREMATURE, *ODD)
# These put the beat itself in doubt, and so the interval after it as well as the one before.
OF_THE_BEAT = (*ECTOPIC, Reason.EXTRA_BEAT, Reason.MISPLACED, Reason.NOISE)

_TEXTS = np.array([reason.text for reason in Reason], dtype=object)


def reason_texts(reasons: Ints) -> Texts:
    return _TEXTS[reasons]


def is_any(reasons: Ints, wanted: tuple[Reason, ...]) -> Bools:
    return np.array([reason in wanted for reason in Reason])[reasons]


@dataclass(frozen=True)
class Findings:
    """One value an interval."""

    reason: Ints
    replacement_ms: Floats | None = None  # from a rule with a correction of its own; NaN drops
