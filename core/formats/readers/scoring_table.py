"""Tables of stages and events: Noxturnal, RemLogic, DOMINO, BIDS, Veglia's own, and typed ones."""

import re
from dataclasses import replace
from datetime import timedelta

import numpy as np

from core.arrays import Bools
from core.formats import limits
from core.formats.dates import is_dated
from core.formats.registry import Reader
from core.formats.scoring import Entry, scoring_contents, stage_runs
from core.formats.scoring_tables.columns import Columns, find_columns, is_clock
from core.formats.scoring_tables.times import OPTIONS, Timing, read_timing
from core.formats.source import Source
from core.formats.stage_names import code_of, decode_stages, stage_of
from core.formats.tables.layout import END_WORDS
from core.formats.tables.numbers import MISSING
from core.formats.text import key, plain
from core.study.contents import Contents
from core.study.rows import EPOCH_S, UNSCORED, StageRuns

_BY_MACHINE = re.compile(r"\b(ai|auto\w*|pred\w*|model|algo\w*|machine|device|yasa)\b")
_BY_PERSON = re.compile(r"\b(hum\w*|manual|expert|consensus|scorer|psg)\b")
_DETAILS = {
    "channel": ("channel", "channels", "location"),
    "subtype": ("subtype",),
    "status": ("status",),
    "text": ("text", "remark", "comment"),
}


def read(source: Source) -> Contents:
    table = source.table
    columns = find_columns(table)
    assert columns
    limits.check_count(source.path, len(table), limits.MAX_DURATION_S, "rows")
    labels = [""] * len(table) if columns.label is None else _texts(source, columns.label)
    labels = [label if label == "?" or label.lower() not in MISSING else "" for label in labels]
    stages = None
    if columns.label is not None and not columns.stages and _are_stages(source, columns, labels):
        stages, labels = labels, [""] * len(table)
    elif columns.stages and not any(map(stage_of, set(labels))):
        stages = table.texts(_chosen_scoring(source, columns))
    timing = read_timing(source, columns, only_stages=stages is not None and not any(labels))
    timed = np.isfinite(timing.onset_s)
    if not timed.all():
        source.warn(f"{np.count_nonzero(~timed)} rows have no time and were left out.")
    if not timed.any():
        source.warn("It lists no stages or events.")
    if timing.start and columns.time is not None and is_clock(table.sample[0][columns.time]):
        timing = _from_first_stage(timing, labels)

    is_event = np.array(
        [key(label) not in ("stage", "sleepstage") and bool(label) for label in labels], bool
    )
    rows = np.flatnonzero(timed & is_event)
    details = _details(source)
    entries = [
        Entry(
            timing.onset_s[row],
            timing.duration_s[row],
            labels[row],
            **{name: cells[row] for name, cells in details.items()},
        )
        for row in rows.tolist()
    ]
    contents = scoring_contents(source, _format_name(source), entries, labels_are_types=True)
    if stages is not None:
        contents = replace(contents, stages=_runs(source, stages, timing, timed, is_event))
    return replace(contents, start=timing.start, dated=is_dated(timing.start))


def _details(source: Source) -> dict[str, list[str]]:
    """The further columns of events, by the field of `Entry` that they fill."""
    found = {field: source.table.find(*names) for field, names in _DETAILS.items()}
    return {field: _texts(source, column) for field, column in found.items() if column is not None}


def _texts(source: Source, column: int) -> list[str]:
    """Without the apostrophe that keeps a spreadsheet from running a cell as a formula."""
    cells = source.table.texts(column)
    meant = {cell: re.sub(r"^n/a$|^'(?=\s*[-=+@])", "", cell) for cell in set(cells)}
    return [meant[cell] for cell in cells]


def _from_first_stage(timing: Timing, labels: list[str]) -> Timing:
    """Count from the first stage, so that a scoring opened alone has its epochs on the grid."""
    assert timing.start
    onsets_s = timing.onset_s[np.array([bool(stage_of(label)) for label in labels])]
    first_s = float(np.nanmin(onsets_s)) if np.isfinite(onsets_s).any() else 0.0
    return Timing(timing.onset_s - first_s, timing.duration_s, timing.start + timedelta(0, first_s))


def _are_stages(source: Source, columns: Columns, labels: list[str]) -> bool:
    """Names like `R` and `2` are stages only if all are such, and last as stages do."""
    names = {label for label in set(labels) if label and key(label) not in END_WORDS}
    if not all(code_of(name) or stage_of(name, short=True) for name in names):
        return False
    if any(stage_of(name, short=True) not in (None, UNSCORED) for name in names):
        return True
    if columns.duration is not None and np.any(source.table.numbers(columns.duration, True) % 10):
        return False
    return any(map(code_of, names))


def _runs(
    source: Source, cells: list[str], timing: Timing, timed: Bools, is_event: Bools
) -> StageRuns:
    # Beside an event, a stage only says when the event happened, unless the row is an epoch.
    given = np.array([cell.lower() not in MISSING for cell in cells], bool)
    by_epoch = np.all(np.diff(timing.onset_s[timed]) % EPOCH_S == 0) and np.all(
        timing.duration_s % EPOCH_S == 0
    )
    rows = np.flatnonzero(timed & (~is_event | (given & by_epoch)))
    labels = [cells[row] for row in rows]
    closed = len(labels) > 1 and (key(labels[-1]) in END_WORDS or not labels[-1])
    if closed:
        labels[-1] = UNSCORED
    stages = decode_stages(source, labels, source.table.preamble)
    runs = stage_runs(source, timing.onset_s[rows], timing.duration_s[rows], stages)
    return runs[:-1] if closed else runs


def _chosen_scoring(source: Source, columns: Columns) -> int:
    names = {source.table.names[column]: column for column in columns.stages}
    if len(names) < 2:
        return columns.stages[0]
    usual = min(
        names, key=lambda n: (bool(_BY_MACHINE.search(plain(n))), not _BY_PERSON.search(plain(n)))
    )
    choices = {name: f"the column {name}" for name in names}
    return names[source.choose("scoring", "It holds several scorings.", choices, usual)]


def _format_name(source: Source) -> str:
    table = source.table
    heading = " ".join(table.preamble).lower()
    if "remlogic" in heading:
        return "RemLogic events"
    if "signal id" in heading:
        return "DOMINO profile"
    return "BIDS events" if table.names[:2] == ["onset", "duration"] else "Scoring table"


READER = Reader(
    "table of stages or events",
    lambda source: find_columns(source.table) is not None,
    read,
    OPTIONS | {"scoring": "The column to read from a table with several scorings."},
    priority=-2,
)
