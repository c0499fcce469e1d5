"""Places a beat on its R-peak, between samples. Needs numpy alone, so the window can call it."""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from core import progress
from core.arrays import Floats
from core.dsp.signal import Signal, bridge_gaps, read_padded

_GRID_S = 0.004
_HALF = 36  # grid points on each side of a beat
_REACH = 20  # how many of them the peak may lie from the rough time
_SMOOTHING_S = 0.007  # takes out hum and sample noise, and leaves the R wave where it is
_OVERRULE = 2.0  # a deflection against the lead's polarity must be this much the larger
_BLOCK_S = 600


def place_peaks(lead: Signal, rate_hz: float, rough_s: Floats) -> tuple[Floats, bool]:
    """The R-peak near each rough time, and whether the lead's complexes point down."""
    placed, downward = [np.empty(0)], 0
    for group in np.split(rough_s, np.flatnonzero(np.diff(rough_s // _BLOCK_S)) + 1):
        if len(group):
            progress.report(group[0] * rate_hz / len(lead))
            centre_s, shapes = _shapes(lead, rate_hz, group)
            polarity = _polarity(shapes)
            placed.append(centre_s + _peak_offsets_s(shapes, polarity))
            downward -= polarity * len(group)
    return np.clip(np.concatenate(placed), 0, (len(lead) - 1) / rate_hz), downward > 0


def snap_to_peak(lead: Signal, rate_hz: float, time_s: float, reach_s: float = 0.1) -> float:
    """The R-peak within about `reach_s` of `time_s`; `time_s` itself where the lead is dead."""
    around_s = time_s + np.arange(-4, 4, 0.1)
    near_s = time_s + np.linspace(-reach_s, reach_s, 2 * int(reach_s / 0.02) + 1)
    centre_s, shapes = _shapes(lead, rate_hz, np.r_[near_s, around_s])
    steepness = np.diff(shapes[:, _HALF - 12 : _HALF + 13]).std(axis=1)
    best = int(np.argmax(steepness[: len(near_s)]))
    if not steepness[best] > 1e-4 * np.abs(shapes[best]).max():
        return time_s
    complexes = steepness >= 0.7 * np.sort(steepness)[-8]
    peak_s = centre_s[best] + _peak_offsets_s(shapes[[best]], _polarity(shapes[complexes]))[0]
    return float(np.clip(peak_s, 0, (len(lead) - 1) / rate_hz))


@lru_cache(maxsize=8)
def _smoother(rate_hz: float) -> Floats:
    """The matrix from the samples around a beat to a smooth curve on the grid."""
    sigma_s = max(_SMOOTHING_S, 0.85 / rate_hz)
    half = int(np.ceil((_HALF * _GRID_S + 4 * sigma_s) * rate_hz))
    apart_s = np.arange(-half, half + 1)[:, None] / rate_hz - np.arange(-_HALF, _HALF + 1) * _GRID_S
    weights = np.exp(-0.5 * np.minimum((apart_s / sigma_s) ** 2, 60))
    weights /= weights.sum(axis=0)
    return weights.astype(np.float32)


def _shapes(lead: Signal, rate_hz: float, time_s: Floats) -> tuple[Floats, Floats]:
    """The time of the sample nearest each time, and the curve around it less its baseline."""
    smoother = _smoother(rate_hz)
    half = len(smoother) // 2
    at = np.rint(time_s * rate_hz).astype(int)
    samples = bridge_gaps(read_padded(lead, at.min() - half, at.max() + half + 1))
    windows = sliding_window_view(samples, len(smoother))[at - at.min()]
    shapes = (windows - windows[:, [half]]).astype(np.float32) @ smoother
    return at / rate_hz, shapes - np.median(shapes[:, ::4], axis=1, keepdims=True)


def _polarity(shapes: Floats) -> int:
    near = shapes[:, _HALF - _REACH : _HALF + _REACH + 1]
    return 1 if np.median(near.max(axis=1) + near.min(axis=1)) >= 0 else -1


def _peak_offsets_s(shapes: Floats, polarity: int) -> Floats:
    near = polarity * shapes[:, _HALF - _REACH : _HALF + _REACH + 1]
    near[-near.min(axis=1) > _OVERRULE * near.max(axis=1)] *= -1
    top = near.argmax(axis=1) + _HALF - _REACH
    before, peak, after = (shapes[np.arange(len(top)), top + step] for step in (-1, 0, 1))
    bend = before - 2 * peak + after
    shift = np.divide(before - after, 2 * bend, out=np.zeros_like(bend), where=bend != 0)
    return (top - _HALF + np.clip(shift, -1, 1)) * _GRID_S
