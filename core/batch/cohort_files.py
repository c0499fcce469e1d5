"""Reads the tables of a batch as a cohort, and writes what was found in it."""

import csv
import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from core.analysis.figure_names import name_and_unit
from core.arrays import Floats, Texts
from core.atomic import WriteError, atomic_folder
from core.charts.svg import to_svg
from core.cohort.cohort import Cohort
from core.cohort.finding import Finding
from core.cohort.stages import FOUR_STAGES, THREE_STAGES, night_means, stage_classes
from core.errors import InputError, unreadable
from core.export.cells import write_delimited
from core.folders import portable_name
from core.formats.tables.numbers import MISSING
from core.tvar.features import FEATURES

_MARKED_AS_TEXT = re.compile(r"^'(?=\s*[=+\-@])")
_UNKNOWN = MISSING - {"none"}  # which may well name a group
_CONTENTS = "findings.txt"


def read_cohort(path: Path) -> Cohort:
    """From a batch's folder, or from a table like its nights.csv."""
    nights_path = path / "nights.csv" if path.is_dir() else path
    if not nights_path.exists():
        raise InputError(path, "These are not the results of a batch. Run `veglia batch` first.")
    texts = {name: _as_meant(cells) for name, cells in _read(nights_path).items()}
    for name in texts.keys() - {"night", "person"}:  # NA may be someone's initials
        texts[name][[text.lower() in _UNKNOWN for text in texts[name]]] = ""
    count = max(map(len, texts.values()), default=0)
    if not count or not texts.keys() & {"night", "person"}:
        raise InputError(nights_path, "It lists no nights, under a column `night` or `person`.")
    names = texts.setdefault("night", np.arange(1, count + 1).astype(str).astype(object))
    texts["person"] = np.where(texts.get("person", names) == "", names, texts.get("person", names))
    texts.setdefault("group", np.full(count, "", object))
    numbers = {name: found for name in texts if (found := _numbers(texts[name])) is not None}
    cohort = Cohort(texts, numbers, np.empty(0, int), np.empty(0, object), {})
    epochs_path = nights_path.with_name("epochs.csv")
    return _with_epochs(cohort, epochs_path) if epochs_path.is_file() else cohort


def axis_title(column: str) -> str:
    """`hrv.by_stage.N2.rmssd_ms` is "RMSSD (ms)"."""
    *within, key = column.split(".")
    if key in FEATURES:
        return FEATURES[key]
    name, unit = name_and_unit(key)
    unit = unit or (name_and_unit(within[-1])[1] if within else "")
    return f"{name} ({unit})" if unit else name


def usual_folder(batch: Path) -> Path:
    """Where the findings about a batch go, unless the user says otherwise."""
    return (batch if batch.is_dir() else batch.parent) / "cohort"


def write_findings(findings: Sequence[Finding], folder: Path) -> list[Path]:
    """Tables as CSV, figures as SVG, and the notes. What an earlier export left is removed."""
    figures = {
        f"figures/{portable_name(name)}.svg": chart
        for finding in findings
        for name, chart in finding.figures.items()
    }
    tables = {f"{finding.name}.csv": finding for finding in findings if finding.rows}
    notes = [f"{finding.title}: {' '.join(finding.notes)}" for finding in findings]
    earlier = _exported_before(folder)
    for name in tables.keys() - set(earlier):
        if (folder / name).exists():  # stages.csv may well be someone's scoring
            raise WriteError(folder / name, "It is no earlier finding. Choose another folder.")
    with atomic_folder(folder, outdated=earlier) as work:
        (work / "figures").mkdir()
        for name, chart in figures.items():
            (work / name).write_text(to_svg(chart), encoding="utf-8")
        for name, finding in tables.items():
            columns = {key: np.array(cells, object) for key, cells in finding.columns.items()}
            write_delimited(work / name, columns)
        text = "\n\n".join([*notes, "\n".join(["Files:", *tables, *figures, ""])])
        (work / _CONTENTS).write_text(text, encoding="utf-8", errors="replace")
    return [folder / name for name in (*tables, *["figures"] * bool(figures), _CONTENTS)]


def _exported_before(folder: Path) -> list[str]:
    try:
        text = (folder / _CONTENTS).read_text("utf-8", "replace")
    except OSError:
        return []
    listed = text.rpartition("\nFiles:\n")[2].splitlines()
    return [name for name in listed if re.fullmatch(r"\w+\.csv|figures/[^/\\:]+\.svg", name)]


def _with_epochs(cohort: Cohort, path: Path) -> Cohort:
    """Restless wake is left out, and so are stages that Veglia itself suggested."""
    import pyarrow as pa
    from pyarrow import csv as arrow

    words, measures = ("night", "stage", "stage_source"), (*FEATURES, "movement", "restless")
    types = dict.fromkeys(words, pa.string()) | dict.fromkeys(measures, pa.float64())
    options = arrow.ConvertOptions(
        column_types=types, include_columns=list(types), include_missing_columns=True
    )
    try:
        with path.open("rb") as file:
            table = arrow.read_csv(file, convert_options=options)
    except pa.ArrowInvalid as error:
        raise InputError(path, f"It is damaged ({error!s:.150}). Run the batch again.") from error
    coded = [table[name].fill_null("").combine_chunks().dictionary_encode() for name in words]
    (names, night), (stages, stage), (sources, source) = (
        (_as_meant(column.dictionary.to_pylist()), column.indices.to_numpy()) for column in coded
    )
    row_of = {name: row for row, name in enumerate(cohort.texts["night"])}
    rows = np.array([row_of.get(name, -1) for name in names], int)[night]
    by_people = (sources != "auto")[source]
    values = {name: table[name].to_numpy()[rows >= 0] for name in measures}
    scored = np.where(stages == "", "?", stages).astype("U4")[stage][rows >= 0]
    scored[(values.pop("restless") > 0) | ~by_people[rows >= 0]] = "?"
    cohort = replace(cohort, epoch_night=rows[rows >= 0], epoch_stage=scored, epoch_features=values)
    means: dict[str, Floats] = {}
    for scheme in (FOUR_STAGES, THREE_STAGES):
        classes = stage_classes(cohort, scheme)
        for name in FEATURES:
            found = night_means(cohort, values[name], classes, len(scheme))
            means |= {f"epochs.{key}.{name}": found[:, i] for i, key in enumerate(scheme)}
    return replace(cohort, numbers={**cohort.numbers, **means})


def _read(path: Path) -> dict[str, Collection[str]]:
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            names, *rows = [row for row in csv.reader(file) if any(row)] or [[]]
    except OSError as error:
        raise unreadable(path, error) from error
    except (UnicodeError, csv.Error):
        raise InputError(path, "This is no CSV table in UTF-8.") from None
    for number, row in enumerate(rows, 2):
        if len(row) != len(names):
            raise InputError(path, f"Row {number} has {len(row)} cells, not {len(names)}.")
    return {name: [row[place] for row in rows] for place, name in enumerate(names)}


def _as_meant(cells: Collection[str]) -> Texts:
    return np.array([_MARKED_AS_TEXT.sub("", cell.strip()) for cell in cells], object)


def _numbers(cells: Texts) -> Floats | None:
    try:
        return np.array([float(cell or "nan") for cell in cells])
    except ValueError:
        return None
