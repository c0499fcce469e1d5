"""Stretches in which a lead carries no signal at all: missing, flat or held at its limit."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from core import progress
from core.arrays import Bools, Floats, Ints, Spans
from core.beats.settings import BeatSettings
from core.dsp import spans
from core.dsp.signal import Signal

_GROUP = 8  # comparisons that fit one 64-bit word, and so are tested at once
_ALL_EQUAL = 0x0101010101010101
_HARMLESS_GAP_S = 0.025  # too short to hide a QRS complex


@dataclass(frozen=True)
class Excerpt:
    samples: Floats  # float32 around zero, with a straight line across each dead stretch
    dead: Spans  # seconds from the lead's start


def read_excerpt(
    lead: Signal, rate_hz: float, start: int, stop: int, settings: BeatSettings
) -> Excerpt:
    """Samples `start` to `stop`, fit for filtering. Beyond the lead's ends its level is held.

    Dead stretches are bridged because the step into one looks like a QRS complex to a filter.
    """
    first, last = max(start, 0), min(stop, len(lead))
    samples = np.zeros(stop - start, np.float32)
    if first >= last:
        return Excerpt(samples, spans.NO_SPANS)
    raw = np.asarray(lead[first:last])
    missing: Ints = np.empty((0, 2), int)
    if not is_real(np.array([raw.min(), raw.max()])).all():
        real = is_real(raw)
        missing, raw = spans.runs(~real), np.where(real, raw, np.nan)
    sketch = raw[:: max(1, len(raw) // 500)]
    sketch = sketch[np.isfinite(sketch)]
    level = float(np.median(sketch)) if len(sketch) else 0.0
    stuck = _stuck_runs(raw, rate_hz, level, settings)

    inside = samples[first - start : last - start]
    np.subtract(raw, level, out=inside, casting="unsafe")
    _bridge(inside, spans.merge(missing, stuck))
    samples[: first - start], samples[last - start :] = inside[0], inside[-1]
    gaps = missing[missing[:, 1] - missing[:, 0] > _HARMLESS_GAP_S * rate_hz]
    return Excerpt(samples, (spans.merge(gaps, stuck) + first) / rate_hz)


def is_real(samples: Floats) -> Bools:
    """Which samples are neither missing nor beyond anything that a recorder gives."""
    return np.abs(samples) < 1e12


def excerpts(
    lead: Signal, rate_hz: float, size: int, margin: int, settings: BeatSettings
) -> Iterator[tuple[int, Excerpt]]:
    """Each block's first index and the block with `margin` samples on both sides."""
    for first in range(0, len(lead), size):
        progress.report(first / len(lead))
        stop = min(first + size, len(lead)) + margin
        yield first, read_excerpt(lead, rate_hz, first - margin, stop, settings)


def _stuck_runs(raw: Floats, rate_hz: float, level: float, settings: BeatSettings) -> Spans:
    """Index ranges that are constant for long, or for a moment at the edge of the range."""
    same = raw[1:] == raw[:-1]
    words = same[: len(same) // _GROUP * _GROUP].view(np.uint64)
    still = spans.runs(words == _ALL_EQUAL) * _GROUP
    length_s = (still[:, 1] - still[:, 0] + _GROUP) / rate_hz
    stuck = (length_s >= settings.flat_s) | (length_s * rate_hz >= len(raw) - 1)
    held = length_s >= settings.clipped_s
    if (held & ~stuck).any():
        low, high, value = np.fmin.reduce(raw), np.fmax.reduce(raw), raw[still[:, 0]]
        at_limit = (value == low) | (value == high)
        # The baseline of a noise-free trace can be its lowest value too.
        stuck |= held & at_limit & (np.abs(value - level) > 0.2 * (high - low))
    return np.clip(still[stuck] + np.array([-_GROUP, _GROUP + 1]), 0, len(raw))


def _bridge(samples: Floats, ranges: Spans) -> None:
    for start, stop in ranges.astype(int):
        ends = [samples[i] for i in (start - 1, stop) if 0 <= i < len(samples)] or [0.0]
        samples[start:stop] = np.linspace(ends[0], ends[-1], stop - start + 2)[1:-1]
