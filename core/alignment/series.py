"""Aligns two devices by any evenly sampled series that both saw, where there are no beats.

Each window of the other series votes for the place in the reference where it correlates best.
Windows of unrelated series vote anywhere; the match is confident when more of them agree on
one offset and drift than chance could bring about.
"""

import math
from dataclasses import dataclass

import numpy as np

from core import progress
from core.alignment.correlation import Correlator, fluctuations
from core.alignment.result import Alignment, AlignmentSettings, Piece, fit_line, to_reference
from core.arrays import Bools, Floats
from core.dsp.signal import blocks
from core.dsp.smoothing import moving_mean
from core.study import Channel, Clock

_CHANCE = 1e-6  # how rarely chance may give as many agreeing windows
_FEWEST = 4
_LEAST_SHARE = 0.2  # of the windows from the first that agrees to the last
_MOST_WINDOWS = 300


@dataclass(frozen=True, eq=False)
class Series:
    """Evenly spaced values, with NaN in gaps."""

    values: Floats
    rate_hz: float
    start_s: float = 0.0  # of the first value, in its recording's time

    @classmethod
    def of(cls, channel: Channel, feature: "Feature") -> "Series":
        """A channel, averaged down to little more than the feature's rate."""
        step = max(int(channel.rate_hz / feature.rate_hz / 2), 1)
        means = [
            samples[: len(samples) // step * step].reshape(-1, step).mean(axis=1)
            for _, samples in blocks(channel.signal, step * 100_000)
        ]
        values = np.concatenate([np.empty(0), *means])
        values[(values < feature.bounds[0]) | (values > feature.bounds[1])] = np.nan
        start_s = channel.start_s + (step - 1) / 2 / channel.rate_hz
        return cls(values, channel.rate_hz / step, start_s)

    @property
    def time_s(self) -> Floats:
        return self.start_s + np.arange(len(self.values)) / self.rate_hz

    def through(self, clock: Clock) -> "Series":
        """The same in study time."""
        if clock.pieces == Clock().pieces or not len(self.values):
            return self
        study_s = clock.to_study(self.time_s)
        grid_s = np.arange(study_s[0], study_s[-1], 1 / self.rate_hz)
        return Series(np.interp(grid_s, study_s, self.values), self.rate_hz, float(study_s[0]))


@dataclass(frozen=True)
class Feature:
    """The time scales on which a kind of series can be compared."""

    name: str
    rate_hz: float
    trend_s: float  # slower changes are removed
    windows_s: tuple[float, ...]  # tried in turn
    tolerance_s: float  # within which windows agree
    doubt_s: float  # delay that the sensors themselves may add
    either_sign: bool = False
    delay_s: float = 0.0  # a header's clock within this of the match is kept: devices smooth
    bounds: tuple[float, float] = (-math.inf, math.inf)  # other values mean that a probe is off


HEART_RATE = Feature(
    "heart rate", 2.0, 60.0, (240.0, 900.0, 90.0), 1.5, 1.0, delay_s=15, bounds=(20, 250)
)
OXYGEN = Feature("SpO2", 1.0, 180.0, (600.0, 240.0), 3.0, 5.0, delay_s=30, bounds=(30, 100))
RESPIRATION = Feature("respiration", 5.0, 10.0, (120.0, 40.0, 20.0), 0.5, 0.3, either_sign=True)
MOVEMENT = Feature("movement", 1.0, 300.0, (900.0, 240.0), 2.5, 1.0)


def align_series(
    reference: Series, other: Series, feature: Feature, settings: AlignmentSettings
) -> Alignment:
    """Map the time of `other` to that of `reference`. Units and scales need not agree."""
    theirs, own = _prepared(reference, feature), _prepared(other, feature)
    signs = (1, -1) if feature.either_sign else (1,)
    for turn, window_s in enumerate(feature.windows_s):
        width = int(window_s * feature.rate_hz)
        if min(len(own), len(theirs)) < (_FEWEST - 0.5) * width:
            continue
        if turn and len(own) > _MOST_WINDOWS * width:  # short windows are for short recordings
            continue
        options = []
        for sign in signs:
            with progress.portion(
                turn / len(feature.windows_s), (turn + 1) / len(feature.windows_s)
            ):
                centres, places = _votes(theirs, sign * own, width) / feature.rate_hz
            other_s, reference_s = centres + other.start_s, places + reference.start_s
            groups = _consensus(
                other_s, reference_s, len(theirs) / feature.rate_hz, feature, settings
            )
            if groups:
                options.append([(other_s[group], reference_s[group]) for group in groups])
        if options:
            return _fit(max(options, key=lambda found: sum(len(x) for x, _ in found)), feature)
    return Alignment(False, feature.name, f"The {feature.name} of the two does not match anywhere.")


def _prepared(series: Series, feature: Feature) -> Floats:
    values = np.asarray(series.values, float)
    if not np.isfinite(values).any():
        return np.empty(0)
    step = series.rate_hz / feature.rate_hz
    if step >= 2:
        values = moving_mean(values, int(step))
    values = np.interp(np.arange(0, len(values) - 1, step), np.arange(len(values)), values)
    trend = int(feature.trend_s * feature.rate_hz)
    return fluctuations(values, trend, 3 * trend)


def _votes(theirs: Floats, own: Floats, width: int) -> Floats:
    """The centre of each window, and where it fits best, in samples."""
    correlator = Correlator(theirs, width)
    votes = []
    for first in range(0, len(own) - width // 2, max(width, len(own) // _MOST_WINDOWS)):
        progress.report(first / len(own))
        window = own[first : first + width]
        peaks = correlator.peaks(window, 2, 3)
        # A series that repeats itself exactly has no best place.
        if peaks and peaks[0][1] > 1.002 * max((r for _, r in peaks[1:]), default=0):
            votes.append((first + len(window) / 2, peaks[0][0] + len(window) / 2))
    return np.reshape(votes, (-1, 2)).T


def _consensus(
    other_s: Floats,
    reference_s: Floats,
    searched_s: float,
    feature: Feature,
    settings: AlignmentSettings,
) -> list[Bools]:
    """The groups of windows that lie on one line, in order of time."""
    groups: list[Bools] = []
    free = np.ones(len(other_s), bool)
    drift, tolerance = settings.max_drift_ppm / 1e6, feature.tolerance_s
    while free.sum() >= _FEWEST:
        x, offsets = other_s[free], (reference_s - other_s)[free]
        agree = _largest_line(x, offsets, drift, tolerance)
        count = int(agree.sum())
        lines = 1 + drift * np.ptp(x) / tolerance
        log_chance = math.log(lines * math.comb(len(x), count)) + (count - 1) * math.log(
            2 * tolerance / searched_s
        )
        # Regular stretches attract votes, so chance does better than that over a long line.
        sparse = count < _LEAST_SHARE * (np.ptp(np.flatnonzero(agree)) + 1)
        if count < _FEWEST or sparse or log_chance > math.log(_CHANCE):
            break
        group = np.zeros(len(other_s), bool)
        group[np.flatnonzero(free)[agree]] = True
        groups.append(group)
        own, theirs = other_s[group], reference_s[group]
        free &= ((other_s < own[0]) & (reference_s < theirs[0])) | (
            (other_s > own[-1]) & (reference_s > theirs[-1])
        )
    groups.sort(key=lambda group: other_s[group][0])
    in_order = np.all(np.diff(np.concatenate([[], *(other_s[group] for group in groups)])) > 0)
    return groups if in_order else [max(groups, key=np.count_nonzero)]


def _largest_line(x: Floats, y: Floats, drift: float, tolerance: float) -> Bools:
    best = np.zeros(len(x), bool)
    steps = int(drift * np.ptp(x) / tolerance) + 1
    for slope in sorted(np.linspace(-drift, drift, 2 * min(steps, 1000) + 1), key=abs):
        level = y - slope * x
        ordered = np.sort(level)
        counts = np.searchsorted(ordered, ordered + 2 * tolerance) - np.arange(len(x))
        if counts.max() > best.sum():
            low = ordered[np.argmax(counts)]
            best = (level >= low) & (level < low + 2 * tolerance)
    return best


def _fit(groups: list[tuple[Floats, Floats]], feature: Feature) -> Alignment:
    pieces, errors = [], []
    for other_s, reference_s in groups:
        offsets = reference_s - other_s
        offset, slope = fit_line(other_s, offsets)
        scatter = float(np.std(offsets - offset - slope * other_s, ddof=2))
        # A drift that the windows cannot tell from none would only do harm beyond them.
        if abs(slope) * np.std(other_s) * np.sqrt(len(other_s)) < 2.5 * scatter:
            offset, slope = float(np.median(offsets)), 0.0
        pieces.append(Piece(float(other_s[0]), float(other_s[-1]), offset, slope * 1e6))
        errors.append(4 * scatter / np.sqrt(len(other_s)))
    other_s, reference_s = (np.concatenate(column) for column in zip(*groups, strict=True))
    precision_s = feature.doubt_s + float(max(errors))
    notes = [
        f"Aligned by {feature.name}, not by beats: good to about {precision_s:.1f} s, "
        "and any delay in a device's own smoothing is part of the offset."
    ]
    if len(pieces) > 1:
        notes.append("The clock jumps; offset and drift are those of the longest piece.")
    return Alignment(
        True,
        feature.name,
        pieces=tuple(pieces),
        line=max(pieces, key=lambda piece: piece.end_s - piece.start_s),
        residual_ms=1000 * float(np.std(reference_s - to_reference(tuple(pieces), other_s))),
        precision_ms=1000 * precision_s,
        delay_s=max(feature.delay_s, precision_s),
        notes=tuple(notes),
        other_s=other_s,
        reference_s=reference_s,
    )
