"""The outline of a complex on a fine grid, its peak, and where a template lies on it.

Positions are in grid points from the middle of an outline.
"""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from core.arrays import Floats, Ints
from core.beats.dead_lead import is_real
from core.dsp.signal import Signal, bridge_gaps

GRID_S = 0.004
REACH = 20  # grid points that a peak may lie from the middle
POSITIONS = np.arange(-REACH, REACH + 1)

_WING = 16  # grid points of a template on each side of its peak
_HALF = REACH + _WING
_SMOOTHING_S = 0.02  # on each side: shuts out mains hum, and leaves the R wave where it is
_OVERRULE = 2.0  # a deflection against the lead's polarity must be this much the larger
_TAPER = np.minimum(1, 2 * np.hanning(2 * _WING + 2)[1:-1]).astype(np.float32)


def read_outlines(lead: Signal, rate_hz: float, time_s: Floats) -> tuple[Floats, Floats]:
    """The time of the sample nearest each time, and the curve around it less its baseline."""
    smoother = _smoother(rate_hz)
    half = len(smoother) // 2
    at = np.rint(time_s * rate_hz).astype(int).clip(0, len(lead) - 1)
    first = max(at.min() - half, 0)
    samples = np.asarray(lead[first : min(at.max() + half + 1, len(lead))])
    lacking = (first + half - at.min(), at.max() + half + 1 - first - len(samples))
    samples = np.pad(samples, lacking, "edge") if any(lacking) else samples
    windows = sliding_window_view(samples, len(smoother))[at - at.min()]
    real = is_real(windows)
    for row in np.flatnonzero(~real.all(axis=1)):
        windows[row] = bridge_gaps(np.where(real[row], windows[row], np.nan))
    outlines = (windows - windows[:, [half]]).astype(np.float32) @ smoother
    sketch = np.sort(outlines[:, ::4])
    return at / rate_hz, outlines - sketch[:, [sketch.shape[1] // 2]]


def heights(outlines: Floats) -> Floats:
    """The outlines at each of POSITIONS."""
    return outlines[:, _WING:-_WING]


def own_peaks(outlines: Floats, polarity: int, favour: Floats | float = 1.0) -> Floats:
    """Each outline's dominant deflection. `favour` weighs POSITIONS."""
    upright = polarity * heights(outlines)
    weighed = upright * favour
    turn = np.where(-weighed.min(axis=1) > _OVERRULE * weighed.max(axis=1), -1, 1)[:, None]
    return _summits(upright * turn, weighed * turn)[0]


def cut_out(outlines: Floats, position: Floats) -> Floats:
    """The part of each outline around a position, as long as a template."""
    at = position.clip(-REACH, REACH - 1e-3)[:, None] + REACH + np.arange(2 * _WING + 1)
    whole, rows = at.astype(int), np.arange(len(at))[:, None]
    before, after = outlines[rows, whole], outlines[rows, whole + 1]
    return before + (after - before) * (at - whole).astype(np.float32)


def commonest(parts: Floats) -> Ints:
    """Which of some cut-out parts share the commonest shape."""
    slopes = np.diff(parts) * _TAPER
    slopes /= np.linalg.norm(slopes, axis=1, keepdims=True) + 1e-30
    likeness = slopes @ slopes.T
    typical = (likeness.clip(0, 1) ** 4).sum(axis=1).argmax()
    return np.flatnonzero(likeness[typical] > 0.7)


def template_peak(template: Floats, polarity: int) -> float:
    """How far the template's own peak is from its middle, near which it lies."""
    turned = template * (np.sign(template[_WING]) or polarity)
    near = turned[None, _WING - 3 : _WING + 4]
    return float(_summits(near, near)[0][0])


def lay_template(
    outlines: Floats, template: Floats, favour: Floats | float = 1.0
) -> tuple[Floats, Floats]:
    """Where the template's middle fits each outline best, and the correlation of their slopes."""
    slopes, wanted = np.diff(outlines), np.diff(template)
    product = slopes @ _at_every_position(wanted * _TAPER)
    energy = slopes**2 @ _at_every_position(_TAPER)
    fit = product / (np.sqrt(energy) * np.sqrt(wanted**2 @ _TAPER) + 1e-30)
    # The bare correlation would be as content with a faint ripple as with the complex.
    return _summits(fit, np.abs(fit) * product * favour)


def _at_every_position(weights: Floats) -> Floats:
    matrix = np.zeros((2 * _HALF, len(POSITIONS)), np.float32)
    columns = POSITIONS + REACH
    matrix[np.arange(2 * _WING)[:, None] + columns, columns] = weights[:, None]
    return matrix


def _summits(curves: Floats, preference: Floats) -> tuple[Floats, Floats]:
    """The position and height of each curve's summit next to where `preference` is highest."""
    rows, last = np.arange(len(curves)), curves.shape[1] - 2
    top = preference.argmax(axis=1).clip(1, last)
    for _ in range(2):
        top += curves[rows[:, None], top[:, None] + [-1, 0, 1]].argmax(axis=1) - 1
        top = top.clip(1, last)
    before, peak, after = (curves[rows, top + step] for step in (-1, 0, 1))
    bend = before - 2 * peak + after
    shift = np.divide(before - after, 2 * bend, out=np.zeros_like(bend), where=bend < 0)
    return top - curves.shape[1] // 2 + shift.clip(-1, 1), peak


@lru_cache(maxsize=8)
def _smoother(rate_hz: float) -> Floats:
    """The matrix from the samples around a beat to a smooth curve on the grid."""
    width_s = max(_SMOOTHING_S, 2 / rate_hz)
    half = int(np.ceil((_HALF * GRID_S + width_s) * rate_hz))
    apart_s = np.arange(-half, half + 1)[:, None] / rate_hz - np.arange(-_HALF, _HALF + 1) * GRID_S
    weights = np.cos(np.pi / 2 * np.clip(apart_s / width_s, -1, 1)).round(6) ** 2
    return (weights / weights.sum(axis=0)).astype(np.float32)
