"""Finds the columns of a scoring by their names, or else by what they hold."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats
from core.formats.dates import split_moment
from core.formats.event_names import event_type_of
from core.formats.kinds import guess_kind
from core.formats.stage_names import code_of, stage_of
from core.formats.tables.layout import is_value
from core.formats.tables.numbers import MISSING, parse_number
from core.formats.tables.table import Table

_UNIT = r"(?:in)?(?:s|secs?|seconds?|ms|min|minutes?|h|hours?|hhmm(?:ss)?|)"
_NAMES = {
    "onset": r"onset(time)?|start(time|zeit|tijd)?|begin(n|time)?|(heurede)?debut|anfang(szeit)?"
    r"|(oradi)?inizio|(horade)?inicio|from|von",
    "time": r"(clock|elapsed|date)?time(stamp)?|clock|t|(uhr)?zeit|heure|temps|tempo|h?ora|tijd"
    r"|seconds|sec",
    "end": r"end(e|time|zeit)?|stop(time)?|(heurede|oradi|horade)?fine?|eind(e|tijd)|to|bis",
    "duration": r"dur(ation|ee|ata|acion|acao)?|dauer|duur|length",
    "epoch": r"(epoch|epoche|epoque|epoca)(number|no|nr|index)?",
    "date": r"date|datum|data|fecha",
    "label": r"(event|trial|annotation)?(type|name|label)|events?|evenement|ereignis|evento"
    r"|gebeurtenis|annotations?|description|eventconcept",
}
_PATTERNS = {role: re.compile(f"(?:{names}){_UNIT}") for role, names in _NAMES.items()}
_STAGE = re.compile(r"stag(e|ing)|stadi|stade|hypno|^(sleep|score|scoring|fase|etapa)$")
_ABOUT_STAGE = re.compile(r"source|confidence|prob|suggest")


@dataclass(frozen=True)
class Columns:
    time: int | None  # onsets, unless `times` finds otherwise
    says_onset: bool
    end: int | None
    duration: int | None
    epoch: int | None
    date: int | None
    label: int | None  # names of events, among which may be stages
    stages: list[int]


def stage_columns(table: Table) -> list[int]:
    return [i for i, k in enumerate(table.keys) if _STAGE.search(k) and not _ABOUT_STAGE.search(k)]


def is_clock(cell: str) -> bool:
    return (":" in cell or "h" in cell or cell.count(".") > 1) and bool(split_moment(cell))


def find_columns(table: Table) -> Columns | None:
    """None if the table is no scoring."""
    named = {
        role: next((i for i, k in enumerate(table.keys) if pattern.fullmatch(k)), None)
        for role, pattern in _PATTERNS.items()
    }
    stages, label = stage_columns(table), named["label"]
    time = named["time"] if named["onset"] is None else named["onset"]
    end, duration = named["end"], named["duration"]
    free = [i for i in range(len(table.names)) if i not in (*named.values(), *stages)]
    if label is not None and not stages and _share(table, label, _says_only_stage) > 0:
        stages = [i for i in free if table.keys[i] == "value"]
    if label is None and not stages:
        label = next((i for i in free if _share(table, i, _is_known_label) > 0.3), None)
    if label is None and not stages and _codes_by_epoch(table):
        stages = [1]
    if label is None and not stages and time is not None and duration is not None:
        stages = _coded_columns(table, duration, free)
    if label is None and not stages:
        return None
    if duration is None and table.find("seconds") not in (None, time):
        duration = table.find("seconds")

    if time is None and named["epoch"] is None:  # no header, or one in another language
        free = [i for i in free if i != label and i not in stages]
        clocks = [i for i in free if _share(table, i, is_clock) > 0.5]
        numbers = [i for i in free if i not in clocks and _share(table, i, is_value) > 0.5]
        if dates := [i for i in numbers if _share(table, i, split_moment) > 0.5]:
            named["date"] = dates[0]
            numbers.remove(dates[0])
        if table.has_header and not clocks and len(table.names) > 3:
            numbers = []
        if clocks and numbers and numbers[0] < clocks[0]:
            numbers.pop(0)  # counts the rows
        time = next(iter(clocks or numbers), None)
        end = clocks[1] if end is None and len(clocks) > 1 else end
        second = next((i for i in numbers if i != time), None)
        if (
            second is not None
            and not clocks
            and end is None
            and _holds_ends(table, numbers[0], second)
        ):
            end = second
        elif duration is None:
            duration = second
    if all(column is None for column in (time, end, duration, named["epoch"])):
        return None
    if time is not None and end is None and duration is None and _samples_signal(table, time):
        return None
    says_onset = named["onset"] is not None
    return Columns(time, says_onset, end, duration, named["epoch"], named["date"], label, stages)


def _holds_ends(table: Table, onset: int, column: int) -> bool:
    """Ends lie after their onsets, which durations soon cease to do."""
    onset_s, values = sample_seconds(table, onset), sample_seconds(table, column)
    return bool(np.all(values > onset_s) and np.all(np.diff(values) > 0) and onset_s[-1] > 0)


def _samples_signal(table: Table, time: int) -> bool:
    """Whether it is a table of signals, which can have a column of stages or marks too."""
    steps = np.diff(sample_seconds(table, time))
    return (
        len(steps) > 5
        and bool(np.median(steps) < 10)
        and any(
            guess_kind(name) != "other" and _share(table, column, is_value) > 0.5
            for column, name in enumerate(table.names)
        )
    )


def sample_seconds(table: Table, column: int) -> Floats:
    cells = [row[column] for row in table.sample]
    return np.array([m[1] if (m := split_moment(c)) else parse_number(c) for c in cells])


def _share(table: Table, column: int, test: Callable[[str], object]) -> float:
    cells = [row[column] for row in table.sample if row[column].lower() not in MISSING]
    return sum(bool(test(cell)) for cell in cells) / max(len(cells), 1)


def _is_known_label(cell: str) -> bool:
    return not is_value(cell) and bool(stage_of(cell, short=True) or event_type_of(cell, True))


def _says_only_stage(cell: str) -> bool:
    return bool(re.fullmatch(r"(?i)(sleep)?[ _]?stage", cell))


def _is_code(cell: str) -> bool:
    return -3 < int(code_of(cell) or 99) < 10


def _coded_columns(table: Table, duration: int, free: list[int]) -> list[int]:
    """Beside whole epochs, columns of small whole numbers are stages, whatever their names."""
    duration_s = sample_seconds(table, duration)
    if len(duration_s) < 2 or np.any((duration_s[:-1] % 30 != 0) & (duration_s[:-1] != 20)):
        return []
    coded = [i for i in free if _share(table, i, _is_code) == 1 and table.keys[i] != "offset"]
    return [i for i in coded if len({row[i] for row in table.sample}) > 1] or coded


def _codes_by_epoch(table: Table) -> bool:
    """Two bare columns: times that are whole epochs apart, and small whole numbers."""
    if table.has_header or len(table.names) != 2 or len(table.sample) < 2:
        return False
    if _share(table, 1, _is_code) < 1:
        return False
    steps = np.diff(sample_seconds(table, 0))
    return bool(steps[0] and (np.all(steps == 1) or np.all(steps % 30 == 0)))
