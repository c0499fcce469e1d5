"""Small nights as files, and cohorts made from arrays."""

import csv

import numpy as np

from core.cohort.cohort import Cohort
from core.storage.document import Document
from core.study.edits import score_epochs

STAGES = ["W"] * 4 + ["N2"] * 8 + ["N3"] * 4 + ["R"] * 4


def write_night(folder, name, rr_s=1.0, seed=0):
    """Ten minutes of beats, and their stages."""
    folder.mkdir(parents=True, exist_ok=True)
    count = int(595 / rr_s)
    jitter_s = np.random.default_rng(seed).normal(0, 0.005, count)
    time_s = (np.arange(count) + 0.5) * rr_s + 0.02 * np.sin(1.5 * np.arange(count)) + jitter_s
    beats, stages = folder / f"{name}_beats.csv", folder / f"{name}_stages.csv"
    beats.write_text("time_s\n" + "".join(f"{t:.3f}\n" for t in time_s))
    stages.write_text("onset_s,stage\n" + "".join(f"{30 * i},{s}\n" for i, s in enumerate(STAGES)))
    return beats, stages


def rows_in(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def score_by_hand(path, save=True):
    """Score the first epoch as N1, and save that or leave it in the journal."""
    document = Document.open(path)
    document.commit(score_epochs(document.study, [0], "N1"))
    if save:
        document.save()
    document.close()


def make_cohort(people, groups=None, features=None, epochs=None):
    """`epochs` holds `night`, `stage` and features."""
    epochs = dict(epochs or {"night": [], "stage": []})
    texts = {"person": people, "group": [""] * len(people) if groups is None else groups}
    return Cohort(
        {name: np.array([str(cell) for cell in cells], object) for name, cells in texts.items()},
        {name: np.asarray(values, float) for name, values in (features or {}).items()},
        np.asarray(epochs.pop("night"), int),
        np.asarray(epochs.pop("stage"), "U4"),
        epochs,
    )
