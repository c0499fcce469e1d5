"""Studies that hold some of the signals of a simulated night."""

import numpy as np

from core.analysis.detectors import analyse
from core.analysis.steps.airflow import BREATHING
from core.breathing.matching import compare_events
from core.study import Edit, Events, SetValue
from tests.files import opened
from tests.studies import channel, make_study

RESPIRATION_HZ = 10


def night_study(night, *signals, staged=True, **settings):
    """`signals` are among flow, effort, spo2, pulse, beats and sound. The study is analysed."""
    times_s, breaths = night.times(RESPIRATION_HZ), night.breaths
    noise = night.random("test").normal(0, 0.006, len(times_s))

    def sensor(label, samples):
        return channel("resp", samples + noise, RESPIRATION_HZ, label)

    makers = {
        "flow": lambda: [sensor("Airflow", breaths.airflow(times_s))],
        "effort": lambda: [
            sensor("Chest", breaths.excursion(times_s, breaths.chest)),
            sensor("Abdomen", breaths.excursion(times_s, breaths.abdomen)),
        ],
        "spo2": lambda: [channel("spo2", np.rint(night.spo2_pct), 1, "SpO2", "%")],
        "pulse": lambda: [channel("pulse", np.rint(night.pulse_bpm), 1, "Pulse", "bpm")],
    }
    study = make_study(
        channels=[made for name in signals if name in makers for made in makers[name]()],
        beats_s=night.beat_times_s if "beats" in signals else (),
        duration_s=night.duration_s,
        stages=night.stages if staged else (),
    )
    if "sound" in signals:
        silent_s = [[e.onset_s, e.end_s] for e in night.events if e.type == "apnea"]
        heard = {"pauses_s": silent_s, "heard_s": [[0, night.duration_s]], "snores_s": []}
        study = Edit("", [SetValue("pauses/psg", heard)]).apply(study)
    return analyse(BREATHING.edit(study, **settings).apply(study))


def true_events(night):
    return Events(
        onset_s=[event.onset_s for event in night.events],
        duration_s=[event.duration_s for event in night.events],
        type=[event.type for event in night.events],
        subtype=[event.kind for event in night.events],
    )


def against_truth(events, night):
    return compare_events(events, true_events(night))


def analysed(*paths, **options):
    return analyse(opened(*paths, **options))
