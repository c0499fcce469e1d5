"""All that an export may say about a study."""

import json
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from core.analysis import outputs
from core.analysis.steps.artefacts import beat_labels
from core.export.anonymity import NO_DATE, Anonymiser
from core.study import Beats, Events, Study
from core.study.wall_clock import wall_time

# Scripts count on these, so they are written, empty, for a night without the signals they need.
PROMISED_COLUMNS = {
    "epochs": ("suggested_stage", "suggested_confidence", "valid_pct", "movement"),
    "breaths": ("onset_s", "duration_s"),
    "minutes": ("onset_s", "apnea_probability"),
}
PROMISED_ENTRIES = {
    "hrv": ("sdnn_ms", "rmssd_ms", "lf_ms2", "hf_ms2", "lf_hf"),
    "breathing": ("ahi", "odi3", "odi4", "t90_pct"),
    "sound": ("breaths_per_min",),
    "motility": ("number_turns",),
}


class Material:
    """Writers take times and samples from `study`, and every text and date from the rest."""

    def __init__(self, study: Study, anonymous: bool = False, notices: Sequence[str] = ()) -> None:
        self.study = study
        self._anonymiser = Anonymiser(study) if anonymous else None
        self._notices = notices

    @property
    def patient(self) -> Mapping[str, str]:
        return {} if self._anonymiser else self.study.patient

    @property
    def dated(self) -> bool:
        """Whether the date of `start` is the true one."""
        known = wall_time(self.study, 0) is not None and self.study.value("dated", True)
        return known and not self._anonymiser

    @property
    def start(self) -> datetime | None:
        start = wall_time(self.study, 0)
        if start is None or self.dated:
            return start
        return datetime.combine(NO_DATE, start.time())

    def text(self, text: str) -> str:
        """A label as it may be exported."""
        return self._anonymiser.text(text) if self._anonymiser else text

    @cached_property
    def beats(self) -> Beats:
        """The night's beats, in study time."""
        study, recording_id = self.study, self.study.primary
        if recording_id is None:
            return Beats()
        beats = study.beats(recording_id)
        return beats.replaced(
            time_s=study.clock(recording_id).to_study(beats.time_s),
            label=beat_labels(study, recording_id),
        )

    @cached_property
    def events(self) -> Events:
        """The events that nobody has rejected, in study time."""
        events = self.study.events()
        events = events[events.status != "rejected"]
        if self._anonymiser:
            return Events(**self._anonymiser.table("events", events.columns))
        return events

    @cached_property
    def tables(self) -> dict[str, dict[str, np.ndarray]]:
        tables = outputs.tables(self.study)
        for name, columns in PROMISED_COLUMNS.items():
            table = tables.setdefault(name, {})
            rows = max(map(len, table.values()), default=0)
            table |= {column: np.full(rows, np.nan) for column in columns if column not in table}
        if self._anonymiser:
            return {name: self._anonymiser.table(name, table) for name, table in tables.items()}
        return tables

    @cached_property
    def summary(self) -> dict[str, Any]:
        summary = outputs.summary(self.study)
        for name, entries in PROMISED_ENTRIES.items():
            summary[name] = dict.fromkeys(entries) | summary.get(name, {})
        summary["warnings"] = [*self._notices, *summary["warnings"]]
        return self._anonymiser.summary(summary) if self._anonymiser else summary

    def summary_rows(self) -> Iterator[tuple[str, str, Any]]:
        """Section, name and value. The names of nested values are joined with dots."""
        for section, entries in self.summary.items():
            for name, value in _flattened(entries):
                yield section, name, value

    def write_summary(self, folder: Path) -> None:
        text = json.dumps(self.summary, indent=2, allow_nan=False)
        (folder / "summary.json").write_text(text + "\n", encoding="ascii")


def _flattened(value: Any, name: str = "") -> Iterator[tuple[str, Any]]:
    if not isinstance(value, dict | list):
        yield name, value
        return
    for key, item in value.items() if isinstance(value, dict) else enumerate(value, 1):
        yield from _flattened(item, f"{name}.{key}" if name else str(key))
