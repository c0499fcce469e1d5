"""EDF, EDF+C, EDF+D and BDF, after Kemp et al. 1992 and Kemp and Olivan 2003.

The reader is our own because the libraries close or refuse gaps, and lose annotations.
"""

import math
from dataclasses import replace
from datetime import timedelta

import numpy as np

from core.dsp import spans
from core.formats import limits
from core.formats.edf.annotations import find_runs, read_annotations
from core.formats.edf.header import Header, looks_like_edf, read_header, spelled_date
from core.formats.edf.samples import EdfSignal, Runs
from core.formats.kinds import guess_kind
from core.formats.registry import Reader
from core.formats.scoring import Entry, scoring_contents
from core.formats.source import Source
from core.formats.text import quoted
from core.study.contents import Contents
from core.study.recording import Channel


def read(source: Source) -> Contents:
    header = read_header(source.path, source.warnings)
    has_signals = header.record_s > 0 and not all(s.holds_annotations for s in header.signals)
    if has_signals:
        limits.check_duration(source.path, header.records * header.record_s)
    found = read_annotations(header)
    if found.damaged:
        source.warn(f"{found.damaged} damaged annotations were left out.")
    if not header.records:
        source.warn("It holds no data, only a header.")

    # The first record's onset is the part of the start that the header's whole seconds lack.
    first_s = float(np.nan_to_num(found.record_onset_s[:1]).sum())
    if not has_signals and not 0 <= first_s < 1:
        first_s = 0.0
    limits.check_duration(source.path, first_s)
    entries = [
        Entry(round(onset_s - first_s, 7), duration_s, *_label_and_channel(text))
        for onset_s, duration_s, text in found.entries
    ]
    if _stamps_ends(source, header, entries):
        entries = [e._replace(onset_s=e.onset_s - e.duration_s) for e in entries]
    contents = replace(
        scoring_contents(source, _format_name(header), entries),
        start=header.start and header.start + timedelta(seconds=first_s),
        patient=_patient(header.patient),
        simulated="simulated" in f"{header.patient} {header.recording}".casefold(),
    )
    if not has_signals:
        return replace(contents, duration_s=float(contents.beats.time_s.max(initial=0)))

    runs = find_runs(header, found.record_onset_s, source.warnings)
    ends_s = np.round(runs.onset_s + runs.records * header.record_s, 7)
    duration_s = float(ends_s.max(initial=0))
    limits.check_duration(source.path, duration_s)
    return replace(
        contents,
        duration_s=duration_s,
        channels=_channels(source, header, runs),
        gaps=spans.merge(np.column_stack([ends_s[:-1], runs.onset_s[1:]])),
    )


def _stamps_ends(source: Source, header: Header, entries: list[Entry]) -> bool:
    """A ResMed machine, known by its checksums, logs an apnea when breathing resumes."""
    if all(s.label != "Crc16" for s in header.signals) or not any(e.duration_s for e in entries):
        return False
    choices = {"onset": "the times as written", "end": "each time as its event's end"}
    doubt = "ResMed stamps an apnea as it ends, so each is shown just after its place in the flow."
    return source.choose("event_times", doubt, choices, "onset", ask=False) == "end"


def _channels(source: Source, header: Header, runs: Runs) -> tuple[Channel, ...]:
    channels = []
    for signal in header.signals:
        if signal.holds_annotations:
            continue
        if not signal.samples:
            source.warn(f"Channel {quoted(signal.label)} has no samples and was left out.")
            continue
        kind, unit = guess_kind(signal.label, signal.unit), signal.unit
        if math.isnan(signal.gain):
            source.warn(
                "Channel {} cannot be calibrated: its physical range is {:g} to {:g} and its "
                "digital range {:g} to {:g}. It is shown in raw counts and not analysed.".format(
                    quoted(signal.label), *signal.physical, *signal.digital
                )
            )
            signal, kind, unit = replace(signal, physical=(0, 1), digital=(0, 1)), "other", ""
        rate_hz = float(f"{signal.samples / header.record_s:.12g}")
        limits.check_rate(source.path, rate_hz)
        # An oximeter without a sensor writes a value below its own range.
        samples = EdfSignal(header, signal, runs, blank_below_range=kind in ("spo2", "pulse"))
        channels.append(Channel(signal.label, kind, unit, rate_hz, samples))
    return tuple(channels)


def _label_and_channel(text: str) -> tuple[str, str]:
    label, mark, channel = text.rpartition("@@")
    return (label.strip(), channel.strip()) if mark else (text, "")


def _format_name(header: Header) -> str:
    name = "BDF" if header.sample_bytes == 3 else "EDF"
    if any(signal.holds_annotations for signal in header.signals):
        return f"{name}+{'D' if header.discontinuous else 'C'}"
    return name


def _patient(field: str) -> dict[str, str]:
    """EDF+ has code, sex, birth date and name, with X for unknown. Plain EDF has free text."""
    parts = field.split()
    if parts[:1] in (["M"], ["F"]) and len(parts) == 3:  # the code is left blank
        parts.insert(0, "X")
    if len(parts) < 4 or parts[1] not in ("M", "F", "X"):
        return {"name": field} if field.strip("X ") else {}
    born = spelled_date(parts[2])
    known = {
        "code": parts[0],
        "sex": parts[1],
        "birth_date": born.isoformat() if born else "X",
        "name": parts[3].replace("_", " "),
    }
    return {name: value for name, value in known.items() if value != "X"}


READER = Reader(
    "EDF, EDF+ and BDF",
    lambda source: looks_like_edf(source.head),
    read,
    {"event_times": "onset or end: what the time of a ResMed event marks."},
    priority=11,
)
