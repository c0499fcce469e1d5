"""How well the HF pole tells the stages apart, and how soon results follow an edit.

python -m tests.benchmarks.tvar
"""

import time

import numpy as np
from scipy.stats import mannwhitneyu

from core.analysis.steps.hrv import NIGHT, hrv
from core.analysis.steps.intervals import intervals
from core.analysis.steps.tvar import TVAR, features, tvar
from core.demo import record_ecg, simulate_night
from core.study.beat_edits import delete_beats
from tests.data import require_data
from tests.slpdb import slpdb_nights
from tests.studies import channel, make_study

STAGES = ("N3", "N2", "R", "N1", "W")
HELD_OUT = ("slp16", "slp37", "slp48", "slp60", "slp67x")  # no default was chosen on these
VARIANTS = {
    "plain RLS": {"forgetting": "fixed", "error_gate": False, "direction": "forward"},
    "as published": {"direction": "forward", "rr_gate_sd": 4},
    "default": {},
    "order 7": {"rr_order": 7},
    "order 7, night's T": {"rr_order": 7, "period": "night"},
}


def moduli_and_stages(nights, **settings):
    """The HF pole's modulus and the stage of every scored epoch."""
    moduli = [features(TVAR.edit(s, **settings).apply(s), "psg")["rr_pole_modulus"] for s in nights]
    stages = np.concatenate([study.stages() for study in nights])
    return np.concatenate(moduli)[stages != "?"], stages[stages != "?"]


def nrem_auc(moduli, stages):
    known, nrem = np.isfinite(moduli), np.char.startswith(stages, "N")
    high, low = moduli[known & nrem], moduli[known & ~nrem]
    return mannwhitneyu(high, low).statistic / (len(high) * len(low))


def stages_apart(nights):
    print(f"{'':20}{'  '.join(f'{s:>5}' for s in STAGES)}    AUC  held out  a night  with pole")
    for name, settings in VARIANTS.items():
        each = {record: moduli_and_stages([study], **settings) for record, study in nights.items()}
        moduli, stages = map(np.concatenate, zip(*each.values(), strict=True))
        held_out = map(np.concatenate, zip(*(each[record] for record in HELD_OUT), strict=True))
        means = "  ".join(f"{np.nanmean(moduli[stages == stage]):.3f}" for stage in STAGES)
        print(
            f"{name:20}{means}  {nrem_auc(moduli, stages):.3f}  {nrem_auc(*held_out):8.3f}"
            f"  {np.mean([nrem_auc(*night) for night in each.values()]):7.3f}"
            f"  {np.isfinite(moduli).mean():9.1%}"
        )


def after_an_edit():
    night = simulate_night(8, 0)
    ecg = channel("ecg", record_ecg(night, 250), 250)
    belt = channel("resp", np.sin(2 * np.pi * night.breaths.phase(night.times(25))), 25)
    steps = {
        "intervals": lambda study: intervals(study, "psg"),
        "tachogram poles": lambda study: tvar(study, "psg", "rr"),
        "respirogram poles": lambda study: tvar(study, "psg", "resp"),
        "features": lambda study: features(study, "psg"),
        "night's HRV, raw and corrected": lambda s: [
            hrv(s, "psg", NIGHT, r) for r in (False, True)
        ],
    }
    for name, channels in (("ECG and belt", [ecg, belt]), ("ECG alone", [ecg])):
        study = make_study(beats_s=night.beat_times_s, channels=channels, stages=night.stages)
        taken_ms = []
        for edit in range(10):
            study = delete_beats(study, "psg", night.beat_times_s[[2500 * edit + 9]]).apply(study)
            marks = [time.process_time()]
            for step in steps.values():
                step(study)
                marks.append(time.process_time())
            taken_ms.append(np.diff(marks) * 1000)
        totals = np.sum(taken_ms[1:], axis=1)
        print(f"\nAfter a beat edit in 8 h, {name}: {np.median(totals):.0f} ms of CPU,", end=" ")
        print(f"at most {totals.max():.0f}")
        for step, median_ms in zip(steps, np.median(taken_ms[1:], axis=0), strict=True):
            print(f"  {step:32}{median_ms:4.0f} ms")


if __name__ == "__main__":
    stages_apart(slpdb_nights(require_data()))
    after_an_edit()
