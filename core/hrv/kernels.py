"""The loops of the HRV measures, compiled."""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray

from core.arrays import Floats, Ints

Poles = NDArray[np.complex128]


@njit(cache=True, nogil=True)
def count_matches(
    first: Floats, second: Floats, third: Floats, tolerance: float
) -> tuple[int, int]:
    """Pairs of templates that match over two values, and over three. `first` is sorted."""
    short = long = stop = 0
    limit = np.float32(tolerance)
    for i in range(len(first)):
        while stop < len(first) and first[stop] - first[i] <= tolerance:
            stop += 1
        seconds, thirds, b, c = second[i + 1 : stop], third[i + 1 : stop], second[i], third[i]
        two = three = np.int32(0)  # narrow, so that more comparisons fit in one instruction
        for j in range(len(seconds)):
            near = abs(seconds[j] - b) <= limit
            two = np.int32(two + near)
            three = np.int32(three + (near & (abs(thirds[j] - c) <= limit)))
        short, long = short + int(two), long + int(three)
    return short, long


@njit(cache=True, nogil=True, fastmath=True)
def fluctuations(values: Floats, runs: Ints, sizes: Ints) -> tuple[Floats, Floats]:
    """For each box size, the summed squares of the detrended profile, and the values in boxes."""
    squares, counts = np.zeros(len(sizes)), np.zeros(len(sizes))
    for k in range(len(sizes)):
        size = sizes[k]
        for run in range(len(runs)):
            for first in range(runs[run, 0], runs[run, 1] - size + 1, size):
                profile = total = moment = square = 0.0
                for i in range(size):
                    profile += values[first + i] - values[first]
                    total += profile
                    moment += profile * (i - (size - 1) / 2)
                    square += profile * profile
                squares[k] += square - total**2 / size - 12 * moment**2 / (size**3 - size)
                counts[k] += size
    return squares, counts


@njit(cache=True, nogil=True, error_model="numpy")
def pole_residues(poles: Poles) -> Poles:
    """Each model's partial fractions. The real part is a pole's power for unit error variance."""
    n, order = poles.shape
    residues = np.empty((n, order), np.complex128)
    for t in range(n):
        z = poles[t]
        for i in range(order):
            above, below = 1.0 + 0j, 1 - z[i] * z[i].conjugate()
            for j in range(order):
                if j != i:
                    above *= z[i]
                    below *= (z[i] - z[j]) * (1 - z[i] * z[j].conjugate())
            residues[t, i] = above * below.conjugate() * (1 / (below.real**2 + below.imag**2))
    return residues


@njit(cache=True, nogil=True, error_model="numpy")
def cumulative_power(poles: Poles, period_s: Floats, edges_hz: Floats) -> tuple[Floats, Floats]:
    """The share of each model's power below each edge, and its power for unit error variance.

    The spectrum is integrated in closed form from its partial fractions, so no peak is too
    narrow. The poles lie inside the unit circle.
    """
    n, order = poles.shape
    shares, totals = np.empty((n, len(edges_hz))), np.empty(n)
    all_residues = pole_residues(poles)
    for t in range(n):
        z, residues = poles[t], all_residues[t]
        total = residues.sum().real
        for k in range(len(edges_hz)):
            angle = min(2 * math.pi * edges_hz[k] * period_s[t], math.pi)
            turn = complex(math.cos(angle), math.sin(angle))
            swing = 0.0
            for i in range(order):
                w = 1 - z[i] * turn  # its real part is positive, so atan serves for atan2
                swing += residues[i].real * math.atan(w.imag / w.real)
                swing += residues[i].imag * 0.5 * math.log(w.real**2 + w.imag**2)
            shares[t, k] = (angle - 2 * swing / total) / math.pi
        totals[t] = total
    return shares, totals
