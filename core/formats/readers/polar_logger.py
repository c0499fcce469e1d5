"""The Polar Sensor Logger app: one table a stream, with the phone's clock and the sensor's.

The sensor's clock gives the spacing and the phone's the rough start. Streams of one device are
put together by the sensor's, since the phone stamps each with another delay.
"""

from dataclasses import replace

import numpy as np

from core.arrays import Floats
from core.dsp import spans
from core.formats import streams
from core.formats.column_roles import sample_numbers, unit_in
from core.formats.dates import parse_times, split_moment
from core.formats.intervals import interval_contents, unreliable
from core.formats.kinds import guess_kind
from core.formats.registry import Reader
from core.formats.source import Source
from core.formats.tables.layout import is_value
from core.formats.tables.table import Table
from core.study import Contents

_FORMAT = "Polar Sensor Logger"
_PHONE = "Phone timestamp"
_CLOCKS = ("phonetimestamp", "sensortimestampns", "timestampms")
_LONGEST_INTERVAL_S = 60.0


def read(source: Source) -> Contents:
    table = source.table
    phone = table.find(_PHONE) or 0
    if not len(table):
        raise source.error("It holds no samples, only a header.")
    if (intervals := table.find("PP-interval [ms]", "RR-interval [ms]")) is not None:
        return _read_intervals(source, phone, intervals)
    columns = [i for i, key in enumerate(table.keys) if key and key not in _CLOCKS]
    columns = [column for column in columns if sample_numbers(table, column) is not None]
    columns = [i for i in columns if any(is_value(row[i]) for row in table.sample)]
    stamps_s = _sensor_seconds(source)
    timing = streams.measured(source, table.times(phone).seconds if stamps_s is None else stamps_s)
    channels = (
        timing.channel(table.names[i], _kind(table, i), unit_in(table.names[i]), table.numbers(i))
        for i in columns
    )
    if not split_moment(table.sample[0][phone]):
        raise table.error(0, f"The {_PHONE.lower()} is not a time.")
    first = parse_times(source, [table.sample[0][phone]])
    return replace(
        timing.contents(_FORMAT, channels),
        start=first.first(),
        dated=first.start is not None,
        sensor_start_s=None if stamps_s is None else float(stamps_s[timing.rows[0]]),
    )


def _sensor_seconds(source: Source) -> Floats | None:
    """As floats, these are right to a tenth of a microsecond."""
    column = source.table.find("sensor timestamp [ns]")
    if column is None:
        return None
    stamps_s = source.table.numbers(column) / 1e9
    if stamps_s[-1] < stamps_s[0] / 5:  # the recording was cut off inside its last stamp
        stamps_s[-1] = np.nan
    if len(np.unique(stamps_s)) < len(stamps_s) / 500:
        source.warn("Its sensor clock has lost digits, as in a spreadsheet. The phone's is used.")
        return None
    return stamps_s


def _kind(table: Table, column: int) -> str:
    name, key = table.names[column], table.keys[column]
    if key.startswith("channel"):
        return "ppg"
    return "mag" if unit_in(name) == "G" else guess_kind(name.split("[")[0], unit_in(name))


def _read_intervals(source: Source, phone: int, column: int) -> Contents:
    table = source.table
    rr_s, times = table.numbers(column) / 1000, table.times(phone)
    kept = (rr_s > 0) & (rr_s < _LONGEST_INTERVAL_S)
    pulse = table.keys[column].startswith("pp")
    # A pulse interval is stamped with its start, and an RR interval with its end.
    clock_s = times.seconds + rr_s * pulse
    contents = interval_contents(source, _FORMAT, rr_s[kept], clock_s[kept])
    start = times.first(float(np.nan_to_num((clock_s - rr_s)[kept][0])))
    contents = replace(contents, start=start, dated=times.start is not None, pulse_beats=pulse)
    if (blocker := table.find("blocker")) is None:
        return contents
    beats_s = contents.beats.time_s
    ends_s = beats_s[1:][~spans.touches(contents.gaps, beats_s[:-1], beats_s[1:])]
    blocked = table.numbers(blocker)[kept] == 1
    doubted = np.column_stack([ends_s - rr_s[kept], ends_s])[blocked]
    return replace(
        contents, events=unreliable(doubted, "flagged by the sensor", table.names[column])
    )


READER = Reader(_FORMAT, lambda source: source.table.find(_PHONE) is not None, read, priority=3)
