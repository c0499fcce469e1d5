"""WFDB annotations: beats, stages as notes, apnea by the minute, and other marks."""

import re
from dataclasses import replace

import numpy as np

from core.arrays import Floats
from core.formats import limits
from core.formats.event_names import BEAT_SYMBOLS
from core.formats.registry import Reader
from core.formats.scoring import Entry, ordered_beats, scoring_contents
from core.formats.source import Source
from core.formats.wfdb.annotations import Annotations, looks_like_annotations, read_annotations
from core.formats.wfdb.header import header_beside, read_header
from core.study.contents import Contents
from core.study.rows import EPOCH_S, Beats

_FORMAT = "WFDB annotations"
_SUFFIXES = (".atr", ".qrs", ".apn", ".ecg", ".st", ".ann", ".evt")
_MARKS = {
    "~": "Signal quality changes",
    "|": "Isolated QRS-like artefact",
    "!": "Ventricular flutter wave",
    "[": "Ventricular flutter begins",
    "]": "Ventricular flutter ends",
    "x": "Blocked P wave",
    "s": "ST segment changes",
    "T": "T wave changes",
}
_STAGE_NOTE = re.compile(r"(W|R|[1-4]|MT?|\?)((?: [A-Z]{1,3})*)")  # `2 OA`: a stage and its events
_TIMED_NOTE = re.compile(r"((?:SLEEP|MCAP)-\S+) (\d+) .*")  # `SLEEP-S2 30 S2 ROC-A2`
_LASTING_NOTE = re.compile(r"(.*) \((\d+\.\d+) s\)")  # as Veglia exports an event


def accepts(source: Source) -> bool:
    if source.data is not None or source.is_zip or not looks_like_annotations(source.head):
        return False
    if source.text_head and not source.head.endswith(b"\0\0"):
        return False
    return source.path.suffix.lower() in _SUFFIXES or (
        not source.text_head
        and (b"## time resolution" in source.head[:64] or bool(header_beside(source.path)))
    )


def read(source: Source) -> Contents:
    found = read_annotations(source)
    header = read_header(path) if (path := header_beside(source.path)) else None
    rate_hz = found.rate_hz or (header and header.rate_hz)
    rate_hz = rate_hz or source.rate_hz(
        f"It counts in samples, and {source.path.stem}.hea, which gives their rate, is missing."
    )
    limits.check_rate(source.path, rate_hz)
    time_s = found.sample / rate_hz
    is_beat = np.isin(found.symbol, list(BEAT_SYMBOLS))
    if _labels_minutes(time_s[is_beat], found.symbol[is_beat]):
        entries = [Entry(onset_s, 60.0, "apnea minute") for onset_s in time_s[found.symbol == "A"]]
        contents = scoring_contents(source, _FORMAT, entries)
        source.warn("It labels whole minutes. Those with apnea are shown, but are not apneas.")
    else:
        contents = scoring_contents(source, _FORMAT, _entries(found, time_s, is_beat))
        if is_beat.any():
            symbols = found.symbol[is_beat]
            labels = [BEAT_SYMBOLS[symbol] for symbol in symbols.tolist()]
            beats = Beats(time_s=time_s[is_beat], label=labels, symbol=symbols)
            stated_s = header.frames / header.rate_hz if header else 0.0
            duration_s = max(stated_s, float(beats.time_s.max()))
            contents = replace(contents, beats=ordered_beats(source, beats), duration_s=duration_s)
    return replace(contents, start=header.start, dated=header.dated) if header else contents


def _labels_minutes(time_s: Floats, symbols: np.ndarray) -> bool:
    """Apnea-ECG writes A or N once a minute, with the codes of beats."""
    return len(time_s) > 1 and 59 < np.diff(time_s).min() < 61 and set(symbols) <= {"A", "N"}


def _entries(found: Annotations, time_s: Floats, is_beat: np.ndarray) -> list[Entry]:
    notes = [text for row, text in found.texts.items() if not is_beat[row]]
    staged = sum(bool(_STAGE_NOTE.fullmatch(text)) for text in notes) > len(notes) / 2
    entries = []
    for row in np.flatnonzero(~is_beat).tolist():
        onset_s, text = float(time_s[row]), found.texts.get(row, "")
        if staged and (note := _STAGE_NOTE.fullmatch(text)):
            entries.append(Entry(round(onset_s), 0.0, f"Sleep stage {note[1]}"))
        elif note := _TIMED_NOTE.fullmatch(text):
            entries.append(Entry(onset_s, float(note[2]) or EPOCH_S, note[1]))
        elif note := _LASTING_NOTE.fullmatch(text):
            entries.append(Entry(onset_s, float(note[2]), note[1]))
        elif found.symbol[row] == "+" and text.startswith("("):
            entries.append(Entry(onset_s, 0.0, f"Rhythm: {text[1:]}"))
        elif label := text or _MARKS.get(found.symbol[row]):
            entries.append(Entry(onset_s, 0.0, label))
    return entries


READER = Reader(_FORMAT, accepts, read, priority=8)
