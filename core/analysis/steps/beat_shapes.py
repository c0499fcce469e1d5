"""A recording's beats grouped by waveform, and the edits to a whole group."""

from collections.abc import Sequence

import numpy as np

from core.analysis.steps.artefacts import excluded_spans
from core.analysis.steps.intervals import ecg_lead, intervals
from core.analysis.steps.review_queue import fix_edit
from core.arrays import Floats
from core.dsp import spans
from core.errors import UserError
from core.study import Edit, Section, Study, derived
from core.study.beat_edits import beat_changes, delete_beats
from core.study.rows import BEAT_LABELS
from core.suspects.findings import Reason
from core.suspects.fixes import Fix
from core.suspects.shapes import ShapeGroup, ShapeSettings, group_by_shape

SHAPES = Section("shapes", "Beat shapes", ShapeSettings)

_IN_PLACE_S = 0.003  # the detector's own placing is finer than a fit to a template


@derived(compare=True)
def _counted_beats(study: Study, recording_id: str) -> Floats:
    """Apart from the labels, so that labelling a group does not group the night again."""
    time_s = study.beats(recording_id).time_s
    return time_s[~spans.contains(excluded_spans(study, recording_id), time_s)]


@derived
def shape_groups(study: Study, recording_id: str) -> tuple[ShapeGroup, ...]:
    """Empty without an ECG. Beats inside an artefact are left out."""
    lead = ecg_lead(study, recording_id)
    if lead is None:
        return ()
    time_s = _counted_beats(study, recording_id)
    return tuple(group_by_shape(lead.signal, lead.rate_hz, time_s, SHAPES.of(study), lead.start_s))


@derived
def labelled_shapes(
    study: Study, recording_id: str
) -> tuple[tuple[ShapeGroup, ...], list[dict[str, int]]]:
    """The groups, and how many beats of each have each label."""
    groups, beats = shape_groups(study, recording_id), study.beats(recording_id)
    labels = [beats.label[np.searchsorted(beats.time_s, group.time_s)] for group in groups]
    return groups, [{name: int((own == name).sum()) for name in BEAT_LABELS} for own in labels]


def label_groups(study: Study, recording_id: str, groups: Sequence[ShapeGroup], label: str) -> Edit:
    """Label every beat of the groups.

    `normal` speaks of the shape alone, so premature beats of that shape stay suspects, unless
    their group is one of early beats.
    """
    beats = study.beats(recording_id).with_keys(_members_s(groups))
    put = beats[beats.label != label].replaced(label=label, source="manual", symbol="")
    if label == "normal":
        found = intervals(study, recording_id)
        odd_s = found.time_s[found.reason == Reason.ODD_SHAPE]
        settled_s = np.r_[odd_s, _members_s([group for group in groups if group.early])]
        put = put.patched(beats.patched(put, ()).with_keys(settled_s).replaced(reviewed=True), ())
    description = f"Mark {len(beats):,} beats as {label}, by shape"
    return Edit(description, beat_changes(study, recording_id, put))


def delete_groups(study: Study, recording_id: str, groups: Sequence[ShapeGroup]) -> Edit:
    return delete_beats(study, recording_id, _members_s(groups))


def realign_groups(study: Study, recording_id: str, groups: Sequence[ShapeGroup]) -> Edit:
    """Put the marks of each group on the same point of its shape."""
    if all(group.mixed for group in groups):
        raise UserError("These beats have no shape in common to align them on.")
    from_s, to_s = _members_s(groups), np.concatenate([group.aligned_s for group in groups])
    off = np.abs(to_s - from_s) > _IN_PLACE_S
    if not off.any():
        raise UserError("These beats are aligned already.")
    fix = Fix(move_s=tuple(zip(from_s[off], to_s[off], strict=True)))
    return fix_edit(study, recording_id, fix, f"Realign {off.sum():,} beats, by shape")


def _members_s(groups: Sequence[ShapeGroup]) -> Floats:
    return np.concatenate([np.empty(0), *(group.time_s for group in groups)])
