"""Intervals between beats, in seconds or milliseconds, with or without the time of each."""

import re
from dataclasses import replace

import numpy as np

from core.arrays import Floats
from core.formats import limits
from core.formats.dates import split_moment
from core.formats.intervals import interval_contents
from core.formats.number_list import interval_unit, list_holds, list_values
from core.formats.registry import Reader
from core.formats.scoring_tables.columns import stage_columns
from core.formats.source import Source
from core.formats.tables.numbers import parse_numbers
from core.formats.tables.table import Table
from core.study.contents import Contents

_NAME = re.compile(
    r"(?:(?:rri?|ibi|nni?|ppi)(?:intervals?)?|intervals?)(?:in)?(ms|msec|s|sec|seconds|)"
)
_UNITS = {"s": "seconds", "ms": "milliseconds"}
_TIMES = ("time", "timestamp", "datetime", "date time", "clock", "time_s", "t")


def accepts(source: Source) -> bool:
    return _interval_column(source.table) is not None or list_holds(source) == "intervals"


def read(source: Source) -> Contents:
    table = source.table
    column = _interval_column(table)
    values = list_values(source) if column is None else table.numbers(column)
    limits.check_count(source.path, len(values), limits.MAX_BEATS, "intervals")
    kept = values > 0
    if not kept.any():
        raise source.error("It lists no intervals.")
    if skipped := np.count_nonzero(~kept):
        source.warn(f"{skipped} of its values are empty, 0 or less, and were left out.")
    named = None if column is None else _NAME.fullmatch(table.keys[column])
    rr_s = values[kept] / (1000 if _unit(source, named[1] if named else "", values) == "ms" else 1)

    start, dated, clock_s = None, True, None
    timed = table.find(*_TIMES) if table.has_header else 0 if column == 1 else None
    if timed is not None and split_moment(table.sample[0][timed]):
        times = table.times(timed, table.find("date"))
        clock_s = times.seconds[kept]
        start, dated = times.first(-rr_s[0]), times.start is not None
    elif timed is not None:
        clock_s = table.numbers(timed)[kept]
        if np.count_nonzero(np.diff(clock_s) > 100) > len(clock_s) / 2:
            clock_s = clock_s / 1000
    contents = interval_contents(source, "RR intervals", rr_s, clock_s)
    if table.find("label", "symbol", "type") is not None:
        source.warn("Its labels are not used. To keep them, give each beat's time_s and label.")
    return replace(
        contents, start=start, dated=dated, pulse_beats=bool(named and "ppi" in named[0])
    )


def _unit(source: Source, stated: str, values: Floats) -> str:
    likely = interval_unit(values)
    if stated and not source.options.get("rr_unit") and likely == ("ms" if "m" in stated else "s"):
        return likely
    return source.choose("rr_unit", "Its intervals have no sure unit.", _UNITS, likely, ask=False)


def _interval_column(table: Table) -> int | None:
    if table.has_header or len(table.names) != 2:
        column = next((i for i, name in enumerate(table.keys) if _NAME.fullmatch(name)), None)
        if column is None or len(table.names) == 1:
            return column
        # Among other columns, RR can be a breathing rate, or a mean for each epoch.
        values = parse_numbers([row[column] for row in table.sample], lenient=True)[0]
        return column if interval_unit(values) and not stage_columns(table) else None
    # Two bare columns: the time of each beat, and the interval that it steps by.
    times, values = (parse_numbers([row[i] for row in table.sample], True)[0] for i in (0, 1))
    unit = interval_unit(values)
    if unit is None or len(values) < 3:
        return None
    ratio = np.median(np.diff(times)) / np.median(values[values > 0])
    return 1 if any(abs(ratio * scale - 1) < 0.05 for scale in (1, 1000)) else None


READER = Reader(
    "RR intervals", accepts, read, {"rr_unit": "s or ms, for a list of intervals."}, priority=-2
)
