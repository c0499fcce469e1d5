"""Nights of beats, and what a second device with a wrong clock would make of them."""

import numpy as np


def simulated_beats(hours, seed=0):
    """Beat times with slow swings and breathing at a wandering rate."""
    rng = np.random.default_rng(seed)
    count = int(hours * 3600)
    slow = np.convolve(rng.normal(size=count + 29), np.hanning(30), "valid")
    breathing = np.sin(np.cumsum(rng.normal(1.5, 0.25, count)))
    return np.cumsum(1 + 0.012 * slow + 0.025 * breathing + rng.normal(0, 0.005, count))


def second_device(beats_s, offset_s, drift_ppm, seed=0, jitter_s=0.003, missed=0.02, false=0.01):
    """The beats in the time of a device for which t_reference = offset + (1 + drift) t."""
    rng = np.random.default_rng(seed)
    seen = beats_s[rng.random(len(beats_s)) >= missed]
    seen = seen + rng.normal(0, jitter_s, len(seen))
    invented = rng.uniform(beats_s[0], beats_s[-1], int(false * len(beats_s)))
    return (np.sort(np.r_[seen, invented]) - offset_s) / (1 + drift_ppm / 1e6)


def slpdb_beats_s(data):
    return {
        path.name.removesuffix("_beats.csv"): np.loadtxt(path, delimiter=",", skiprows=1, usecols=0)
        for path in sorted((data / "slpdb").glob("*_beats.csv"))
    }
