"""Turns as events, and the motility features that follow from them."""

import math
from collections.abc import Iterator
from dataclasses import asdict
from functools import partial

import numpy as np

from core.analysis.detectors import Detection, Merge, detector
from core.analysis.outputs import Columns, columns, notices, summary_section
from core.analysis.steps.posture import postures
from core.analysis.steps.trunk import MOTILITY, accelerations, marks, sensor, trunk
from core.arrays import Floats
from core.dsp import spans
from core.motion.activity import Moments, activity_index, moments, tilt_deg
from core.motion.features import FEATURES, motility_features
from core.motion.turns import TurnMeasures, find_turns, measure_turn
from core.motion.units import dps_per, g_per
from core.study import EPOCH_S, Events, Study, derived
from core.study.event_edits import proposed_events_change

DETECTOR = "turns"


@detector(order=35)
def turn_detections(study: Study) -> Iterator[Detection]:
    found = sensor(study)
    if found or study.value(f"detected/{DETECTOR}"):
        channels = found and [channel.key for channel in (*found.accel, *found.gyro)]
        inputs = [channels, asdict(MOTILITY.of(study))]
        yield Detection(DETECTOR, "Find turns", inputs, partial(_detect, study))


def _detect(study: Study) -> Merge:
    found, signals, events = sensor(study), trunk(study), Events()
    if found and signals:
        turns = find_turns(signals, MOTILITY.of(study).least_angle_deg)
        events = Events(
            onset_s=turns[:, 0].round(3),
            duration_s=(turns[:, 1] - turns[:, 0]).round(3),
            type="turn",
            recording=found.recording_id,
            evidence=[_evidence(measure_turn(signals, *turn)) for turn in turns],
        )
    return lambda later: [proposed_events_change(later, DETECTOR, events)]


def _evidence(turn: TurnMeasures) -> str:
    known = ((turn.angle_deg, "by {:.0f}°"), (turn.peak_dps, "at up to {:.0f} °/s"))
    return " ".join(text.format(value) for value, text in known if math.isfinite(value))


@derived
def _moments(study: Study) -> Moments | None:
    found = sensor(study)
    return found and moments(accelerations(found), in_counts=not g_per(found.accel[0].unit))


def _tilt_and_activity(study: Study, edges_s: Floats) -> tuple[Floats, Floats]:
    """Between edges in study time."""
    found, totals = sensor(study), _moments(study)
    if not (found and totals):
        return np.full(len(edges_s) - 1, np.nan), np.full(len(edges_s) - 1, np.nan)
    means, variances = totals.of_epochs(study.clock(found.recording_id).to_own(edges_s))
    return tilt_deg(means), activity_index(variances, MOTILITY.of(study).noise_ms2)


@derived
def epoch_activity(study: Study) -> Floats:
    return _tilt_and_activity(study, _epoch_edges_s(study))[1]


def _epoch_edges_s(study: Study) -> Floats:
    return np.arange(study.epoch_count + 1) * EPOCH_S


def _in_bed_s(study: Study, first_s: float, last_s: float) -> tuple[float, float]:
    off_s, on_s = study.lights
    first_s = first_s if off_s is None else max(first_s, off_s)
    return first_s, max(first_s, last_s if on_s is None else min(last_s, on_s))


@summary_section("motility", order=46)
@derived
def motility(study: Study) -> dict[str, float]:
    """Over the sensor's recording, between lights off and on where those are set."""
    found, signals, totals = sensor(study), trunk(study), _moments(study)
    if not (found and signals and totals):
        return dict.fromkeys(FEATURES, math.nan)
    clock = study.clock(found.recording_id)
    first_s, last_s = _in_bed_s(study, *study.span_of(found.recording_id))
    turns_s = study.events().standing("turn").spans  # one marked twice counts once
    middles_s = turns_s.mean(axis=1)
    turns_s = clock.to_own(turns_s[(middles_s >= first_s) & (middles_s <= last_s)])
    epochs = np.arange(math.floor(first_s / EPOCH_S), math.ceil(last_s / EPOCH_S) + 1)
    return motility_features(
        totals.recorded_s(*clock.to_own(np.array([first_s, last_s]))),
        [measure_turn(signals, *turn) for turn in turns_s],
        signals.gaps,
        *_tilt_and_activity(study, np.clip(epochs * EPOCH_S, first_s, last_s)),
    )


@summary_section("posture", order=47)
def posture_summary(study: Study) -> dict[str, object]:
    found = sensor(study)
    first_s, last_s = np.array([_in_bed_s(study, 0, study.duration_s)]).T
    return {
        "sensor": found and study.recording(found.recording_id).name,
        "time_min": {
            posture: spans.covered(stretches, first_s, last_s)[0] / 60
            for posture, stretches in postures(study).items()
        },
    }


@columns("epochs", order=36)
def motility_columns(study: Study) -> Columns:
    edges_s, held = _epoch_edges_s(study), postures(study)
    times_s = [spans.covered(stretches, edges_s[:-1], edges_s[1:]) for stretches in held.values()]
    longest = np.argmax([np.ones(study.epoch_count), *times_s], axis=0)  # a second at least
    return {
        "posture": np.array(["", *held], object)[longest],
        "activity_index": epoch_activity(study),
    }


@notices
def motility_notices(study: Study) -> Iterator[str]:
    found, signals, settings = sensor(study), trunk(study), marks(study)
    if not (found and signals):
        return
    name = study.recording(found.recording_id).name
    if signals.gyro_is_faulty or (found.gyro and not dps_per(found.gyro[0].unit)):
        fault = "reads a rotation at rest" if signals.gyro_is_faulty else "has no known unit"
        yield f"{name}: its gyroscope {fault}, so turns come from gravity and have no speed."
    if settings.supine and not settings.left:
        yield (
            f"{name}: left and right assume how the sensor was worn. Mark a side to settle them "
            "(This is the left side, or --set posture.left=x)."
        )
    elif not postures(study):
        yield (
            f"{name} is taken to be worn on the trunk (motility.worn_on). For postures, mark a "
            "time as supine (This is supine, or --set posture.supine=z)."
        )
