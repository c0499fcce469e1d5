"""Fits matched times with as few straight pieces as their scatter allows."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from core.alignment.matching import nearest
from core.alignment.result import Piece, fit_line, robust_sd
from core.arrays import Floats

JUMP_S = 0.02  # a smaller step between two pieces is a wandering clock, not a jump
_FEWEST = 20  # beats in a piece


def fit_pieces(tracks: list[tuple[Floats, Floats]], slack_s: float) -> list[Piece]:
    """One piece, unless the times jump or wander by more than `slack_s` and their scatter.

    Each track holds matched times of the other device and the reference, free of large jumps.
    """
    other_s = np.concatenate([own for own, _ in tracks])
    offsets = np.concatenate([theirs - own for own, theirs in tracks])
    scatter = robust_sd(np.diff(offsets)) / np.sqrt(2)

    def is_straight(first: int, stop: int) -> bool:
        residuals = _residuals(other_s[first:stop], offsets[first:stop])
        for size in (_FEWEST, 10 * _FEWEST):
            whole = len(residuals) // size * size
            if whole:
                ends = np.r_[residuals[:whole], residuals[len(residuals) - whole :]]
                worst = np.abs(np.median(ends.reshape(-1, size), axis=1)).max()
                if worst > slack_s + 6 * scatter / np.sqrt(size):
                    return False
        return True

    def best_cut(first: int, stop: int) -> int:
        x = other_s[first:stop]
        y = _residuals(x, offsets[first:stop])
        cost = _running_cost(x, y)[:-1] + _running_cost(x[::-1], y[::-1])[-2::-1]
        return first + _FEWEST + int(np.argmin(cost[_FEWEST - 1 : len(cost) - _FEWEST + 1]))

    cuts = [0]
    bounds = np.cumsum([0, *(len(own) for own, _ in tracks)]).tolist()
    pending = list(pairwise(bounds))[::-1]
    while pending:
        first, stop = pending.pop()
        if stop - first >= 2 * _FEWEST and not is_straight(first, stop):
            cut = best_cut(first, stop)
            pending += [(cut, stop), (first, cut)]
        elif len(cuts) > 1 and is_straight(cuts[-2], stop):
            cuts[-1] = stop
        else:
            cuts.append(stop)
    return [_robust_piece(other_s[a:b], offsets[a:b]) for a, b in pairwise(cuts)]


def close_up(pieces: list[Piece], reference_s: Floats, other_s: Floats, reach_s: float) -> None:
    """Move the ends of neighbouring pieces to the very interval in which the clock jumped."""
    for index in range(len(pieces) - 1):
        left, right = pieces[index], pieces[index + 1]
        first, last = np.searchsorted(other_s, (left.end_s, right.start_s))
        beats = other_s[max(first - _FEWEST, 0) : last + _FEWEST]
        beats = beats[(beats > left.start_s) & (beats < right.end_s)]
        by_left, by_right = left(beats), right(beats)
        fits_left, fits_right = (
            np.maximum(1 - np.abs(reference_s[nearest(reference_s, at)] - at) / reach_s, 0) - 0.4
            for at in (by_left, by_right)
        )
        # Each piece takes the beats that it explains; those that neither does lie between.
        gain_left, gain_right = np.cumsum(fits_left), np.cumsum(fits_right[::-1])[::-1]
        best_right = np.maximum.accumulate(gain_right[::-1])[::-1]
        earliest = np.maximum(
            np.searchsorted(by_right, by_left + 0.01), np.arange(1, len(beats) + 1)
        )
        total = gain_left + np.r_[best_right, -np.inf][earliest]
        if np.isfinite(total).any():
            end = int(np.argmax(total))
            start = earliest[end] + int(np.argmax(gain_right[earliest[end] :]))
            pieces[index] = replace(left, end_s=float(beats[end]))
            pieces[index + 1] = replace(right, start_s=float(beats[start]))


def steady_runs(pieces: tuple[Piece, ...], jump_s: float) -> list[tuple[float, float]]:
    """The stretches of the other device's time between jumps."""
    runs = [(pieces[0].start_s, pieces[0].end_s)]
    for left, right in pairwise(pieces):
        middle = np.array([(left.end_s + right.start_s) / 2])
        if abs(right(middle) - left(middle))[0] > jump_s:
            runs.append((right.start_s, right.end_s))
        else:
            runs[-1] = (runs[-1][0], right.end_s)
    return runs


def _robust_piece(other_s: Floats, offsets: Floats) -> Piece:
    keep = np.ones(len(other_s), bool)
    for _ in range(3):
        offset, slope = fit_line(other_s[keep], offsets[keep])
        residuals = offsets - offset - slope * other_s
        keep = np.abs(residuals - np.median(residuals)) <= 4 * robust_sd(residuals) + 0.002
    return Piece(float(other_s[0]), float(other_s[-1]), offset, slope * 1e6)


def _residuals(x: Floats, y: Floats) -> Floats:
    offset, slope = fit_line(x, y)
    return y - offset - slope * x


def _running_cost(x: Floats, y: Floats) -> Floats:
    """The squared error of the best line through the first 1, 2, ... points."""
    x, y = x - x[0], y - y[0]
    n = np.arange(1, len(x) + 1)
    sx, sy = np.cumsum(x), np.cumsum(y)
    xx, xy = np.cumsum(x * x) - sx * sx / n, np.cumsum(x * y) - sx * sy / n
    return np.cumsum(y * y) - sy * sy / n - xy * xy / np.maximum(xx, 1e-12)
