"""The header of a WFDB record."""

import re
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from pathlib import Path, PureWindowsPath

from core.errors import InputError
from core.formats import limits
from core.formats.dates import NO_DATE, is_dated
from core.formats.text import decode_field, quoted

_MAX_BYTES = 2**22
_USUAL_RATE_HZ, _USUAL_GAIN = 250.0, 200.0  # what the format means by leaving them out
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_RECORD = re.compile(
    rf"[^\s/]+(?:/(?P<segments>\d+))?\s+(?P<signals>\d+)"
    rf"(?:\s+(?P<rate>{_NUMBER})\S*(?:\s+(?P<frames>\d+)(?:\s+(?P<start>.*))?)?)?"
)
_FORMAT = re.compile(r"(\d+)(?:x(\d+))?(?::(\d+))?(?:\+(\d+))?")
_GAIN = re.compile(rf"({_NUMBER})(?:\((-?\d+)\))?(?:/(\S*))?")


class NoSignalsError(InputError):
    """A header that leads to no samples."""


@dataclass(frozen=True)
class SignalHeader:
    file: str
    format: int
    per_frame: int
    skew: int  # in frames
    offset: int  # bytes before the file's first sample
    gain: float  # digital steps to one physical unit
    baseline: int
    unit: str
    label: str


@dataclass(frozen=True)
class Header:
    path: Path
    rate_hz: float  # of frames
    frames: int  # 0 if not stated
    start: datetime | None
    signals: tuple[SignalHeader, ...]
    segments: tuple[tuple[str, int], ...]  # name and frames, of a record that is made of others

    @property
    def dated(self) -> bool:
        return is_dated(self.start)


def looks_like_header(text: str) -> bool:
    lines = _lines(text[:8192])
    record = _RECORD.fullmatch(lines[0]) if lines else None
    if record is None or len(lines) < 2:
        return False
    fields = lines[1].split()
    names_file = record["segments"] or re.fullmatch(r"~|\S+\.[a-zA-Z]\w*", fields[0])
    return bool(names_file and len(fields) > 1 and _FORMAT.fullmatch(fields[1]))


def header_beside(path: Path) -> Path | None:
    """The header of the record that a signal or annotation file belongs to."""
    return next((p for s in (".hea", ".HEA") if (p := path.with_suffix(s)).is_file()), None)


def read_header(path: Path) -> Header:
    limits.check_count(path, path.stat().st_size, _MAX_BYTES, "bytes of header")
    first, *lines = _lines(decode_field(path.read_bytes())) or [""]
    record = _RECORD.fullmatch(first)
    if record is None:
        raise InputError(path, f"{quoted(first)} is not the first line of a WFDB header.")
    rate_hz, frames = float(record["rate"] or 0) or _USUAL_RATE_HZ, int(record["frames"] or 0)
    limits.check_rate(path, rate_hz)
    limits.check_duration(path, frames / rate_hz)
    limits.check_count(path, int(record["signals"]), limits.MAX_CHANNELS, "channels")
    count = int(record["segments"] or record["signals"])
    if len(lines) < count:
        raise InputError(path, f"The header ends after {len(lines)} of its {count} entries.")
    start = _start(record["start"] or "")
    if record["segments"]:
        segments = tuple(_segment(path, line) for line in lines[:count])
        return Header(path, rate_hz, frames, start, (), segments)
    signals = tuple(_signal(path, line, n) for n, line in enumerate(lines[:count], 1))
    return Header(path, rate_hz, frames, start, signals, ())


def _lines(text: str) -> list[str]:
    stripped = (line.strip("\ufeff \t") for line in text.splitlines())
    return [line for line in stripped if line and not line.startswith("#")]


def _segment(path: Path, line: str) -> tuple[str, int]:
    match = re.fullmatch(r"(\S+)\s+(\d+)", line)
    if match is None:
        raise InputError(path, f"{quoted(line)} does not describe a segment.")
    return PureWindowsPath(match[1]).name, int(match[2])


def _signal(path: Path, line: str, number: int) -> SignalHeader:
    fields = line.split(None, 8)
    file, layout, calibration, _, zero, _, _, _, label = fields + [""] * (9 - len(fields))
    stored, gain = _FORMAT.fullmatch(layout), _GAIN.fullmatch(calibration or "0")
    if stored is None or gain is None or not re.fullmatch(r"(-?\d{1,10})?", zero):
        raise InputError(path, f"{quoted(line)} does not describe a signal.")
    format, per_frame, skew, offset = map(int, stored.groups("0"))
    return SignalHeader(
        file=PureWindowsPath(file).name,  # a header leads to no file outside its folder
        format=format,
        per_frame=per_frame or 1,
        skew=skew,
        offset=offset,
        gain=float(gain[1]) or _USUAL_GAIN,
        baseline=int(gain[2] or zero or 0),
        unit=gain[3] or "mV",
        label=label or f"Signal {number}",
    )


def _start(text: str) -> datetime | None:
    match = re.match(r"(?:(\d+):)?(\d+):(\d+\.?\d*)(?:\s+(\d+)/(\d+)/(\d+))?", text)
    if match is None:
        return None
    hours, minutes, seconds, day, month, year = map(float, match.groups("0"))
    try:
        since_midnight = timedelta(hours=hours, minutes=minutes, seconds=seconds)
        if not (year or since_midnight):
            return None  # 0:0:0 stands for unknown
        on = date(int(year), int(month), int(day)) if year else NO_DATE
        return datetime.combine(on, datetime.min.time()) + since_midnight
    except (ValueError, OverflowError):
        return None
