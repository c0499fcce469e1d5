"""Beat detection against SleepECG and NeuroKit2.

    python -m tests.benchmarks.beats [mitdb] [elsewhere] [noise] [timing] [speed]

Cells are missed+false beats. Veglia's default is scored on each MIT-BIH record with the networks
of the other half alone, and with the half of each noise that those networks never saw.
"""

import sys
import time
import tracemalloc
import warnings
from dataclasses import replace

import neurokit2 as nk
import numpy as np
import sleepecg
from scipy.signal import resample_poly

from core.beats.detect import BeatSettings, detect_beats
from tests.benchmarks import labelled_ecg
from tests.benchmarks.labelled_ecg import HALVES, NOISES, Record, detect_held_out, errors, excerpt
from tests.data import require_data
from tests.simulated_ecg import beat_times, ecg


def classic(name):
    return lambda r: detect_beats(r.leads[:1], r.rate_hz, BeatSettings(detector=name)).time_s


def by_neurokit(record):
    cleaned = nk.ecg_clean(record.leads[0], sampling_rate=record.rate_hz)
    return nk.ecg_findpeaks(cleaned, sampling_rate=record.rate_hz)["ECG_R_Peaks"] / record.rate_hz


DETECTORS = {
    "veglia": lambda r: detect_held_out(r).time_s,
    "veglia, 1 lead": lambda r: detect_held_out(r, leads=1).time_s,
    "pan-tompkins": classic("pan-tompkins"),
    "trimmed-mean": classic("trimmed-mean"),
    "SleepECG": lambda r: sleepecg.detect_heartbeats(r.leads[0], r.rate_hz) / r.rate_hz,
    "NeuroKit2": by_neurokit,
}


def show(title, cells):
    print(f"{title:<34}" + "".join(f"{cell:>21}" for cell in cells), flush=True)


def show_errors(title, counts):
    show(title, [f"{missed}+{false} = {missed + false}" for missed, false in counts])
    return counts


def score(records):
    """Each detector's missed and false beats."""
    counts = [[list(map(len, errors(r, find(r)))) for find in DETECTORS.values()] for r in records]
    return np.sum(counts, axis=0)


def mitdb(data):
    show("MIT-BIH Arrhythmia", DETECTORS)
    totals = []
    for half in HALVES:
        records = labelled_ecg.read_half(data, half)
        total = sum(show_errors(record.name, score([record])) for record in records)
        beats = sum(len(record.beats_s) for record in records)
        totals.append(show_errors(f"half {half}, {beats:,} beats", total))
    show_errors("all", sum(totals))


def elsewhere(data):
    show("Other leads, rates and databases", DETECTORS)
    for half in HALVES:
        records = labelled_ecg.read_half(data, half)
        second = (replace(r, leads=r.leads[1:]) for r in records)
        show_errors(f"half {half}, second lead alone", score(second))
        for rate_hz in (100, 128, 250):
            resampled = (
                replace(r, leads=resample_poly(r.leads, rate_hz, 360, axis=1), rate_hz=rate_hz)
                for r in records
            )
            show_errors(f"half {half} at {rate_hz} Hz", score(resampled))
    for name in ("capno0009", "capno0031"):
        show_errors(name, score([labelled_ecg.read_record(data / "ppg" / name)]))


def noise(data):
    show("Noise", DETECTORS)
    for name in ("118e24", "118e06", "118e_6"):
        record = labelled_ecg.read_record(data / "nstdb" / name)
        show_errors(name, score([record]))
        show_errors("  its first 15 min", score([excerpt(record, 0, 900)]))
    for half in HALVES:
        records = [excerpt(r, 600, 780) for r in labelled_ecg.read_half(data, half)]
        noises, total = labelled_ecg.read_noises(data, half), 0
        for name in NOISES:
            for snr_db in (24, 18, 12, 6, 0):
                noisy = (
                    labelled_ecg.with_noise(r, np.roll(noises[name], 13000 * i, axis=1), snr_db)
                    for i, r in enumerate(records)
                )
                total += show_errors(f"half {half}, {name} at {snr_db} dB", score(noisy))
        show_errors(f"half {half}, all noises", total)


def timing(data):
    show("RR error, ms RMS", DETECTORS)
    truth = beat_times(300)
    for noise_mv in (0.01, 0.05):
        for rate_hz in (100, 128, 250, 1000):
            lead = ecg(truth, 300, rate_hz, noise_mv=noise_mv)
            record = Record("simulated", lead[None], rate_hz, truth, None, None)
            cells = []
            for find in DETECTORS.values():
                found = find(record)
                off_s = found[np.abs(found - truth[:, None]).argmin(axis=1)] - truth
                rr_error_s = np.diff(np.where(np.abs(off_s) < 0.15, off_s, np.nan))
                cells.append(f"{1000 * np.sqrt(np.nanmean(rr_error_s**2)):.2f}")
            show(f"{rate_hz} Hz, noise {noise_mv:.0%} of R", cells)


def speed(data):
    show("8 h of one lead, as shipped", ["veglia, s", "SleepECG, s", "ratio", "veglia, MB"])
    real = np.hstack([r.leads[0] for r in labelled_ecg.read_half(data, "b")[:16]])
    nights = {"MIT-BIH, 360 Hz": (real, 360)}
    for rate_hz in (128, 256, 512):
        hour = ecg(beat_times(3600), 3600, rate_hz)
        nights[f"simulated, {rate_hz} Hz"] = np.tile(hour, 8), rate_hz
    for title, (lead, rate_hz) in nights.items():
        ours = _elapsed_s(detect_beats, [lead], rate_hz)
        theirs = _elapsed_s(sleepecg.detect_heartbeats, lead, rate_hz)
        tracemalloc.start()
        detect_beats([lead], rate_hz)
        peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        show(title, [f"{ours:.2f}", f"{theirs:.2f}", f"{ours / theirs:.2f}", f"{peak_mb:.0f}"])


def _elapsed_s(function, *arguments):
    taken = []
    for _ in range(3):
        started = time.perf_counter()
        function(*arguments)
        taken.append(time.perf_counter() - started)
    return min(taken)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    parts = {part.__name__: part for part in (mitdb, elsewhere, noise, timing, speed)}
    for name in sys.argv[1:] or parts:
        parts[name](require_data())
        print()
