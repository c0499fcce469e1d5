"""The beat-by-beat loops of the filter, compiled."""

import math

import numpy as np
from numba import njit

from core.arrays import Bools, Floats, Ints

# Without excitation P grows by 1 / lambda every beat. Past this trace it is no longer inflated.
_MAX_TRACE = 1e7
_VARIANCE_MEMORY = 0.95


@njit(cache=True, nogil=True)
def constant_runs(values: Floats, tolerance: float, least: int) -> Bools:
    """Which values lie in a run of `least` or more whose range is within `tolerance`."""
    constant = np.zeros(len(values), np.bool_)
    first, low, high = 0, np.inf, -np.inf
    for t in range(len(values) + 1):
        if t < len(values):
            low, high = min(low, values[t]), max(high, values[t])
        if t == len(values) or high - low > tolerance:
            if t - first >= least:
                constant[first:t] = True
            if t < len(values):
                first, low, high = t, values[t], values[t]
    return constant


@njit(cache=True, nogil=True)
def high_pass(x: Floats, breaks: Bools, c: float) -> Floats:
    y = np.zeros(len(x))
    for t in range(len(x)):
        if breaks[t]:
            # Start from the local level: from zero, the first value would stay on as an offset.
            stop = t + 1
            while stop < min(t + 10, len(x)) and not breaks[stop]:
                stop += 1
            y[t] = x[t] - x[t:stop].sum() / (stop - t)
        else:
            y[t] = c * y[t - 1] + (1 + c) / 2 * (x[t] - x[t - 1])
    return y


@njit(cache=True, nogil=True, fastmath={"reassoc", "contract"}, error_model="numpy")
def recursive_least_squares(
    y: Floats,
    period_s: Floats,
    restarts: Bools,
    allowed: Bools,
    order: int,
    lowest: float,
    highest: float,
    information: float,
    gate: float,
) -> tuple[Floats, Floats, Ints]:
    """RLS with Fortescue's forgetting, which is fixed when `lowest` equals `highest`.

    Returns the coefficients; columns of the a priori error, the a posteriori variance, the
    unbiased error variance, the variance of `y` and the mean period in the model's memory, and
    lambda; and the number of updates since the last restart.
    """
    n = len(y)
    coefficients, state, updates = np.empty((n, order)), np.empty((n, 6)), np.empty(n, np.int64)
    a, phi, direction = np.zeros(order), np.zeros(order), np.zeros(order)
    p = np.zeros((order, order))
    count = 0
    variance = noise = noise_weight = weight = power = period = last_error = forgetting = 0.0
    for t in range(n):
        if restarts[t]:
            for i in range(order):
                a[i] = phi[i] = 0.0
                for j in range(order):
                    p[i, j] = 1.0 if i == j else 0.0
            count, variance, forgetting = 0, 1.0, highest
            noise = noise_weight = weight = power = period = last_error = 0.0
        error = y[t]
        for i in range(order):
            error -= phi[i] * a[i]
        if allowed[t] and abs(error) < gate * math.sqrt(variance + 1e-30) + abs(last_error):
            spread = trace = 0.0
            for i in range(order):
                total = 0.0
                for j in range(order):
                    total += p[i, j] * phi[j]
                direction[i] = total
                spread += total * phi[i]
                trace += p[i, i]
            if spread < 0:  # rounding has cost P its definiteness, so it starts again
                for i in range(order):
                    direction[i] = 0.0
                    for j in range(order):
                        p[i, j] = 1.0 if i == j else 0.0
                spread = 0.0
            unexplained = forgetting / (forgetting + spread)  # 1 - phi' K
            forgetting = min(max(1 - unexplained * error**2 / information, lowest), highest)
            step = 1 / (forgetting + spread)
            inflation = 1 / forgetting if trace < _MAX_TRACE else 1.0
            for i in range(order):
                a[i] += direction[i] * step * error
                for j in range(i + 1):
                    p[i, j] = p[j, i] = (p[i, j] - direction[i] * direction[j] * step) * inflation
            shrink = forgetting * step  # the a posteriori error over the a priori one
            variance += (1 - _VARIANCE_MEMORY) * ((shrink * error) ** 2 - variance)
            # The a priori error reads a third as much too high as the a posteriori one too low.
            noise = _VARIANCE_MEMORY * noise + error**2 * math.sqrt(shrink)
            noise_weight = _VARIANCE_MEMORY * noise_weight + 1
            count += 1
        if allowed[t]:  # a surprising beat is still part of the series' variance
            weight = forgetting * weight + 1
            power = forgetting * power + y[t] ** 2
            period = forgetting * period + period_s[t]
        last_error = error
        for i in range(order - 1, 0, -1):
            phi[i] = phi[i - 1]
        phi[0] = y[t]
        for i in range(order):
            coefficients[t, i] = a[i]
        state[t, 0], state[t, 1], state[t, 2] = error, variance, noise / noise_weight
        state[t, 3], state[t, 4], state[t, 5] = power / weight, period / weight, forgetting
        updates[t] = count
    return coefficients, state, updates
