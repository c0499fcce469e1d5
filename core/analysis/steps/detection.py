"""Finding each recording's beats."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from core.analysis.detectors import Detection, Merge, detector
from core.analysis.outputs import notices
from core.beats.detect import BeatSettings, DetectedBeats, detect_beats
from core.beats.peaks import snap_to_peak
from core.dsp import spans
from core.dsp.signal import Signal
from core.errors import UserError
from core.study import Change, Channel, Events, Section, SetValue, Study
from core.study.beat_edits import detected_beats_change
from core.study.event_edits import proposed_events_change

BEATS = Section("beats", "Beat detection", BeatSettings)

CONTEXT_S = 10.0  # around a selection, so that the detector has settled


def leads(study: Study, recording_id: str) -> list[Channel]:
    """The channels that beats are found in. They are placed on the first."""
    found = study.heart_channels(recording_id)
    return [c for c in found if (c.rate_hz, c.start_s) == (found[0].rate_hz, found[0].start_s)]


@detector(order=10)
def beat_detections(study: Study) -> Iterator[Detection]:
    for recording in study.recordings:
        used = leads(study, recording.id)
        ran_before = study.value(f"detected/beats/{recording.id}")
        if (used or ran_before) and "imported" not in study.beats(recording.id).source:
            yield Detection(
                f"beats/{recording.id}",
                f"Detect beats in {recording.name}",
                [BEATS.json_of(study), [(lead.index, lead.kind) for lead in used]],
                partial(_detect_night, study, recording.id),
            )


def detect_again(study: Study, recording_id: str, start_s: float, end_s: float) -> Merge:
    """Detect in a stretch of the recording's own time, by that stretch's own levels."""
    used = leads(study, recording_id)
    if not used:
        raise UserError("There is no ECG to detect beats in.")
    excerpts = [lead.read(start_s - CONTEXT_S, end_s + CONTEXT_S) for lead in used]
    found = _detect(study, used[0], [samples for _, samples in excerpts])
    time_s = excerpts[0][0] + found.time_s
    return lambda later: [detected_beats_change(later, recording_id, time_s, start_s, end_s)]


def snapped(study: Study, recording_id: str, time_s: float, reach_s: float = 0.1) -> float:
    """The peak nearest to a time, in the recording's own time. Quick."""
    for lead in leads(study, recording_id)[:1]:
        beats_s = study.beats(recording_id).time_s - lead.start_s
        return lead.start_s + snap_to_peak(
            lead.signal, lead.rate_hz, time_s - lead.start_s, reach_s, beats_s
        )
    return time_s


def is_inverted(study: Study, recording_id: str) -> bool:
    return study.value(f"beat_detection/{recording_id}", {}).get("inverted", False)


@notices
def detection_notices(study: Study) -> Iterator[str]:
    for recording in study.recordings:
        for warning in study.value(f"beat_detection/{recording.id}", {}).get("warnings", ()):
            yield f"{recording.name}: {warning}"


def _detect(study: Study, lead: Channel, signals: Sequence[Signal]) -> DetectedBeats:
    return detect_beats(signals, lead.rate_hz, BEATS.of(study))


def _detect_night(study: Study, recording_id: str) -> Merge:
    used = leads(study, recording_id)
    found, start_s = DetectedBeats(np.empty(0), spans.NO_SPANS, False, ()), 0.0
    if used:
        found, start_s = _detect(study, used[0], [lead.signal for lead in used]), used[0].start_s
    unusable = found.unusable + start_s
    artefacts = Events(
        onset_s=unusable[:, 0],
        duration_s=unusable[:, 1] - unusable[:, 0],
        type="artefact",
        recording=recording_id,
        evidence="unusable signal",
    )
    outcome = {"inverted": found.inverted, "warnings": found.warnings}

    def merge(later: Study) -> list[Change]:
        return [
            detected_beats_change(later, recording_id, found.time_s + start_s),
            proposed_events_change(later, f"beats/{recording_id}", artefacts),
            SetValue(f"beat_detection/{recording_id}", outcome),
        ]

    return merge
