"""Finding each further recording's clock: by its beats, or else by a series that both have.

Another step offers series of its own by registering a function with `series_source`.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from core import progress
from core.alignment.beats import align_beats, heart_rate
from core.alignment.result import Alignment, AlignmentSettings
from core.alignment.series import (
    HEART_RATE,
    MOVEMENT,
    OXYGEN,
    RESPIRATION,
    Feature,
    Series,
    align_series,
)
from core.analysis import load_steps
from core.analysis.detectors import Detection, Merge, detector
from core.analysis.outputs import notices, summary_section
from core.analysis.steps.artefacts import beat_labels
from core.analysis.steps.detection import has_pulse_beats
from core.analysis.steps.movement import movement, movement_recordings
from core.arrays import Floats
from core.study import Change, Clock, Edit, Recording, Section, SetValue, Study
from core.study.edits import clock_change

ALIGNMENT = Section("alignment", "Alignment", AlignmentSettings)

UNALIGNED = ("none", "header")  # the methods of a clock that no signal has borne out
NOTHING_SHARED = "The recordings share no beats, heart rate, respiration, SpO2 or movement."

SeriesPair = tuple[Feature, Series, Series]  # the reference's and the other's, each in its own time
SeriesSource = Callable[[Study, str, str], Iterable[SeriesPair]]

_ONE_DEVICE_S = 10.0  # how far a phone's stamps for the streams of one device may disagree
_sources: list[SeriesSource] = []


def series_source(function: SeriesSource) -> SeriesSource:
    """Register a function from a study and the ids of two recordings to series that both have."""
    _sources.append(function)
    return function


def alignable(study: Study) -> list[Recording]:
    """The recordings whose clock can be found, in the order in which that is done."""
    with_beats = study.beat_recordings()
    found = [r for r in study.recordings[1:] if r.id in with_beats or _has_signals(r)]
    return sorted(found, key=lambda recording: recording.id not in with_beats)


def device_number(study: Study, recording_id: str) -> int:
    """Its place among the study's files, from 1. Exports use that: a name can be a person's."""
    return study.value("recordings").index(recording_id) + 1


def is_aligned(study: Study, recording_id: str) -> bool:
    first = study.recordings[0].id
    return recording_id == first or study.clock(recording_id).method not in UNALIGNED


def header_clock(study: Study, recording_id: str) -> Clock:
    """Where the recording lay before it was aligned."""
    stored = study.value(f"header_clock/{recording_id}")
    return Clock.from_json(stored) if stored else study.clock(recording_id)


def last_search(study: Study, recording_id: str) -> dict[str, Any]:
    """What the latest automatic search found, as `Alignment.facts`; empty before one."""
    return study.value(f"alignment/{recording_id}", {})


def usable_beats_s(study: Study, recording_id: str) -> Floats:
    return study.beats(recording_id).time_s[beat_labels(study, recording_id) != "artefact"]


def shared_series(study: Study, reference_id: str, other_id: str) -> Iterator[SeriesPair]:
    load_steps()
    for source in (_common_series, *_sources):
        yield from source(study, reference_id, other_id)


def find_alignment(study: Study, recording_id: str) -> Alignment:
    """From a recording's time to study time. Slow.

    A recording that shares nothing with the reference may match another that is aligned.
    """
    failures = []
    for anchor_id in _anchors(study, recording_id):
        found = _against(study, anchor_id, recording_id)
        if found.confident:
            return found
        failures.append(found)
    return next((failure for failure in failures if failure.reason != NOTHING_SHARED), failures[0])


def alignment_changes(
    study: Study, recording_id: str, clock: Clock, found: Alignment | None = None
) -> list[Change]:
    """Give a recording a clock, remembering its header's and what a search `found`."""
    changes: list[Change] = [
        SetValue(f"header_clock/{recording_id}", header_clock(study, recording_id).to_json()),
        clock_change(recording_id, clock),
    ]
    return changes + ([SetValue(f"alignment/{recording_id}", found.facts)] if found else [])


def align_edit(
    study: Study, recording_id: str, clock: Clock, found: Alignment | None = None
) -> Edit:
    """A clock that a person chose. No detector changes it afterwards."""
    how = {"manual": "by hand", "header": "by its header", "none": "to the start"}
    name = study.recording(recording_id).name
    changes = alignment_changes(study, recording_id, clock, found)
    changes.append(SetValue(f"clock_chosen/{recording_id}", True))
    return Edit(f"Align {name} {how.get(clock.method, f'by {clock.method}')}", changes)


@detector(order=20)
def alignments(study: Study) -> Iterator[Detection]:
    if len(study.recordings) < 2 or not ALIGNMENT.of(study).automatic:
        return
    for recording in alignable(study):
        by_hand = study.clock(recording.id).method == "manual"
        if by_hand or study.value(f"clock_chosen/{recording.id}"):
            continue
        anchors = _anchors(study, recording.id)
        # Not the beats themselves: correcting one must not move a whole device.
        inputs = [
            ALIGNMENT.json_of(study),
            [study.clock(anchor).to_json() for anchor in anchors],
            [_signature(study, each) for each in (recording.id, *anchors)],
        ]
        key, run = f"clock/{recording.id}", partial(_run, study, recording.id)
        yield Detection(key, f"Align {recording.name}", inputs, run, undo_keys=[key])


