"""Joins crowded suspects, so that a long irregular or noisy stretch is reviewed once."""

from typing import Literal, NamedTuple

import numpy as np

from core.arrays import Floats, Ints
from core.dsp import spans
from core.suspects import rolling
from core.suspects.findings import Reason, is_any

Kind = Literal["single", "noisy stretch", "irregular rhythm", "frequent ectopy", "frequent errors"]

APART_S = 10.0  # suspects further apart than this are not of one stretch, in a steady rhythm
_FEWEST = 6
_UNSTEADY_STEP = 0.08  # the median ratio of successive intervals, as a logarithm
_PATTERNLESS_STEP = 0.03
_FAULTS = (Reason.NOISE, Reason.MISSED_BEAT, Reason.EXTRA_BEAT, Reason.MISPLACED)


class Group(NamedTuple):
    kind: Kind
    beats: Ints  # indices of its suspects


def group_suspects(time_s: Floats, rr_ms: Floats, reason: Ints) -> list[Group]:
    """Every suspect in exactly one group."""
    suspects = np.flatnonzero(reason)
    if len(suspects) < _FEWEST:
        return _singles(suspects)
    size = np.log(rr_ms)
    step = np.nan_to_num(np.abs(np.diff(size, prepend=np.nan)))
    unsteady = spans.runs(rolling.median(step, 61) > _UNSTEADY_STEP)
    near = np.column_stack([time_s[suspects], time_s[suspects]])
    reach = spans.merge(near, time_s[unsteady - np.array([0, 1])], within=APART_S)
    place = np.searchsorted(reach[:, 0], time_s[suspects], side="right")

    groups = []
    for chain in np.split(suspects, np.flatnonzero(np.diff(place)) + 1):
        groups += _singles(chain) if len(chain) < _FEWEST else _stretch(chain, size, reason)
    return groups


def _singles(beats: Ints) -> list[Group]:
    return [Group("single", beat) for beat in beats[:, None]]


def _stretch(chain: Ints, size: Floats, reason: Ints) -> list[Group]:
    faults = is_any(reason[chain], _FAULTS)
    span = slice(chain[0], chain[-1] + 1)
    # Leaving out a stretch must not cost many good beats for each bad one.
    if faults.mean() >= 0.5 and faults.sum() >= 0.15 * len(size[span]):
        return [Group("noisy stretch", chain)]
    if _is_patternless(size[span], reason[span]):
        return [Group("irregular rhythm", chain)]
    groups = []
    parts: dict[Kind, Ints] = {"frequent ectopy": chain[~faults], "frequent errors": chain[faults]}
    for kind, beats in parts.items():
        groups += _singles(beats) if len(beats) < _FEWEST else [Group(kind, beats)]
    return groups


def _is_patternless(size: Floats, reason: Ints) -> bool:
    """As in atrial fibrillation: even the unsuspected intervals are unlike the few before them."""
    plain = np.where((reason == 0) & (np.roll(reason, 1) == 0), size, np.nan)
    nearest = np.min([np.abs(plain[3:] - plain[3 - lag : -lag]) for lag in (1, 2, 3)], axis=0)
    nearest = nearest[np.isfinite(nearest)]
    return len(nearest) >= max(10, len(size) / 20) and bool(np.median(nearest) > _PATTERNLESS_STEP)
