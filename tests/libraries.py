"""Studies on disk, and entries that were never read from any."""

from datetime import datetime, timedelta

import numpy as np

from core.library.entry import KEY_FIGURES, Entry
from core.opening.night import read_night
from core.storage.study_file import write_study
from core.study import Edit
from core.study.edits import set_notes, set_patient
from tests.cohorts import write_night


def write_library_study(path, patient, rr_s=1.0, notes=""):
    study = read_night(write_night(path.parent, path.stem, rr_s)).study
    for edit in (set_patient(patient), set_notes(notes)):
        study = Edit("", edit.changes).apply(study)
    write_study(path, study, "first", path.parent)
    return path


def invented_entries(count):
    """Four nights a patient, some hours apart from one entry to the next."""
    random = np.random.default_rng(0)
    stages = "".join(str(stage) * 40 for stage in random.choice([0, 1, 2, 2, 3, 5], 24))
    return [
        Entry(
            f"/studies/{i}.veglia",
            "",
            f"night-{i}",
            complete=True,
            patient_name=f"Patient {i % (count // 4)}",
            patient_code=f"P{i % (count // 4):05}",
            start=f"{datetime(2020, 1, 1, 23) + timedelta(hours=5 * i):%Y-%m-%d %H:%M}",
            state="Reviewed" if i % 3 else "Not reviewed, 12 left",
            notes="The mask leaked, and the lead came off twice. " * (i % 4),
            stages=stages[i % 900 :] + stages[: i % 900],
            figures=dict(zip(KEY_FIGURES, random.uniform(5, 90, len(KEY_FIGURES)), strict=True)),
        )
        for i in range(count)
    ]
