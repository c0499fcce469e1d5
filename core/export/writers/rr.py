"""RR intervals as Kubios HRV reads them: one a line, in milliseconds, with no header."""

from pathlib import Path

import numpy as np

from core.analysis.steps.intervals import beat_columns
from core.errors import UserError
from core.export.format import Format
from core.export.material import Material


def write(material: Material, folder: Path) -> None:
    rr_ms = beat_columns(material.study)["rr_ms"]
    rr_ms = rr_ms[np.isfinite(rr_ms)]  # none spans a gap or an artefact
    if not len(rr_ms):
        raise UserError("The study has no intervals between beats. Choose another format.")
    np.savetxt(folder / "rr.txt", rr_ms, "%.3f")


FORMAT = Format("rr", "RR text for Kubios", 4, write)
