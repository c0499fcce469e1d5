"""Statistics over a moving number of beats."""

import numpy as np

from core.arrays import Floats


def quantile(values: Floats, share: float, beats: int) -> Floats:
    """The quantile of a centred window, mirrored at the ends."""
    from scipy.ndimage import rank_filter

    beats = min(beats, len(values) - 1) | 1
    return rank_filter(values, round(share * (beats - 1)), size=beats, mode="mirror")


def median(values: Floats, beats: int) -> Floats:
    return quantile(values, 0.5, beats)


def shifted(values: np.ndarray, by: int, fill: object) -> np.ndarray:
    """Element i is `values[i + by]`, or `fill` (one value or one an element) beyond the ends."""
    moved = np.empty_like(values)
    moved[:] = fill
    if by > 0:
        moved[:-by] = values[by:]
    else:
        moved[-by:] = values[: max(len(values) + by, 0)]
    return moved


def normal_interval(rr_ms: Floats) -> Floats:
    """The rhythm around each interval.

    The two intervals of a premature beat nearly cancel, so a median of pairs holds in bigeminy.
    """
    pairs = median((rr_ms + shifted(rr_ms, 1, rr_ms)) / 2, 11)
    return (pairs + shifted(pairs, -1, pairs)) / 2
