"""The heart rate's swings, as the two kinds of model for `apnea_probability` take them."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from core.arrays import Floats

RATE_HZ = 2
PER_MINUTE = 60 * RATE_HZ

_WINDOWS_MIN = (1, 3, 6)
_RR_BANDS_HZ = (0.004, 0.01, 0.018, 0.028, 0.04, 0.06, 0.1, 0.15, 0.25, 0.4)
_ENVELOPE_BANDS_HZ = (0.004, 0.012, 0.035, 0.07, 0.15)
_PEAK_BANDS_HZ = ((0.15, 0.45), (0.01, 0.05))  # breathing, and the cycle of apneas
_FFT_SIZE = 1024


def tachogram_parts(beat_times_s: Floats, minutes: int) -> Floats:
    """Rows at 2 Hz: the level, slow swing and fast swing of log RR, and 1 where RR is unknown."""
    from scipy.ndimage import gaussian_filter1d, median_filter, uniform_filter1d

    beats_s = np.round(beat_times_s, 2)  # the resolution of the training data
    rr_s, middles_s = np.diff(beats_s), (beats_s[1:] + beats_s[:-1]) / 2
    parts = np.zeros((minutes * PER_MINUTE, 4), np.float32)
    usable = (rr_s > 0.3) & (rr_s < 2.2)
    log_rr = np.log(rr_s[usable])
    usable[usable] = np.abs(log_rr - median_filter(log_rr, 5, mode="mirror")) < 0.22
    if usable.sum() < 2:
        parts[:, 3] = 1
        return parts
    times_s = (np.arange(len(parts)) + 0.5) / RATE_HZ
    series = np.interp(times_s, middles_s[usable], np.log(rr_s[usable]))
    smooth = gaussian_filter1d(series, 1.5 * RATE_HZ)
    level = uniform_filter1d(uniform_filter1d(series, 2 * PER_MINUTE), 2 * PER_MINUTE)
    parts[:, 0] = level - np.median(np.log(rr_s[usable]))
    parts[:, 1], parts[:, 2] = smooth - level, series - smooth
    parts[:, 3] = ~np.r_[False, usable, False][np.searchsorted(beats_s, times_s)]
    return parts


def usual_swings(parts: Floats) -> Floats:
    """The night's typical size of the slow and the fast swing."""
    known = parts[parts[:, 3] == 0, 1:3]
    return 1.5 * np.median(np.abs(known), axis=0) + 0.003


def network_input(parts: Floats, swings: Floats) -> Floats:
    """Both swings as they are and relative to the night's, compressed so that no outlier rules."""
    both = parts[..., 1:3]
    columns = [parts[..., :1] / 0.1, both / (0.05, 0.025), both / swings, parts[..., 3:]]
    return np.arcsinh(np.concatenate(columns, axis=-1, dtype=np.float32))


def tree_input(parts: Floats) -> Floats:
    """A row a minute: spectra and shapes around it, its neighbours', and its place in the night."""
    from scipy.ndimage import gaussian_filter1d, uniform_filter1d

    fast = gaussian_filter1d(parts[:, 2].astype(float) ** 2, 3 * RATE_HZ)
    envelope = np.log(fast + 1e-5) / 2  # of the sinus arrhythmia, which fades in an apnea
    envelope -= uniform_filter1d(envelope, 3 * PER_MINUTE)
    short, middle, long = (
        np.column_stack(list(_window_features(parts, envelope, minutes)))
        for minutes in _WINDOWS_MIN
    )
    known = parts[:, 3].reshape(-1, PER_MINUTE).mean(axis=1) < 0.9
    usual = np.median(middle[known] if known.any() else middle, axis=0)
    beside = np.pad(short, ((1, 1), (0, 0)), mode="edge")
    around = uniform_filter1d(middle, 15, axis=0)
    rows = [short, middle, long, beside[:-2], beside[2:], middle - usual, around]
    return np.concatenate(rows, axis=1, dtype=np.float32)


def _window_features(parts: Floats, envelope: Floats, minutes: int) -> Iterator[Floats]:
    size = minutes * PER_MINUTE
    hz = np.fft.rfftfreq(_FFT_SIZE, 1 / RATE_HZ)
    taper = np.sqrt(np.hanning(size + 2)[1:-1], dtype=np.float32)

    def windows(series: Floats) -> Floats:
        padded = np.pad(series.astype(np.float32), (size - PER_MINUTE) // 2, mode="reflect")
        return sliding_window_view(padded, size)[::PER_MINUTE]

    def centred(series: Floats) -> Floats:
        found = windows(series)
        return found - found.mean(axis=1, keepdims=True)

    def spectrum(series: Floats) -> Floats:
        return np.abs(np.fft.rfft(centred(series) * taper, _FFT_SIZE)) ** 2 / size + 1e-12

    def band(power: Floats, edges_hz: tuple[float, float]) -> Floats:
        return power[:, slice(*np.searchsorted(hz, edges_hz))]

    def standard(series: Floats) -> Floats:
        found = centred(series)
        return found / (found.std(axis=1, keepdims=True) + 1e-6)

    rr_power = spectrum(parts[:, 1] + parts[:, 2])
    for power, edges_hz in ((rr_power, _RR_BANDS_HZ), (spectrum(envelope), _ENVELOPE_BANDS_HZ)):
        sums = np.array([band(power, edges).sum(axis=1) for edges in pairwise(edges_hz)])
        yield from sums / sums.sum(axis=0)
        yield np.log(sums.sum(axis=0))
    for edges in _PEAK_BANDS_HZ:
        power = band(rr_power, edges)
        yield from (power.max(axis=1) / power.sum(axis=1), power.argmax(axis=1))
        yield np.log(power.sum(axis=1))

    slow, slope, depth = map(standard, (parts[:, 1], np.gradient(parts[:, 1]), envelope))
    products = (slow * slow * slow, (slow * slow) ** 2, slope * slope * slope)
    yield from (values.mean(axis=1) for values in (*products, slow * depth, slope * depth))
    yield windows(envelope).std(axis=1)
    yield from (windows(parts[:, column]).mean(axis=1) for column in (0, 3))
