"""The queue of beats to look at, and the edits that settle its items.

Another step adds items of its own by registering a function with `queue_source`.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from core.analysis import load_steps
from core.analysis.steps.detection import snapped
from core.analysis.steps.intervals import Corrections, ecg_lead, intervals
from core.arrays import Floats
from core.dsp import spans
from core.study import Beats, Edit, Events, PatchTable, Study, derived
from core.study.beat_edits import SAME_BEAT_S, beat_changes, is_near, keep_beats
from core.study.event_edits import added_events_change
from core.study.wall_clock import clock_text
from core.suspects.findings import ECTOPIC, Reason
from core.suspects.fixes import Fix, propose
from core.suspects.stretches import Group, group_suspects


@dataclass(frozen=True, eq=False)
class QueueItem:
    """Times are in the recording's own time."""

    reason: str
    beats_s: Floats  # the beats that Keep marks as reviewed; for a missing beat, the one after it
    weight: float  # how far its intervals are off, as a share of a normal one
    propose: Callable[[], Fix]  # may read a few seconds of the signal
    kind: str = ""  # items of one kind are accepted together; the reason unless given
    rank: int = 0  # 1 is the weightiest; set by the queue

    @property
    def start_s(self) -> float:
        return float(self.beats_s[0])

    @property
    def end_s(self) -> float:
        return float(self.beats_s[-1])


QueueSource = Callable[[Study, str], Iterable[QueueItem]]

_sources: list[QueueSource] = []


def queue_source(function: QueueSource) -> QueueSource:
    """Register a function from a study and a recording's id to items about that recording.

    The queue drops those whose beats are all reviewed, or are suspects already.
    """
    _sources.append(function)
    return function


@derived
def review_queue(study: Study, recording_id: str) -> tuple[QueueItem, ...]:
    """What is left to review, in order of time."""
    load_steps()
    items = list(_suspect_items(study, recording_id))
    if others := [item for source in _sources for item in source(study, recording_id)]:
        beats, found = study.beats(recording_id), intervals(study, recording_id)
        taken = set(beats.time_s[beats.reviewed | (found.reason > 0)].tolist())
        items += [item for item in others if not taken.issuperset(item.beats_s.tolist())]
    items.sort(key=lambda item: -item.weight)
    ranked = (
        replace(item, rank=rank, kind=item.kind or item.reason)
        for rank, item in enumerate(items, 1)
    )
    return tuple(sorted(ranked, key=lambda item: item.start_s))


def _suspect_items(study: Study, recording_id: str) -> Iterable[QueueItem]:
    found, lead = intervals(study, recording_id), ecg_lead(study, recording_id)
    snap = partial(snapped, study, recording_id) if lead else None
    normal_ms = np.where(found.rr_ms == found.expected_ms, 1000, found.expected_ms)
    off = np.abs(found.rr_ms / normal_ms - 1)
    for group in group_suspects(found.time_s, found.rr_ms, found.reason):
        fix = partial(propose, group, found.time_s, found.reason, found.expected_ms, snap)
        reason, kind = _named(group, found.reason)
        yield QueueItem(reason, found.time_s[group.beats], off[group.beats].sum(), fix, kind)


def _named(group: Group, reasons: np.ndarray) -> tuple[str, str]:
    if group.kind == "single":
        return Reason(reasons[group.beats[0]]).text, ""
    commonest = Reason(int(np.bincount(reasons[group.beats]).argmax()))
    if group.kind == "frequent ectopy" and commonest in ECTOPIC:
        return group.kind, commonest.text
    if group.kind == "frequent ectopy":
        return f"frequent {commonest.text}s", commonest.text
    return group.kind, ""


def items_like(queue: Sequence[QueueItem], item: QueueItem) -> list[QueueItem]:
    return [other for other in queue if other.kind == item.kind]


def keep_items(study: Study, recording_id: str, items: Sequence[QueueItem]) -> Edit:
    return keep_beats(study, recording_id, np.concatenate([item.beats_s for item in items]))


def accept_items(study: Study, recording_id: str, items: Sequence[QueueItem]) -> Edit:
    """Apply the items' fixes, as one step."""
    fix = Fix.joined(item.propose() for item in items)
    if len(items) == 1:
        when = clock_text(study, study.clock(recording_id).to_study(items[0].start_s), 2)
        what = f"{items[0].reason} at {when}"
    else:
        what = f"{len(items):,} like {items[0].kind}"
    return fix_edit(study, recording_id, fix, f"Accept {what}: {fix.text}")


def fix_edit(study: Study, recording_id: str, fix: Fix, description: str) -> Edit:
    """Parts of the fix that would put two marks on one beat are left out."""
    beats = study.beats(recording_id)
    from_s, to_s = np.reshape(sorted(fix.move_s), (-1, 2)).T
    exists = np.isin(from_s, beats.time_s)
    from_s, to_s = from_s[exists], to_s[exists]
    staying_s = np.setdiff1d(beats.time_s, [*fix.delete_s, *from_s])
    free = _has_room(to_s, staying_s)
    moved = beats.with_keys(from_s[free]).replaced(time_s=to_s[free], source="manual")
    add_s = np.sort(fix.add_s)
    add_s = add_s[_has_room(add_s, np.union1d(staying_s, np.r_[to_s[free], from_s[~free]]))]
    labelled = beats.with_keys(fix.ectopic_s).replaced(label="ectopic", source="manual", symbol="")
    seen = beats.with_keys(fix.resume_s).replaced(reviewed=True)
    put = Beats.joined(labelled, moved, seen, Beats(time_s=add_s, source="manual"))
    changes = beat_changes(study, recording_id, put, [*fix.delete_s, *from_s[free]])
    if fix.correct_s:
        found = intervals(study, recording_id)
        rows = np.isin(found.time_s, fix.correct_s) & (found.reason > 0)
        accepted = Corrections(
            time_s=found.time_s[rows], rr_ms=found.rr_ms[rows], reason=found.reason[rows]
        )
        changes.append(PatchTable(f"corrections/{recording_id}", accepted))
    if fix.artefact_s:
        start_s, end_s = spans.merge(fix.artefact_s).T
        marked = Events(
            onset_s=start_s,
            duration_s=end_s - start_s,
            type="artefact",
            source="manual",
            recording=recording_id,
        )
        changes.append(added_events_change(study, marked))
    return Edit(description, changes)


def _has_room(times_s: Floats, others_s: Floats) -> np.ndarray:
    apart = np.abs(np.diff(times_s, prepend=-np.inf)) >= SAME_BEAT_S
    return apart & ~is_near(times_s, others_s, SAME_BEAT_S)
