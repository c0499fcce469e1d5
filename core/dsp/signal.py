"""Samples that are read by range, wherever they are kept."""

from collections.abc import Iterator
from typing import Protocol

import numpy as np

from core import progress
from core.arrays import Floats


class Signal(Protocol):
    """Evenly spaced samples in physical units, with NaN in gaps. Safe to read from any thread.

    A one-dimensional float array is a Signal, so methods take either.
    """

    def __len__(self) -> int: ...

    def __getitem__(self, samples: slice, /) -> Floats: ...


def read_padded(signal: Signal, start: int, stop: int) -> Floats:
    """Exactly `stop - start` samples, NaN where the range lies outside the signal."""
    first, last = max(start, 0), min(stop, len(signal))
    if first == start and last == stop:
        return signal[start:stop]
    samples = np.full(max(stop - start, 0), np.nan)
    if first < last:
        samples[first - start : last - start] = signal[first:last]
    return samples


def blocks(signal: Signal, size: int, margin: int = 0) -> Iterator[tuple[int, Floats]]:
    """Walk a signal in bounded memory, reporting progress.

    Yields each block's first index and its samples with `margin` more on both sides (NaN
    beyond the ends), so that `samples[margin]` is sample `first`.
    """
    for first in range(0, len(signal), size):
        progress.report(first / len(signal))
        yield first, read_padded(signal, first - margin, min(first + size, len(signal)) + margin)


def bridge_gaps(samples: Floats) -> Floats:
    """The samples with a straight line across each gap, for filters that cannot take NaN."""
    missing = ~np.isfinite(samples)
    if not missing.any():
        return samples
    if missing.all():
        return np.zeros_like(samples)
    bridged = samples.copy()
    bridged[missing] = np.interp(
        np.flatnonzero(missing), np.flatnonzero(~missing), samples[~missing]
    )
    return bridged
