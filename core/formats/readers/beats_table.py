"""The times of beats, in seconds, milliseconds or samples, with or without labels."""

import re
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from core.arrays import Floats
from core.formats import limits
from core.formats.dates import is_dated
from core.formats.event_names import BEAT_SYMBOLS, beat_label_of
from core.formats.kinds import guess_kind
from core.formats.number_list import BEAT_STEP_S, LIST_OPTION, list_holds, list_values
from core.formats.registry import Reader
from core.formats.scoring import gaps_between, ordered_beats
from core.formats.scoring_tables.columns import find_columns, is_clock, sample_seconds
from core.formats.source import Source
from core.formats.tables.numbers import MISSING
from core.formats.tables.table import Table
from core.formats.text import quoted
from core.study.contents import Contents
from core.study.rows import Beats

_BEAT = r"(?:beats?|r?peaks?|qrs|rwaves?|ecgrpeaks|r(?=time))"
_TIME = re.compile(rf"(?:{_BEAT}(?:time)?|time|t|zeit|temps|tempo)(?:in)?(s|sec|seconds|ms|)")
_SAMPLE = re.compile(rf"{_BEAT}?samples?(?:number|no|index|idx)?|{_BEAT}(?:index|idx|locs?)")
_LABELS = ("label", "symbol", "beat label", "beat type", "type", "annotation", "class")
_INTERVALS = ("rr_ms", "rr", "rr_s", "nn_ms", "ibi", "ibi_ms", "ibi_s")
_OTHER_MARKS = frozenset('+~|!"[]xsT*D=p^tu@()')  # WFDB symbols that are no beats


def accepts(source: Source) -> bool:
    table = source.table
    column, labels = _time_column(table), _label_column(table)
    if column is None:
        return list_holds(source) == "beats"
    times = sample_seconds(table, column)
    if np.count_nonzero(np.isfinite(times)) < len(times) / 2:
        return False
    steps = np.diff(times[np.isfinite(times)])
    # Seconds that are too many for intervals are times, in whatever order.
    are_times = np.count_nonzero(steps > 0) > 0.6 * len(steps) or (
        table.keys[column] == "times" and np.nanmedian(times) > BEAT_STEP_S[1]
    )
    if labels is not None:  # N and R name stages too, but those are whole epochs apart
        return not len(steps) or bool(are_times and np.median(np.abs(steps)) not in (20, 30, 60))
    others = [k for k in table.keys if k and not (_TIME.fullmatch(k) or _SAMPLE.fullmatch(k))]
    if not others:
        return len(steps) < 2 or bool(are_times)
    if table.find(*_INTERVALS) is not None:
        return table.find("label") is not None or table.keys[column] == "times"
    irregular = len(steps) > 5 and np.std(steps) > 0.005 and np.median(steps) != 1
    return bool(
        irregular
        and table.keys[column] == "times"
        and BEAT_STEP_S[0] <= np.median(steps) <= BEAT_STEP_S[1]
        and all(guess_kind(name) == "other" for name in table.names)
        and find_columns(table) is None
    )


