"""Reads any table, once it is known what each column holds."""

from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from core.arrays import Floats
from core.dsp import spans
from core.errors import AmbiguousInputError
from core.formats import streams
from core.formats.column_roles import (
    CLOCK,
    DATE,
    INTERVAL,
    SECONDS_IN,
    STAGE,
    TIME,
    UNIX_S,
    Role,
    column_label,
)
from core.formats.dates import parse_moment
from core.formats.intervals import interval_contents
from core.formats.number_list import interval_unit
from core.formats.scoring import ordered_beats, stage_runs
from core.formats.source import Source
from core.formats.stage_names import decode_stages
from core.formats.text import quoted
from core.study import CHANNEL_KINDS, Beats, Channel, Contents, Events

FORMAT = "Table of signals"
GUESSED, DESCRIBED = "any table of numbers", "a table with its columns described"  # the readers

_LIVING_BPM = (20, 260)
_LOST_S = 10.0


def read_table(source: Source, roles: list[Role]) -> Contents:
    first = {role.name: column for column, role in reversed(list(enumerate(roles)))}
    time_s, clock = _times(source, roles, first)
    if INTERVAL in first:
        contents = _intervals(source, first[INTERVAL], roles[first[INTERVAL]].unit, time_s)
    elif first.keys() & set(CHANNEL_KINDS):
        contents = _signals(source, roles, time_s, first.get(STAGE))
    elif time_s is not None and STAGE not in first:
        beats = ordered_beats(source, Beats(time_s=time_s[np.isfinite(time_s)]))
        contents = Contents("Beats table", duration_s=float(beats.time_s[-1]), beats=beats)
    else:
        raise source.error("None of its columns is chosen as a signal or as intervals.")
    if given := source.options.get("start"):
        clock = Contents("", parse_moment(source, given))
        if clock.start is None:
            raise source.error(f"start cannot be {quoted(given)}. Give one like 2024-03-01 23:05.")
    return replace(contents, start=clock.start, dated=clock.dated)


def _times(
    source: Source, roles: list[Role], first: dict[str, int]
) -> tuple[Floats | None, Contents]:
    """Each row's time, and contents that hold only the start."""
    table, time_s, clock = source.table, None, Contents("")
    if CLOCK in first:
        times = table.times(first[CLOCK], first.get(DATE))
        time_s = times.seconds
        clock = Contents("", times.first(float(np.nanmin(time_s))), times.start is not None)
    if TIME in first:
        unit = roles[first[TIME]].unit or "s"
        if unit not in SECONDS_IN:
            raise source.error(f"{quoted(unit)} is no unit of time. Use {', '.join(SECONDS_IN)}.")
        time_s = table.numbers(first[TIME]) * SECONDS_IN[unit]
        if not np.isfinite(time_s).any():
            raise source.error(f"{column_label(table, first[TIME])} holds no times.")
        if UNIX_S[0] < (earliest_s := float(np.nanmin(time_s))) < UNIX_S[1]:
            time_s = time_s - earliest_s
            clock = clock if clock.start else Contents("", datetime.fromtimestamp(earliest_s, UTC))
    return time_s, clock


def _intervals(source: Source, column: int, unit: str, time_s: Floats | None) -> Contents:
    values = source.table.numbers(column)
    unit = unit or interval_unit(values) or ""
    if unit not in SECONDS_IN:
        raise source.error("Its intervals are no heart's in s or ms. Give their unit, as rr:us.")
    kept = values > 0
    rr_s = values[kept] * SECONDS_IN[unit]
    return interval_contents(source, "RR intervals", rr_s, None if time_s is None else time_s[kept])


def _signals(
    source: Source, roles: list[Role], time_s: Floats | None, stages: int | None
) -> Contents:
    table = source.table
    if time_s is None:
        doubt = "It has no column of times, so its sampling rate is unknown."
        timing = streams.counted(source, np.arange(len(table)), source.rate_hz(doubt))
    else:
        timing = streams.measured(source, time_s)
    if any(role.name == "ecg" for role in roles) and timing.rate_hz < 1:
        cause = f"Its times give {timing.rate_hz:.3g} Hz, which no ECG has. Is their unit right?"
        raise AmbiguousInputError(source.path, cause, "columns")
    channels = [
        timing.channel(column_label(table, i), role.name, role.unit, _values(source, i, role))
        for i, role in enumerate(roles)
        if role.name in CHANNEL_KINDS
    ]
    contents = replace(timing.contents(FORMAT, channels), events=_lost_pulse(channels))
    if stages is not None:
        scored = np.array(decode_stages(source, table.texts(stages)))[timing.rows]
        opens = np.r_[True, (scored[1:] != scored[:-1]) | (np.diff(timing.slots) > 1)]
        rows = np.diff(np.flatnonzero(opens), append=len(scored))
        onset_s, duration_s = timing.slots[opens] / timing.rate_hz, rows / timing.rate_hz
        runs = stage_runs(source, onset_s.round(3), duration_s.round(3), scored[opens].tolist())
        contents = replace(contents, stages=runs)
    return contents


def _values(source: Source, column: int, role: Role) -> Floats:
    values = source.table.numbers(column)
    if role.name == "pulse":
        return np.where((values < _LIVING_BPM[0]) | (values > _LIVING_BPM[1]), np.nan, values)
    return values


def _lost_pulse(channels: list[Channel]) -> Events:
    for pulse in (channel for channel in channels if channel.kind == "pulse"):
        lost_s = spans.merge(spans.runs(np.isnan(pulse.signal[:])) / pulse.rate_hz, within=_LOST_S)
        start_s, end_s = lost_s[np.diff(lost_s).ravel() >= _LOST_S].T
        return Events(
            onset_s=start_s, duration_s=end_s - start_s, type="no_signal", channel=pulse.label
        )
    return Events()
