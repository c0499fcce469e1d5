"""Accuracy, refusals and speed of alignment, with simulated clocks on the nights of slpdb."""

import itertools
import time

import numpy as np

from core.alignment.beats import align_beats, heart_rate
from core.alignment.result import AlignmentSettings, to_reference
from core.alignment.series import HEART_RATE, Series, align_series
from tests.data import require_data
from tests.simulated_clocks import second_device, slpdb_beats_s

SETTINGS = AlignmentSettings()


def trial(night, rng, overlap_s=None, jump_s=0.0, jitter_s=0.003):
    """The worse of the errors at the two ends of the overlap, in ms; NaN if refused."""
    reference, seen = night, night
    if overlap_s:
        start = rng.uniform(night[0], night[-1] - overlap_s)
        reference, seen = night[night < start + overlap_s], night[night > start]
        if rng.random() < 0.5:
            reference, seen = seen, reference
    offset, drift = rng.uniform(-6, 6) * 3600, rng.uniform(-1000, 1000)
    other = second_device(seen, offset, drift, rng.integers(1 << 30), jitter_s)
    ends = np.array([max(reference[0], seen[0]), min(reference[-1], seen[-1])])
    own_ends = (ends - offset) / (1 + drift / 1e6)
    if jump_s:
        other[rng.integers(len(other) // 5, 4 * len(other) // 5) :] += jump_s
        own_ends[1] += jump_s
    found = align_beats(reference, other, SETTINGS, pulse=jitter_s > 0.01)
    if not found.confident:
        return np.nan
    return 1000 * np.abs(to_reference(found.pieces, own_ends) - ends).max()


def accuracy(nights):
    cases = {
        "whole night": {},
        "20 min overlap": {"overlap_s": 1200},
        "jump of 37 s": {"jump_s": 37.3},
        "jump of -0.125 s": {"jump_s": -0.125},
        "20 ms jitter": {"jitter_s": 0.02},
    }
    rng = np.random.default_rng(1)
    for name, case in cases.items():
        errors = np.array([trial(night, rng, **case) for night in nights.values() for _ in "123"])
        print(
            f"{name:18} {np.isfinite(errors).sum()}/{len(errors)} confident, error at the ends: "
            f"median {np.nanmedian(errors):.2f} ms, worst {np.nanmax(errors):.2f} ms"
        )


def refusals(nights):
    pairs = [(a, b) for a, b in itertools.permutations(nights, 2) if a[:5] != b[:5]]
    by_beats = [align_beats(nights[a], nights[b], SETTINGS) for a, b in pairs]
    rates = {name: heart_rate(night) for name, night in nights.items()}
    by_rate = [align_series(rates[a], rates[b], HEART_RATE, SETTINGS) for a, b in pairs]
    halves = [align_beats(*np.array_split(night, 2), SETTINGS) for night in nights.values()]
    for name, results in (("different people", by_beats), ("no overlap", halves)):
        print(
            f"{name:18} {sum(r.confident for r in results)}/{len(results)} confident, most "
            f"evidence {max(r.evidence for r in results):.0f} of {SETTINGS.min_evidence:.0f} needed"
        )
    print(f"{'by heart rate':18} {sum(r.confident for r in by_rate)}/{len(pairs)} confident")


def santa_fe(data, nights):
    files = [np.loadtxt(data / "santafe-b" / name, usecols=0) for name in ("b1.txt", "b2.txt")]
    for name, night in nights.items():
        found = align_series(
            heart_rate(night), Series(np.concatenate(files), 2.0), HEART_RATE, SETTINGS
        )
        if found.confident:
            print(f"Santa Fe B lies in {name}: {found.pieces}, {len(found.other_s)} windows")


def speed(nights):
    def joined(names):
        night = np.cumsum(np.concatenate([np.diff(nights[name]) for name in names]))
        return night[night < 8 * 3600]

    night = joined(["slp04", "slp60"])
    for name, other in (
        ("the same night", second_device(night, -5000, 300)),
        ("different people", joined(["slp16", "slp41"])),
    ):
        started = time.process_time()
        align_beats(night, other, SETTINGS)
        print(f"8 h against 8 h, {name}: {time.process_time() - started:.2f} s")


if __name__ == "__main__":
    folder = require_data()
    slpdb = slpdb_beats_s(folder)
    speed(slpdb)
    santa_fe(folder, slpdb)
    accuracy(slpdb)
    refusals(slpdb)
