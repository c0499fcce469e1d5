"""Zero-phase filters that leave gaps as gaps."""

from functools import lru_cache

import numpy as np

from core.arrays import Floats
from core.dsp.signal import bridge_gaps


@lru_cache(maxsize=128)
def butterworth(
    rate_hz: float, low_hz: float | None, high_hz: float | None, order: int = 2
) -> Floats | None:
    """Second-order sections that pass `low_hz` to `high_hz`; None if they would pass everything.

    An edge that is None, 0 or too near half the rate is left open.
    """
    from scipy.signal import butter

    low, high = (edge if edge and edge < 0.49 * rate_hz else None for edge in (low_hz, high_hz))
    if low and high:
        return butter(order, [low, high], "bandpass", fs=rate_hz, output="sos")
    if low or high:
        return butter(
            order, low or high, "highpass" if low else "lowpass", fs=rate_hz, output="sos"
        )
    return None


def band_pass(
    samples: Floats, rate_hz: float, low_hz: float | None, high_hz: float | None, order: int = 2
) -> Floats:
    return zero_phase(samples, butterworth(rate_hz, low_hz, high_hz, order))


def notch(samples: Floats, rate_hz: float, hum_hz: float) -> Floats:
    from scipy.signal import iirnotch, tf2sos

    if hum_hz >= rate_hz / 2:
        return samples
    return zero_phase(samples, tf2sos(*iirnotch(hum_hz, 20, fs=rate_hz)))


def zero_phase(samples: Floats, sections: Floats | None) -> Floats:
    """Filter forwards and backwards, so that nothing shifts in time."""
    from scipy.signal import sosfiltfilt

    if sections is None or len(samples) < 2:
        return samples
    pad = min(len(samples) - 1, 6 * len(sections) + 3)
    filtered = sosfiltfilt(sections, bridge_gaps(samples), padlen=pad)
    filtered[~np.isfinite(samples)] = np.nan
    return filtered
