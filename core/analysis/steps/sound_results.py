"""The night's breaths, pauses and snores in study time, and what is exported of them."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from core.analysis.outputs import Columns, columns, notices, summary_section
from core.analysis.steps.sound import heard, sound_channel, sound_recordings, stretches
from core.arrays import Spans
from core.dsp import spans
from core.sound import rhythm
from core.sound.breaths import HeardBreaths, standing_breaths
from core.sound.frames import FRAME_HZ, LOWEST_RATE_HZ
from core.study import Study, derived

_FRAMES_A_ROW = 10  # of the exported flow trace


@derived
def pauses(study: Study) -> Spans:
    """The night's pauses in study time. Where a person has judged or drawn one, that counts."""
    events = study.events()
    judged = events[(events.type == "pause") & (events.status != "proposed")]
    found = _of_the_night(study, "pauses_s")
    return spans.merge(
        found[~spans.touches(judged.spans, *found.T)], judged.standing("pause").spans
    )


def snores(study: Study) -> Spans:
    """Single snores in study time, without those whose event was rejected."""
    found = _of_the_night(study, "snores_s")
    return found[spans.touches(study.events().standing("snore").spans, *found.T)]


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
        np.diff(found)[:, 0]
        for found in (pauses(study), _of_the_night(study, "heard_s"), snores(study))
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
        elif study.value(f"sound/{recording.id}", {}).get("heard_s") == []:
            yield (
                f"{recording.name}: No breathing is heard in it, so it gives no breathing rate "
                "and no pauses. Check where the microphone was."
            )
    if len(snores(study)):
        yield "Snore detection has been tested on simulated snores only."


def _in_turn(study: Study) -> Iterator[tuple[str, Spans]]:
    """Each recording with sound, and the study time that those before it already cover."""
    taken = spans.NO_SPANS
    for id in sound_recordings(study):
        yield id, taken
        taken = spans.merge(taken, study.clock(id).to_study(stretches(study, id, "heard_s")))


def _of_the_night(study: Study, name: str) -> Spans:
    parts = []
    for id, taken in _in_turn(study):
        found = spans.merge(study.clock(id).to_study(stretches(study, id, name)))
        elsewhere = spans.merge(spans.complement(found, -np.inf, np.inf), taken)
        parts.append(spans.complement(elsewhere, -np.inf, np.inf))
    return spans.merge(*parts)
