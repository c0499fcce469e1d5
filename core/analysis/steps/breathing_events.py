"""Proposes breathing events from the best signals on hand."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from core.analysis.detectors import Detection, Merge, detector
from core.analysis.steps.airflow import BREATHING, ventilation
from core.analysis.steps.apnea_minutes import minute_probabilities
from core.analysis.steps.artefacts import excluded_spans
from core.analysis.steps.oximetry import (
    Trend,
    beat_rate,
    best_trend,
    channel_artefacts,
    oximeter_rate,
    spo2_baseline_pct,
    spo2_dips,
)
from core.arrays import Floats, Spans
from core.breathing.indices import REVIEWED_TYPES, common, hours_of
from core.breathing.matching import cause_extents, extents, pair_up
from core.breathing.proposals import DIPS_COUNT_IN, Observations, propose
from core.breathing.pulse_pattern import Patterns, find_patterns, patterns_in_apnea
from core.dsp import spans
from core.study import Change, Events, SetValue, Study, derived
from core.study.event_edits import proposed_events_change

DETECTOR = "breathing"
BASIS_KEY = "breathing_basis"  # stored, so that the AHI outlives a missing source file
BEST_FIRST = ("flow", "effort", "desaturations", "sound", "beats", "pulse")
_KINDS = ("resp", "spo2", "pulse")


@dataclass(frozen=True)
class Basis:
    """The signal that decides what is an event."""

    name: str  # a mode of the settings
    recording: str  # the events are kept in its time
    valid_s: Spans
    labels: tuple[str, ...]


@derived
def basis(study: Study) -> Basis | None:
    """In `auto`, the best signal that lasts at least half as long as any other."""
    mode = BREATHING.of(study).mode
    names: tuple[str, ...] = BEST_FIRST if mode == "auto" else (mode,)
    if mode == "auto" and not len(oximeter_rate(study).valid_s):
        names = names[:-1]  # beats that are too few for the model are too few for the pattern
    offered = [_offered(study, name) for name in names]
    night = np.array([[0, study.duration_s]])
    lasting = [(found, hours_of(common(found.valid_s, night))) for found in offered if found]
    longest = max((hours for _, hours in lasting), default=0)
    return next((found for found, hours in lasting if hours and hours >= longest / 2), None)


def _offered(study: Study, name: str) -> Basis | None:
    if name in ("flow", "effort"):
        found = ventilation(study, name)
        return Basis(name, found.recording, found.valid_s, found.labels) if found else None
    if name == "sound":
        recording_id, _, heard_s = _sound(study)
        return Basis(name, recording_id, heard_s, ("sound",))
    if name == "off":
        return None
    if name in ("desaturations", "spo2"):
        trend = best_trend(study, "spo2")
    else:
        trend = beat_rate(study) if name == "beats" else heart_rate(study)
    valid_s = trend.valid_s
    if name == "beats":  # a minute that the model cannot judge is not one free of events
        valid_s = common(valid_s, spans.runs(np.isfinite(minute_probabilities(study))) * 60.0)
    if name == "both":
        valid_s = common(valid_s, best_trend(study, "spo2").valid_s)
    return Basis(name, trend.recording, valid_s, (trend.label,))


def heart_rate(study: Study) -> Trend:
    """The oximeter's pulse, which the pattern was published for, unless the beats last longer."""
    pulse, beats = oximeter_rate(study), beat_rate(study)
    return pulse if hours_of(pulse.valid_s) >= 0.8 * hours_of(beats.valid_s) else beats


@derived
def _sound(study: Study) -> tuple[str, Floats, Spans]:
    """The recording that was heard the longest, its pauses, and when it was heard."""
    heard = [("", spans.NO_SPANS, spans.NO_SPANS)]
    for recording_id in study.names("pauses"):
        stored, clock = study.value(f"pauses/{recording_id}"), study.clock(recording_id)
        pauses_s, heard_s = (
            spans.merge(clock.to_study(np.reshape(stored[key], (-1, 2)).astype(float)))
            for key in ("pauses_s", "heard_s")
        )
        heard.append((recording_id, pauses_s, heard_s))
    return max(heard, key=lambda entry: hours_of(entry[2]))


@derived
def pulse_patterns(study: Study) -> tuple[Patterns, Floats]:
    """The falls, plateaus and rises of the heart rate, and how much each is believed."""
    settings, chosen = BREATHING.of(study), basis(study)
    if chosen and chosen.name == "beats":
        rate_bpm = beat_rate(study).values
        found, probability = patterns_in_apnea(rate_bpm, minute_probabilities(study), settings)
        return found, 0.8 * probability
    found = find_patterns(heart_rate(study).values, settings)
    return found, np.minimum(found.rise_bpm / 40, 0.6)


@derived(compare=True)
def _arousal_onsets_s(study: Study) -> Floats:
    arousals = study.events().standing("arousal")
    return arousals.onset_s[arousals.source != "auto"]


