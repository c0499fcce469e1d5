"""Finding each recording's beats."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from core.analysis.detectors import Detection, Merge, detector
from core.analysis.outputs import notices
from core.arrays import Spans
from core.beats.detect import BeatSettings, DetectedBeats, detect_beats
from core.beats.peaks import snap_to_peak
from core.beats.pulse import PulseSettings, detect_pulses, snap_to_pulse
from core.dsp import spans
from core.dsp.signal import Signal
from core.errors import UserError
from core.study import Change, Channel, Events, Section, SetValue, Study
from core.study.beat_edits import detected_beats_change
from core.study.event_edits import proposed_events_change

BEATS = Section("beats", "Beat detection", BeatSettings)
PULSE = Section("pulse", "Pulse wave detection", PulseSettings)

CONTEXT_S = 10.0  # around a selection, so that the detector has settled
_SLIVER_S = 0.5


def leads(study: Study, recording_id: str) -> list[Channel]:
    """The channels that beats are found in. They are placed on the first."""
    found = study.heart_channels(recording_id)
    return [c for c in found if (c.rate_hz, c.start_s) == (found[0].rate_hz, found[0].start_s)]


def has_pulse_beats(study: Study, recording_id: str) -> bool:
    """Whether a recording's beats are pulse waves, which lag the R-peak."""
    recording = study.recording(recording_id)
    kinds = {channel.kind for channel in recording.channels}
    return "ecg" not in kinds and (recording.pulse_beats or "ppg" in kinds)


@detector(order=10)
def beat_detections(study: Study) -> Iterator[Detection]:
    for recording in study.recordings:
        used = leads(study, recording.id)
        ran_before = study.value(f"detected/beats/{recording.id}")
        if (used or ran_before) and "imported" not in study.beats(recording.id).source:
            method = PULSE if has_pulse_beats(study, recording.id) else BEATS
            yield Detection(
                f"beats/{recording.id}",
                f"Detect beats in {recording.name}",
                [method.json_of(study), [(lead.index, lead.kind) for lead in used]],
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
    if used[0].kind == "ppg" and len(time_s):  # an excerpt has its own delay from rise to peak
        time_s += np.median([snapped(study, recording_id, at) - at for at in time_s[:9]])
    return lambda later: [detected_beats_change(later, recording_id, time_s, start_s, end_s)]


def snapped(study: Study, recording_id: str, time_s: float, reach_s: float = 0.1) -> float:
    """The peak nearest to a time, in the recording's own time. Quick."""
    for lead in leads(study, recording_id)[:1]:
        beats_s = study.beats(recording_id).time_s - lead.start_s
        if lead.kind == "ppg":
            inverted = is_inverted(study, recording_id)
            return lead.start_s + snap_to_pulse(
                lead.signal, lead.rate_hz, time_s - lead.start_s, inverted, beats_s
            )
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
        ecgs, waves = (study.channels(kind, recording.id) for kind in ("ecg", "ppg"))
        searched = study.value(f"beat_detection/{recording.id}")
        if ecgs and waves and searched and not len(study.beats(recording.id)):
            options = " ".join(f'--channel "other={lead.label}"' for lead in ecgs)
            yield (
                f"{recording.name}: To find the beats in {waves[0].label} instead, give the ECG "
                f"the kind other ({options})."
            )


def _detect(study: Study, lead: Channel, signals: Sequence[Signal]) -> DetectedBeats:
    if lead.kind == "ppg":
        return detect_pulses(signals[0], lead.rate_hz, PULSE.of(study))
    return detect_beats(signals, lead.rate_hz, BEATS.of(study))


def _beside_gaps(unusable: Spans, gaps: Spans) -> Spans:
    """A gap is no artefact, and nor is the sliver that a detector gives up at its edge."""
    if not len(gaps) or not len(unusable):
        return unusable
    first_s, last_s = unusable[0, 0], unusable[-1, 1]
    left_out = spans.merge(gaps, spans.complement(unusable, first_s, last_s))
    parts = spans.complement(left_out, first_s, last_s)
    at_edge = spans.touches(gaps, parts[:, 0] - 1e-6, parts[:, 1] + 1e-6)
    return parts[~at_edge | (parts[:, 1] - parts[:, 0] > _SLIVER_S)]


def _detect_night(study: Study, recording_id: str) -> Merge:
    used = leads(study, recording_id)
    found, start_s = DetectedBeats(np.empty(0), spans.NO_SPANS, False, ()), 0.0
    if used:
        found, start_s = _detect(study, used[0], [lead.signal for lead in used]), used[0].start_s
    unusable = _beside_gaps(found.unusable + start_s, study.recording(recording_id).gaps)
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
