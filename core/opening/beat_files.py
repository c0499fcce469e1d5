"""Whether a file of beats marks a recording's own signal, or is a device of its own."""

import re
from pathlib import Path

import numpy as np

from core import progress
from core.arrays import Floats
from core.beats.detect import detect_beats
from core.formats.reading import Reading
from core.study import Channel, Contents, Study
from core.study.recording import HEART_KINDS

OPTION = {"beats_of": "Whose beats a further file lists: the `recording`'s, or another `device`'s."}

_CHOICES = {"recording": "the beats of that recording", "device": "those of another device"}
_EXCERPTS = 5
_EXCERPT_S = 20.0
_SAME_BEAT_S = 0.06


def is_named_after(path: Path, contents: Contents, other: Path) -> bool:
    """100.atr holds the beats of 100.hea, and night_beats.csv those of night.edf."""
    stem = re.sub(r"(?i)[-_. ]?beats$", "", path.stem)
    return _lists_beats(contents) and stem == other.stem


def marked_recording(study: Study, reading: Reading, contents: Contents) -> str | None:
    """The recording whose beats the file lists: by the option, its name, or where they lie."""
    if not _lists_beats(contents):
        return None
    free = [
        recording
        for recording in study.recordings
        if (not recording.channels or any(c.kind in HEART_KINDS for c in recording.channels))
        and "imported" not in study.beats(recording.id).source
    ]
    named = [r for r in free if is_named_after(reading.path, contents, Path(r.name))]
    if reading.options.get("beats_of"):
        wanted = reading.choose("beats_of", "", _CHOICES) == "recording"
        hosts = named + [recording for recording in free if recording.channels]
        return hosts[0].id if wanted and hosts else None
    if named:
        return named[0].id
    if contents.implied_beats:  # intervals do not say when they began
        return None
    for recording in free:
        leads = study.channels("ecg", recording.id)
        if leads and _lie_on(leads[0], contents.beats.time_s):
            doubt = f"Its beats lie on the QRS complexes of {recording.name}."
            reading.choose("beats_of", doubt, _CHOICES, "recording")
            return recording.id
    return None


def _lists_beats(contents: Contents) -> bool:
    return bool(len(contents.beats)) and not contents.channels


def _lie_on(lead: Channel, time_s: Floats) -> bool:
    """Whether they do from first to last, which the clocks of two devices would hardly allow."""
    if time_s[0] < lead.start_s - 1 or time_s[-1] > lead.end_s + 1:
        return False
    shares = []
    for middle_s in np.quantile(time_s, np.linspace(0, 1, _EXCERPTS), method="nearest"):
        start_s, samples = lead.read(middle_s - _EXCERPT_S / 2, middle_s + _EXCERPT_S / 2)
        with progress.listening(None):
            found_s = start_s + detect_beats([samples], lead.rate_hz).time_s
        listed_s = time_s[np.abs(time_s - middle_s) < _EXCERPT_S / 2]
        if len(found_s) > 2:
            apart_s = np.abs(listed_s[:, None] - found_s).min(axis=1)
            shares.append(np.mean(apart_s < _SAME_BEAT_S))
    return len(shares) > _EXCERPTS / 2 and bool(min(shares) > 0.6)
