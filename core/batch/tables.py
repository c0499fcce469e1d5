"""The tables of a whole batch, joined from those of its nights."""

import csv
import json
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from core.analysis.figure_names import flat_figures
from core.atomic import WriteError, atomic_folder
from core.batch.folder import BATCH_MARK, STUDIES
from core.batch.night import Night
from core.batch.worker import Record
from core.cohort.cohort import LABEL
from core.export.cells import inert, write_delimited
from core.export.exporting import STUDY_FILE

_JOINED = ("epochs.csv", "events.csv")
TABLES = ("nights.csv", *_JOINED, BATCH_MARK)


@dataclass(frozen=True)
class Outcome:
    night: Night
    folder: Path
    record: Record | None  # None if it failed
    problem: str = ""
    resumed: bool = False  # it was finished already

    @property
    def study_path(self) -> Path:
        given = self.record and self.record.given_study
        return Path(given) if given else self.folder / STUDY_FILE

    def summary(self) -> dict[str, Any]:
        return json.loads((self.folder / "summary.json").read_bytes()) if self.record else {}

    @property
    def text(self) -> str:
        if not self.record:
            return f"failed: {self.problem}"
        done = "up to date" if self.resumed else "done"
        kept = ", with its manual work" if self.record.manual_edits else ""
        return ". ".join([done + kept, *self.record.notices])


def refuse_foreign_tables(out: Path) -> None:
    for name in TABLES:
        if (out / name).exists() and not (out / STUDIES).is_dir():
            raise WriteError(out / name, "No batch wrote this, so it stays. Choose another folder.")


def write_tables(outcomes: Sequence[Outcome], out: Path) -> None:
    """A night that failed is only in the status table, whatever an earlier run made of it."""
    nights, statuses, done = [], [], []
    for outcome in outcomes:
        night, summary = outcome.night, outcome.summary()
        study = summary.get("study", {})
        person = night.person or _patient_code(summary) or night.name
        who = {"night": night.name, "person": person, "group": _as_written(night.group)}
        statuses.append(
            who
            | {
                "status": "done" if outcome.record else "failed",
                "problem": outcome.problem,
                "files": "; ".join(file.name for file in night.files),
                "manual_edits": outcome.record and outcome.record.manual_edits,
                "warnings": " ".join(summary.get("warnings", ())),
            }
        )
        if outcome.record:
            labels = {LABEL + name: _as_written(text) for name, text in night.labels.items()}
            times = {"start": study.get("start"), "duration_s": study.get("duration_s")}
            nights.append(who | labels | times | flat_figures(summary))
            done.append((outcome, who))
    sources = [file for outcome in outcomes for file in outcome.night.files if file.name in TABLES]
    with atomic_folder(out, sources) as work:
        write_delimited(work / "nights.csv", _columns(nights))
        write_delimited(work / BATCH_MARK, _columns(statuses))
        for name in _JOINED:
            _join(work / name, done)


def common_warnings(outcomes: Sequence[Outcome], most: int = 20) -> list[str]:
    """The nights' warnings, each once with how many nights have it, whatever file it names."""
    nights: dict[str, list[str]] = defaultdict(list)
    coded: dict[str, list[str]] = defaultdict(list)
    for outcome in outcomes:
        summary = outcome.summary()
        if not outcome.night.person:
            coded[_patient_code(summary)].append(outcome.night.name)
        for text in summary.get("warnings", ()):
            for file in outcome.night.files:
                text = text.removeprefix(f"{file.name}: ")
            nights[text].append(outcome.night.name)
    for code, names in coded.items():
        if code and len(names) > 1:  # anonymising programs may give everyone the same
            advice = "If they are not, give --person or a manifest with `person`."
            nights[
                f"Their files have the patient code {code}, so they are one person. {advice}"
            ] = names
    texts = [
        f"{names[0]}{f' and {len(names) - 1:,} more' if names[1:] else ''}: {text}"
        for text, names in sorted(nights.items(), key=lambda item: -len(item[1]))
    ]
    rest = [f"{len(texts) - most:,} other warnings are in {BATCH_MARK}."]
    return texts[:most] + rest if texts[most:] else texts


def _patient_code(summary: Mapping[str, Any]) -> str:
    return summary.get("study", {}).get("patient", {}).get("code", "")


def _as_written(text: str) -> str | float:
    """A negative number as a number, since a text with its minus would be marked as no formula."""
    if re.fullmatch(r"-\d+(\.\d+)?", text):
        return float(text) if "." in text else int(text)
    return text


def _columns(rows: Sequence[Mapping[str, Any]]) -> dict[str, np.ndarray]:
    names = dict.fromkeys(["night", "person", "group", *(name for row in rows for name in row)])
    return {name: np.array([_cell(row.get(name)) for row in rows], object) for name in names}


def _cell(value: Any) -> Any:
    return str(value).lower() if isinstance(value, bool) else value


def _join(path: Path, done: Sequence[tuple[Outcome, Mapping[str, Any]]]) -> None:
    """Row by row, so that any number of nights fits in memory."""
    names = dict.fromkeys(["night", "person", "group"])
    for outcome, _ in done:
        names |= dict.fromkeys(next(_rows(outcome, path.name), ()))
    with open(path, "w", encoding="utf-8", errors="replace", newline="") as file:
        writer = csv.DictWriter(file, list(names), lineterminator="\n")
        writer.writeheader()
        for outcome, who in done:
            safe = {name: inert(value) for name, value in who.items()}
            writer.writerows(row | safe for row in _rows(outcome, path.name))


def _rows(outcome: Outcome, name: str) -> Iterator[dict[str, Any]]:
    restless = {str(epoch) for epoch in outcome.record.restless_epochs} if outcome.record else set()
    with open(outcome.folder / name, encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            yield row | {"restless": int(row["epoch"] in restless)} if "epoch" in row else row
