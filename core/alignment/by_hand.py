"""A clock from features that a person picked in both traces."""

from collections.abc import Sequence
from typing import NamedTuple

from core.errors import UserError
from core.study import Clock

MOST_DRIFT_PPM = 20_000.0
_CLOSEST_S = 30.0


class SameMoment(NamedTuple):
    own_s: float  # in the device that is being aligned
    study_s: float


def clock_through(clock: Clock, moments: Sequence[SameMoment]) -> Clock:
    """One moment shifts the clock as it is. Two give an offset and a drift."""
    first, last = moments[0], moments[-1]
    if len(moments) == 1:
        return clock.shifted(float(first.study_s - clock.to_study(first.own_s)))
    if abs(last.own_s - first.own_s) < _CLOSEST_S:
        raise UserError(
            "For a drift, pick the second feature far from the first: hours, if you can."
        )
    pace = (last.study_s - first.study_s) / (last.own_s - first.own_s)
    if abs(pace - 1) * 1e6 > MOST_DRIFT_PPM:
        raise UserError(f"That is a drift of {pace - 1:+.1%}, which no clock has. Pick it again.")
    return Clock.linear(first.study_s - pace * first.own_s, (pace - 1) * 1e6)
