"""Tables from home oximeters: Viatom and Wellue, Contec, and others with a clock time and SpO2."""

from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from core.arrays import Floats, Ints
from core.formats import limits
from core.formats.dates import Times, split_moment
from core.formats.kinds import guess_kind
from core.formats.oximeter import oximeter_contents
from core.formats.registry import Reader
from core.formats.source import Source
from core.formats.tables.table import Table
from core.study import Channel, Contents

_ALERTS = ("reminder", "alarm", "alert")
_OF_OTHER_DEVICES = {"ecg", "resp", "ppg", "audio"}
_LONGEST_STEP_S = 60
_UNDATED = datetime(2000, 1, 1)


def _column(table: Table, kind: str) -> int | None:
    for column, (name, key) in enumerate(zip(table.names, table.keys, strict=True)):
        if guess_kind(name) == kind and not any(word in key for word in _ALERTS):
            return column
    return None


def _clock_column(table: Table) -> int | None:
    """The first column of times of day, whatever its name."""
    rows = table.sample[:20]
    for column in range(len(table.names)):
        times = [":" in row[column] and split_moment(row[column]) for row in rows]
        midnights = sum(bool(time and not time[1]) for time in times)  # a sheet's dates
        if sum(map(bool, times)) > len(rows) / 2 >= midnights:
            return column
    return None


def accepts(source: Source) -> bool:
    table = source.table
    if _column(table, "spo2") is None or _OF_OTHER_DEVICES & set(map(guess_kind, table.names)):
        return False
    scoring = table.find("event", "type", "stage", "duration") is not None
    return not scoring and (not table.sample or _clock_column(table) is not None)


def read(source: Source) -> Contents:
    table = source.table
    clock, date = _clock_column(table) or 0, table.find("date", "datum", "fecha", "data", "day")
    times = table.times(clock, None if date == clock else date)
    rows, slots, step_s, first_s = _regular_slots(source, times)

    def on_grid(kind: str) -> Floats | None:
        column = _column(table, kind)
        if column is None:
            return None
        samples = np.full(slots[-1] + 1, np.nan)
        samples[slots] = table.numbers(column)[rows]
        return samples

    spo2_pct, motion = on_grid("spo2"), on_grid("activity")
    assert spo2_pct is not None
    others = [] if motion is None else [Channel("Motion", "activity", "", 1 / step_s, motion)]
    start = times.start or _UNDATED + timedelta(seconds=times.start_of_day_s)
    start += timedelta(seconds=first_s)
    contents = oximeter_contents(_maker(table), start, step_s, spo2_pct, on_grid("pulse"), *others)
    return replace(contents, dated=times.start is not None)


def _regular_slots(source: Source, times: Times) -> tuple[Ints, Ints, float, float]:
    """The rows to use, the sample that each is, the step, and the time of the first."""
    rows = np.flatnonzero(np.isfinite(times.seconds))
    if len(rows) < 2:
        raise source.error("It has fewer than two rows of readings. Export the night again.")
    if untimed := len(times.seconds) - len(rows):
        source.warn(f"{untimed:,} rows have no time and were left out.")
    seconds = _without_clock_change(source, times, times.seconds[rows])
    distinct_s, first_rows = np.unique(seconds, return_index=True)
    if len(distinct_s) < max(2, len(rows) / 2) and np.diff(distinct_s).min(initial=60) >= 60:
        raise source.error(
            "Its times have lost their seconds, as happens when a spreadsheet saves them. "
            "Open the oximeter's own export."
        )
    step_s = float(np.percentile(np.diff(distinct_s), 50, method="lower").round(3))
    if not 0.01 <= step_s <= _LONGEST_STEP_S:
        raise source.error(f"Its rows are {step_s:g} s apart, which is no oximeter's recording.")
    limits.check_duration(source.path, float(np.ptp(distinct_s)))
    slots, used = np.unique(
        np.floor((distinct_s - distinct_s[0]) / step_s + 0.5), return_index=True
    )
    if repeated := len(rows) - len(slots):
        source.warn(f"{repeated:,} rows repeat the time of another and were left out.")
    return rows[first_rows[used]], slots.astype(int), step_s, float(distinct_s[0])


def _without_clock_change(source: Source, times: Times, seconds: Floats) -> Floats:
    """A step of exactly an hour between midnight and 4:00 is daylight saving, not a gap."""
    steps_s = np.diff(seconds)
    usual_s = np.median(steps_s)
    for row in np.flatnonzero(np.abs(np.abs(steps_s - usual_s) - 3600) < 1):
        on_clock_s = (times.start_of_day_s + seconds[row] + usual_s) % 86_400
        if on_clock_s <= 4 * 3600 + usual_s and on_clock_s % 3600 <= usual_s:
            way = "forward" if steps_s[row] > 0 else "back"
            source.warn(f"Its clock goes {way} an hour, which was taken for daylight saving.")
            return np.r_[seconds[: row + 1], seconds[row + 1 :] - (steps_s[row] - usual_s)]
    return seconds


def _maker(table: Table) -> str:
    if any("reminder" in key for key in table.keys):
        return "Viatom or Wellue CSV"
    return "Contec CSV" if table.keys[:4] == ["date", "time", "spo2", "pulse"] else "Oximeter table"


READER = Reader("oximeter CSV", accepts, read, priority=1)
