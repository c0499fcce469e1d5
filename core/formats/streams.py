"""From rows with time stamps to evenly spaced samples, with a measured rate and true gaps.

Stamps are rounded, jitter, or repeat through a packet, so no single step says what the rate is,
or that samples were lost. A loss shows as a lasting shift of the stamps against the row count.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats, Ints, Spans
from core.dsp import spans
from core.formats import limits
from core.formats.reading import Reading
from core.study import Channel, Contents

_AROUND = 16  # rows on each side of a step that show whether it lasts
_BLOCK_S = 30.0  # stamps are averaged over this long
_MOST_SAMPLES = 400_000_000


@dataclass(frozen=True, eq=False)
class Timing:
    """Which sample each row of a table is. Time 0 is the first sample."""

    rate_hz: float
    rows: Ints
    slots: Ints
    positions: Floats | None = None  # where the rate wavers: the slot that each sample lies at

    @property
    def duration_s(self) -> float:
        count = self.slots[-1] + 1 if self.positions is None else len(self.positions)
        return float(count / self.rate_hz)

    @property
    def gaps(self) -> Spans:
        before = np.flatnonzero(np.diff(self.slots) > 1)
        edges = np.column_stack([self.slots[before] + 1, self.slots[before + 1]]).astype(float)
        if self.positions is not None:
            edges = np.interp(edges, self.positions, np.arange(len(self.positions)))
        return spans.merge(edges / self.rate_hz)

    def channel(self, label: str, kind: str, unit: str, column: Floats) -> Channel:
        exact = np.nanmax(np.abs(column), initial=0) < 2**24
        samples = np.full(self.slots[-1] + 1, np.nan, np.float32 if exact else np.float64)
        samples[self.slots] = column[self.rows]
        if self.positions is not None:
            samples = _between_samples(samples, self.positions)
        return Channel(label, kind, unit, self.rate_hz, samples)

    def contents(self, format: str, channels: Iterable[Channel]) -> Contents:
        return Contents(
            format, duration_s=self.duration_s, channels=tuple(channels), gaps=self.gaps
        )


def counted(reading: Reading, slots: Ints, rate_hz: float) -> Timing:
    """The timing of rows whose sample numbers are known."""
    if not len(slots):
        raise reading.error("It holds no samples, only a header.")
    limits.check_rate(reading.path, rate_hz)
    return _checked(reading, Timing(rate_hz, np.arange(len(slots)), slots - slots[0]))


def measured(reading: Reading, stamps_s: Floats) -> Timing:
    """The timing of rows by their stamps, which may have any origin."""
    rows = np.flatnonzero(np.isfinite(stamps_s))
    if untimed := len(stamps_s) - len(rows):
        reading.warn(f"{untimed:,} rows have no time and were left out.")
    if len(rows) < 2 or not np.ptp(stamps_s[rows]):
        raise reading.error("It needs rows with two different times at least, to give a rate.")
    if np.sign(np.diff(stamps_s[rows])).sum() < 0:
        reading.warn("Its rows run backwards in time, and were read from the last.")
        rows = rows[::-1]
    time_s = stamps_s[rows] - stamps_s[rows[0]]
    limits.check_duration(reading.path, time_s.max())

    if not np.any(np.diff(time_s) > 0):  # an absurd first stamp rounds all the others to one
        raise reading.error("Its times never advance. Check the first of them.")
    period_s, after, lost_s = _shifts(time_s)
    if (back := lost_s < 0).any():
        reading.warn(
            f"Its clock steps back in {back.sum()} places, first by {-lost_s[back][0]:.3g} s. "
            "The rows were kept in their order, as if it had run on."
        )
        time_s = time_s - _running(len(rows), after[back], lost_s[back])
    lost = np.rint(lost_s.clip(min=0) / period_s).astype(int)
    slots = np.arange(len(rows)) + _running(len(rows), after, lost)
    centred = slots - slots.mean()
    period_s = float(centred @ (time_s - time_s.mean()) / (centred @ centred))
    limits.check_rate(reading.path, 1 / period_s if period_s else 0.0)
    rate_hz = float(f"{1 / period_s:.9g}")
    timing = _checked(reading, Timing(rate_hz, rows, slots))
    return Timing(rate_hz, rows, slots, _wavering(timing, time_s))


def _checked(reading: Reading, timing: Timing) -> Timing:
    limits.check_duration(reading.path, timing.duration_s)
    limits.check_count(reading.path, timing.slots[-1], _MOST_SAMPLES, "samples, gaps included")
    if len(gaps := timing.gaps):
        lost_s = np.diff(gaps).sum()
        reading.warn(f"Samples are missing in {len(gaps):,} places, {lost_s:,.2f} s in all.")
    return timing


def _shifts(time_s: Floats) -> tuple[float, Ints, Floats]:
    """The period, the first row after each lasting shift, and the size of that shift."""
    steps = np.diff(time_s)
    usual = np.median(steps[steps > 0])
    wide = steps > 1.5 * usual
    if wide.mean() > 0.1 or (wide.mean() > 0.02 and np.mean(steps < usual / 2) > 0.02):
        usual = max(usual, np.quantile(steps, 0.97))  # rounding or packets, not so many losses
    odd = np.flatnonzero((steps > 1.5 * usual) | (steps < -usual / 2)) + 1
    period_s = _period_within_runs(time_s, odd) or float(usual)
    for _ in range(2):
        late_s = time_s - period_s * np.arange(len(time_s))
        reach = np.arange(max(_AROUND, min(int(2 * usual / period_s), 2000)))
        before, after = (
            late_s.take(rows, mode="clip")
            for rows in (odd[:, None] - 1 - reach, odd[:, None] + reach)
        )
        lowest, highest = after.min(1) - before.min(1), after.max(1) - before.max(1)
        step_s = steps[odd - 1] - period_s
        least = np.minimum(lowest * np.sign(step_s), highest * np.sign(step_s))
        lasts = (least > 0.6 * period_s) & (least > 0.5 * (np.abs(step_s) - usual))
        period_s = _period_within_runs(time_s, odd[lasts]) or period_s
    odd = odd[lasts]
    late_s = time_s - period_s * np.arange(len(time_s))
    return period_s, odd, _level_changes(late_s, odd, 4 * len(reach))


def _period_within_runs(time_s: Floats, cuts: Ints) -> float:
    """The one slope that fits all the runs between the cuts best; 0 if they have none."""
    starts = np.r_[0, cuts]
    sizes = np.diff(starts, append=len(time_s))
    centred = np.arange(len(time_s)) - np.repeat(starts + (sizes - 1) / 2, sizes)
    since_s = time_s - np.repeat(time_s[starts], sizes)
    return max(float(centred @ since_s) / max(float(centred @ centred), 1e-9), 0.0)


def _level_changes(values: Floats, cuts: Ints, reach: int) -> Floats:
    """The mean just after each cut less the mean just before it, without crossing another."""
    total = np.r_[0.0, np.cumsum(values)]
    first = np.maximum(np.r_[0, cuts[:-1]], cuts - reach)
    stop = np.minimum(np.r_[cuts[1:], len(values)], cuts + reach)
    return (total[stop] - total[cuts]) / (stop - cuts) - (total[cuts] - total[first]) / (
        cuts - first
    )


def _running(count: int, rows: Ints, amounts: np.ndarray) -> np.ndarray:
    steps = np.zeros(count, amounts.dtype)
    steps[rows] = amounts
    return np.cumsum(steps)


def _wavering(timing: Timing, time_s: Floats) -> Floats | None:
    """Where to resample, if one rate would put samples over half a step from their stamps."""
    slots, late = timing.slots, time_s * timing.rate_hz - timing.slots
    block = slots // max(int(_BLOCK_S * timing.rate_hz), 64)
    starts = np.flatnonzero(np.diff(block, prepend=-1))
    sizes = np.diff(starts, append=len(slots))
    centres, mean_late = (np.add.reduceat(part, starts) / sizes for part in (slots, late))
    centres, mean_late = (part[sizes >= sizes.max() / 4] for part in (centres, mean_late))
    if np.abs(mean_late - late.mean()).max() <= 0.5:
        return None
    mean_late -= mean_late[0]
    grid = np.arange(round(slots[-1] + mean_late[-1]) + 1)
    return grid - np.interp(grid, np.maximum.accumulate(centres + mean_late), mean_late)


def _between_samples(samples: Floats, positions: Floats) -> Floats:
    """Catmull-Rom interpolation, which keeps peaks; the nearest sample beside a gap."""
    first = np.floor(positions).astype(int)
    x = (positions - first).astype(samples.dtype)
    a, b, c, d = (samples.take(first + shift, mode="clip") for shift in (-1, 0, 1, 2))
    curve = b + 0.5 * x * (c - a + x * (2 * a - 5 * b + 4 * c - d + x * (3 * (b - c) + d - a)))
    return np.where(np.isnan(curve), np.where(x < 0.5, b, c), curve)
