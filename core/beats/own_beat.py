"""A lead's own usual beat, and a filter that brings it out of the noise of the moment."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from core.arrays import Floats, Ints
from core.beats.working_lead import STRETCH

TAPS = 64  # working samples in a template: half a second, with the beat in the middle

_SLACK = 4  # working samples by which a beat's rough position may be off
_SIZE = 2 * STRETCH  # a stretch, and half a stretch on each side
_TAPER = np.minimum(1, 1.6 * np.hanning(TAPS)).astype(np.float32)
_LAG_WINDOW = np.clip(1 - np.abs(np.fft.fftfreq(_SIZE, 1 / _SIZE)) / 32, 0, 1).astype(np.float32)
_FLOOR = 0.03  # of the mean power, so that an empty band is not raised without bound
_LARGEST = 4.0


def usual_beat(working: Floats, at: Ints) -> Floats:
    """The median slope around the beats at these samples, lined up. Zero if they are too few."""
    half = TAPS // 2 + _SLACK
    at = at[(at > half) & (at < len(working) - half)]
    if len(at) < 3:
        return np.zeros(TAPS, np.float32)
    slopes = np.diff(working[at[:, None] + np.arange(-half - 1, half)])
    shifted = sliding_window_view(slopes, TAPS, axis=1)
    lined_up = shifted[:, _SLACK]
    for _ in range(2):
        best = (shifted @ (lined_up.mean(axis=0) * _TAPER)).argmax(axis=1)
        lined_up = shifted[np.arange(len(at)), best]
    return np.sort(lined_up, axis=0)[len(at) // 2] * _TAPER


def matched(stretches: Floats, templates: Floats) -> Floats:
    """Each stretch through a filter that gives 1 at its template and as little else as it can.

    This is Capon's minimum-variance filter, for the spectrum of the six seconds around. Leading
    axes of `stretches` (..., n, STRETCH) and `templates` (..., n or 1, TAPS) go together.
    """
    working = stretches.reshape(*stretches.shape[:-2], -1)
    unpadded = [(0, 0)] * (working.ndim - 1)
    slope = np.diff(np.pad(working, [*unpadded, (STRETCH // 2 + 1, STRETCH // 2)], "edge"))
    spectra = np.fft.rfft(sliding_window_view(slope, _SIZE, axis=-1)[..., ::STRETCH, :])
    power = np.fft.rfft(np.fft.irfft(np.abs(spectra) ** 2) * _LAG_WINDOW).real
    power = power / (power.mean(axis=-1, keepdims=True) + 1e-30)
    power = np.pad(power, [*unpadded, (1, 1), (0, 0)], "edge")
    power = (power[..., :-2, :] + power[..., 1:-1, :] + power[..., 2:, :]) / 3 + _FLOOR
    shape = np.fft.rfft(templates, _SIZE)
    response = shape.conj() / power
    response /= (response * shape).real.mean(axis=-1, keepdims=True) + 1e-30
    first = (STRETCH - TAPS) // 2
    return np.fft.irfft(spectra * response)[..., first : first + STRETCH].clip(-_LARGEST, _LARGEST)
