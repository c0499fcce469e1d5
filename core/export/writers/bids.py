"""Stages and events as a BIDS events file, with the sidecar that describes its columns."""

import json
from pathlib import Path

import numpy as np

from core.export.cells import write_delimited
from core.export.format import Format
from core.export.marks import event_marks, stage_marks
from core.export.material import Material

_SIDECAR = {
    "trial_type": {"Description": "A sleep stage, or an event's type, subtype and remark."},
    "channel": {"Description": "The channel that the event was scored on."},
}


def write(material: Material, folder: Path) -> None:
    marks = sorted([*stage_marks(material), *event_marks(material)], key=lambda mark: mark.onset_s)
    table = {
        "onset": np.array([mark.onset_s for mark in marks], float),
        "duration": np.array([mark.duration_s for mark in marks], float),
        "trial_type": np.array([" ".join(mark.label.split()) for mark in marks], object),
        "channel": np.array([" ".join(mark.channel.split()) for mark in marks], object),
    }
    write_delimited(folder / "events.tsv", table, "\t", missing="n/a")
    (folder / "events.json").write_text(json.dumps(_SIDECAR, indent=2) + "\n", encoding="ascii")


FORMAT = Format("bids", "BIDS events.tsv", 8, write)
