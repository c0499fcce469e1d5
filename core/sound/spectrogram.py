"""The spectrogram of a sound, and the scales on which to draw it."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from core import progress
from core.arrays import Floats, Ints
from core.dsp.signal import Signal, read_padded
from core.sound.frames import BAND_EDGES_HZ, WINDOW_S

_HIGHEST_HZ = 2000.0
_WINDOWS_A_COLUMN = 4
_COLUMNS_AT_ONCE = 128
_PROBES, _PROBE_S = 24, 4.0


def top_hz(rate_hz: float) -> float:
    """Where the spectrogram ends."""
    size = _window_size(rate_hz)
    return (_bins(rate_hz) - 0.5) * rate_hz / size


def spectrogram_db(sound: Signal, rate_hz: float, centres: Ints) -> Floats:
    """Power density, (frequencies from 0 to `top_hz`, columns). NaN in gaps and past the ends.

    `centres` are evenly spaced samples. Where they lie far apart, only the quarter of a second
    around each is read, so that a night costs no more than a few minutes.
    """
    from scipy.fft import rfft

    size, step = _window_size(rate_hz), int(centres[-1] - centres[0]) // max(len(centres) - 1, 1)
    count = min(max(2 * step // size, 1), _WINDOWS_A_COLUMN)
    hop = min(step // count, size)
    length = size + (count - 1) * hop
    window = np.hanning(size + 2)[1:-1].astype(np.float32)
    columns = []
    for first in range(0, len(centres), _COLUMNS_AT_ONCE):
        progress.report(first / len(centres))
        starts = centres[first : first + _COLUMNS_AT_ONCE] - length // 2
        if step > 2 * length:
            pieces = np.array([read_padded(sound, at, at + length) for at in starts.tolist()])
        else:
            whole = read_padded(sound, int(starts[0]), int(starts[-1]) + length)
            pieces = sliding_window_view(whole, length)[starts - starts[0]]
        pieces = sliding_window_view(pieces, size, axis=1)[:, :: max(hop, 1)]
        spectra = rfft((pieces - pieces.mean(axis=-1, keepdims=True)) * window)
        columns.append((np.abs(spectra[..., : _bins(rate_hz)]) ** 2).mean(axis=1))
    density = np.concatenate(columns).T * (2 / rate_hz / np.sum(window**2))
    return (10 * np.log10(density + 1e-30)).astype(np.float32)


def usual_levels(sound: Signal, rate_hz: float) -> tuple[float, float, float]:
    """A few seconds' usual middle and swing, and the loud end of their spectra in dB.

    They come from places all over the sound: one scale for the night keeps pages comparable.
    """
    length = min(round(_PROBE_S * rate_hz), len(sound))
    found = []
    for start in np.unique(np.linspace(0, len(sound) - length, _PROBES).astype(int)).tolist():
        probe = sound[start : start + length]
        probe = probe[np.isfinite(probe)]
        if len(probe) > 2 * _window_size(rate_hz) and np.ptp(probe):
            centres = np.arange(0, len(probe), _window_size(rate_hz))
            spectra = spectrogram_db(probe, rate_hz, centres)
            above_heart = min(round(BAND_EDGES_HZ[0] * WINDOW_S), len(spectra) // 2)
            loud_db = np.nanquantile(spectra[above_heart:], 0.99)
            found.append((probe.mean(), np.ptp(probe), loud_db))
    if not found:
        return 0.0, 2.0, 0.0
    middles, swings, loud_db = np.array(found, float).T
    return float(np.median(middles)), float(np.quantile(swings, 0.6)), float(np.median(loud_db))


def _window_size(rate_hz: float) -> int:
    from scipy.fft import next_fast_len

    return max(next_fast_len(round(WINDOW_S * rate_hz), real=True), 16)


def _bins(rate_hz: float) -> int:
    return int(min(_HIGHEST_HZ, rate_hz / 2) * _window_size(rate_hz) / rate_hz) + 1
