"""From a network's word on each 64 ms frame to beats, and to the stretches left in doubt."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from core.arrays import Bools, Floats, Ints, Spans
from core.beats.working_lead import FRAME, STRETCH
from core.dsp import spans

FRAMES = STRETCH // FRAME  # in a stretch
SURE = 0.85

_NEGLIGIBLE = 0.1
_AROUND = 4  # frames around a doubt that share it
_SETTLED = 0.9  # a bump this likely is a beat whatever the rhythm
_RHYTHM_BEATS = 30  # on each side
_WIDTH = 0.07  # intervals that differ by this share are alike
_RARE = 0.02  # the commonness of an interval that is like no other
_BIAS = 1.5  # about minus the log of a usual commonness, since a beat makes two intervals of one
_SAY = 0.35  # the rhythm's weight: the network has already seen part of it


def probability(odds: Floats) -> Floats:
    return 1 / (1 + np.exp(-np.clip(odds, -30, 30)))


def candidates(beat: Floats) -> tuple[Floats, Floats]:
    """The position in frames and the probability of each bump; a beat spreads over three."""
    top = np.flatnonzero((beat[1:-1] > 0.04) & (beat[1:-1] > beat[:-2]) & (beat[1:-1] >= beat[2:]))
    before, after = beat[top], beat[top + 2]
    weight = before + beat[top + 1] + after
    return top + 1.5 + (after - before) / weight, weight


def hesitant(beat: Floats, absent: Floats) -> Bools:
    """The stretches with a bump that may or may not be a beat, or that may hold no ECG."""
    frame, weight = candidates(beat)
    unsure = frame[(weight > _NEGLIGIBLE) & (weight < SURE)]
    no_ecg = absent.reshape(-1, FRAMES).max(axis=1) > 0.2
    return _touched(np.column_stack([unsure, unsure]), len(beat)) | no_ecg


def unlikely_rhythm(beat: Floats) -> Bools:
    """The stretches with an interval that could hide a beat, or two that could hold a false one."""
    frame, weight = candidates(beat)
    frame = np.r_[0, frame[weight >= SURE], len(beat) - 1]
    interval = np.diff(frame)
    usual = np.sort(sliding_window_view(np.pad(interval, 4, "symmetric"), 9))[:, 4]
    odd = (interval > 1.6 * usual) | (interval > FRAMES) | (interval < 4.5)
    split = interval[:-1] + interval[1:] < 1.3 * usual[1:]
    odd |= np.r_[split, False] | np.r_[False, split]
    return _touched(np.column_stack([frame[:-1][odd], frame[1:][odd]]), len(beat))


def keep_apart(time_s: Floats, weight: Floats, refractory_s: float) -> Ints:
    """The beats' indices in order of time; of two within the refractory time, the likelier."""
    order = np.argsort(time_s, kind="stable")
    while len(close := np.flatnonzero(np.diff(time_s[order]) < refractory_s)):
        first = close[np.diff(close, prepend=-2) > 1]
        order = np.delete(order, first + (weight[order[first]] >= weight[order[first + 1]]))
    return order


def _touched(doubts: Spans, frames: int) -> Bools:
    if not len(doubts):
        return np.zeros(frames // FRAMES, bool)
    starts = np.arange(0.0, frames, FRAMES)
    return spans.touches(spans.merge(doubts), starts - _AROUND, starts + FRAMES + _AROUND)


def weighed_by_rhythm(frame: Floats, weight: Floats) -> Floats:
    """The bumps' probabilities once the rhythm of the minute around has had its say.

    A network sees a few seconds and must allow for every rhythm. Where this heart keeps time,
    a doubtful bump is likelier if it fills a hole, and less likely if it splits an interval.
    """
    likely = np.flatnonzero(weight > 0.5)
    unsure = np.flatnonzero((weight > 0.05) & (weight < _SETTLED))
    if len(likely) < 2 * _RHYTHM_BEATS or not len(unsure):
        return weight
    before = np.searchsorted(likely, unsure) - 1
    after = np.searchsorted(likely, unsure, side="right")
    inside = (before >= 0) & (after < len(likely))
    unsure, before, after = unsure[inside], before[inside], after[inside]
    logs = np.pad(np.log(np.diff(frame[likely])), _RHYTHM_BEATS, "symmetric")
    around = sliding_window_view(logs, 2 * _RHYTHM_BEATS + 1)[before]

    def commonness(interval: Floats) -> Floats:
        apart = (around - np.log(interval)[:, None]) / _WIDTH
        like = np.exp(-0.5 * apart**2)
        like[:, _RHYTHM_BEATS - 1 : _RHYTHM_BEATS + 2] = 0  # not the intervals in question
        return np.log(like.mean(axis=1) + _RARE)

    first, second = frame[unsure] - frame[likely[before]], frame[likely[after]] - frame[unsure]
    evidence = commonness(first) + commonness(second) - commonness(first + second) + _BIAS
    weighed = weight.copy()
    odds = np.log(weight[unsure] / (1 - weight[unsure]))
    weighed[unsure] = probability(odds + _SAY * evidence)
    return weighed
