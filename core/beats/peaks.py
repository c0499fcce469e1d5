"""Places a beat on its R-peak, between samples. Needs numpy alone, so the window can call it.

Beats of one shape are placed by laying their average on each. They all get the same deflection
that way, and the whole complex sets the time, not the few noisy samples at its top.
"""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from core import progress
from core.arrays import Floats, Ints
from core.beats.outlines import (
    GRID_S,
    POSITIONS,
    commonest,
    cut_out,
    heights,
    lay_template,
    own_peaks,
    read_outlines,
    template_peak,
)
from core.dsp.signal import Signal

_BLOCK_S = 600
_SHAPES = 3  # templates in a block
_EXAMPLES = 96  # beats that a template is chosen from
_FEWEST = 4
_GOOD_FIT = 0.75
_CLEAN_FIT = 0.92  # noise alone can reach a good fit, but not this for several beats running
_SPREAD_S = 0.03  # of a peak around where the detector's rough time suggests
_TURN_OVER = 1.3  # how much larger the other side must grow before the polarity changes
_NEIGHBOURS = 8


def place_peaks(leads: Sequence[Signal], rate_hz: float, rough_s: Floats) -> tuple[Floats, bool]:
    """The R-peak near each rough time, and whether the first lead's complexes point down.

    A beat that the first lead does not show well is timed on another, less that lead's delay.
    """
    placed: list[Floats] = [np.empty(0)]
    downward = 0
    polarities, delays_s = [0] * len(leads), [0.0] * len(leads)
    for group in np.split(rough_s, np.flatnonzero(np.diff(rough_s // _BLOCK_S)) + 1):
        if not len(group):
            continue
        progress.report(group[0] * rate_hz / len(leads[0]))
        time_s, fit, polarities[0] = _place(leads[0], rate_hz, group, polarities[0])
        downward -= polarities[0] * int((_lately(fit) > _CLEAN_FIT).sum())
        for i in range(1, len(leads)):
            poor = np.minimum(fit, _lately(fit)) < _CLEAN_FIT
            if not poor.any():
                break
            other_s, other_fit, polarities[i] = _place(leads[i], rate_hz, group, polarities[i])
            both = np.minimum(_lately(fit), _lately(other_fit)) > _CLEAN_FIT
            if both.sum() > max(_FEWEST, 0.1 * len(both)):
                delays_s[i] = float(np.median((other_s - time_s)[both]))
            better = (_lately(other_fit) > _lately(fit) + 0.05) & (other_fit > _GOOD_FIT)
            better |= other_fit > np.maximum(fit + 0.05, _CLEAN_FIT)
            better = poor & np.where(fit > 0, better, other_fit > 0)
            time_s[better], fit[better] = other_s[better] - delays_s[i], other_fit[better]
        placed.append(time_s)
    return np.concatenate(placed), downward > 0.2 * len(rough_s)


def snap_to_peak(
    lead: Signal,
    rate_hz: float,
    time_s: float,
    reach_s: float = 0.1,
    beats_s: Floats | None = None,
) -> float:
    """The R-peak within about `reach_s` of `time_s`; `time_s` itself where the lead is dead.

    A complex that looks like those at the nearest of `beats_s` is marked where they are.
    """
    if not 0 <= time_s * rate_hz < len(lead):
        return time_s
    around_s = time_s + np.arange(-4, 4, 0.1)
    near_s = time_s + np.linspace(-reach_s, reach_s, 2 * int(reach_s / 0.02) + 1)
    centre_s, outlines = read_outlines(lead, rate_hz, np.r_[near_s, around_s])
    steepness = np.diff(heights(outlines)[:, 8:-8]).std(axis=1)
    best = int(np.argmax(steepness[: len(near_s)]))
    if not steepness[best] > 1e-4 * np.abs(outlines[best]).max():
        return time_s
    complexes = outlines[steepness >= 0.7 * np.sort(steepness)[-8]]
    position = own_peaks(outlines[[best]], _polarity(complexes))
    template = None if beats_s is None else _template_near(lead, rate_hz, time_s, beats_s)
    if template is not None:
        laid, fit = lay_template(outlines[[best]], template)
        position = np.where(fit > _GOOD_FIT, laid, position)
    return float(np.clip(centre_s[best] + position[0] * GRID_S, 0, (len(lead) - 1) / rate_hz))


def _place(
    lead: Signal, rate_hz: float, rough_s: Floats, polarity: int
) -> tuple[Floats, Floats, int]:
    """Each beat's time, how well a template fits it (0 on a dead lead), and the polarity."""
    centre_s, outlines = read_outlines(lead, rate_hz, rough_s)
    swing = np.abs(np.diff(heights(outlines))) @ np.ones(len(POSITIONS) - 1, np.float32)
    left = np.flatnonzero(swing > 0.02 * np.sort(swing)[len(swing) * 9 // 10])
    position, fit = (rough_s - centre_s) / GRID_S, np.zeros(len(rough_s))
    if len(left):
        polarity = _polarity(outlines[_some(left)], polarity)
    for _ in range(_SHAPES):
        if len(left) < _FEWEST:
            break
        examples = outlines[_some(left)]
        peaks = own_peaks(examples, polarity, _favour(0, 2))
        parts = cut_out(examples, peaks)
        if len(alike := commonest(parts)) < max(_FEWEST, len(parts) / 6):
            break
        template = parts[alike].mean(axis=0)
        laid, found = lay_template(
            outlines[left], template, _favour(float(np.median(peaks[alike])))
        )
        position[left], fit[left] = laid + template_peak(template, polarity), found
        left = left[found <= _GOOD_FIT]
    if len(left):
        position[left] = own_peaks(outlines[left], polarity, _favour(0, 1.5))
        fit[left] = _GOOD_FIT / 2
    return centre_s + position * GRID_S, fit, polarity


def _template_near(lead: Signal, rate_hz: float, time_s: float, beats_s: Floats) -> Floats | None:
    at = int(np.searchsorted(beats_s, time_s))
    near_s = beats_s[max(at - _NEIGHBOURS, 0) : at + _NEIGHBOURS]
    near_s = near_s[np.abs(near_s - time_s) < 60]
    if len(near_s) < _FEWEST:
        return None
    centre_s, outlines = read_outlines(lead, rate_hz, near_s)
    parts = cut_out(outlines, (near_s - centre_s) / GRID_S)
    alike = commonest(parts)
    return parts[alike].mean(axis=0) if len(alike) >= _FEWEST else None


def _lately(fit: Floats) -> Floats:
    """The median of the seven around."""
    return np.sort(sliding_window_view(np.pad(fit, 3, "symmetric"), 7))[:, 3]


def _some(beats: Ints) -> Ints:
    """At most _EXAMPLES, at an odd step so that bigeminy shows both its shapes."""
    return beats[:: (len(beats) // _EXAMPLES + 1) | 1]


def _favour(position: float, spreads: float = 1) -> Floats:
    apart = (POSITIONS - position) * GRID_S / (spreads * _SPREAD_S)
    return (0.3 + np.exp(-0.5 * apart**2)).astype(np.float32)


def _polarity(outlines: Floats, so_far: int = 0) -> int:
    near = heights(outlines)
    up, down = near.max(axis=1), -near.min(axis=1)
    return 1 if np.median(up * _TURN_OVER**so_far - down) >= 0 else -1
