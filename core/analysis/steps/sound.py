"""Breaths, pauses and snores heard in each recording's sound."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from core.analysis.detectors import Detection, Merge, detector
from core.analysis.outputs import Columns, columns, notices, summary_section
from core.arrays import Floats, Spans
from core.dsp import spans
from core.sound import rhythm
from core.sound.breaths import HeardBreaths, detected_breaths_change, standing_breaths
from core.sound.detect import SoundResult, detect
from core.sound.frames import FRAME_HZ, LOWEST_RATE_HZ
from core.sound.listening import loudest
from core.sound.settings import SoundSettings
from core.sound.wav import FULL_SCALE_UNIT
from core.study import Change, Channel, Events, Section, SetValue, Study, derived
from core.study.event_edits import proposed_events_change

SOUND = Section("sound", "Breath sounds", SoundSettings)

_FRAMES_A_ROW = 10  # of the exported flow trace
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


@derived
def full_scale(study: Study, recording_id: str, index: int) -> float:
    """The value to play at full volume. Reads a little of a sound that has physical units."""
    channel = study.channel(recording_id, index)
    return 1.0 if channel.unit == FULL_SCALE_UNIT else 1.5 * loudest(channel.signal) or 1.0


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
            "pauses_s": result.pauses + start_s if audible else [],
            "heard_s": live + start_s if audible else [],
            "snores_s": result.snores + start_s,
        }

    def merge(later: Study) -> list[Change]:
        return [
            detected_breaths_change(later, recording_id, breaths),
            proposed_events_change(later, f"sound/{recording_id}", events),
            SetValue(f"pauses/{recording_id}", stretches),
        ]

    return merge


@derived
def stretches(study: Study, recording_id: str, name: str) -> Spans:
    """A recording's `pauses_s`, `heard_s` or `snores_s`, as detected and in its own time."""
    return np.reshape(study.value(f"pauses/{recording_id}", {}).get(name, ()), (-1, 2))


@derived
def breaths(study: Study) -> HeardBreaths:
    """The breaths of the night, in study time."""
    found = []
    for id, taken in _in_turn(study):
        own, clock = standing_breaths(study, id), study.clock(id)
        onset_s = clock.to_study(own.onset_s)
        placed = own.replaced(onset_s=onset_s, duration_s=clock.to_study(own.end_s) - onset_s)
        found.append(placed[~spans.contains(taken, onset_s)])
    joined = HeardBreaths.joined(*found)
    return joined[np.argsort(joined.onset_s, kind="stable")]


@derived
def breaths_per_min(study: Study) -> float | None:
    return rhythm.breaths_per_min(breaths(study).onset_s)


@columns("breaths")
def breath_columns(study: Study) -> Columns:
    found = breaths(study)
    return {
        "onset_s": found.onset_s.round(3),
        "duration_s": found.duration_s.round(3),
        "relative_flow": found.relative_flow,
        "source": found.source,
    }


@columns("sound_flow", order=90)
def flow_columns(study: Study) -> Columns:
    times, flows = [], []
    for id, taken in _in_turn(study):
        if channel := sound_channel(study, id):
            flow = heard(study, channel).relative_flow
            flow = flow[: len(flow) - len(flow) % _FRAMES_A_ROW].reshape(-1, _FRAMES_A_ROW)
            own_s = channel.start_s + (np.arange(len(flow)) + 0.5) * _FRAMES_A_ROW / FRAME_HZ
            time_s = study.clock(id).to_study(own_s)
            times.append(time_s[free := ~spans.contains(taken, time_s)])
            flows.append(flow.mean(axis=1, dtype=float)[free])
    if not times:
        return {}
    time_s, flow = np.concatenate(times), np.concatenate(flows)
    order = np.argsort(time_s, kind="stable")
    return {"time_s": time_s[order].round(3), "relative_flow": flow[order].round(3)}


@summary_section("sound", order=60)
def sound_summary(study: Study) -> dict[str, Any]:
    rate = breaths_per_min(study)
    pauses_s, heard_s, snores_s = (
        _lengths_s(study, n) for n in ("pauses_s", "heard_s", "snores_s")
    )
    dead = study.events().standing("no_signal")
    dead_s = np.diff(dead[np.isin(dead.recording, sound_recordings(study))].spans).sum()
    figures = {
        "breaths": len(breaths(study)),
        "heard_h": heard_s.sum() / 3600,
        "no_signal_min": dead_s / 60,
    }
    if_audible = {
        "pauses": len(pauses_s),
        "longest_pause_s": pauses_s.max() if len(pauses_s) else None,
        "snores": len(snores_s),
    }
    return {
        "breaths_per_min": rate,
        **(figures if sound_recordings(study) else dict.fromkeys(figures)),
        **(if_audible if len(heard_s) else dict.fromkeys(if_audible)),
    }


@notices
def sound_notices(study: Study) -> Iterator[str]:
    for recording in study.recordings:
        audio = [c for c in recording.channels if c.kind == "audio"]
        if audio and recording.id not in sound_recordings(study):
            yield (
                f"{recording.name}: {audio[0].label} is sampled at {audio[0].rate_hz:g} Hz. "
                f"Breaths are only listened for from {LOWEST_RATE_HZ:g} Hz up."
            )
        elif study.value(f"pauses/{recording.id}", {}).get("heard_s") == []:
            yield (
                f"{recording.name}: No breathing is heard in it, so it gives no breathing rate "
                "and no pauses. Check where the microphone was."
            )
    if len(study.events().standing("snore")) and len(_lengths_s(study, "snores_s")):
        yield "Snore detection has been tested on simulated snores only."


def _in_turn(study: Study) -> Iterator[tuple[str, Spans]]:
    """Each recording with sound, and the study time that those before it already cover."""
    taken = spans.NO_SPANS
    for id in sound_recordings(study):
        yield id, taken
        taken = spans.merge(taken, study.clock(id).to_study(stretches(study, id, "heard_s")))


def _lengths_s(study: Study, name: str) -> Floats:
    lengths = [np.empty(0)]
    for id, taken in _in_turn(study):
        found = study.clock(id).to_study(stretches(study, id, name))
        lengths.append(np.diff(found)[:, 0] - spans.covered(taken, *found.T))
    joined = np.concatenate(lengths)
    return joined[joined > 1e-6]


def _timing(found: Spans) -> dict[str, Floats]:
    return {"onset_s": found[:, 0], "duration_s": found[:, 1] - found[:, 0]}
