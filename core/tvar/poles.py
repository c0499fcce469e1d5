"""The poles of the model at each beat, compiled."""

import math

import numpy as np
from numba import njit

from core.arrays import Bools, Floats
from core.hrv.kernels import Poles

_MAX_ROOT_STEPS = 80
_LAST_STEP = 3e-5  # convergence is cubic, so far less than this is left
_LEAST_IMAGINARY = 1e-5
_BROAD_RADIUS, _NARROW_RADIUS = 0.92, 0.97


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
                moving[i] = step.real**2 + step.imag**2 > _LAST_STEP**2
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


@njit(cache=True, nogil=True, error_model="numpy")
def best_poles(
    poles: Poles, merits: Floats, period_s: Floats, low_hz: float, high_hz: float
) -> tuple[Floats, Floats]:
    """Modulus and frequency of each beat's best pole in a band. A real pole is no oscillation."""
    moduli, frequencies_hz = np.full(len(poles), np.nan), np.full(len(poles), np.nan)
    for t in range(len(poles)):
        best = -np.inf
        for i in range(poles.shape[1]):
            pole = poles[t, i]
            if pole.imag > _LEAST_IMAGINARY and merits[t, i] > best:
                hz = math.atan2(pole.imag, pole.real) / (2 * math.pi * period_s[t])
                if low_hz <= hz <= high_hz:
                    # A pure tone's pole wanders about the circle, and can step just outside.
                    best, moduli[t], frequencies_hz[t] = merits[t, i], min(abs(pole), 1.0), hz
    return moduli, frequencies_hz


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
