"""The nights of the MIT-BIH Polysomnographic Database, as studies."""

import csv

import numpy as np

from core.study import Beats, Edit, PatchTable
from tests.studies import make_study


def read_rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def slpdb_nights(data):
    """Each record's study, with the experts' beats and stages, by name."""
    nights = {}
    for path in sorted((data / "slpdb").glob("*_beats.csv")):
        name, rows = path.name.removesuffix("_beats.csv"), read_rows(path)
        beats = Beats(
            time_s=[float(row["time_s"]) for row in rows],
            label=["normal" if row["label"] == "N" else "ectopic" for row in rows],
        )
        scored = read_rows(path.with_name(f"{name}_stages.csv"))
        epochs = [round(float(row["onset_s"]) / 30) for row in scored]
        stages = np.full(epochs[-1] + 1, "?", "U4")
        stages[epochs] = [row["stage"] for row in scored]
        study = make_study(beats_s=beats.time_s, stages=stages)
        nights[name] = Edit("", [PatchTable("beats/psg", beats)]).apply(study)
    return nights
