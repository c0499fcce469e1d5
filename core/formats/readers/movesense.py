"""Movesense ECG: `Timestamp,Count` in sensor ms, or `Timestamp,Sample` in Unix seconds."""

import re
from dataclasses import replace
from datetime import UTC, datetime, timedelta, timezone

from core.formats import streams
from core.formats.column_roles import UNIX_S, sample_numbers
from core.formats.dates import parse_moment
from core.formats.registry import Reader
from core.formats.source import Source
from core.study import Contents

_FORMAT = "Movesense"
_SAMPLES = ("count", "sample")
_IN_NAME = re.compile(r"(\d{4}-\d\d-\d\dT\d{6})Z(\.\d+)?")
_IN_TITLE = re.compile(r"(\d{1,4}[-./]\d\d?[-./]\d{1,4})[\sT,;]+(\d\d?:\d\d:\d\d(?:\.\d+)?)")

_ZONE_STEP_S = 900


def accepts(source: Source) -> bool:
    table = source.table
    if table.find("timestamp") is None or table.find(*_SAMPLES) is None:
        return False
    # Beside further numbers, `Sample` would only count the rows.
    return sum(sample_numbers(table, i) is not None for i in range(len(table.names))) <= 2


def read(source: Source) -> Contents:
    table = source.table
    stamps, column = table.numbers(table.find("timestamp") or 0), table.find(*_SAMPLES) or 0
    # Sensor milliseconds pass 1e9 after twelve days, but move on by several a row.
    in_seconds = len(stamps) > 1 and abs(stamps[len(stamps) // 2] - stamps[0]) < len(stamps) / 20
    in_seconds = in_seconds or (table.keys[column] == "sample" and bool((stamps % 1 > 0).any()))
    stamps_s = stamps if in_seconds else stamps / 1000
    timing = streams.measured(source, stamps_s)
    channel = timing.channel(table.names[column], "ecg", "counts", table.numbers(column))
    start = _start(source, float(stamps_s[timing.rows[0]]))
    return replace(timing.contents(_FORMAT, [channel]), start=start)


def _start(source: Source, first_s: float) -> datetime | None:
    title = _IN_TITLE.search(" ".join(source.table.preamble))
    local = title and parse_moment(source, " ".join(title.groups()))
    if UNIX_S[0] < first_s < UNIX_S[1]:
        start = datetime.fromtimestamp(first_s, UTC)
        if not local:
            return start
        ahead_s = (local.replace(tzinfo=UTC) - start).total_seconds()
        zone_s = round(ahead_s / _ZONE_STEP_S) * _ZONE_STEP_S
        if abs(zone_s) <= 14 * 3600:
            return start.astimezone(timezone(timedelta(seconds=zone_s)))
    named = _IN_NAME.search(source.path.name)
    return local or (
        named and parse_moment(source, f"{named[1].replace('-', '')}{named[2] or ''}Z")
    )


READER = Reader(_FORMAT, accepts, read, priority=3)
