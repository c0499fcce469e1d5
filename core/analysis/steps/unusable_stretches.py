"""Queues the stretches that the beat detector gave up on, since their beats are lost."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from core.analysis.steps.artefacts import beat_labels
from core.analysis.steps.review_queue import QueueItem, queue_source
from core.dsp import spans
from core.study import Study
from core.suspects.fixes import Fix
from core.suspects.stretches import APART_S


@queue_source
def unusable_items(study: Study, recording_id: str) -> Iterator[QueueItem]:
    """Each item is held by the first beat after its stretch. Gaps have nothing to look at."""
    events = study.stored_events().standing("artefact")
    found = events[(events.detector == f"beats/{recording_id}") & (events.status == "proposed")]
    if not len(found):
        return
    start_s, end_s = spans.merge(found.spans, within=APART_S).T
    gaps = study.recording(recording_id).gaps
    lost_s = spans.covered(found.spans, start_s, end_s) - spans.covered(gaps, start_s, end_s)
    time_s = study.beats(recording_id).time_s[beat_labels(study, recording_id) != "artefact"]
    rows = np.searchsorted(time_s, end_s)
    weights = np.bincount(rows, lost_s * (lost_s >= 1))[: len(time_s)]
    for row in np.flatnonzero(weights):
        fix = partial(Fix, resume_s=(time_s[row],))
        yield QueueItem("after unusable signal", time_s[[row]], weights[row], fix)
