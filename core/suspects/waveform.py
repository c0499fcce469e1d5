"""What the waveform says about each beat, measured against the ordinary beats around it."""

from typing import NamedTuple

import numpy as np

from core import progress
from core.arrays import Bools, Floats, Ints
from core.dsp.signal import Signal
from core.suspects import rolling
from core.suspects.lead import STEP_S, Piece, offsets, read_piece
from core.suspects.matching import QRS, SLACK, match, without_trend
from core.suspects.rolling import shifted

_BLOCK_S = 300.0
_CONTEXT_S = 30.0  # how far from a beat its templates may lie
_TEMPLATE_BEATS = 15
_P_WAVE = offsets(-0.24, -0.07)[::2]
_GAIN = 1.25  # breathing scales a beat by up to this


class WaveMeasures(NamedTuple):
    """One value a beat, NaN where there is nothing to compare it with."""

    mismatch: Floats  # what the best template leaves unexplained, as a share of its size
    p_mismatch: Floats  # the same for the P wave, as a share of the QRS
    size: Floats  # steepest slope, as a share of the ordinary beats'
    between: Floats  # the same for whatever lies in the interval before the beat
    noise: Floats  # the mismatch of the normal beats around it
    p_noise: Floats


class WaveMeter:
    """Measures the beats of one lead, and after an edit only the blocks that it reaches.

    A block's result depends on nothing but the lead and the beats in and around it, so the
    answer is the same as a new meter's. Safe to share between threads.
    """

    def __init__(self, signal: Signal, rate_hz: float, start_s: float = 0.0) -> None:
        self._signal = signal
        self._rate_hz = rate_hz
        self._start_s = start_s
        self._blocks: dict[float, tuple[bytes, Floats]] = {}

    def measure(self, time_s: Floats) -> WaveMeasures:
        time_s = time_s - self._start_s
        measures = np.empty((len(WaveMeasures._fields), len(time_s)))
        numbers, firsts = np.unique(time_s // _BLOCK_S, return_index=True)
        for number, first, stop in zip(numbers, firsts, [*firsts[1:], len(time_s)], strict=False):
            reach = number * _BLOCK_S - _CONTEXT_S, (number + 1) * _BLOCK_S + _CONTEXT_S
            low, high = np.searchsorted(time_s, reach)
            key = time_s[low:high].tobytes()
            known = self._blocks.get(number)
            if known is None or known[0] != key:
                progress.report(first / len(time_s))
                known = self._blocks[number] = key, self._measure_block(time_s[low:high])
            measures[:, first:stop] = known[1][:, first - low : stop - low]
        return WaveMeasures(*measures)

    def _measure_block(self, time_s: Floats) -> Floats:
        measures = np.full((len(WaveMeasures._fields), len(time_s)), np.nan)
        if len(time_s) < 5:
            return measures
        piece = read_piece(self._signal, self._rate_hz, time_s[0], time_s[-1])
        members = _template_members(time_s)
        beats = piece.cut(time_s, QRS)
        templates = _middle(beats[members][..., SLACK:-SLACK])
        ordinary = ~_are_ventricular_runs(time_s, members, beats, templates)
        members, templates = members[ordinary], templates[ordinary]
        distance_s = np.abs(time_s[:, None] - time_s[members].mean(axis=1))
        near = distance_s <= np.maximum(distance_s.min(axis=1, keepdims=True), _CONTEXT_S)

        mismatch = np.where(near, match(beats, templates, _GAIN)[0], np.inf)
        best = mismatch.argmin(axis=1)
        p_waves = piece.cut(time_s, _P_WAVE)
        p_error = p_waves - _middle(p_waves[members])[best]
        slope = np.abs(np.diff(beats, axis=1)).max(axis=1) / STEP_S
        usual_slope = _middle(slope[members])[best]
        with np.errstate(divide="ignore", invalid="ignore"):  # a flat lead has no shapes
            measures[0] = mismatch.min(axis=1)
            measures[1] = without_trend(p_error).std(axis=1) / templates.std(axis=1)[best]
            measures[2] = slope / usual_slope
            measures[3, 1:] = _steepest_between(piece, time_s) / usual_slope[1:]
        measures[:, ~(usual_slope > 0)] = np.nan
        measures[4:] = _usual(measures[0]), _usual(measures[1])
        return measures


def _template_members(time_s: Floats) -> Ints:
    """Rows of consecutive beats that came on time, which in bigeminy are the normal ones."""
    rr_s = np.diff(time_s)
    on_time = (rr_s > 0.85 * shifted(rr_s, 1, 0.0)) & (rr_s > 0.75 * np.median(rr_s))
    chosen = np.flatnonzero(on_time) + 1
    size = min(_TEMPLATE_BEATS, len(chosen))
    firsts = np.minimum(np.arange(0, len(chosen), size), len(chosen) - size)
    return chosen[firsts[:, None] + np.arange(size)]


def _are_ventricular_runs(time_s: Floats, members: Ints, beats: Floats, templates: Floats) -> Bools:
    """Which templates are both unlike most others and faster. A new posture soon slows again."""
    pace_s = _middle(time_s[members] - time_s[members - 1])
    fast = pace_s < 0.9 * np.median(pace_s)
    if fast.any():
        mismatch = match(_middle(beats[members]), templates[fast], 3.0)[0]
        fast[fast] = _middle(mismatch.T) > 0.6
    return fast


def _usual(mismatch: Floats) -> Floats:
    """The mismatch that noise gives a normal beat. Below the median, as half may be ectopic."""
    mismatch = np.nan_to_num(mismatch)
    return np.maximum(rolling.quantile(mismatch, 0.4, 9), rolling.quantile(mismatch, 0.4, 61))


def _middle(groups: Floats) -> Floats:
    """The median member of each group, point by point."""
    return np.sort(groups, axis=1)[:, groups.shape[1] // 2]


def _steepest_between(piece: Piece, time_s: Floats) -> Floats:
    """The steepest slope in each interval, clear of the beats at its ends."""
    slope = np.abs(np.diff(piece.samples))
    edges = piece.position(np.column_stack([time_s[:-1] + 0.2, time_s[1:] - 0.15])).astype(int)
    steepest = np.maximum.reduceat(slope, edges.ravel())[::2]
    return np.where(edges[:, 1] > edges[:, 0], steepest * piece.rate_hz, 0.0)
