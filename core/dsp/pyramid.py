"""The least and greatest value in each pixel column, at a cost that the span does not change."""

import numpy as np

from core.arrays import Floats, Ints
from core.dsp.signal import Signal, blocks

FACTOR = 4
FINEST_BLOCK = 16
MOST_BLOCKS = 1 << 21  # bounds the memory of a very long signal's finest level


def column_extremes(lows: Floats, highs: Floats, edges: Ints) -> tuple[Floats, Floats]:
    """The extremes between each two edges, which rise. NaN where there is nothing between them."""
    edges = edges.clip(0, len(lows))
    filled = edges[1:] > edges[:-1]
    low, high = np.full((2, len(filled)), np.nan)
    if filled.any():
        starts = edges[:-1][filled]
        low[filled] = np.fmin.reduceat(lows[: edges[-1]], starts)
        high[filled] = np.fmax.reduceat(highs[: edges[-1]], starts)
    return low, high


def sample_extremes(signal: Signal, edges: Ints) -> tuple[Floats, Floats]:
    """`column_extremes` straight from the samples."""
    first, stop = edges[[0, -1]].clip(0, len(signal)).tolist()
    samples = signal[first:stop]
    return column_extremes(samples, samples, edges - first)


class Pyramid:
    """Minima and maxima of a signal over blocks that grow fourfold from level to level."""

    def __init__(self, signal: Signal) -> None:
        self.signal = signal
        self.finest = FINEST_BLOCK
        while len(signal) > self.finest * MOST_BLOCKS:
            self.finest *= 2
        parts = [_coarser(part, part, self.finest) for _, part in blocks(signal, self.finest << 14)]
        self._levels = [np.concatenate([np.empty((2, 0), np.float32), *parts], axis=1)]
        while self._levels[-1].shape[1] > FACTOR:
            self._levels.append(_coarser(self._levels[-1][0], self._levels[-1][1], FACTOR))

    def extremes(self, edges: Ints) -> tuple[Floats, Floats]:
        """For evenly spaced sample indices. Each sample counts in its column or the next one."""
        per_column = (edges[-1] - edges[0]) / (len(edges) - 1)
        if per_column < 2 * self.finest:
            return sample_extremes(self.signal, edges)
        level = min(int(np.emath.logn(FACTOR, per_column / 2 / self.finest)), len(self._levels) - 1)
        block = self.finest * FACTOR**level
        block_edges = edges // block
        block_edges[-1] = -(-edges[-1] // block)
        lows, highs = self._levels[level]
        return column_extremes(lows, highs, block_edges)


class Series:
    """Values at rising, uneven times, such as one a beat. NaN breaks the line."""

    def __init__(self, time_s: Floats, values: Floats) -> None:
        self.time_s = time_s
        self.values = values
        self._levels = [np.array([values, values], np.float32)]  # over 1, 2, 4... values from each

    def between(self, start_s: float, end_s: float) -> slice:
        """The values in a stretch, and one more on each side."""
        first, stop = np.searchsorted(self.time_s, [start_s, end_s]).tolist()
        return slice(max(first - 1, 0), min(stop + 1, len(self.time_s)))

    def extremes(self, edges_s: Floats) -> tuple[Floats, Floats]:
        """The exact extremes between each two times: any range is two overlapping powers of two."""
        edges = np.searchsorted(self.time_s, edges_s)
        counts = np.diff(edges)
        levels = np.frexp(counts)[1] - 1
        low, high = np.full((2, len(counts)), np.nan)
        for level in np.unique(levels[counts > 0]).tolist():
            columns = levels == level
            table = self._level(level)
            left, right = table[:, edges[:-1][columns]], table[:, edges[1:][columns] - (1 << level)]
            low[columns], high[columns] = np.fmin(left[0], right[0]), np.fmax(left[1], right[1])
        return low, high

    def nearest(self, time_s: float) -> int | None:
        near = self.between(time_s, time_s)
        distance = np.abs(self.time_s[near] - time_s)
        return near.start + int(np.argmin(distance)) if len(distance) else None

    def _level(self, level: int) -> Floats:
        while len(self._levels) <= level:
            (lows, highs), step = self._levels[-1], 1 << (len(self._levels) - 1)
            self._levels.append(
                np.array([np.fmin(lows[:-step], lows[step:]), np.fmax(highs[:-step], highs[step:])])
            )
        return self._levels[level]


def _coarser(lows: Floats, highs: Floats, block: int) -> Floats:
    starts = np.arange(0, len(lows), block)
    return np.array([np.fmin.reduceat(lows, starts), np.fmax.reduceat(highs, starts)], np.float32)
