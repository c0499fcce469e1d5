"""The beat-by-beat loops of the model, compiled."""

import math

import numpy as np
from numba import njit

from core.arrays import Bools, Floats, Ints
from core.hrv.kernels import Poles

# Without excitation P grows by 1 / lambda every beat. Past this trace it is no longer inflated.
_MAX_TRACE = 1e7
_VARIANCE_MEMORY = 0.95
_MAX_ROOT_STEPS = 80
_BROAD_RADIUS, _NARROW_RADIUS = 0.92, 0.97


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


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def follow_roots(coefficients: Floats) -> Poles:
    """The poles of each row, by Aberth's iteration from those of the row before.

    Starting there is several times faster than an eigenvalue solver, and keeps each pole in
    its column.
    """
    n, order = coefficients.shape
    poles = np.empty((n, order), np.complex128)
    z, ring = np.empty(order, np.complex128), np.empty(order, np.complex128)
    for i in range(order):
        angle = 2 * math.pi * (i + 0.3) / order
        z[i] = ring[i] = 0.7 * complex(math.cos(angle), math.sin(angle))
    moving = np.empty(order, np.bool_)
    for t in range(n):
        moving[:] = True
        for attempt in range(_MAX_ROOT_STEPS):
            # A symmetric start stays symmetric: two real poles could never become a pair.
            if attempt % 8 == 3:
                for i in range(order):
                    if moving[i]:
                        z[i] += 0.01 * ring[(i + attempt) % order]
            done = True
            for i in range(order):
                if not moving[i]:
                    continue
                here = z[i]
                value, slope, repulsion = 1.0 + 0j, 0j, 0j
                for k in range(order):
                    slope = slope * here + value
                    value = value * here - coefficients[t, k]
                    apart = here - z[k]
                    inverse = 1 / (apart.real**2 + apart.imag**2 + 1e-100)
                    repulsion += complex(apart.real * inverse, -apart.imag * inverse)
                below = slope - value * repulsion
                inverse = 1 / (below.real**2 + below.imag**2 + 1e-100)
                step = value * complex(below.real * inverse, -below.imag * inverse)
                z[i] = here - step
                moving[i] = step.real**2 + step.imag**2 > 1e-12
                done = done and not moving[i]
            if done:
                break
        for i in range(order if t else 0):  # a long step can land on a neighbour's root
            for j in range(i):
                now, before = z[i] - z[j], poles[t - 1, i] - poles[t - 1, j]
                if now.real * before.real + now.imag * before.imag < 0:
                    z[i], z[j] = z[j], z[i]
        for i in range(order):
            poles[t, i] = z[i]
    return poles


@njit(cache=True, nogil=True, fastmath={"reassoc", "contract"}, error_model="numpy")
def measure_peaks(
    coefficients: Floats, poles: Poles, y: Floats, restarts: Bools, usable: Bools, memory: float
) -> Poles:
    """The poles, with each narrow one at the radius that gives its peak the power in the data.

    A peak's power goes as 1 / (1 - r²), and near the unit circle least squares cannot tell r
    finely enough: a steady tone would read from a third to three times its power. Filtering `y`
    by all the other poles leaves v[t] = pole v[t-1] + e[t], so 1 - r² = mean e² / mean |v|².
    """
    n, order = poles.shape
    measured = poles.copy()
    products, recent = np.zeros((order + 1, order + 1)), np.zeros(order + 1)
    real, imag = np.zeros(order + 1), np.zeros(order + 1)
    for t in range(n):
        if restarts[t]:
            products[:] = 0.0
            recent[:] = np.nan
        for i in range(order, 0, -1):
            recent[i] = recent[i - 1]
        recent[0] = y[t]
        if usable[t] and not math.isnan(recent[order]):
            for i in range(order + 1):
                for j in range(order + 1):
                    products[i, j] = memory * products[i, j] + recent[i] * recent[j]
        error_power = -1.0
        for i in range(order):
            radius = math.sqrt(poles[t, i].real ** 2 + poles[t, i].imag ** 2)
            if radius <= _BROAD_RADIUS:
                continue
            if error_power < 0:
                real[0] = 1.0
                for k in range(order):
                    real[k + 1] = -coefficients[t, k]
                error_power = max(_quadratic(products, real), 1e-12 * products[0, 0], 1e-100)
            tap = 1.0 + 0j
            for k in range(order):
                real[k], imag[k] = tap.real, tap.imag
                tap = tap * poles[t, i] - coefficients[t, k]
            real[order] = 0.0
            resonance = _quadratic(products, real) + _quadratic(products, imag)
            damping = min(error_power / max(resonance, error_power), 1 - _BROAD_RADIUS**2)
            trust = min((radius - _BROAD_RADIUS) / (_NARROW_RADIUS - _BROAD_RADIUS), 1.0)
            if trust < 1:
                damping = damping**trust * (1 - radius**2) ** (1 - trust)
            # Two real poles at one limit would coincide, and partial fractions need them apart.
            damping = max(damping, 1e-12) * (1 + 1e-3 * min(radius, 10.0))
            measured[t, i] *= math.sqrt(1 - damping) / radius
    return measured


@njit(cache=True, nogil=True, fastmath=True)
def _quadratic(matrix: Floats, vector: Floats) -> float:
    total = 0.0
    for i in range(len(vector)):
        for j in range(len(vector)):
            total += vector[i] * matrix[i, j] * vector[j]
    return total
