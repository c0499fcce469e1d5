"""The stretches of a recording whose beats do not count."""

import numpy as np

from core.arrays import Spans, Texts
from core.dsp import spans
from core.study import Study, derived
from core.study.recording import HEART_KINDS


@derived(compare=True)
def artefact_spans(study: Study, recording_id: str) -> Spans:
    """What a person, a detector or a scoring marked as artefact, in the recording's time."""
    events = study.stored_events().standing("artefact")
    channels = study.recording(recording_id).channels
    events = events[
        ~np.isin(events.channel, [c.label for c in channels if c.kind not in HEART_KINDS])
    ]
    marked = [events[events.recording == recording_id].spans]
    if recording_id == study.primary:  # a scoring file has no beats of its own to speak of
        for other in set(events.recording) - set(study.beat_recordings()):
            in_study = study.clock(other).to_study(events[events.recording == other].spans)
            marked.append(study.clock(recording_id).to_own(in_study))
    return spans.merge(*marked)


@derived(compare=True)
def excluded_spans(study: Study, recording_id: str) -> Spans:
    """Gaps and artefacts, in the recording's time. No interval may span one."""
    return spans.merge(study.recording(recording_id).gaps, artefact_spans(study, recording_id))


@derived
def beat_labels(study: Study, recording_id: str) -> Texts:
    """Each beat's label, which is `artefact` inside a stretch marked so."""
    beats = study.beats(recording_id)
    inside = spans.contains(artefact_spans(study, recording_id), beats.time_s)
    return np.where(inside, "artefact", beats.label)
