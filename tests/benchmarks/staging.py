"""Suggested stages on people left out: python -m tests.benchmarks.staging [--peer PYTHON]

PYTHON is an interpreter that has SleepECG and Keras, or the JSON file of an earlier peer run.
"""

import argparse
import json
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
from sklearn.metrics import cohen_kappa_score, confusion_matrix

from core.analysis.steps.staging import STAGING, suggested_stages
from core.analysis.steps.tvar import features
from core.demo import simulate_night
from core.opening.night import read_night
from core.staging.fit import fit_model, split_by_person
from core.staging.model import THREE_CLASSES
from core.training.stages import scored_night
from tests.apnea_ecg import apnea_ecg_nights
from tests.breathing_nights import night_study
from tests.data import require_data
from tests.slpdb import slpdb_nights
from tests.staged_nights import coarse
from tests.studies import make_study
from tests.training.stages import slpdb_scored, usual_cue_weights

CONFIDENCES = (0, 0.5, 0.6, 0.7, 0.8, 0.9, 1.01)


def left_out_models(nights, prior):
    splits = split_by_person(nights, len(nights))
    return {left_out[0].person: fit_model(kept, prior) for kept, left_out in splits}


def paired(nights, stages):
    """Scored and suggested stages of every scored epoch. No suggestion counts as a wrong one."""
    scored = coarse(np.concatenate([night.stages for night in nights]))
    given = np.concatenate([[*stages[n.name], *[""] * 40][: len(n.stages)] for n in nights])
    return scored[scored != "?"], given[scored != "?"]


def print_kappas(title, nights, stages):
    scored, given = paired(nights, stages)
    by_person = [
        cohen_kappa_score(*paired(own, stages)) for _, own in split_by_person(nights, len(nights))
    ]
    each = ", ".join(f"{s} {cohen_kappa_score(scored == s, given == s):.2f}" for s in THREE_CLASSES)
    print(
        f"{title}: kappa {cohen_kappa_score(scored, given):.3f} ({each}), "
        f"accuracy {np.mean(scored == given):.1%}, mean by person {np.mean(by_person):.3f}\n   ",
        *(f"{kappa:.2f}" for kappa in by_person),
        flush=True,
    )


def print_calibration(nights, found):
    scored = coarse(np.concatenate([night.stages for night in nights]))
    given, confidence = (
        np.concatenate([getattr(found[night.name], part) for night in nights])
        for part in ("stage", "confidence")
    )
    used = (scored != "?") & (given != "")
    print(confusion_matrix(scored[used], given[used], labels=THREE_CLASSES))
    right, confidence = (scored == given)[used], confidence[used]
    group, error = np.digitize(confidence, CONFIDENCES), 0
    for number in np.unique(group):
        own = group == number
        error += own.mean() * abs(right[own].mean() - confidence[own].mean())
        print(
            f"Confidence from {CONFIDENCES[number - 1]}: {own.mean():.0%} of epochs, "
            f"mean {confidence[own].mean():.2f}, right {right[own].mean():.2f}"
        )
    sure = confidence >= 0.8
    print(f"Confident: {sure.mean():.0%} of epochs, {right[sure].mean():.0%} right")
    print(f"Calibration error {error:.3f}")


def print_coarser_beats(studies, models):
    """As a wearable gives them: no labels, and times at 128 Hz with some jitter."""
    random, nights = np.random.default_rng(0), []
    for name, study in studies.items():
        time_s = study.beats(study.primary).time_s
        time_s = np.round((time_s + random.normal(0, 0.003, len(time_s))) * 128) / 128
        nights.append(
            scored_night(make_study(beats_s=time_s, stages=study.stages()), name, name[:5])
        )
    stages = {night.name: models[night.person].suggest(night.inputs).stage for night in nights}
    print_kappas("Veglia, beats at 128 Hz with 3 ms of jitter", nights, stages)


def peer_stages(peer, data):
    if peer.suffix == ".json":
        return json.loads(peer.read_bytes())
    with tempfile.TemporaryDirectory() as folder:
        out, script = Path(folder, "peer.json"), Path(__file__).with_name("staging_peer.py")
        subprocess.run([peer, script, data / "slpdb", out], check=True, stdout=subprocess.DEVNULL)
        return json.loads(out.read_bytes())


def print_healthy_nights(data):
    """Nobody scored their stages, so only the shares can be judged."""
    controls = [night for night in apnea_ecg_nights(data) if night.name.startswith("c")]
    for title, studies in (
        ("Apnea-ECG controls", [make_study(beats_s=night.beats_s) for night in controls]),
        ("MMASH", [read_night([path]).study for path in sorted(data.glob("mmash/*/RR.csv"))]),
    ):
        stages = np.concatenate([suggested_stages(study).stage for study in studies])
        print(title, *(f"{s} {np.mean(stages[stages != ''] == s):.0%}" for s in THREE_CLASSES))


def print_simulated_night():
    night = simulate_night(8, 7)
    study = night_study(night, "beats", "effort", staged=False)
    features(study, study.primary)
    for use in (True, False):
        started = time.process_time()
        stages = suggested_stages(STAGING.edit(study, use_respiration=use).apply(study)).stage
        seconds = time.process_time() - started
        kappa = cohen_kappa_score(coarse(night.stages), stages[: len(night.stages)])
        print(f"Simulated 8 h, respiration {use}: kappa {kappa:.2f}, {seconds:.2f} s of CPU")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", type=Path)
    peer, data = parser.parse_args().peer, require_data()
    studies = slpdb_nights(data)
    nights = slpdb_scored(studies)
    models = left_out_models(nights, usual_cue_weights(data, studies, nights))
    found = {night.name: models[night.person].suggest(night.inputs) for night in nights}
    print_kappas("Veglia", nights, {name: each.stage for name, each in found.items()})
    print_calibration(nights, found)
    print_coarser_beats(studies, models)
    for title, stages in (peer_stages(peer, data) if peer else {}).items():
        print_kappas(f"SleepECG {title}", nights, stages)
    print_healthy_nights(data)
    print_simulated_night()


if __name__ == "__main__":
    main()
