"""The spectrum of an interval series: Welch's, the Lomb-Scargle periodogram, or Burg's.

All three average the same windows, which lie within unbroken runs of beats, so they differ only
in how one window is estimated.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats
from core.dsp.spline import cubic_spline
from core.hrv.bands import BAND_NAMES, Bands
from core.hrv.series import after_hole, ratio
from core.hrv.settings import HrvSettings

# The shortest unbroken stretch that each band is estimated from.
LEAST_S = {"ulf": 3600.0, "vlf": 240.0, "lf": 120.0, "hf": 60.0}
_SLACK_S = 3.0  # a selection of 2 min holds a few seconds less than that from beat to beat
_LEAST_BEATS = 20
_LONGEST_INTERVAL_MS = 10_000  # a longer one is a gap that nobody has marked


@dataclass(frozen=True)
class Spectrum:
    frequency_hz: Floats
    density: Floats  # ms²/Hz; NaN in a band that the data are too short for
    band_ms2: dict[str, float]


def estimate_spectrum(
    time_s: Floats, interval_ms: Floats, settings: HrvSettings, bands: Bands
) -> Spectrum:
    """`time_s` is where each interval ends. Neither array holds NaN."""
    beating = interval_ms <= _LONGEST_INTERVAL_MS
    time_s, interval_ms = time_s[beating], interval_ms[beating]
    size = round(settings.window_s * settings.resample_hz)
    frequency_hz = np.fft.rfftfreq(2 * size, 1 / settings.resample_hz)
    step_hz = frequency_hz[1]
    frequency_hz = frequency_hz[frequency_hz <= max(0.5, bands.hf_to_hz + step_hz)]
    edges_hz = np.r_[0, frequency_hz + step_hz / 2]

    sums, weights = np.zeros((len(BAND_NAMES), len(frequency_hz))), np.zeros(len(BAND_NAMES))
    for run in _runs(time_s, interval_ms, settings):
        duration_s = time_s[run][-1] - time_s[run][0]
        power = _run_power(time_s[run], interval_ms[run], edges_hz, settings)
        reach_s = [duration_s, *[min(duration_s, settings.window_s)] * 3]
        weight = duration_s * (np.add(reach_s, _SLACK_S) >= [LEAST_S[b] for b in BAND_NAMES])
        sums += weight[:, None] * power
        weights += weight
    powers = ratio(sums, weights[:, None])  # the spectrum of the runs that each band may use

    limits_hz = np.r_[0, bands.edges_hz]
    band_ms2 = {}
    for band, name in enumerate(BAND_NAMES):
        below = np.interp(limits_hz[band : band + 2], edges_hz, np.r_[0, powers[band].cumsum()])
        band_ms2[name] = float(below[1] - below[0])
    band_of = np.searchsorted(bands.edges_hz[:-1], frequency_hz, side="right")
    density = powers[band_of, np.arange(len(frequency_hz))] / np.diff(edges_hz)
    return Spectrum(frequency_hz, density, band_ms2)


def _runs(time_s: Floats, interval_ms: Floats, settings: HrvSettings) -> Iterator[slice]:
    """The unbroken runs that are long enough. LF and HF come from the same ones, for LF/HF."""
    firsts = np.flatnonzero(after_hole(time_s, interval_ms, settings.longest_hole_s))
    stops = np.r_[firsts[1:], len(time_s)][: len(firsts)]
    durations_s = (time_s[stops - 1] - time_s[firsts] + _SLACK_S) * (stops - firsts >= _LEAST_BEATS)
    least_s = LEAST_S["lf" if durations_s.max(initial=0) >= LEAST_S["lf"] else "hf"]
    return map(slice, firsts[durations_s >= least_s], stops[durations_s >= least_s])


def _run_power(
    time_s: Floats, interval_ms: Floats, edges_hz: Floats, settings: HrvSettings
) -> Floats:
    """The power in each bin, which sums to the run's variance."""
    rate_hz = settings.resample_hz
    length = math.floor((time_s[-1] - time_s[0]) * rate_hz) + 1
    size = min(round(settings.window_s * rate_hz), length)
    # Spread evenly, so that the end of the run is not left out.
    firsts = np.linspace(0, length - size, math.ceil(2 * (length - size) / size) + 1).astype(int)
    if settings.spectrum == "lomb-scargle":
        bounds = np.searchsorted(time_s, time_s[0] + np.c_[firsts, firsts + size] / rate_hz)
        levels = np.array([_levels(interval_ms[a:b]) for a, b in bounds]).T
        power = np.mean([_lomb(time_s[a:b], interval_ms[a:b], edges_hz) for a, b in bounds], 0)
    else:
        even = cubic_spline(time_s, interval_ms, time_s[0] + np.arange(length) / rate_hz)
        windows = np.lib.stride_tricks.sliding_window_view(even, size)[firsts]
        levels = _levels(windows)
        estimate = _welch if settings.spectrum == "welch" else _burg
        power = estimate(windows - levels[0, :, None], edges_hz, settings)
    means, tapered_means = levels - levels.mean(axis=1, keepdims=True)
    if settings.spectrum == "burg":
        tapered_means = means
    # Put back what was taken out with each window's mean. Under a taper that is not quite the
    # means' variance, and for a wave about one window long it is negative.
    power[0] += (means * (2 * tapered_means - means)).mean()
    power[1] += min(power[0], 0)
    return np.maximum(power, 0)


