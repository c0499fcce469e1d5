"""How deep the breathing is on one sensor, against the breathing around it."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from core.arrays import Bools, Floats, Spans
from core.dsp import spans
from core.dsp.signal import Signal, blocks, bridge_gaps

RATE_HZ = 8
_SMOOTHING_S = 0.2  # removes snoring and most of the heart's ripple
_BASELINE_S = 120
_BASELINE_STEP_S = 5


@dataclass(frozen=True)
class Excursion:
    """All at RATE_HZ from time 0."""

    trace: Floats  # smoothed, and scaled so that the night's usual breath spans 1
    ratio: Floats  # the peak-to-peak excursion over the baseline's; NaN where the signal is lost
    window_s: float  # the excursion is taken over this much, a little more than a breath

    @property
    def valid_s(self) -> Spans:
        return spans.runs(np.isfinite(self.ratio)) / RATE_HZ


def resampled(signal: Signal, rate_hz: float, start_s: float = 0.0) -> Floats:
    """A channel at RATE_HZ from time 0, read in bounded memory."""
    factor = max(1, int(rate_hz // RATE_HZ))
    means = np.concatenate(
        [
            block[: len(block) // factor * factor].reshape(-1, factor).mean(axis=1, dtype=float)
            for _, block in blocks(signal, factor << 15)
        ]
    )
    times_s = np.arange(max(0, int((start_s + len(signal) / rate_hz) * RATE_HZ))) / RATE_HZ
    if not len(means):
        return np.full(len(times_s), np.nan)
    middles_s = start_s + (np.arange(len(means)) * factor + (factor - 1) / 2) / rate_hz
    return np.where(times_s >= start_s, np.interp(times_s, middles_s, means), np.nan)


def measure_excursion(samples: Floats, longest_s: float) -> Excursion:
    """`samples` are at RATE_HZ. Flat for over `longest_s`, or mere noise, is a lost signal."""
    from scipy.ndimage import gaussian_filter1d, maximum_filter1d, minimum_filter1d

    missing = ~np.isfinite(samples)
    nothing = np.full(len(samples), np.nan)
    if (~missing).sum() < 30 * RATE_HZ:
        return Excursion(nothing, nothing, 5.0)
    bridged = bridge_gaps(samples)
    trace = gaussian_filter1d(bridged, _SMOOTHING_S * RATE_HZ)
    window = round(1.2 * _breath_period_s(trace) * RATE_HZ) | 1
    swing = maximum_filter1d(trace, window) - minimum_filter1d(trace, window)

    # Half a window at each end of a flat stretch still sees the breaths beside it.
    flat = swing <= 0.05 * np.percentile(swing[~missing], 90)
    dead = spans.runs(flat | _is_noise(bridged, trace))
    for first, last in dead[dead[:, 1] - dead[:, 0] > longest_s * RATE_HZ - window]:
        missing[max(0, first - window) : last + window] = True
    lost = maximum_filter1d(missing, window)
    if lost.all():
        return Excursion(nothing, nothing, window / RATE_HZ)
    swing[lost] = np.nan
    usual = max(np.percentile(swing[~lost], 60), 1e-30)
    # The floor keeps a baseline from sinking into a long apnea.
    baseline = np.fmax(_baseline(swing), 0.1 * usual)
    return Excursion(np.where(missing, np.nan, trace / usual), swing / baseline, window / RATE_HZ)


def _breath_period_s(trace: Floats) -> float:
    """The median, over the night's minutes, of the strongest period between 1.7 and 8 s."""
    size = min(len(trace), 60 * RATE_HZ)
    minutes = trace[: len(trace) // size * size].reshape(-1, size)
    minutes = (minutes - minutes.mean(axis=1, keepdims=True)) * np.hanning(size)
    hz = np.fft.rfftfreq(size, 1 / RATE_HZ)
    band = (hz >= 0.125) & (hz <= 0.6)
    power = np.abs(np.fft.rfft(minutes))[:, band] * hz[band] ** 0.5
    strong = power.max(axis=1) >= 0.2 * np.percentile(power.max(axis=1), 90)
    return float(1 / np.median(hz[band][power[strong].argmax(axis=1)]))


def _is_noise(samples: Floats, smooth: Floats) -> Bools:
    """Where the trace is faster than any breathing, as that of a sensor lying loose is."""
    from scipy.ndimage import uniform_filter1d

    slow = smooth - uniform_filter1d(smooth, 8 * RATE_HZ)
    fast_size, slow_size = (
        uniform_filter1d(np.abs(part), 60 * RATE_HZ) for part in (samples - smooth, slow)
    )
    return fast_size > 0.8 * slow_size  # resampling smooths white noise to about 1.2


def _baseline(swing: Floats) -> Floats:
    """The typical breath of the two minutes before, leaving out the reduced ones.

    The AASM looks back only. We take the two minutes after where those are lower, so that a
    sensor that slips, or the deep breaths of an awakening, make no event.
    """
    padded = np.pad(swing[::RATE_HZ], _BASELINE_S, constant_values=np.nan)
    windows = np.sort(sliding_window_view(padded, _BASELINE_S)[::_BASELINE_STEP_S])  # NaN last
    rows, count = np.arange(len(windows)), np.isfinite(windows).sum(axis=1)
    large = windows[rows, (0.85 * count).astype(int)]
    reduced = (windows < 0.5 * large[:, None]).sum(axis=1)
    typical = windows[rows, (reduced + count) // 2]
    shift = _BASELINE_S // _BASELINE_STEP_S
    enough = np.where(count >= _BASELINE_S / 2, typical, np.nan)
    level = np.fmin(enough[:-shift], enough[shift:])
    level = np.where(np.isnan(level), np.fmax(typical[:-shift], typical[shift:]), level)
    steps = np.arange(len(level)) * _BASELINE_STEP_S * RATE_HZ
    return np.interp(np.arange(len(swing)), steps, level)
