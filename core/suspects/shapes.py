"""Groups a night's beats by waveform, as a Holter editor does."""

from dataclasses import dataclass

import numpy as np

from core import progress
from core.arrays import Bools, Floats, Ints
from core.dsp.signal import Signal
from core.settings import setting
from core.suspects import rolling
from core.suspects.lead import STEP_S, offsets, read_piece
from core.suspects.matching import QRS, SLACK, match

TRACE_S = offsets(-0.256, 0.4)  # the time from the beat of each point of a trace

_QRS_PART = slice(int(np.searchsorted(TRACE_S, QRS[0] - STEP_S / 2)), None)
_BLOCK_S = 600
_GAIN = 1.6  # posture changes a beat's size more than its shape
_SAMPLE = 300  # beats compared with each other in one round
_ROUNDS = 5
_MOST_SHAPES = 24
_FEWEST_BEATS = 3
_TRACES = 60


@dataclass(frozen=True)
class ShapeSettings:
    tolerance_pct: float = setting(
        45.0, "Difference allowed within a group (%)", "Lower gives more, purer groups.", 10, 90
    )


@dataclass(frozen=True)
class ShapeGroup:
    time_s: Floats  # its beats, in order
    mismatch: Floats  # how unlike the group's shape each is
    aligned_s: Floats  # where each would lie, were all marked at the same point of the shape
    traces: Floats  # some of the beats at `TRACE_S`, one a row, the least typical among them
    early: bool = False  # the early beats of a shape that mostly comes on time
    mixed: bool = False  # the beats that are like no others


def group_by_shape(
    signal: Signal, rate_hz: float, time_s: Floats, settings: ShapeSettings, start_s: float = 0.0
) -> list[ShapeGroup]:
    """Every beat in one group, the largest first. The lead's first sample lies at `start_s`."""
    if not len(time_s):
        return []
    with progress.portion(0, 0.6):
        traces = _cut(signal, rate_hz, time_s - start_s)
    beats = traces[:, _QRS_PART][:, : len(QRS)]
    tolerance = settings.tolerance_pct / 100
    templates = _find_templates(beats, tolerance)
    shape, mismatch, shift_s = _assign(beats, templates)
    # Noise pushes some beats of every shape a little beyond the tolerance.
    shape[mismatch > 1.3 * tolerance] = -1
    early = _is_early(time_s)

    def group(members: Ints, offset_s: Floats | float, **kind: bool) -> ShapeGroup:
        by_fit = members[np.argsort(mismatch[members], kind="stable")]
        shown = traces[_spread(by_fit, _TRACES)]
        own_s = time_s[members]
        return ShapeGroup(own_s, mismatch[members], own_s + offset_s, shown, **kind)

    groups = []
    for number in range(len(templates)):
        members = np.flatnonzero(shape == number)
        if not len(members):
            continue
        offset_s = shift_s - np.median(shift_s[members]) + _peak_offset_s(traces[members])
        apart = early[members] & (early[members].mean() < 0.25)
        for part, is_early in ((members[~apart], False), (members[apart], True)):
            if len(part):
                groups.append(group(part, offset_s[part], early=is_early))
    groups.sort(key=lambda found: -len(found.time_s))
    if (shape < 0).any():
        groups.append(group(np.flatnonzero(shape < 0), 0.0, mixed=True))
    return groups


def _cut(signal: Signal, rate_hz: float, time_s: Floats) -> Floats:
    traces = np.empty((len(time_s), len(TRACE_S)), np.float32)
    done = 0
    for block in np.split(time_s, np.flatnonzero(np.diff(time_s // _BLOCK_S)) + 1):
        progress.report(done / len(time_s))
        piece = read_piece(signal, rate_hz, block[0], block[-1])
        traces[done : done + len(block)] = piece.cut(block, TRACE_S)
        done += len(block)
    return traces


def _spread(indices: Ints, most: int) -> Ints:
    return indices[np.linspace(0, len(indices) - 1, min(most, len(indices))).round().astype(int)]


def _find_templates(beats: Floats, tolerance: float) -> list[Floats]:
    """The commonest shapes of a sample, then of a sample of what those leave, and so on."""
    templates: list[Floats] = []
    left = np.arange(len(beats))
    for done in range(_ROUNDS):
        progress.report(0.6 + 0.3 * done / _ROUNDS)
        sample = beats[_spread(left, _SAMPLE)]
        mismatch, shift_s = match(sample, sample[:, SLACK:-SLACK], _GAIN)
        free, known = np.ones(len(sample), bool), len(templates)
        while len(templates) < _MOST_SHAPES:
            closeness = np.maximum(1 - (mismatch[free] / tolerance) ** 2, 0).sum(axis=0) * free
            centre = closeness.argmax()
            alike = np.flatnonzero(free & (mismatch[:, centre] < tolerance))
            if len(alike) < _FEWEST_BEATS:
                break
            first = SLACK + np.round(shift_s[alike, centre] / STEP_S).astype(int)
            points = first[:, None] + np.arange(len(QRS) - 2 * SLACK)
            templates.append(np.median(sample[alike[:, None], points], axis=0))
            free[alike] = False
            free &= _assign(sample, templates[-1:])[1] > 1.15 * tolerance
        if len(templates) == known:
            break
        left = left[_assign(beats[left], templates[known:])[1] > 1.3 * tolerance]
        if len(left) < _FEWEST_BEATS:
            break
    return templates


def _assign(beats: Floats, templates: list[Floats]) -> tuple[Ints, Floats, Floats]:
    """Each beat's best template, its mismatch and its shift."""
    shape, least = np.full(len(beats), -1), np.full(len(beats), np.inf)
    best_shift_s = np.zeros(len(beats))
    for first in range(0, len(beats) if templates else 0, 2000):
        part = slice(first, first + 2000)
        mismatch, shift_s = match(beats[part], np.array(templates), _GAIN)
        shape[part] = mismatch.argmin(axis=1)
        chosen = np.arange(len(mismatch)), shape[part]
        least[part], best_shift_s[part] = mismatch[chosen], shift_s[chosen]
    return shape, least, best_shift_s


def _is_early(time_s: Floats) -> Bools:
    rr = np.diff(time_s)
    if len(rr) < 5:
        return np.zeros(len(time_s), bool)
    neighbours = np.minimum(rolling.shifted(rr, -1, np.inf), rolling.shifted(rr, 1, np.inf))
    return np.r_[False, rr < 0.85 * np.minimum(neighbours, rolling.normal_interval(rr))]


def _peak_offset_s(traces: Floats) -> float:
    """From the marks to the shape's main deflection; 0 if they sit on a large one already."""
    height = np.abs(np.median(traces[:: max(len(traces) // 200, 1)], axis=0))
    near = np.flatnonzero(np.abs(TRACE_S) <= 0.15)
    top = near[height[near].argmax()]
    on_peak = height[np.abs(TRACE_S).argmin()] >= 0.5 * height[top]
    return 0.0 if on_peak else float(TRACE_S[top])
