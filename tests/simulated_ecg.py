"""An ECG of Gaussian waves, whose R-peak times are known exactly."""

import numpy as np

# Each wave's time from the R-peak (s), width (s) and height (mV).
NORMAL = (
    (-0.17, 0.022, 0.12),
    (-0.028, 0.009, -0.1),
    (0, 0.010, 1.0),
    (0.03, 0.010, -0.22),
    (0.26, 0.05, 0.28),
)


def beat_times(duration_s, per_min=60, swing=0.04, seed=0):
    """Beats with sinus arrhythmia, none within 0.4 s of either end."""
    count = int(duration_s * per_min / 60 * 1.2) + 2
    jitter = np.random.default_rng(seed).normal(0, 0.3, count)
    rr_s = 60 / per_min * (1 + swing * (np.sin(1.4 * np.arange(count)) + jitter))
    time_s = 0.5 + np.r_[0, np.cumsum(rr_s)]
    return time_s[time_s < duration_s - 0.4]


def ecg(time_s, duration_s, rate_hz, waves=NORMAL, noise_mv=0.01, seed=0):
    samples = np.random.default_rng(seed).normal(0, noise_mv, round(duration_s * rate_hz))
    for beat_s in time_s:
        first, last = np.clip(np.array([beat_s - 0.5, beat_s + 0.8]) * rate_hz, 0, len(samples))
        at = np.arange(int(first), int(last))
        for offset_s, width_s, height in waves:
            samples[at] += height * np.exp(
                -0.5 * ((at / rate_hz - beat_s - offset_s) / width_s) ** 2
            )
    return samples
