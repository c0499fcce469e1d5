"""How much the sleeper moves, and the wake that this suggests."""

import numpy as np

from core.analysis.accepting import accept_stages
from core.analysis.outputs import Columns, columns, summary_section
from core.arrays import Bools, Floats
from core.errors import UserError
from core.motion.movement import Movement, MovementSettings, from_accelerations, from_counts
from core.motion.wake import fit_threshold, suggest_wake
from core.study import EPOCH_S, Channel, Edit, Section, Study, derived
from core.study.rows import SLEEP_STAGES, UNSCORED

MOVEMENT = Section("movement", "Movement and wake", MovementSettings)


def movement_channels(study: Study, recording_id: str) -> list[Channel]:
    """The axes of a recording's accelerometer, or else its activity counts."""
    axes, counts = (study.channels(kind, recording_id) for kind in ("accel", "activity"))
    if counts and (not axes or (counts[0].preferred and not axes[0].preferred)):
        return counts[:1]
    return [c for c in axes if (c.rate_hz, c.start_s) == (axes[0].rate_hz, axes[0].start_s)][:3]


@derived(compare=True)
def movement_recordings(study: Study) -> tuple[str, ...]:
    """The recordings that sense movement. The first gives the night's."""
    sensors = [found[0] for r in study.recordings if (found := movement_channels(study, r.id))]
    sensors.sort(key=lambda channel: (not channel.preferred, channel.kind != "accel"))
    return tuple(channel.recording for channel in sensors)


@derived
def movement(study: Study, recording_id: str) -> Movement:
    """The movement signal of one of `movement_recordings`, in that recording's time."""
    channels, settings = movement_channels(study, recording_id), MOVEMENT.of(study)
    first = channels[0]
    if first.kind == "activity":
        return from_counts(first.signal[:], first.rate_hz, settings, first.start_s)
    axes = [channel.signal for channel in channels]
    return from_accelerations(axes, first.rate_hz, first.unit, settings, first.start_s)


def movement_at(study: Study, recording_id: str, time_s: Floats) -> Floats | None:
    """The level at times of a recording: by its own sensor, or else the night's, if any."""
    sensors = movement_recordings(study)
    if recording_id in sensors:
        return movement(study, recording_id).level_at(time_s)
    if not sensors:
        return None
    theirs_s = study.clock(sensors[0]).to_own(study.clock(recording_id).to_study(time_s))
    return movement(study, sensors[0]).level_at(theirs_s)


@derived
def epoch_movement(study: Study, recording_id: str | None = None) -> Floats:
    """The mean movement of each of the study's epochs, NaN where no sensor recorded."""
    sensors = movement_recordings(study)
    sensor = recording_id or next(iter(sensors), None)
    if sensor is None or sensor not in sensors:
        return np.full(study.epoch_count, np.nan)
    edges_s = np.minimum(np.arange(study.epoch_count + 1) * EPOCH_S, study.duration_s)
    return movement(study, sensor).means(study.clock(sensor).to_own(edges_s))


@derived
def suggested_wake(study: Study) -> Bools:
    settings = MOVEMENT.of(study)
    return suggest_wake(epoch_movement(study), settings.wake_above, settings.wake_bridge_epochs)


def accept_wake(study: Study, start_s: float = 0.0, end_s: float = np.inf) -> Edit:
    """Score the suggested epochs of a stretch as wake, but none that a person has scored."""
    epochs = np.flatnonzero(suggested_wake(study) & (study.stages() != "W"))
    scored = study.hypnogram()
    epochs = np.setdiff1d(epochs, scored.epoch[scored.source == "manual"])
    epochs = epochs[((epochs + 1) * EPOCH_S > start_s) & (epochs * EPOCH_S < end_s)]
    if not len(epochs):
        raise UserError("Movement suggests no further wake here. Epochs scored by hand are kept.")
    return accept_stages(study, epochs, "W", "movement")


def scored_movement(study: Study) -> tuple[Floats, Bools]:
    """Each epoch's movement, NaN unless it is scored, and whether it is sleep."""
    values = np.where(study.stages() == UNSCORED, np.nan, epoch_movement(study))
    asleep = np.isin(study.stages(), SLEEP_STAGES)
    if not (np.isfinite(values) & asleep).any():
        raise UserError("Fitting a threshold needs epochs that have movement and scored sleep.")
    return values, asleep


def fitted_wake_threshold(study: Study) -> float:
    return fit_threshold([scored_movement(study)], MOVEMENT.of(study).wake_bridge_epochs)


@columns("epochs", order=35)
def movement_columns(study: Study) -> Columns:
    values = epoch_movement(study)
    wake = np.where(np.isnan(values), np.nan, suggested_wake(study))
    return {"movement": values, "movement_wake": wake}


@summary_section("movement", order=45)
def movement_summary(study: Study) -> dict[str, object]:
    values = epoch_movement(study)
    known = values[np.isfinite(values)]
    if not len(known):
        return dict.fromkeys(("source", "mean", "still_pct", "suggested_wake_min"))
    return {
        "source": study.recording(movement_recordings(study)[0]).name,
        "mean": known.mean(),
        "still_pct": 100 * np.mean(known < MOVEMENT.of(study).still_below),
        "suggested_wake_min": suggested_wake(study).sum() * EPOCH_S / 60,
    }