def _levels(windows: Floats) -> Floats:
    """Each window's mean, and its mean weighted as a Hann taper weights power."""
    weights = np.hanning(windows.shape[-1] + 2)[1:-1] ** 2
    return np.array([windows.mean(axis=-1), windows @ weights / weights.sum()])


def _welch(windows: Floats, edges_hz: Floats, settings: HrvSettings) -> Floats:
    padded = 2 * round(settings.window_s * settings.resample_hz)
    taper = np.hanning(windows.shape[1] + 1)[:-1]
    transforms = np.fft.rfft(windows * taper, padded)[:, : len(edges_hz) - 1]
    power = (np.abs(transforms) ** 2).mean(axis=0) * 2 / (padded * (taper**2).sum())
    power[0] /= 2
    return power


def _lomb(time_s: Floats, interval_ms: Floats, edges_hz: Floats) -> Floats:
    """Lomb (1976) and Scargle (1982), with a Hann taper so that LF does not leak into HF."""
    elapsed_s, count, step_hz = time_s - time_s[0], len(time_s), 2 * edges_hz[1]
    taper = np.sin(np.pi * elapsed_s / elapsed_s[-1]) ** 2
    tapered = (interval_ms - interval_ms.mean()) * taper / np.sqrt((taper**2).mean())
    turn = np.exp(-2j * np.pi * step_hz * elapsed_s)
    waves = np.cumprod(np.broadcast_to(turn, (len(edges_hz) - 2, count)), axis=0)
    fit, overlap = waves @ tapered, np.einsum("ij,ij->i", waves, waves)
    explained = count * np.abs(fit) ** 2 - (fit**2 * overlap.conj()).real
    periodogram = explained / np.maximum(count**2 - np.abs(overlap) ** 2, 1e-6 * count**2)
    period_s = elapsed_s[-1] / (count - 1)
    power = np.r_[tapered.sum() ** 2 / (2 * count), periodogram] * 2 * period_s * step_hz
    return np.where(edges_hz[1:] * period_s <= 0.5, power, 0)  # above that it repeats itself


def _burg(windows: Floats, edges_hz: Floats, settings: HrvSettings) -> Floats:
    """Burg's lattice with Hann-weighted errors, which keeps a tone from splitting or shifting."""
    from core.hrv.kernels import cumulative_power

    variances = windows.var(axis=1)
    varying = variances > 1e-9
    forward = windows[varying] / np.sqrt(variances[varying, None])
    # A noise floor 60 dB down. Interpolation leaves none, and the model would be spent on that.
    backward = forward = forward + 1e-3 * np.random.default_rng(0).standard_normal(windows.shape[1])
    order = settings.burg_order
    polynomial = np.eye(1, order + 1).repeat(len(forward), axis=0)
    for stage in range(1, order + 1):
        forward, backward = forward[:, 1:], backward[:, :-1]
        taper = np.hanning(forward.shape[1])
        reflection = -2 * ((forward * backward) @ taper) / ((forward**2 + backward**2) @ taper)
        k = reflection[:, None]
        forward, backward = forward + k * backward, backward + k * forward
        polynomial[:, : stage + 1] += k * polynomial[:, stage::-1]
    companion = np.eye(order, k=-1)[None].repeat(len(forward), axis=0)
    companion[:, 0] = -polynomial[:, 1:]
    poles = np.linalg.eigvals(companion).astype(complex)
    shares, _ = cumulative_power(poles, np.full(len(poles), 1 / settings.resample_hz), edges_hz)
    return variances[varying] @ np.maximum(np.diff(shares), 0) / len(windows)
