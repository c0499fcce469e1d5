"""Edits to a recording's beats. Times are in that recording's own time."""

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Bools, Floats
from core.errors import UserError
from core.study.edit import Change, Edit, PatchTable
from core.study.rows import Beats
from core.study.study import Study
from core.study.wall_clock import clock_text

SAME_BEAT_S = 0.1  # two marks closer than this are one beat
OVERRULED_S = 0.15  # a detector puts no beat this close to one that a person placed or removed


def beat_changes(
    study: Study, recording_id: str, put: Beats, remove_s: ArrayLike = ()
) -> list[Change]:
    """Add or overwrite beats and remove others, remembering those so that they stay removed."""
    removed = study.beats(recording_id).with_keys(remove_s)
    return [
        PatchTable(f"beats/{recording_id}", put, removed.time_s),
        PatchTable(f"removed_beats/{recording_id}", removed, put.time_s),
    ]


def removed_beats(study: Study, recording_id: str) -> Beats:
    """The beats that a person deleted or moved away."""
    return study.value(f"removed_beats/{recording_id}", Beats())


def add_beat(study: Study, recording_id: str, time_s: float) -> Edit:
    _refuse_near(study.beats(recording_id), time_s)
    changes = beat_changes(study, recording_id, Beats(time_s=time_s, source="manual"))
    return Edit(f"Add {_described(study, recording_id, time_s)}", changes)


def delete_beats(study: Study, recording_id: str, times_s: ArrayLike) -> Edit:
    doomed = study.beats(recording_id).with_keys(times_s)
    changes = beat_changes(study, recording_id, Beats(), times_s)
    return Edit(f"Delete {_described(study, recording_id, doomed.time_s)}", changes)


def move_beats(study: Study, recording_id: str, from_s: ArrayLike, to_s: ArrayLike) -> Edit:
    """Move the beats at `from_s`, which are in order, to `to_s`."""
    beats = study.beats(recording_id)
    moved = beats.with_keys(from_s).replaced(time_s=to_s, source="manual")
    if len(moved) == 1:
        _refuse_near(beats[~np.isin(beats.time_s, from_s)], moved.time_s[0])
    changes = beat_changes(study, recording_id, moved, from_s)
    return Edit(f"Move {_described(study, recording_id, from_s)}", changes)


def label_beats(study: Study, recording_id: str, times_s: ArrayLike, label: str) -> Edit:
    beats = study.beats(recording_id).with_keys(times_s)
    labelled = beats[beats.label != label].replaced(label=label, source="manual", symbol="")
    description = f"Mark {_described(study, recording_id, beats.time_s)} as {label}"
    return Edit(description, beat_changes(study, recording_id, labelled))


def keep_beats(study: Study, recording_id: str, times_s: ArrayLike) -> Edit:
    """Note that a person looked at these beats and found them right."""
    kept = study.beats(recording_id).with_keys(times_s).replaced(reviewed=True)
    description = f"Keep {_described(study, recording_id, kept.time_s)}"
    return Edit(description, beat_changes(study, recording_id, kept))


def detected_beats_change(
    study: Study,
    recording_id: str,
    times_s: Floats,
    start_s: float = -np.inf,
    end_s: float = np.inf,
) -> PatchTable:
    """Replace the detected beats of a stretch, leaving all that a person did as it is."""
    found = Beats(time_s=times_s[(times_s >= start_s) & (times_s <= end_s)], source="auto")
    return found_beats_change(study, recording_id, found, start_s, end_s)


def found_beats_change(
    study: Study, recording_id: str, found: Beats, start_s: float = -np.inf, end_s: float = np.inf
) -> PatchTable:
    """Put detected or imported beats in the place of the detected ones that nobody has touched."""
    beats = study.beats(recording_id)
    inside = (beats.time_s >= start_s) & (beats.time_s <= end_s)
    replaceable = inside & (beats.source == "auto") & ~beats.reviewed
    settled = np.union1d(beats.time_s[~replaceable], removed_beats(study, recording_id).time_s)
    found = found[~is_near(found.time_s, settled, OVERRULED_S)]
    return PatchTable.between(f"beats/{recording_id}", beats[replaceable], found)


def is_near(times_s: Floats, others_s: Floats, within_s: float) -> Bools:
    """Which times have one of `others_s`, which are sorted, within reach."""
    return np.searchsorted(others_s, times_s + within_s) > np.searchsorted(
        others_s, times_s - within_s
    )


def _refuse_near(beats: Beats, time_s: float) -> None:
    if is_near(np.array([time_s]), beats.time_s, SAME_BEAT_S)[0]:
        raise UserError("There is a beat there already.")


def _described(study: Study, recording_id: str, times_s: ArrayLike) -> str:
    times = np.atleast_1d(np.asarray(times_s, float))
    if len(times) != 1:
        return f"{len(times):,} beats"
    return f"the beat at {clock_text(study, study.clock(recording_id).to_study(times[0]), 2)}"
