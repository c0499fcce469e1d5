"""The header of an EDF or BDF file, read as leniently as its meaning allows."""

import math
import re
from dataclasses import dataclass
from datetime import date, datetime, time
from pathlib import Path

from core.errors import InputError
from core.formats import limits
from core.formats.dates import month_number
from core.formats.text import decode_field, quoted

_SIGNAL_FIELD_BYTES = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)


@dataclass(frozen=True)
class SignalHeader:
    label: str
    unit: str
    physical: tuple[float, float]  # NaN where the field holds no number
    digital: tuple[float, float]
    samples: int  # in one record
    offset: int  # of its first byte in a record

    @property
    def holds_annotations(self) -> bool:
        return self.label.casefold() in {"edf annotations", "bdf annotations"}

    @property
    def gain(self) -> float:
        """Physical units to one digital step; NaN if the ranges give none."""
        steps = self.digital[1] - self.digital[0]
        gain = (self.physical[1] - self.physical[0]) / steps if steps else math.nan
        return gain if 1e-30 < abs(gain) < 1e12 and abs(self.physical[0]) < 1e15 else math.nan


@dataclass(frozen=True)
class Header:
    path: Path
    sample_bytes: int
    patient: str
    start: datetime | None
    recording: str
    discontinuous: bool
    data_offset: int
    records: int
    record_s: float
    record_bytes: int
    signals: tuple[SignalHeader, ...]


def looks_like_edf(head: bytes) -> bool:
    if head.startswith(b"\xffBIOSEMI"):
        return True
    one_line = b"\n" not in head[:256] and b"\r" not in head[:256]
    return head[:8].strip(b" \0") == b"0" and len(head) >= 8 and one_line


def read_header(path: Path, warnings: list[str]) -> Header:
    size = path.stat().st_size
    with path.open("rb") as file:
        fixed = file.read(256)
        if len(fixed) < 256:
            raise InputError(path, "The file ends inside its EDF header. Copy it again.")
        count = _whole(path, fixed[252:256], "number of channels", least=1)
        limits.check_count(path, count, limits.MAX_CHANNELS + 1, "channels")
        block = file.read(256 * count)
    if len(block) < 256 * count:
        raise InputError(path, f"The file ends inside the header of its {count} channels.")

    sample_bytes = 3 if fixed[0] == 0xFF else 2
    signals = _signal_headers(path, block, count, sample_bytes)
    record_bytes = sample_bytes * sum(signal.samples for signal in signals)
    record_s = _number(fixed[244:252])
    if not record_s >= 0:
        shown = quoted(decode_field(fixed[244:252]))
        raise InputError(path, f"The header gives {shown} as the duration of a record.")
    limits.check_duration(path, record_s)
    limits.check_count(path, record_bytes, 2**30, "bytes in one record")
    if not record_bytes:
        raise InputError(path, "The header gives no samples for any channel.")

    data_offset = 256 * (count + 1)
    if _number(fixed[184:192]) != data_offset:
        warnings.append(f"The header misstates its own size; {data_offset} bytes were taken.")
    if b"," in fixed[244:252] + block[104 * count : 136 * count]:
        warnings.append("The header has decimal commas; they were read as decimal points.")
    records = _record_count(fixed[236:244], size - data_offset, record_bytes, warnings)
    recording = decode_field(fixed[88:168])
    start = _start(decode_field(fixed[168:176]), decode_field(fixed[176:184]), recording)
    if start is None:
        shown = quoted(decode_field(fixed[168:184]))
        warnings.append(f"The header's start, {shown}, is no date and time; it was left unknown.")
    return Header(
        path=path,
        sample_bytes=sample_bytes,
        patient=decode_field(fixed[8:88]),
        start=start,
        recording=recording,
        discontinuous=fixed[193:197] == b"DF+D",
        data_offset=data_offset,
        records=records,
        record_s=record_s,
        record_bytes=record_bytes,
        signals=signals,
    )


def spelled_date(text: str) -> date | None:
    """A date as the EDF+ subfields write it: 02-MAY-1951."""
    match = re.fullmatch(r"(\d\d?)-(\w{3})-(\d{4})", text)
    try:
        return date(int(match[3]), month_number(match[2]) or 0, int(match[1])) if match else None
    except ValueError:
        return None


def _signal_headers(
    path: Path, block: bytes, count: int, sample_bytes: int
) -> tuple[SignalHeader, ...]:
    columns, position = [], 0
    for width in _SIGNAL_FIELD_BYTES:
        columns.append([block[position + i * width :][:width] for i in range(count)])
        position += width * count
    signals, offset = [], 0
    for raw_label, _, unit, low, high, least, most, _, raw_samples, _ in zip(*columns, strict=True):
        label = decode_field(raw_label)
        samples = _whole(path, raw_samples, f"number of samples of {quoted(label)}", least=0)
        physical, digital = (_number(low), _number(high)), (_number(least), _number(most))
        signals.append(SignalHeader(label, decode_field(unit), physical, digital, samples, offset))
        offset += samples * sample_bytes
    return tuple(signals)


def _record_count(field: bytes, data_bytes: int, record_bytes: int, warnings: list[str]) -> int:
    """The whole records that the file holds: its size is trusted over its header."""
    records, rest = divmod(data_bytes, record_bytes)
    if _number(field) != records:
        cut = ", and part of another that was left out" if rest else ""
        warnings.append(
            f"The header gives {quoted(decode_field(field))} as the number of records, but the "
            f"file holds {records}{cut}."
        )
    elif rest:
        warnings.append(f"{rest} bytes after the last of its {records} records were left out.")
    return records


def _start(day: str, clock: str, recording: str) -> datetime | None:
    subfields = recording.split()
    spelled = spelled_date(subfields[1]) if len(subfields) > 1 else None
    try:
        hour, minute, second = map(int, re.findall(r"\d+", clock))
        numbers = [int(number) for number in re.findall(r"\d+", day)]
        # The subfield has the century, but programs that shift a date often leave it behind.
        if spelled is None or (
            len(numbers) == 3
            and numbers != [spelled.day, spelled.month, spelled.year % 100]
            and numbers != [spelled.month, spelled.day, spelled.year % 100]
        ):
            d, m, y = numbers
            spelled = date(y + (1900 if y >= 85 else 2000), m, d)
        return datetime.combine(spelled, time(hour, minute, second))
    except ValueError:
        return None


def _number(field: bytes) -> float:
    try:
        value = float(field.strip(b" \0").replace(b",", b"."))
    except ValueError:
        return math.nan
    return value if math.isfinite(value) else math.nan


def _whole(path: Path, field: bytes, what: str, least: int) -> int:
    value = _number(field)
    if not (least <= value < 1e9 and value.is_integer()):
        raise InputError(
            path, f"The header is damaged: it gives {quoted(decode_field(field))} as the {what}."
        )
    return int(value)