@derived
def detected_events(study: Study) -> Events:
    """All that Veglia finds, in study time, whatever anyone has scored or reviewed."""
    chosen = basis(study)
    if chosen is None:
        return Events()
    measured = ventilation(study, chosen.name) if chosen.name in ("flow", "effort") else None
    patterns, weights = pulse_patterns(study)
    seen = Observations(
        reductions=measured.reductions if measured else (),
        spo2=best_trend(study, "spo2").values,
        dips=spo2_dips(study),
        baseline_pct=spo2_baseline_pct(study),
        patterns=patterns,
        pauses_s=_sound(study)[1],
        arousal_onsets_s=_arousal_onsets_s(study),
        pattern_weights=weights,
    )
    found = propose(chosen.name, seen, BREATHING.of(study))
    channel = np.where(found.type == "desaturation", best_trend(study, "spo2").label, "")
    if measured:
        channel = np.where(np.isin(found.type, ("apnea", "hypopnea")), measured.labels[0], channel)
    found = found.replaced(recording=chosen.recording, channel=channel.tolist())
    return found[(found.end_s > 0) & (found.onset_s < study.duration_s)]


@derived(compare=True)
def _settled(study: Study) -> Events:
    """What a person or a file has scored, and the proposals that were made into something else."""
    events = study.events()
    theirs = (events.detector != DETECTOR) & np.isin(events.type, REVIEWED_TYPES)
    return events[theirs | ((events.detector == DETECTOR) & (events.source == "manual"))]


def _not_yet_scored(found: Events, study: Study, dips_count: bool) -> Events:
    """What someone has scored or reviewed already is not proposed a second time."""
    events, scored = study.events(), _settled(study)
    reviewed = (events.detector == DETECTOR) & (events.status != "proposed")
    scored = Events.joined(scored, events[reviewed & (events.source != "manual")])
    is_dip, scored_dip = found.type == "desaturation", scored.type == "desaturation"
    fresh = ~np.where(
        is_dip,
        spans.touches(scored[scored_dip].spans, found.onset_s, found.end_s) & (not dips_count),
        spans.touches(scored[~scored_dip].spans, found.onset_s, found.end_s),
    )
    # An event known from SpO2 or pulse alone is timed loosely.
    slack_s = np.where(found.type == "respiratory", 15, 5)[:, None] * (-1, 1)
    rivals = scored if dips_count else scored[~scored_dip]
    fresh[pair_up(cause_extents(found) + slack_s, cause_extents(rivals), 0)[0]] = False
    return found[fresh]


@detector(order=50)
def breathing_detection(study: Study) -> Iterator[Detection]:
    def run() -> Merge:
        chosen, found = basis(study), detected_events(study)
        stored = chosen and _described(study, chosen)

        def merge(now: Study) -> list[Change]:
            fresh = found
            if chosen:
                if chosen.recording not in now.value("recordings"):
                    return []
                fresh = _not_yet_scored(found, now, chosen.name in DIPS_COUNT_IN)
                # The clock that they were found with: a later one moves them along.
                own_s = study.clock(chosen.recording).to_own(extents(fresh)).round(3)
                fresh = fresh.replaced(
                    onset_s=own_s[:, 0], duration_s=np.diff(own_s)[:, 0].round(3)
                )
            return [proposed_events_change(now, DETECTOR, fresh), SetValue(BASIS_KEY, stored)]

        return merge

    inputs = _inputs(study)
    if inputs["channels"] or inputs["beats"] or inputs["pauses"] or study.value(BASIS_KEY):
        yield Detection(DETECTOR, "Find breathing events", inputs, run)


def _described(study: Study, chosen: Basis) -> dict[str, Any]:
    spo2, rate = best_trend(study, "spo2"), heart_rate(study)
    also = [trend.label for trend in (spo2, rate) if len(trend.valid_s)]
    if chosen.name == "beats":
        also = also[:1] if len(spo2.valid_s) else []
    if len(_sound(study)[2]):
        also.append("sound")
    return {
        "name": chosen.name,
        "signals": list(dict.fromkeys([*chosen.labels, *also])),
        "valid_s": chosen.valid_s,
        "with_spo2": bool(len(spo2.valid_s)),
    }


def _inputs(study: Study) -> dict[str, Any]:
    channels = [channel for kind in _KINDS for channel in study.channels(kind)]
    beats, primary = None, study.primary
    if primary and len(study.beats(primary)):
        beats = [primary, study.beats(primary).digest, excluded_spans(study, primary).tolist()]
    return {
        "settings": BREATHING.json_of(study),
        "channels": [
            [*c.key, c.kind, c.preferred, channel_artefacts(study, *c.key).tolist()]
            for c in channels
        ],
        "recordings": [[r.source.fingerprint, study.clock(r.id).pieces] for r in study.recordings],
        "duration_s": study.duration_s,
        "beats": beats,
        "pauses": [study.value(f"pauses/{id}") for id in study.names("pauses")],
        "arousals": _arousal_onsets_s(study).tolist(),
        "scored": [study.events_of_record, _settled(study).digest],
    }