def read(source: Source) -> Contents:
    table = source.table
    column = _time_column(table)
    values, start = _times(source, column)
    limits.check_count(source.path, len(values), limits.MAX_BEATS, "beats")
    kept = np.isfinite(values)
    if not kept.any():
        raise source.error("It lists no beats.")
    if not kept.all():
        source.warn(f"{np.count_nonzero(~kept)} rows have no time and were left out.")
    time_s = values / _per_second(source, "" if column is None else table.keys[column], values)

    beats = Beats(time_s=time_s)
    if (labels := _label_column(table)) is not None:
        cells = table.texts(labels)
        if cells.count("n") > len(cells) / 2:  # in capitals, that is the normal beat
            cells = [cell.upper() for cell in cells]
        meaning = {cell: _label(cell) for cell in set(cells)}
        if unknown := sorted(c for c in meaning.keys() - _OTHER_MARKS if not meaning[c]):
            shown = ", ".join(quoted(cell, 20) for cell in unknown[:6])
            source.warn(f"Beats with the unknown labels {shown} were marked as artefacts.")
        if marks := {cell for cell in meaning if cell in _OTHER_MARKS and not meaning[cell]}:
            source.warn(f"Rows marked {' '.join(sorted(marks))} are no beats and were left out.")
            kept &= np.array([cell not in marks for cell in cells])
        beats = beats.replaced(
            label=[meaning[cell] or "artefact" for cell in cells],
            symbol=[cell if cell in BEAT_SYMBOLS else "" for cell in cells],
        )
    beats = ordered_beats(source, beats[kept])
    if len(beats) and beats.time_s[0] < 0:
        source.warn(f"{np.count_nonzero(beats.time_s < 0)} beats lie before time 0.")
    duration_s = float(beats.time_s.max(initial=0))
    contents = Contents("Beats table", start, is_dated(start), duration_s, beats=beats)
    if table.keys[:3] == ["times", "rrms", "nnms"] and np.all(np.diff(time_s) > 0):
        # Veglia's own table leaves the interval empty across a gap or an artefact.
        after = np.flatnonzero(np.isnan(table.numbers(1)[1:])) + 1
        return replace(contents, gaps=gaps_between(np.c_[time_s[after - 1], time_s[after]]))
    return contents


def _times(source: Source, column: int | None) -> tuple[Floats, datetime | None]:
    """The column's numbers. Clock times and Unix seconds count from their first, the start."""
    table = source.table
    if column is not None and table.sample and is_clock(table.sample[0][column]):
        times = table.times(column)
        if times.start is None and times.start_of_day_s < 60:
            return times.seconds + times.start_of_day_s, None
        return times.seconds, times.first()
    values = list_values(source) if column is None else table.numbers(column)
    if len(values) and 1e9 < values[0] < 4e9 and not source.options.get("rate"):
        source.warn("Its times were read as Unix time.")
        return (values - values[0]).round(6), datetime.fromtimestamp(values[0], UTC)
    return values, None


def _label(cell: str) -> str | None:
    if cell in _OTHER_MARKS:
        return None
    return "normal" if cell.lower() in MISSING - {"?"} else beat_label_of(cell)


def _per_second(source: Source, name: str, values: Floats) -> float:
    named = _TIME.fullmatch(name)
    if named and named[1] == "ms":
        return 1000.0
    times = np.unique(values[np.isfinite(values)])
    step = float(np.median(np.diff(times))) if len(times) > 1 else 1.0
    if not _SAMPLE.fullmatch(name) and step < 10:
        if step < BEAT_STEP_S[0] / 2:
            raise source.error(f"Its times are {step:g} s apart, which is too close for beats.")
        if not named:
            source.warn("Its numbers were read as the times of beats, in seconds.")
        return 1.0
    rate_hz = source.rate_hz(
        f"Its beats are {step:g} apart, so they count samples at a rate that it does not give "
        "(1000 Hz if they are milliseconds)."
    )
    if not BEAT_STEP_S[0] < step / rate_hz <= BEAT_STEP_S[1]:
        source.warn(f"At {rate_hz:g} Hz its heart beats {60 * rate_hz / step:.0f} times a minute.")
    return rate_hz


def _time_column(table: Table) -> int | None:
    stated = [i for i, k in enumerate(table.keys) if (named := _TIME.fullmatch(k)) and named[1]]
    others = [
        i for pattern in (_SAMPLE, _TIME) for i, k in enumerate(table.keys) if pattern.fullmatch(k)
    ]
    beside_labels = len(table.names) == 2 and _label_column(table) == 1
    unnamed = [0] if beside_labels and table.find(*_INTERVALS) is None else []
    return next(iter(stated + others + unnamed), None)


def _label_column(table: Table) -> int | None:
    column = 1 if len(table.names) == 2 and not table.has_header else table.find(*_LABELS)
    if column is None:
        return None
    known = sum(bool(_label(row[column])) for row in table.sample)
    return column if known >= 0.7 * len(table.sample) else None


READER = Reader("beats table", accepts, read, LIST_OPTION, priority=-1)
