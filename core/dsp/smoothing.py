"""Moving sums and means."""

import numpy as np

from core.arrays import Bools, Floats


def moving_mean(values: Floats | Bools, width: int) -> Floats:
    """Centred mean of the values that are not NaN; NaN where there are none."""
    known = np.isfinite(values)
    half = width // 2
    total, count = (
        moving_sum(np.pad(part, half), 2 * half + 1)
        for part in (np.where(known, values, 0.0), known.astype(float))
    )
    return np.divide(total, count, out=np.full(len(values), np.nan), where=count > 0.5)


def moving_sum(values: Floats, width: int) -> Floats:
    """The sum of each window that lies wholly inside the values."""
    total = np.r_[0.0, np.cumsum(values, dtype=float)]
    return total[width:] - total[:-width]
