"""A recording's beats grouped by waveform, and the edits to a whole group."""

import numpy as np

from core.analysis.steps.artefacts import excluded_spans
from core.analysis.steps.intervals import ecg_lead, intervals
from core.analysis.steps.review_queue import fix_edit
from core.arrays import Floats
from core.dsp import spans
from core.errors import UserError
from core.study import Edit, Section, Study, derived
from core.study.beat_edits import beat_changes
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


def label_group(study: Study, recording_id: str, group: ShapeGroup, label: str) -> Edit:
    """Label every beat of a group.

    `normal` speaks of the shape alone, so premature beats of that shape stay suspects, unless
    the group is the one of early beats.
    """
    beats = study.beats(recording_id).with_keys(group.time_s)
    put = beats[beats.label != label].replaced(label=label, source="manual", symbol="")
    if label == "normal":
        found = intervals(study, recording_id)
        settled_s = group.time_s if group.early else found.time_s[found.reason == Reason.ODD_SHAPE]
        put = put.patched(beats.patched(put, ()).with_keys(settled_s).replaced(reviewed=True), ())
    description = f"Mark {len(beats):,} beats of one shape as {label}"
    return Edit(description, beat_changes(study, recording_id, put))


def realign_group(study: Study, recording_id: str, group: ShapeGroup) -> Edit:
    """Put the marks of a group on the same point of its shape."""
    if group.mixed:
        raise UserError("These beats have no shape in common to align them on.")
    off = np.abs(group.aligned_s - group.time_s) > _IN_PLACE_S
    if not off.any():
        raise UserError("The beats of this group are aligned already.")
    fix = Fix(move_s=tuple(zip(group.time_s[off], group.aligned_s[off], strict=True)))
    return fix_edit(study, recording_id, fix, f"Realign {off.sum():,} beats of one shape")
