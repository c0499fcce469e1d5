"""Shares of a whole that may be empty."""

import numpy as np


def percent(part: float | np.integer, whole: float) -> float | None:
    return float(100 * part / whole) if whole else None
