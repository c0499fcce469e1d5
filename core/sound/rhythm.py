"""The local breathing period, and which sounds begin a breath."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from core.arrays import Floats, Spans
from core.sound.frames import FRAME_HZ

STEP_FRAMES = 250
_WINDOW_FRAMES = 1500
_THIN = 2  # the envelope is smooth enough to skip every other frame
_SHORTEST_S, _LONGEST_S, _USUAL_S = 0.8, 10.0, 3.5


def local_periods_s(excess_db: Floats) -> Floats:
    """The breathing period around each STEP_FRAMES frames, by autocorrelation.

    Each band is correlated with itself, so breathing in and breathing out, which differ in
    timbre, match each other less well than whole breaths do.
    """
    from scipy.fft import irfft, rfft
    from scipy.ndimage import uniform_filter1d

    rate_hz = FRAME_HZ / _THIN
    steps = -(-excess_db.shape[1] // STEP_FRAMES)
    size, step = _WINDOW_FRAMES // _THIN, STEP_FRAMES // _THIN

    def windows(series: Floats, fill: float) -> Floats:
        padding = [(0, 0)] * (series.ndim - 1) + [((size - step) // 2, size)]
        padded = np.pad(series, padding, constant_values=fill)
        return sliding_window_view(padded, size, axis=-1)[..., : steps * step : step, :]

    around = int(5.5 * rate_hz) | 1
    loudness = np.log1p(excess_db[:, ::_THIN] / 5)
    waves = loudness - uniform_filter1d(uniform_filter1d(loudness, around), around)
    # A cough must not outvote a minute of breathing.
    waves /= np.sqrt(uniform_filter1d((waves**2).mean(axis=0), around) + 0.005)
    longest = int(_LONGEST_S * rate_hz)
    spectra = np.abs(rfft(windows(waves, 0), 900)) ** 2
    likeness = irfft(spectra.sum(axis=0))[:, : longest + 2]
    likeness /= likeness[:, :1] + 1e-9

    # Sound that fills most of the time is both phases; a short sound between silences is one.
    overall = windows(loudness.mean(axis=0), np.nan)
    mean, square = np.nanmean(overall, axis=1), np.nanmean(overall**2, axis=1)
    expected_s = np.interp(mean**2 / (square + 1e-9), [0.55, 0.75], [2.4, 3.3])
    lags_s = np.arange(1, longest + 1) / rate_hz
    prior = np.exp(-0.5 * (np.log2(lags_s / expected_s[:, None]) / 1.6) ** 2)

    inner = likeness[:, 1:-1]
    peaks = (inner > likeness[:, :-2]) & (inner >= likeness[:, 2:]) & (lags_s >= _SHORTEST_S)
    # Few cycles fit in a long lag, so irregular breathing peaks there by chance.
    chance = 0.06 * np.log2(np.maximum(lags_s / 2, 1))
    merit = np.where(peaks, inner * prior - chance, 0)
    return np.where(merit.max(axis=1) > 0, lags_s[merit.argmax(axis=1)], _USUAL_S)


def group_breaths(sounds: Spans, periods_s: Floats, appeal: Floats) -> Spans:
    """Join sounds into breaths that follow the local period, as a beat tracker follows a tempo.

    `appeal` says how much each sound is like the start of a breath. A silence that takes most of
    a period always ends one.
    """
    if not len(sounds):
        return sounds
    starts, ends = sounds[:, 0].tolist(), sounds[:, 1].tolist()
    periods, gains = periods_s.tolist(), [*appeal.tolist(), 0.0]
    count = len(starts)
    forced = [True, *(sounds[1:, 0] - sounds[:-1, 1] > 0.8 * periods_s[1:]).tolist(), True]
    best, previous = [0.0] + [-math.inf] * count, [0] * (count + 1)
    for here in range(1, count + 1):
        for first in range(here - 1, -1, -1):
            period = periods[first]
            if forced[here]:
                cycles = max((ends[here - 1] - starts[first]) / period, 1.0)
            else:
                cycles = (starts[here] - starts[first]) / period
            misfit = math.log(cycles) ** 2
            if forced[first] and cycles < 1:
                misfit = min(misfit, 0.15)  # sound may resume in the middle of a breath
            total = best[first] + gains[here] - 8 * misfit
            if total > best[here]:
                best[here], previous[here] = total, first
            if forced[first] or cycles > 2:
                break
    bounds = [count]
    while bounds[-1]:
        bounds.append(previous[bounds[-1]])
    order = np.array(bounds[::-1])
    return np.column_stack([sounds[order[:-1], 0], sounds[order[1:] - 1, 1]])


def cycle_lengths_s(onsets_s: Floats, longest_s: float) -> Floats:
    """From each breath to the next, NaN across anything as long as a pause."""
    lengths = np.diff(onsets_s)
    return np.where((lengths > 0) & (lengths < longest_s), lengths, np.nan)


def breaths_per_min(onsets_s: Floats, longest_s: float = 15.0) -> float | None:
    """Sixty over the median cycle; None with fewer than two cycles."""
    lengths = cycle_lengths_s(onsets_s, longest_s)
    lengths = lengths[np.isfinite(lengths)]
    return 60 / float(np.median(lengths)) if len(lengths) >= 2 else None
