"""Beat series whose variability is known from a formula."""

import numpy as np


def beats_from(rr_at, duration_s):
    """Beat times and the interval that ends at each, for a function from seconds to ms."""
    times = [0.0]
    while times[-1] < duration_s:
        times.append(times[-1] + rr_at(times[-1]) / 1000)
    return np.array(times), np.r_[np.nan, np.diff(times) * 1000]


def two_sines(duration_s):
    """LF is 50² / 2 = 1250 ms² and HF 20² / 2 = 200 ms²."""
    return beats_from(
        lambda t: 1000 + 50 * np.sin(2 * np.pi * 0.1 * t) + 20 * np.sin(2 * np.pi * 0.25 * t),
        duration_s,
    )


def breathing(phase_at, duration_s, seed=0, noise_ms=5.0):
    """Beat times, intervals and a respirogram that follow breathing of this phase (in turns)."""
    rng = np.random.default_rng(seed)
    time_s, rr_ms = beats_from(
        lambda t: 900 + 40 * np.sin(2 * np.pi * phase_at(t)) + rng.normal(0, noise_ms), duration_s
    )
    chest = np.array([np.sin(2 * np.pi * phase_at(t)) for t in time_s])
    return time_s, rr_ms, chest + rng.normal(0, 0.05, len(time_s))


def times_of(rr_ms):
    """Where each interval ends. One that is NaN lasts a second."""
    return np.cumsum(np.nan_to_num(rr_ms, nan=1000)) / 1000
