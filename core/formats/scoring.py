"""Sorts a file's labelled times into stages, events, lights and beats."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Floats, Spans
from core.dsp import spans
from core.formats import limits
from core.formats.event_names import annotated_beat, event_type_of, lights_of
from core.formats.reading import Reading
from core.formats.stage_names import RESTLESS, code_of, decode_stages, stage_of
from core.study.contents import Contents
from core.study.rows import EPOCH_S, EVENT_STATUSES, EVENT_TYPES, UNSCORED, Beats, Events, StageRuns

_LONGEST_TYPE = 40


class Entry(NamedTuple):
    onset_s: float
    duration_s: float  # 0 if the file gives none
    label: str
    channel: str = ""
    subtype: str = ""
    status: str = ""
    text: str = ""


def scoring_contents(
    reading: Reading, format: str, entries: Iterable[Entry], labels_are_types: bool = False
) -> Contents:
    """The contents of a list in which stages and other entries are mixed.

    An unknown label becomes an event type of its own if it lasts or recurs, and otherwise a note.
    """
    beats, others = [], []
    for entry in entries:
        if label := annotated_beat(entry.label):
            beats.append((entry.onset_s, label))
        else:
            others.append(entry)
    limits.check_count(reading.path, len(others), limits.MAX_EVENTS, "stages and events")
    limits.check_duration(reading.path, max((abs(e[0]) + abs(e[1]) for e in others), default=0))
    others.sort(key=lambda entry: entry.onset_s)
    has_stages = any(stage_of(entry.label) for entry in others)
    staged = [entry for entry in others if _is_stage(entry, has_stages)]
    marks = [entry for entry in others if not _is_stage(entry, has_stages)]
    lights: dict[str, list[float]] = {"off": [], "on": []}
    for entry in marks:
        if switch := lights_of(entry.label):
            lights[switch].append(entry.onset_s)
    lights_off_s = min(lights["off"], default=None)
    lights_on = [time_s for time_s in lights["on"] if lights_off_s is None or time_s > lights_off_s]
    return Contents(
        format,
        beats=ordered_beats(
            reading, Beats(time_s=[b[0] for b in beats], label=[b[1] for b in beats])
        ),
        stages=stage_runs(
            reading,
            [entry.onset_s for entry in staged],
            [entry.duration_s for entry in staged],
            decode_stages(reading, [entry.label for entry in staged]),
        ),
        events=events_of(reading, marks, labels_are_types),
        lights_off_s=lights_off_s,
        lights_on_s=max(lights_on, default=None),
    )


def _is_stage(entry: Entry, has_stages: bool) -> bool:
    if stage_of(entry.label):
        return True
    if len(entry.label) > 2:
        return False
    whole_epochs = entry.duration_s > 0 and entry.duration_s % EPOCH_S == 0
    if entry.label.upper() in ("W", "R", "?", "MT"):
        return whole_epochs or has_stages
    return whole_epochs and code_of(entry.label) is not None


def events_of(reading: Reading, entries: Sequence[Entry], labels_are_types: bool = False) -> Events:
    counts = Counter(entry.label for entry in entries)
    types, subtypes, texts, statuses = [], [], [], []
    for entry in entries:
        duration_s, label = entry.duration_s, entry.label
        name, colon, remark = label.partition(": ")
        status = entry.status.lower() if entry.status.lower() in EVENT_STATUSES else "accepted"
        if not (colon and name.split(" ")[0] in EVENT_TYPES):  # not as Veglia exports a remark
            name, remark = label, label
        if proposal := re.fullmatch(r"(.*)[:,] proposed", label):
            status, remark = "proposed", re.sub(r"(^|[:,] )proposed$", "", remark)
            name = proposal[1] if name == label else name
        statuses.append(status)
        known = event_type_of(name, labels_are_types or duration_s >= 3)
        is_name = (
            len(label) <= _LONGEST_TYPE and label.isprintable() and not (colon or lights_of(label))
        )
        recurs = duration_s > 0 or counts[label] > 2
        is_type = (recurs or label.isidentifier()) if labels_are_types else (recurs and is_name)
        event_type, subtype = known or (name if name and is_type else "note", "")
        types.append(event_type)
        subtypes.append(entry.subtype or subtype)
        texts.append(entry.text or ("" if remark == event_type else remark))
    durations = np.array([entry.duration_s for entry in entries], float)
    if negative := np.count_nonzero(durations < 0):
        reading.warn(f"{negative} events end before they begin; their duration was set to 0.")
    return Events(
        onset_s=[entry.onset_s for entry in entries],
        duration_s=durations.clip(min=0),
        type=types,
        subtype=subtypes,
        status=statuses,
        text=texts,
        channel=[entry.channel for entry in entries],
    )


def stage_runs(
    reading: Reading, onset_s: ArrayLike, duration_s: ArrayLike, stages: Sequence[str]
) -> StageRuns:
    """Runs in order and without overlap. One without a duration lasts until the next."""
    onsets = np.asarray(onset_s, float)
    if not len(onsets):
        return StageRuns()
    limits.check_duration(reading.path, np.abs(onsets).max())
    order = np.argsort(onsets, kind="stable")
    onsets, names = onsets[order], np.array(stages)[order]
    durations = np.broadcast_to(np.asarray(duration_s, float), len(onsets))[order]
    kept = np.diff(onsets, append=np.inf) > 0
    disputed = np.count_nonzero(~kept[:-1] & (names[:-1] != names[1:]))
    onsets, names, durations = onsets[kept], names[kept], durations[kept]
    room = np.diff(onsets, append=np.inf)
    if len(room) > 2 and np.median(room) < 5 and np.ptp(room[:-1]) > 0.01 and np.any(onsets % 1):
        raise reading.error(
            "Its rows are too close together for sleep stages. If they are beats, name the "
            "columns time_s and label, and label them normal, ectopic or artefact."
        )
    is_open = not durations[-1] > 0 and len(room) > 1 and np.median(room[:-1]) > 2 * EPOCH_S
    if is_open and names[-1] != UNSCORED:
        reading.warn("It does not say when its last stage ends; one epoch was taken.")
    durations = np.where(durations > 0, durations, _implied_durations(room, names))
    holes_s = (room - durations)[:-1]
    if missing := round(holes_s[holes_s >= EPOCH_S / 2].sum() / EPOCH_S):
        reading.warn(f"{missing} epochs between its stages have no entry, and are unscored.")
    disputed += np.count_nonzero((durations > room + 1)[:-1] & (names[:-1] != names[1:]))
    if disputed:
        reading.warn(f"In {disputed} places two stages overlap; the later entry was taken.")
    restless = names == RESTLESS
    return StageRuns(
        onset_s=onsets,
        duration_s=np.minimum(durations, room),
        stage=np.where(restless, "W", names),
        restless=restless,
    )


def _implied_durations(room_s: Floats, names: np.ndarray) -> Floats:
    """A list of every epoch has holes where it jumps; a list of the changes of stage has none."""
    steps_s = room_s[:-1]
    usual_s = float(np.median(steps_s)) if len(steps_s) else EPOCH_S
    regular = np.count_nonzero(np.abs(steps_s - usual_s) < 0.05) > len(steps_s) / 2
    if regular and usual_s <= 2 * EPOCH_S and np.any(names[:-1] == names[1:]):
        return np.where(room_s < 1.5 * usual_s, room_s, usual_s)
    return np.r_[steps_s, EPOCH_S]


def ordered_beats(reading: Reading, beats: Beats) -> Beats:
    """The beats in order of time, each time once."""
    if np.all(np.diff(beats.time_s) > 0):
        return beats
    if np.any(np.diff(beats.time_s) < 0):
        reading.warn("Its beats were not in order of time and were sorted.")
    first = np.unique(beats.time_s, return_index=True)[1]
    if len(first) < len(beats):
        reading.warn(f"{len(beats) - len(first)} beats repeat another's time and were left out.")
    return beats[first]


def gaps_between(beat_pairs_s: ArrayLike) -> Spans:
    """Gaps that stop just short of their beats, so that the intervals beside them still count."""
    return spans.merge(np.reshape(beat_pairs_s, (-1, 2)) + np.array([1e-3, -1e-3]))
