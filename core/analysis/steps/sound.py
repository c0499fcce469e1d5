"""Breaths, pauses and snores heard in each recording's sound."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from core.analysis.detectors import Detection, Merge, detector
from core.arrays import Floats, Spans
from core.dsp import spans
from core.sound.breaths import HeardBreaths, detected_breaths_change, standing_breaths
from core.sound.detect import SoundResult, at_least, detect
from core.sound.frames import LOWEST_RATE_HZ
from core.sound.settings import SoundSettings
from core.sound.wav import FULL_SCALE_UNIT
from core.study import Change, Channel, Events, Section, SetValue, Study, derived
from core.study.event_edits import proposed_events_change

SOUND = Section("sound", "Breath sounds", SoundSettings)

_SNORES_APART_S = 15.0  # closer ones make one event


def sound_channel(study: Study, recording_id: str) -> Channel | None:
    """The channel in which a recording's breaths are listened for."""
    usable = (c for c in study.channels("audio", recording_id) if c.rate_hz >= LOWEST_RATE_HZ)
    return next(usable, None)


@derived(compare=True)
def sound_recordings(study: Study) -> tuple[str, ...]:
    """Those with sound, even if their file is missing. Where two overlap, the first counts."""
    with_sound = [
        (not any(c.preferred for c in found), recording.id)
        for recording in study.recordings
        if (
            found := [
                c for c in recording.channels if c.kind == "audio" and c.rate_hz >= LOWEST_RATE_HZ
            ]
        )
    ]
    return tuple(id for _, id in sorted(with_sound, key=lambda entry: entry[0]))


def heard(study: Study, channel: Channel) -> SoundResult:
    """The detector's result, before any edit, in seconds from the channel's first sample."""
    scale = 1.0 if channel.unit == FULL_SCALE_UNIT else None
    return _heard(study, channel.recording, channel.index, channel.rate_hz, scale)


@derived
def _heard(study: Study, id: str, index: int, rate_hz: float, scale: float | None) -> SoundResult:
    return detect(study.signals_of(id)[index], rate_hz, SOUND.of(study), scale)


@detector(order=30)
def sound_detections(study: Study) -> Iterator[Detection]:
    for recording in study.recordings:
        channel = sound_channel(study, recording.id)
        if channel or study.value(f"detected/sound/{recording.id}"):
            yield Detection(
                f"sound/{recording.id}",
                f"Listen for breaths in {recording.name}",
                [SOUND.json_of(study), channel and channel.index],
                partial(_listen, study, recording.id),
            )
            # Pauses lie between the breaths as they stand, so they follow every correction.
            silences = _silences(study, recording.id)
            yield Detection(
                f"pauses/{recording.id}",
                f"Find pauses in {recording.name}",
                silences,
                partial(_store, SetValue(f"pauses/{recording.id}", silences)),
            )


def _store(change: Change) -> Merge:
    return lambda later: [change]


@derived
def _silences(study: Study, recording_id: str) -> dict[str, Any] | None:
    """What the breathing events are told, in the recording's own time."""
    if study.value(f"sound/{recording_id}") is None:
        return None
    heard_s = stretches(study, recording_id, "heard_s")
    unheard_s = spans.complement(heard_s, -np.inf, np.inf)
    quiet = spans.merge(standing_breaths(study, recording_id).spans, unheard_s)
    quiet = spans.complement(quiet, -np.inf, np.inf)
    pauses_s = at_least(quiet, SOUND.of(study).pause_s)
    return {"pauses_s": pauses_s.round(3).tolist(), "heard_s": heard_s.tolist()}


def _listen(study: Study, recording_id: str) -> Merge:
    channel = sound_channel(study, recording_id)
    breaths, events = HeardBreaths(), Events()
    stretches: dict[str, object] | None = None
    if channel:
        result, start_s = heard(study, channel), channel.start_s
        breaths = HeardBreaths(
            **_timing(result.breaths + start_s), relative_flow=result.breath_flows.round(3)
        )
        snoring = spans.merge(result.snores, within=_SNORES_APART_S)
        events = Events.joined(
            Events(**_timing(result.no_signal + start_s), type="no_signal", evidence="sound"),
            Events(**_timing(snoring + start_s), type="snore", evidence="sound"),
        ).replaced(recording=recording_id, channel=channel.label)
        live = spans.complement(spans.merge(result.no_signal, result.gaps), 0, result.duration_s)
        # Where no breathing is heard at all, silence says nothing about it.
        audible = result.breaths_per_min is not None
        stretches = {
            "heard_s": live + start_s if audible else [],
            "snores_s": result.snores + start_s,
        }

    def merge(later: Study) -> list[Change]:
        return [
            detected_breaths_change(later, recording_id, breaths),
            proposed_events_change(later, f"sound/{recording_id}", events),
            SetValue(f"sound/{recording_id}", stretches),
        ]

    return merge


@derived
def stretches(study: Study, recording_id: str, name: str) -> Spans:
    """A recording's `pauses_s`, `heard_s` or `snores_s`, in its own time."""
    part = study.value(f"{'pauses' if name == 'pauses_s' else 'sound'}/{recording_id}", {})
    return np.reshape(part.get(name, ()), (-1, 2))


def _timing(found: Spans) -> dict[str, Floats]:
    return {"onset_s": found[:, 0], "duration_s": found[:, 1] - found[:, 0]}
