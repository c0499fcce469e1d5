"""Empatica E4: a zip of tables, or one of them alone. Each begins with its Unix start and rate."""

import math
import re
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import PurePosixPath

import numpy as np

from core.arrays import Floats
from core.dsp import spans
from core.formats import limits
from core.formats.column_roles import UNIX_S
from core.formats.intervals import unreliable
from core.formats.registry import Reader
from core.formats.source import Source
from core.formats.tables.numbers import parse_number
from core.formats.text import key
from core.study import Beats, Channel, Contents, Events

_FORMAT = "Empatica E4"
_SIGNALS = {  # kind, unit, and what one step of the file is in that unit
    "BVP": ("ppg", "", 1.0),
    "ACC": ("accel", "g", 1 / 64),
    "HR": ("pulse", "bpm", 1.0),
    "EDA": ("other", "µS", 1.0),
    "TEMP": ("other", "°C", 1.0),
}
_STREAMS = (*_SIGNALS, "IBI", "TAGS")

_SAME_BEAT_S = 0.02
_PULSE_BEATS = {"device": "the device's own intervals", "detect": "found in the pulse wave"}


def accepts(source: Source) -> bool:
    if source.is_zip:
        with limits.open_zip(source.path) as archive:
            return any(_stream_of(name) in _SIGNALS for name in archive.namelist())
    return bool(_stream_of(source.path.name)) and UNIX_S[0] < _first_number(source) < UNIX_S[1]


def read(source: Source) -> Contents:
    parts = _parts(source)
    signals = {name: _columns(part) for name, part in parts.items() if name in _SIGNALS}
    signals = {name: rows for name, rows in signals.items() if rows.shape[1] > 2}
    ibi = _columns(parts["IBI"], skip_lines=1) if "IBI" in parts else np.empty((2, 0))
    starts_s = [rows[0, 0] for rows in signals.values()]
    if ibi.shape[1]:
        starts_s.append(_first_number(parts["IBI"]))
    if not starts_s:
        raise source.error("It holds no samples. Download the session again.")
    if not all(UNIX_S[0] < each < UNIX_S[1] for each in starts_s):
        raise source.error("One of its tables does not begin with the Unix time of its start.")
    start_s = float(min(starts_s))

    channels = [c for name in signals for c in _channels(source, name, signals[name], start_s)]
    contents = Contents(
        _FORMAT,
        datetime.fromtimestamp(start_s, UTC),
        duration_s=channels[0].end_s if channels else 0.0,
        channels=tuple(channels),
        pulse_beats=True,
        sensor_start_s=start_s,
    )
    own_beats = "BVP" not in signals or not source.options.get("pulse_beats")
    if ibi.shape[1] and (own_beats or source.choose("pulse_beats", "", _PULSE_BEATS) == "device"):
        contents = _with_beats(source, contents, ibi[0] + (starts_s[-1] - start_s), ibi[-1])
    tags_s = _columns(parts["TAGS"])[:1].ravel() - start_s if "TAGS" in parts else np.empty(0)
    tags = Events(onset_s=tags_s[(tags_s >= 0) & (tags_s <= contents.duration_s)], text="Button")
    return replace(contents, events=Events.joined(contents.events, tags))


def _first_number(part: Source) -> float:
    found = re.match(r'\s*"?(\d+(?:[.,]\d+)?(?:[eE]\+?\d+)?)', part.text_head)
    return parse_number(found[1]) if found else math.nan


def _stream_of(name: str) -> str | None:
    path = PurePosixPath(name)
    found = key(path.stem.replace("-", "_").split("_")[-1]).upper()
    hidden = path.name.startswith(".")
    return found if found in _STREAMS and path.suffix.lower() == ".csv" and not hidden else None


def _parts(source: Source) -> dict[str, Source]:
    if not source.is_zip:
        return {_stream_of(source.path.name) or "": source}
    with limits.open_zip(source.path) as archive:
        members = [(stream, name) for name in archive.namelist() if (stream := _stream_of(name))]
        if len(dict(members)) < len(members):
            raise source.error("It holds several sessions. Unpack it, and open one of them.")
        members.sort(key=lambda member: _STREAMS.index(member[0]))
        return {stream: source.member(archive.read(name)) for stream, name in members}


def _columns(part: Source, skip_lines: int = 0) -> Floats:
    if skip_lines:
        part = part.member("".join(part.text().split("\n", skip_lines)[skip_lines:]).encode())
    table = part.table
    if not table.sample:
        return np.empty((2, 0))
    return np.array([table.numbers(column) for column in range(len(table.names))])


def _channels(source: Source, name: str, rows: Floats, origin_s: float) -> list[Channel]:
    kind, unit, step = _SIGNALS[name]
    labels = [name] if len(rows) == 1 else [f"{name} {axis}" for axis in "XYZ"]
    limits.check_rate(source.path, rows[0, 1])
    return [
        Channel(label, kind, unit, float(row[1]), row[2:] * step, float(row[0] - origin_s))
        for label, row in zip(labels, rows, strict=False)
    ]


def _with_beats(source: Source, contents: Contents, ends_s: Floats, rr_s: Floats) -> Contents:
    """Each row is a beat and the interval before it. Most beats in movement are left out."""
    kept = np.isfinite(ends_s) & (rr_s > 0)
    ends_s, first = np.unique(ends_s[kept], return_index=True)
    begins_s = ends_s - rr_s[kept][first]
    before_s = np.r_[-np.inf, ends_s[:-1]]
    opens = begins_s > before_s + _SAME_BEAT_S
    missing = spans.merge(np.column_stack([before_s, begins_s])[opens][1:])
    duration_s = contents.duration_s or float(ends_s.max(initial=0))
    if len(missing) and contents.channels:
        source.warn(
            f"The device's intervals cover {rr_s[kept].sum() / duration_s:.0%} of the time. "
            "--set pulse_beats=detect finds the beats in its pulse wave instead."
        )
    return replace(
        contents,
        duration_s=duration_s,
        beats=Beats(time_s=np.sort(np.r_[ends_s, begins_s[opens]])),
        implied_beats=int(opens.sum()),
        events=unreliable(missing, "no intervals from the device", "BVP"),
    )


READER = Reader(
    _FORMAT,
    accepts,
    read,
    {"pulse_beats": "device or detect: an Empatica's own intervals, or beats from its pulse wave."},
    priority=4,
)
