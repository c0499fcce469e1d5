"""What the library knows of one study."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from core.analysis import outputs
from core.analysis.detectors import analyse
from core.analysis.figure_names import flat_figures
from core.analysis.steps.review_queue import review_queue
from core.errors import InputError
from core.storage.loading import load_study, read_with_journal
from core.storage.stamp import study_stamp
from core.study import STAGES, Study
from core.study.signature import DRAFT, signing_state
from core.study.wall_clock import wall_time


class KeyFigure(NamedTuple):
    title: str
    decimals: int = 1


KEY_FIGURES = {
    "sleep.total_sleep_min": KeyFigure("Sleep (min)", 0),
    "sleep.efficiency_pct": KeyFigure("Efficiency (%)", 0),
    "sleep.sleep_latency_min": KeyFigure("Sleep latency (min)"),
    "sleep.waso_min": KeyFigure("WASO (min)"),
    "sleep.stage_pct.N3": KeyFigure("N3 (% of sleep)"),
    "sleep.stage_pct.R": KeyFigure("REM (% of sleep)"),
    "breathing.ahi": KeyFigure("AHI (/h)"),
    "breathing.odi3": KeyFigure("ODI 3% (/h)"),
    "breathing.t90_pct": KeyFigure("T90 (%)"),
    "breathing.spo2_nadir_pct": KeyFigure("Lowest SpO₂ (%)", 0),
    "hrv.mean_hr_bpm": KeyFigure("Heart rate (/min)", 0),
    "hrv.sdnn_ms": KeyFigure("SDNN (ms)"),
    "hrv.rmssd_ms": KeyFigure("RMSSD (ms)"),
    "hrv.lf_hf": KeyFigure("LF/HF", 2),
    "motility.number_turns": KeyFigure("Turns in bed", 0),
}
UNREADABLE = "Unreadable"


class Entry(NamedTuple):
    path: str
    stamp: str
    name: str
    complete: bool = False  # whether `state` and `figures` have been computed
    patient_name: str = ""
    patient_code: str = ""
    birth_date: str = ""
    start: str = ""  # "2024-03-01 23:10", if it is known
    state: str = ""
    notes: str = ""
    problem: str = ""
    missing_sources: str = ""  # a path a line
    stages: str = ""  # a digit an epoch: its place in STAGES
    ahi_basis: str = ""  # in words
    ahi_is_estimate: bool = False
    figures: Mapping[str, float] = {}

    @property
    def patient(self) -> str:
        return " · ".join(filter(None, (self.patient_name, self.patient_code)))

    @property
    def remarks(self) -> str:
        return f"{self.problem} {self.notes}".strip()

    @property
    def patient_key(self) -> tuple[str, str] | None:
        """Equal for one person's nights: the code, or else the name with the date of birth."""
        if self.patient_code:
            return "code", self.patient_code.casefold()
        return (self.patient_name.casefold(), self.birth_date) if self.patient_name else None


def quick_entry(path: Path) -> Entry:
    """From the study file alone: enough to find it by."""
    stamp = study_stamp(path)
    try:
        return _described(path, stamp, read_with_journal(path).study)
    except InputError as error:
        return Entry(str(path), stamp, path.stem, True, state=UNREADABLE, problem=error.cause)


def complete_entry(path: Path) -> Entry:
    """With the figures that an export would give. Slow: it may read the signals."""
    stamp = study_stamp(path)
    stored = load_study(path).study
    study, signed = analyse(stored), signing_state(stored)
    sections = {key.partition(".")[0] for key in KEY_FIGURES}
    found: dict[str, Any] = flat_figures({name: outputs.section(study, name) for name in sections})
    missing = [recording for recording in study.recordings if recording.missing]
    names = ", ".join(recording.name for recording in missing)
    basis = f"{found.get('breathing.ahi_method')}, per hour of {found.get('breathing.hours_of')}"
    return _described(path, stamp, study)._replace(
        complete=True,
        state=review_state(study) if signed == DRAFT else signed.capitalize(),
        problem=f"{names} cannot be found, so some figures may be absent." if missing else "",
        missing_sources="\n".join(recording.source.path for recording in missing),
        ahi_basis="" if found.get("breathing.ahi") is None else basis,
        ahi_is_estimate=bool(found.get("breathing.ahi_is_estimate")),
        figures={key: found[key] for key in KEY_FIGURES if found.get(key) is not None},
    )


def review_state(study: Study) -> str:
    """What is left are the suspect beats and the proposed events."""
    suspects = len(review_queue(study, study.primary)) if study.primary else 0
    left = suspects + np.count_nonzero(study.events().status == "proposed")
    if study.manual_edit_count:
        return f"In review, {left:,} left" if left else "Reviewed"
    return f"Not reviewed, {left:,} left" if left else "Not reviewed"


def _described(path: Path, stamp: str, study: Study) -> Entry:
    start = wall_time(study, 0) if study.value("dated", True) else None
    return Entry(
        str(path),
        stamp,
        study.name if path.stem == "study" else path.stem,
        patient_name=study.patient.get("name", ""),
        patient_code=study.patient.get("code", ""),
        birth_date=study.patient.get("birth_date", ""),
        start=f"{start:%Y-%m-%d %H:%M}" if start else "",
        notes=study.value("notes", ""),
        stages="".join(str(STAGES.index(stage)) for stage in study.stages()),
    )