@summary_section("alignment", order=50)
def alignment_summary(study: Study) -> dict[str, Any]:
    """The clock that each recording has, and what the search for one found."""
    return {
        f"device_{device_number(study, recording.id)}": {
            "file": recording.name,
            "placed_by": (clock := study.clock(recording.id)).method,
            "offset_s": clock.pieces[0].offset_s,
            "drift_ppm": clock.pieces[0].drift_ppm,
            "search": last_search(study, recording.id),
        }
        for recording in alignable(study)
    }


@notices
def alignment_notices(study: Study) -> Iterator[str]:
    for recording in alignable(study):
        found, clock = last_search(study, recording.id), study.clock(recording.id)
        if found and clock.method == found["method"]:
            yield from (f"{recording.name}: {note}" for note in found["notes"])
        elif found and not found["confident"] and clock.method in UNALIGNED:
            starts_with_it = clock.method == "header" and not clock.pieces[0].offset_s
            if not (starts_with_it and found["reason"] == NOTHING_SHARED):
                where = "by its header's clock" if clock.method == "header" else "from the start"
                yield f"{recording.name} is not aligned, and lies {where}. {found['reason']}"


def _has_signals(recording: Recording) -> bool:
    return any(channel.kind != "other" for channel in recording.channels)


def _anchors(study: Study, recording_id: str) -> list[str]:
    ids = [recording.id for recording in alignable(study)]
    earlier = ids[: ids.index(recording_id)] if recording_id in ids else []
    return [study.recordings[0].id, *(id for id in earlier if is_aligned(study, id))]


def _signature(study: Study, recording_id: str) -> list[object]:
    channels = [(c.kind, c.preferred) for c in study.recording(recording_id).channels]
    has_beats = bool(len(study.beats(recording_id)))
    return [channels, has_beats, study.value(f"detected/beats/{recording_id}")]


def _run(study: Study, recording_id: str) -> Merge:
    header, found = header_clock(study, recording_id), None
    clock = _with_its_device(study, recording_id)
    if clock is None:
        found = find_alignment(study, recording_id)
        clock = found.clock if found.confident and not found.bears_out(header) else header

    def merge(later: Study) -> Sequence[Change]:
        gone = recording_id not in later.value("recordings")
        if gone or later.value(f"clock_chosen/{recording_id}"):
            return []
        return alignment_changes(later, recording_id, clock, found)

    return merge


def _with_its_device(study: Study, recording_id: str) -> Clock | None:
    """The clock of a stream without beats, from a file that the same sensor stamped."""
    own = study.recording(recording_id)
    if own.sensor_start_s is None or own.start is None or len(study.beats(recording_id)):
        return None
    for other in map(study.recording, _anchors(study, recording_id)):
        if other.format == own.format and other.sensor_start_s is not None and other.start:
            later_s = own.sensor_start_s - other.sensor_start_s
            if abs((own.start - other.start).total_seconds() - later_s) < _ONE_DEVICE_S:
                return replace(study.clock(other.id).from_later_start(later_s), method="its device")
    return None


def _against(study: Study, anchor_id: str, other_id: str) -> Alignment:
    settings, clock, failures = ALIGNMENT.of(study), study.clock(anchor_id), []
    theirs_s, own_s = usable_beats_s(study, anchor_id), usable_beats_s(study, other_id)
    if len(theirs_s) and len(own_s):
        pulse = has_pulse_beats(study, anchor_id) or has_pulse_beats(study, other_id)
        with progress.portion(0, 0.7):
            failures.append(align_beats(clock.to_study(theirs_s), own_s, settings, pulse))
        if failures[0].confident:
            return failures[0]
    for feature, theirs, own in shared_series(study, anchor_id, other_id):
        if not (feature is HEART_RATE and failures and failures[0].rhythm_repeats):
            with progress.portion(0.7, 1):
                found = align_series(theirs.through(clock), own, feature, settings)
            if found.confident:
                return found
            failures.append(found)
    if not failures:
        return Alignment(False, "none", NOTHING_SHARED)
    if tried := dict.fromkeys(failure.method for failure in failures[1:]):
        reason = f"{failures[0].reason} Nor does {' or '.join(tried)} match."
        return replace(failures[0], reason=reason)
    return failures[0]


def _common_series(study: Study, *ids: str) -> Iterator[SeriesPair]:
    """The most precise first. Each is made only if those before it have failed."""
    for kind, feature in (("resp", RESPIRATION), ("pulse", HEART_RATE), ("spo2", OXYGEN)):
        if kind == "pulse":
            if all(study.channels(kind, id) or len(usable_beats_s(study, id)) > 20 for id in ids):
                yield feature, _heart_rate(study, ids[0]), _heart_rate(study, ids[1])
            continue
        for theirs in study.channels(kind, ids[0])[:3]:
            for own in study.channels(kind, ids[1])[:2]:
                yield feature, Series.of(theirs, feature), Series.of(own, feature)
    if set(ids) <= set(movement_recordings(study)):
        theirs_moving, own_moving = (
            Series(np.sqrt(found.level), 1 / found.step_s, found.start_s + found.step_s / 2)
            for found in (movement(study, id) for id in ids)
        )
        yield MOVEMENT, theirs_moving, own_moving


def _heart_rate(study: Study, recording_id: str) -> Series:
    beats_s = usable_beats_s(study, recording_id)
    if len(beats_s) > 20:
        return heart_rate(beats_s)
    return Series.of(study.channels("pulse", recording_id)[0], HEART_RATE)
