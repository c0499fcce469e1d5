"""Tells a match of beats from one that only a shared, strictly periodic rhythm made."""

import numpy as np

from core.arrays import Floats

_LAGS_S = np.arange(0, 200, 0.2)
_MOST_INTERVALS = 500
_OUTLIER_S = 0.1
_LOST, _AS_GOOD = 1.5, 1.1  # misfits, against that of the match itself


def fits_again_later(reference_s: Floats, theirs_s: Floats, own_s: Floats) -> bool:
    """Whether the matched beats' intervals, slid along the reference, lose their fit and regain it.

    Paced breathing, a ventilator or a simulator can give two hearts the same swings. One heart seen
    twice shares its chance variation too, so it fits in one place only.
    """
    adjacent = np.flatnonzero(np.diff(np.searchsorted(reference_s, theirs_s)) == 1)
    reach_s = min(_LAGS_S[-1], np.ptp(reference_s) / 3)
    lags_s = _LAGS_S[reach_s >= _LAGS_S]
    if np.median(theirs_s) > np.median(reference_s):
        lags_s = -lags_s
    ends_s = theirs_s[adjacent + 1] + lags_s[-1]
    adjacent = adjacent[(ends_s > reference_s[0]) & (ends_s < reference_s[-1])]
    if not len(adjacent):
        return False
    rows = adjacent[:: -(-len(adjacent) // _MOST_INTERVALS)]
    slid_s = np.interp(theirs_s[rows + 1, None] + lags_s, reference_s[1:], np.diff(reference_s))
    misfit_s = np.abs(slid_s - np.diff(own_s)[rows, None]).clip(max=_OUTLIER_S).mean(axis=0)
    lost = np.logical_or.accumulate(misfit_s > _LOST * misfit_s[0])
    return bool(np.any(lost & (misfit_s < _AS_GOOD * misfit_s[0])))
