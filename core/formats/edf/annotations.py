"""The annotation channels of EDF+: texts at their times, and the onset of each record."""

import re
from dataclasses import dataclass, field

import numpy as np

from core import progress
from core.arrays import Floats
from core.errors import InputError
from core.formats import limits
from core.formats.binary import Bytes, read_strided
from core.formats.edf.header import Header
from core.formats.edf.samples import Runs
from core.formats.text import decode_field

_NUMBER = rb"\d+[.,]?\d*|[.,]\d+"
_TIMING = re.compile(rb" *([+-](?:%s))(?:\x15 *\+?(%s)?)? *" % (_NUMBER, _NUMBER))
_BLOCK_BYTES = 2**22


@dataclass
class Annotations:
    """Times count from the header's start, which is in whole seconds."""

    record_onset_s: Floats  # NaN where a record does not say
    entries: list[tuple[float, float, str]] = field(default_factory=list)  # onset, duration, text
    damaged: int = 0


def read_annotations(header: Header) -> Annotations:
    found = Annotations(np.full(header.records, np.nan))
    channels = [s for s in header.signals if s.holds_annotations and s.samples]
    for channel in channels:
        width = channel.samples * header.sample_bytes
        at_once = max(_BLOCK_BYTES // width, 1)
        for first in range(0, header.records, at_once):
            progress.report(first / header.records)
            offset = header.data_offset + first * header.record_bytes + channel.offset
            count = min(at_once, header.records - first)
            rows = read_strided(header.path, offset, header.record_bytes, width, count)
            if channel is channels[0]:
                found.record_onset_s[first : first + count] = _record_onsets(rows)
                has_text = (rows == 0x14).sum(axis=1) > 2
            else:
                has_text = rows.any(axis=1)
            for row in rows[has_text]:
                _parse(row.tobytes(), found)
            limit = limits.MAX_BEATS + limits.MAX_EVENTS
            limits.check_count(header.path, len(found.entries), limit, "annotations or more")
    return found


def _record_onsets(rows: Bytes) -> Floats:
    lead = rows[:, :40].copy()
    lead[np.logical_or.accumulate((lead == 0x14) | (lead == 0x15), axis=1)] = 0
    lead[lead == ord(",")] = ord(".")
    texts = lead.view(f"S{lead.shape[1]}").ravel()
    try:
        onsets = np.array(list(map(float, texts.tolist())))
    except ValueError:
        onsets = np.array([float(t) if _TIMING.fullmatch(t) else np.nan for t in texts.tolist()])
    return np.where(np.isfinite(onsets), onsets, np.nan)


def _parse(record: bytes, found: Annotations) -> None:
    for entry in filter(None, record.rstrip(b"\0").split(b"\0")):
        first, *texts = entry.split(b"\x14")
        timing = _TIMING.fullmatch(first)
        if timing is None:
            found.damaged += bool(entry.strip())
            continue
        expects_text = True
        for index, text in enumerate(texts):
            # Nihon Kohden omits the zero between entries, so an onset can stand among the texts.
            if not expects_text and index + 2 < len(texts) and (onset := _TIMING.fullmatch(text)):
                timing, expects_text = onset, True
                continue
            expects_text = False
            if text.strip():
                onset_s, duration_s = (float(n.replace(b",", b".")) for n in timing.groups(b"0"))
                found.entries.append((onset_s, duration_s, decode_field(text)))


def find_runs(header: Header, onsets_s: Floats, warnings: list[str]) -> Runs:
    """Group the records by their onsets. The first run begins at 0."""
    count = min(header.records, 1)
    continuous = Runs(np.zeros(count, np.int64), np.full(count, header.records), np.zeros(count))
    known = np.flatnonzero(np.isfinite(onsets_s))
    if header.discontinuous and header.record_s and len(known) < header.records:
        warnings.append(
            f"{header.records - len(known)} records of this discontinuous file do not give their "
            "time; each was taken to follow the one before."
        )
    if len(known) < 2 or not header.record_s:
        return continuous

    # How far each record lies behind its place in a file without gaps.
    delay_s = onsets_s[known] - known * header.record_s
    delay_s -= delay_s[0]
    steps_s = np.diff(delay_s)
    tolerance_s = min(0.002, header.record_s / 2)
    gaps = steps_s > tolerance_s
    backwards = steps_s < -tolerance_s
    if not header.discontinuous:
        if backwards.any() or gaps.sum() > max(len(gaps) / 2, 1):
            warnings.append("The times of its records are irregular; it was read as continuous.")
            return continuous
        if gaps.any():
            warnings.append(
                "It is marked as continuous, but its records have gaps, which are kept."
            )
    elif backwards.any():
        if steps_s.min() < -header.record_s / 2:
            record = known[1 + steps_s.argmin()] + 1
            raise InputError(header.path, f"Record {record} begins before the one ahead has ended.")
        warnings.append("Some of its records overlap slightly; they were put end to end.")
        delay_s = np.maximum.accumulate(delay_s)
        gaps = np.diff(delay_s) > tolerance_s
    opens = np.r_[0, 1 + np.flatnonzero(gaps)]
    first_record = np.r_[0, known[opens[1:]]]
    onset_s = np.round(first_record * header.record_s + delay_s[opens], 7)
    return Runs(first_record, np.diff(first_record, append=header.records), onset_s)
