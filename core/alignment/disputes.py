"""Where two devices disagree on beats, and which of them is likelier to be wrong."""

from dataclasses import dataclass

import numpy as np

from core.alignment.agreement import BeatPairs
from core.arrays import Floats
from core.dsp import spans

_RHYTHM_BEATS = 10  # on each side
_BENEFIT_OF_DOUBT = 0.1  # for the reference


@dataclass(frozen=True, eq=False)
class Dispute:
    """The beats that only one device has, between two that both have. In study time."""

    reference_is_wrong: bool
    wrong_s: Floats  # what the device that is likelier wrong has there
    right_s: Floats  # and what the other has
    weight: float  # how far the wrong one's intervals are from the rhythm around them


def find_disputes(pairs: BeatPairs) -> list[Dispute]:
    """The device whose intervals keep closer to the rhythm is believed."""
    found = []
    for first, stop in spans.runs(~pairs.matched).tolist():
        around_ms = pairs.reference_rr_ms[max(first - _RHYTHM_BEATS, 0) : stop + _RHYTHM_BEATS]
        around_ms = around_ms[np.isfinite(around_ms)]
        usual_s = float(np.median(around_ms)) / 1000 if len(around_ms) else 1.0
        theirs, own = (
            _oddness(times_s[max(first - 1, 0) : stop + 1], usual_s)
            for times_s in (pairs.reference_s, pairs.other_s)
        )
        theirs_s, own_s = (_known(each[first:stop]) for each in (pairs.reference_s, pairs.other_s))
        if theirs > own + _BENEFIT_OF_DOUBT:
            found.append(Dispute(True, theirs_s, own_s, theirs))
        else:
            found.append(Dispute(False, own_s, theirs_s, own))
    return found


def _oddness(times_s: Floats, usual_s: float) -> float:
    return float(np.abs(np.log(np.diff(_known(times_s)).clip(min=1e-3) / usual_s)).sum())


def _known(values: Floats) -> Floats:
    return values[np.isfinite(values)]
