"""Zero-phase filters that leave gaps as gaps.

They equal SciPy's `butter` and `sosfiltfilt`, whose import takes a fifth of a night's analysis.
"""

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
    low, high = (
        np.tan(np.pi * edge / rate_hz) if edge and edge < 0.49 * rate_hz else 0.0
        for edge in (low_hz, high_hz)
    )
    if not (low or high):
        return None
    if high and low >= high:
        raise ValueError(f"no band runs from {low_hz} to {high_hz} Hz")
    analogue = -np.exp(1j * np.pi * np.arange(1 - order, order, 2) / (2 * order))
    if low and high:
        half = analogue * (high - low) / 2
        spread = np.sqrt(half**2 - low * high)
        analogue, zeros = np.r_[half + spread, half - spread], np.tile([1.0, -1.0], order)
        passed = np.exp(2j * np.arctan(np.sqrt(low * high)))
    else:
        passed = -1.0 if low else 1.0
        analogue, zeros = analogue * (low or high), np.full(order, -passed)
    poles = (1 + analogue) / (1 - analogue)
    real = poles[np.abs(poles.imag) < 1e-12].real
    groups = [[pole, pole.conjugate()] for pole in poles[poles.imag >= 1e-12]]
    sections = np.zeros((len(groups) + bool(len(real)), 6))
    for section, group in zip(sections, [*groups, real], strict=False):
        above, below = np.poly(zeros[: len(group)]), np.poly(group).real
        section[: len(above)] = above * abs(np.polyval(below, passed) / np.polyval(above, passed))
        section[3 : 3 + len(below)] = below
    return sections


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
    from core.dsp.kernels import filter_both_ways

    if sections is None or len(samples) < 2:
        return samples
    pad, whole = min(len(samples) - 1, 6 * len(sections) + 3), bridge_gaps(samples)
    before, after = 2 * whole[0] - whole[pad:0:-1], 2 * whole[-1] - whole[-2 : -pad - 2 : -1]
    padded = np.concatenate([before, whole, after], dtype=np.float64)
    filter_both_ways(padded, sections)
    filtered = padded[pad:-pad]
    filtered[~np.isfinite(samples)] = np.nan
    return filtered
