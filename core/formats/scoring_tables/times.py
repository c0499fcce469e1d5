"""When each row of a scoring begins and how long it lasts."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from core.arrays import Floats
from core.formats.dates import Times, parse_moment
from core.formats.reading import Reading
from core.formats.scoring_tables.columns import Columns, is_clock
from core.formats.source import Source
from core.formats.tables.numbers import parse_number
from core.formats.text import plain
from core.study.rows import EPOCH_S
from core.study.wall_clock import DAY_S

OPTIONS = {
    "stage_times": "What the number beside each stage is: its onset, end or duration.",
    "time_base": "Whether times from 00:00:00 are elapsed, minutes (mm:ss) or the clock.",
    "clock_change": "Whether a jump of an hour in clock times is daylight saving: yes or no.",
}
_MEANINGS = {
    "onset": "the time at which it begins",
    "end": "the time at which it ends",
    "duration": "its duration",
}
_TIME_BASES = {
    "elapsed": "hours and minutes since the recording began",
    "minutes": "minutes and seconds since the recording began",
    "clock": "the time of day",
}
_EPOCH_LENGTH = re.compile(
    r"(?:rate|epoch\w*(?: length| duration)?|per|every)\W{1,4}(\d+(?:[.,]\d+)?) ?(?:s\b|sec)"
    r"|epoch[ _]?(?:length|duration)\D{1,8}(\d+)|(\d+)[ -]?s(?:ec\w*)? epoch",
    re.IGNORECASE,
)
_START = re.compile(
    r"\W*(?:start ?(?:time|date|zeit)?|recording (?:date|start)|date|datum)\s*[:=,;\t][\s,;]*(.+)",
    re.IGNORECASE,
)
_SECONDS_IN = {"ms": 0.001, "min": 60, "minutes": 60, "h": 3600, "hours": 3600}
_HOUR_S = 3600


@dataclass(frozen=True)
class Timing:
    onset_s: Floats  # NaN where a row has no time
    duration_s: Floats  # 0 where it has none
    start: datetime | None = None


def stated_epoch_s(reading: Reading, lines: Iterable[str]) -> float | None:
    """The length of an epoch, if the user or the lines above a table give it."""
    stated = _EPOCH_LENGTH.search("\n".join(lines))
    found = parse_number(next(filter(None, stated.groups()))) if stated else None
    return reading.number("epoch_s") or found or None


def read_timing(source: Source, columns: Columns, only_stages: bool) -> Timing:
    table = source.table
    epoch_s = stated_epoch_s(source, table.preamble)
    duration_s = np.zeros(len(table))
    if columns.duration is not None:
        duration_s = np.nan_to_num(_seconds(source, columns.duration))
    elif only_stages and epoch_s:
        duration_s += epoch_s

    if columns.time is not None and _holds_clock(source, columns.time):
        return _by_clock(source, columns, duration_s)
    start = _stated_start(source) if any(":" in line[-9:] for line in table.preamble) else None
    if columns.time is None and columns.epoch is not None:
        return _by_epoch(table.numbers(columns.epoch), duration_s, epoch_s, start)
    lone = next(c for c in (columns.time, columns.end, columns.duration) if c is not None)
    values = _seconds(source, lone)
    if lone == columns.time and _groups_thousands(table.texts(lone), values, duration_s):
        source.warn("The mark in its onsets was read as grouping thousands.")
        values = np.round(values * 1000)
    if columns.time is not None and columns.end is not None:
        lengths_s = np.nan_to_num(_seconds(source, columns.end) - values)
        return Timing(values, np.where(duration_s > 0, duration_s, lengths_s), start)
    if columns.end is not None and columns.duration is not None:
        return Timing(values - duration_s, duration_s, start)
    if columns.time is not None and (columns.says_onset or duration_s.any() or not only_stages):
        return Timing(values, duration_s, start)
    if not only_stages:
        raise source.error("It has no column for the onset of its events, such as onset_s.")
    if not table.keys[lone] and len(values) > 1 and np.all(np.diff(values) == 1) and values[0] < 2:
        source.warn("Its first column was read as the number of each epoch.")
        return _by_epoch(values, duration_s, epoch_s, start)

    meaning = "end" if lone == columns.end else _meaning(source, columns, values)
    if meaning == "onset":
        return Timing(values, np.zeros(len(values)), start)
    ends_s = np.cumsum(values) if meaning == "duration" else values
    ends_s = np.where(np.abs(ends_s - ends_s.round()) < 0.02, ends_s.round(), ends_s)
    return Timing(np.r_[0, ends_s[:-1]], np.diff(ends_s, prepend=0), start)


def _groups_thousands(cells: list[str], onset_s: Floats, duration_s: Floats) -> bool:
    """Onsets like 1,089 are not decimals if the rows would then all lie on top of each other."""
    grouped = all(re.fullmatch(r"[1-9]\d?[.,]\d{3}", cell) for cell in cells)
    return grouped and len(cells) > 3 and bool(np.ptp(onset_s) < duration_s.sum() / 4)


def _meaning(source: Source, columns: Columns, values: Floats) -> str:
    """Of the one number beside each stage. Some programs write ends, and call them durations."""
    rising = bool(np.all(np.diff(values) > 0))
    just_short = bool(np.all(np.abs(values % 1 - 0.99) < 0.0099))
    usual: str | None
    if columns.time is None:
        usual = (
            "end" if rising and (just_short or len(values) > 5) else None if rising else "duration"
        )
        sure = not rising
    else:
        stage_first = min([*columns.stages, *[c for c in [columns.label] if c is not None]])
        sure = values[0] == 0 or (source.table.has_header and not just_short)
        usual = "end" if just_short else "onset" if sure or stage_first > columns.time else None
    if sure and usual and not source.options.get("stage_times"):
        return usual
    return source.choose(
        "stage_times", "The number beside each stage has no sure meaning.", _MEANINGS, usual
    )


def _by_epoch(
    numbers: Floats, duration_s: Floats, epoch_s: float | None, start: datetime | None
) -> Timing:
    epoch_s = epoch_s or EPOCH_S
    first = 0 if np.any(numbers == 0) else 1
    return Timing((numbers - first) * epoch_s, duration_s, start)


def _by_clock(source: Source, columns: Columns, duration_s: Floats) -> Timing:
    assert columns.time is not None
    table = source.table
    times, stated_s = table.times(columns.time, columns.date), duration_s
    if columns.end is not None and _holds_clock(source, columns.end):
        ends = table.times(columns.end, columns.date)
        apart_s = ends.start_of_day_s + ends.seconds - times.start_of_day_s - times.seconds
        apart_s = (np.nan_to_num(apart_s) + _HOUR_S) % DAY_S - _HOUR_S
        duration_s = np.where(duration_s > 0, duration_s, apart_s)
    if times.start is None and (stated := _stated_start(source)):
        midnight = stated.replace(hour=0, minute=0, second=0, microsecond=0)
        start = midnight + timedelta(seconds=times.start_of_day_s)
        # The heading dates the recording, whose first row can lie after midnight.
        days = round((stated - start) / timedelta(days=1)) if stated != midnight else 0
        times = replace(times, start=start + timedelta(days=days))
    base = "clock" if times.start else _time_base(source, columns.time, times)
    if base == "minutes":
        return Timing(_seconds(source, columns.time), stated_s)
    if base == "elapsed":
        return Timing(times.seconds + times.start_of_day_s, duration_s)
    onset_s = _without_clock_change(source, times)
    earliest_s = float(np.fmin.reduce(onset_s, initial=0))
    return Timing(onset_s - earliest_s, duration_s, times.first(earliest_s))


def _time_base(source: Source, column: int, times: Times) -> str:
    """Of times without a date."""
    table = source.table
    short = all(row[column].count(":") == 1 for row in table.sample)
    if "elapsed" in table.keys[column] and not short:
        return "elapsed"
    if times.start_of_day_s and not source.options.get("time_base"):
        return "clock"
    by_epoch = short and np.median(np.diff(times.seconds, append=np.inf)) == 60 * EPOCH_S
    usual = "minutes" if by_epoch else "elapsed"
    return source.choose("time_base", "Its times begin at 00:00.", _TIME_BASES, usual)


def _without_clock_change(source: Source, times: Times) -> Floats:
    """Undo the hour that local time skips or repeats in the small hours of a Sunday."""
    rows = np.flatnonzero(np.isfinite(times.seconds))
    steps_s = np.diff(times.seconds[rows])
    for at in np.flatnonzero(np.abs(np.abs(steps_s) - _HOUR_S) <= 2 * EPOCH_S):
        before = times.first(times.seconds[rows[at]])
        in_season = times.start is None or (
            before.weekday() == 6 and before.month in (3, 4, 9, 10, 11)
        )
        if before.tzinfo or not in_season or before.hour > 3 or before.minute < 59:
            continue
        choices = {"yes": "a daylight-saving change", "no": "the times as they stand"}
        doubt = f"Its clock jumps by an hour after {before:%H:%M:%S}."
        if source.choose("clock_change", doubt, choices, "yes") == "yes":
            later = np.arange(len(times.seconds)) > rows[at]
            return times.seconds - np.sign(steps_s[at]) * _HOUR_S * later
    return times.seconds


def _stated_start(source: Source) -> datetime | None:
    stated = (
        match[1].strip(' \t,;"')
        for line in source.table.preamble
        if (match := _START.fullmatch(line))
    )
    return next(filter(None, (parse_moment(source, text) for text in stated)), None)


def _holds_clock(source: Source, column: int) -> bool:
    return any(is_clock(row[column]) for row in source.table.sample[:20])


def _seconds(source: Source, column: int) -> Floats:
    """A column of lengths of time, in the unit that its name gives or as h:mm:ss."""
    table = source.table
    if _holds_clock(source, column):
        parts = ([parse_number(part) for part in cell.split(":")] for cell in table.texts(column))
        return np.array([np.polyval(numbers, 60) for numbers in parts])
    unit = plain(table.names[column]).rpartition(" ")[2]
    return table.numbers(column) * _SECONDS_IN.get(unit, 1)
