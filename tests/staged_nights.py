"""Simulated nights with their true stages, for the suggested stages."""

from functools import cache

import numpy as np

from core.demo import simulate_night
from tests.studies import make_study


@cache
def simulated(seed, hours=3):
    return simulate_night(hours, seed, ahi=0)


def beats_study(seed=1, scored=False, hours=3, **recording):
    night = simulated(seed, hours)
    recording = {"beats_s": night.beat_times_s, "duration_s": night.duration_s} | recording
    return make_study(stages=night.stages if scored else (), **recording)


def write_scored_nights(folder, seeds):
    """A beats table and a stages table for each, as `P1_beats.csv` and `P1_stages.csv`."""
    folder.mkdir(exist_ok=True)
    for seed in seeds:
        night = simulated(seed)
        np.savetxt(
            folder / f"P{seed}_beats.csv", night.beat_times_s, "%.3f", header="time_s", comments=""
        )
        rows = [f"{30 * epoch},{stage}" for epoch, stage in enumerate(night.stages)]
        (folder / f"P{seed}_stages.csv").write_text("\n".join(["onset_s,stage", *rows]))
    return folder


def train_quickly(monkeypatch):
    for name, value in (("_NETWORKS", 1), ("_INNER_FOLDS", 2), ("_FEWEST_STEPS", 50)):
        monkeypatch.setattr(f"core.staging.fit.{name}", value)


def coarse(stages):
    return np.where(np.isin(stages, ("N1", "N2", "N3")), "NREM", stages)
