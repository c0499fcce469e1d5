"""Beats on which two devices disagree join the queue of the one that is likelier to be wrong."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from core.alignment.disputes import Dispute, find_disputes
from core.analysis.steps.agreement import beat_pairs, compared_recordings
from core.analysis.steps.review_queue import QueueItem, queue_source
from core.study import Study, derived
from core.suspects.fixes import Fix

_LEAST_MATCHED = 0.6  # with less, it is the alignment that needs review and not the beats
_MOST_FIXED = 3  # a longer stretch is proposed as an artefact, not filled from the other device


@derived
def _disputes(study: Study, recording_id: str) -> list[Dispute]:
    pairs = beat_pairs(study, recording_id)
    fewer = len(pairs.matched) - max(pairs.missed.sum(), pairs.extra.sum())
    return find_disputes(pairs) if pairs.matched.sum() > _LEAST_MATCHED * fewer else []


@queue_source
def disputed_beats(study: Study, recording_id: str) -> Iterator[QueueItem]:
    is_reference, taken = recording_id == study.primary, set()
    for id in compared_recordings(study):
        if id in study.beat_recordings() and (is_reference or id == recording_id):
            for dispute in _disputes(study, id):
                if dispute.reference_is_wrong == is_reference:
                    item = _item(study, recording_id, dispute)
                    if item.start_s not in taken:
                        taken.add(item.start_s)
                        yield item


def _item(study: Study, recording_id: str, dispute: Dispute) -> QueueItem:
    clock, beats_s = study.clock(recording_id), study.beats(recording_id).time_s
    lacking_s = clock.to_own(dispute.right_s)
    # For a beat that is lacking, the one after it stands in.
    asked_s = clock.to_own(dispute.wrong_s) - 1e-4 if len(dispute.wrong_s) else lacking_s[-1:]
    rows = np.searchsorted(beats_s, asked_s).clip(max=len(beats_s) - 1)
    surplus_s = beats_s[rows][: len(dispute.wrong_s)]
    if max(len(lacking_s), len(surplus_s)) > _MOST_FIXED:
        both_s = np.r_[lacking_s, surplus_s]
        reason = "the devices disagree for a stretch"
        fix = partial(Fix, artefact_s=((both_s.min() - 0.1, both_s.max() + 0.1),))
    elif len(lacking_s) == len(surplus_s):
        reason = "the other device has it elsewhere"
        fix = partial(Fix, move_s=tuple(zip(surplus_s.tolist(), lacking_s.tolist(), strict=True)))
    else:
        reason = f"the other device has {'a' if len(lacking_s) > len(surplus_s) else 'no'} beat"
        fix = partial(Fix, delete_s=tuple(surplus_s.tolist()), add_s=tuple(lacking_s.tolist()))
    return QueueItem(reason, beats_s[rows], dispute.weight, fix)
