"""Accuracy and speed of the breathing analysis: python -m tests.benchmarks.breathing"""

import tempfile
import time

import numpy as np

from core.analysis.detectors import analyse
from core.analysis.outputs import section
from core.analysis.steps.breathing_summary import tally
from core.analysis.steps.event_comparison import DETECTED, IMPORTED, comparison
from core.breathing import oximetry
from core.breathing.excursion import measure_excursion, resampled
from core.breathing.minutes import apnea_probability
from core.demo import device_names, simulate_night, write_night
from core.dsp import spans
from tests.apnea_ecg import notes_breathing, slpdb_apnea_nights
from tests.breathing_nights import against_truth, analysed, night_study
from tests.data import require_data
from tests.slpdb import read_rows
from tests.studies import channel, make_study
from tests.training.apnea_minutes import agreement

CASES = (
    ("auto", "flow effort spo2 pulse"),
    ("auto", "flow"),
    ("auto", "effort"),
    ("auto", "spo2"),
    ("auto", "spo2 pulse"),
    ("auto", "beats"),
    ("pulse", "pulse"),
    ("pulse", "beats"),
    ("spo2", "spo2"),
    ("both", "spo2 pulse"),
)


def simulated():
    night, quiet = simulate_night(8, 7), simulate_night(8, 7, ahi=0)
    print(f"Simulated night: {len(night.events)} events, AHI {night.ahi:.1f}")
    for mode, signals in CASES:
        studies = [night_study(n, *signals.split(), mode=mode) for n in (night, quiet)]
        _print_row(f"{mode}, {signals}", night, *studies)
    if "stethoscope" in device_names():
        night, quiet = simulate_night(1, 7), simulate_night(1, 7, ahi=0)
        with tempfile.TemporaryDirectory() as folder:
            files = [
                write_night(n, f"{folder}/{n is quiet}", ["stethoscope"]) for n in (night, quiet)
            ]
            _print_row("auto, sound (1 h)", night, *(analysed(*paths) for paths in files))


def _print_row(name, night, study, quiet_study):
    found = against_truth(tally(study).counted, night)
    ahi, quiet_ahi = (section(s, "breathing")["ahi"] for s in (study, quiet_study))
    print(
        f"  {name:30} matched {len(found.matched):3}, missed {len(found.missed):3} "
        f"({np.sum(found.missed.type == 'apnea')} apneas), extra {len(found.extra):3}, "
        f"AHI {ahi:.1f}; without events {quiet_ahi:.1f}"
    )


def recorded(data):
    for names in (("somnoscreen_psg", "somnoscreen_events"), ("resmed_BRP", "resmed_EVE")):
        study = analysed(*(data / "edf" / f"{name}.edf" for name in names))
        found = comparison(study, DETECTED, IMPORTED)
        print(
            f"{names[0]}: matched {len(found.matched)}, missed {len(found.missed)}, "
            f"extra {len(found.extra)}"
        )
    nights = slpdb_apnea_nights(data)
    probabilities = [apnea_probability(night.beats_s, len(night.apnea)) for night in nights]
    print("Minute model on slpdb,", agreement(nights, probabilities))


def one_belt(data):
    """Santa Fe set B is the chest belt of the start of slp60, whose notes are by the epoch."""
    rows = np.vstack([np.loadtxt(data / "santafe-b" / f"b{part}.txt") for part in (1, 2)])
    found = analyse(make_study(channels=[channel("resp", rows[:32_000, 1], 2, "Chest")])).events()
    epochs = read_rows(data / "slpdb" / "slp60_stages.csv")
    noted_s = np.array([float(row["onset_s"]) for row in epochs if notes_breathing(row)])
    near_s = noted_s[noted_s < 16_000, None] + (-15, 45)
    seen = spans.touches(found.spans, *near_s.T).mean()
    right = spans.touches(spans.merge(near_s), found.onset_s, found.end_s).mean()
    print(
        f"One belt, slp60: an event within 15 s of {seen:.0%} of {len(near_s)} noted epochs; "
        f"{right:.0%} of {len(found)} events near a noted epoch"
    )


def speed():
    """Against NeuroKit2's breath detection on the same flow, where it is installed."""
    night = simulate_night(8, 7)
    flow = night.breaths.airflow(night.times(25))
    jobs = {
        "airflow": lambda: measure_excursion(resampled(flow, 25), 120),
        "desaturations": lambda: oximetry.find_dips(np.rint(night.spo2_pct)),
        "minute model": lambda: apnea_probability(night.beat_times_s, 480),
    }
    try:
        import neurokit2 as nk

        jobs["NeuroKit2 breaths"] = lambda: nk.rsp_peaks(nk.rsp_clean(flow, 25), 25)
    except ImportError:
        pass
    for name, job in jobs.items():
        job()
        started = time.process_time()
        job()
        print(f"8 h, {name}: {time.process_time() - started:.2f} s of CPU")


if __name__ == "__main__":
    recorded(require_data())
    one_belt(require_data())
    simulated()
    speed()
