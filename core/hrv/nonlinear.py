"""Sample entropy and detrended fluctuation analysis. NaN in a series breaks it."""

import math

import numpy as np

from core.arrays import Floats
from core.dsp.spans import runs

LEAST_TEMPLATES = 50
_MOST_TEMPLATES = 30_000  # the pairs grow as the square; an even sample of them is unbiased
SHORT_BOXES, LONG_BOXES = (4, 16), (16, 64)
LEAST_BOXES = 3


def sample_entropy(interval_ms: Floats, tolerance_ms: float) -> float:
    """Richman and Moorman (2000) with m = 2; NaN with too few templates or no match."""
    from core.hrv.kernels import count_matches

    starts = np.flatnonzero(np.isfinite(interval_ms[:-2] + interval_ms[1:-1] + interval_ms[2:]))
    if len(starts) < LEAST_TEMPLATES:
        return math.nan
    if len(starts) > _MOST_TEMPLATES:
        starts = starts[np.linspace(0, len(starts) - 1, _MOST_TEMPLATES).astype(int)]
    starts = starts[np.argsort(interval_ms[starts])]
    first, second, third = (interval_ms[starts + lag].astype(np.float32) for lag in range(3))
    short, long = count_matches(first, second, third, tolerance_ms)
    return math.log(short / long) if long else math.nan


def dfa_exponent(interval_ms: Floats, boxes: tuple[int, int]) -> float:
    """Peng et al. (1995), over every box size in `boxes`; NaN with too few of the largest."""
    from core.hrv.kernels import fluctuations

    sizes = np.arange(boxes[0], boxes[1] + 1)
    squares, counts = fluctuations(interval_ms, runs(np.isfinite(interval_ms)), sizes)
    if counts[-1] < LEAST_BOXES * sizes[-1] or (squares < 1e-6 * counts).any():
        return math.nan
    log_sizes = np.log(sizes) - np.log(sizes).mean()
    return float(log_sizes @ np.log(squares / counts) / 2 / (log_sizes @ log_sizes))
