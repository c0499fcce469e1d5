"""The loop of the filters, compiled."""

from numba import njit

from core.arrays import Floats


@njit(cache=True, nogil=True)
def filter_both_ways(values: Floats, sections: Floats) -> None:
    """In place. Each pass starts as if its first value had always stood."""
    last = len(values) - 1
    for first, step in ((0, 1), (last, -1)):
        for b0, b1, b2, _, a1, a2 in sections:
            x = values[first]
            y = x * (b0 + b1 + b2) / (1 + a1 + a2)
            near, far = y - b0 * x, b2 * x - a2 * y
            for count in range(last + 1):
                at = first + step * count
                x = values[at]
                y = b0 * x + near
                near = (b1 * x + far) - a1 * y
                far = b2 * x - a2 * y
                values[at] = y
