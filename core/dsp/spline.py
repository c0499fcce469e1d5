"""Cubic interpolation. It equals SciPy's `CubicSpline`, which is slow to import and to set up."""

import numpy as np

from core.arrays import Floats


def cubic_spline(x: Floats, y: Floats, at: Floats) -> Floats:
    """The not-a-knot spline through points whose `x` rise."""
    from scipy.linalg import solve_banded

    if len(x) < 4:
        return np.polyval(np.polyfit(x - x[0], y, len(x) - 1), at - x[0])
    step = np.diff(x)
    chord = np.diff(y) / step
    bands, sums = np.zeros((3, len(x))), np.empty(len(x))
    bands[0, 2:], bands[1, 1:-1], bands[2, :-2] = step[:-1], 2 * (step[:-1] + step[1:]), step[1:]
    sums[1:-1] = 3 * (step[1:] * chord[:-1] + step[:-1] * chord[1:])
    for end, inner, band in ((0, 1, 0), (-1, -2, 2)):
        both = step[end] + step[inner]
        bands[1, end], bands[band, inner] = step[inner], both
        weight = (step[end] + 2 * both) * step[inner]
        sums[end] = (weight * chord[end] + step[end] ** 2 * chord[inner]) / both
    slope = solve_banded((1, 1), bands, sums, check_finite=False)
    bend = (slope[:-1] + slope[1:] - 2 * chord) / step
    cubic, square = bend / step, (chord - slope[:-1]) / step - bend
    piece = np.searchsorted(x[1:-1], at, side="right")
    past = at - x[piece]
    return ((cubic[piece] * past + square[piece]) * past + slope[piece]) * past + y[piece]
