"""The peaks and troughs of a slow trend."""

import numpy as np

from core.arrays import Floats, Ints


def turning_points(values: Floats, least: float) -> Ints:
    """Alternating peaks and troughs, a peak first, each `least` or more from the one before.

    The last is the extreme reached when the values end. Of equal extremes the last is taken.
    """
    slopes = np.sign(np.diff(values))
    bends = np.r_[0, np.flatnonzero(np.diff(slopes)) + 1, len(values) - 1]
    points, sign, at, extreme = [], 1.0, 0, float(values[0])
    for index, value in zip(bends.tolist(), values[bends].tolist(), strict=True):
        if sign * (value - extreme) >= 0:
            at, extreme = index, value
        elif abs(value - extreme) >= least - 1e-6:
            points.append(at)
            sign, at, extreme = -sign, index, value
    return np.array([*points, at])
