"""Which sensor is on the trunk, and the postures that it gives."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Spans
from core.errors import UserError
from core.motion.posture import left_side, postures_from
from core.motion.settings import MotilitySettings, PostureSettings, direction, direction_text
from core.motion.trunk import Axes, Trunk, angle_deg, from_axes
from core.motion.units import GRAVITY_MS2, dps_per, g_per
from core.study import Channel, Edit, Section, Study, derived
from core.study.wall_clock import clock_text

MOTILITY = Section("motility", "Turns and motility", MotilitySettings)
POSTURE = Section("posture", "Posture", PostureSettings)

SUPINE_FIRST = "Mark a time that is supine first."

_LIMB = re.compile(
    r"(?i)(?<![a-z])(wrist|ankle|arm|leg|hand|foot|thigh|watch|empatica|actigraph|oh1|verity)"
    r"(?![a-z])|polar.sense"
)
_MARK_REACH_S = 2.5
_STILL_DEG = 15

Triple = tuple[Channel, ...]


class Sensor(NamedTuple):
    """The x, y and z channels of one device. Those that it lacks are empty."""

    accel: Triple
    gyro: Triple
    field: Triple

    @property
    def recording_id(self) -> str:
        return self.accel[0].recording


@derived
def sensor(study: Study) -> Sensor | None:
    """The user's choice, or else the one that gives most."""
    worn_on, found = MOTILITY.of(study).worn_on, []
    for recording in study.recordings if worn_on != "limb" else ():
        gyro, field = (next(iter(_triples(study, k, recording.id)), ()) for k in ("gyro", "mag"))
        for accel in _triples(study, "accel", recording.id):
            named = f"{recording.format} {recording.name} {accel[0].label}"
            if (worn_on == "trunk" or not _LIMB.search(named)) and not _has_offset(accel):
                found.append(Sensor(accel, gyro, field))
    return min(
        found, key=lambda s: (not any(c.preferred for c in s.accel), not s.gyro), default=None
    )


def accelerations(found: Sensor) -> Axes:
    """In m/s², if their unit is known."""
    return _axes(found.accel, GRAVITY_MS2 * (g_per(found.accel[0].unit) or 1))


@derived
def trunk(study: Study) -> Trunk | None:
    found = sensor(study)
    if found is None:
        return None
    scale = dps_per(found.gyro[0].unit) if found.gyro else None
    gyro = _axes(found.gyro, scale) if scale else None
    field = _axes(found.field) if found.field else None
    return from_axes(accelerations(found), gyro, field, MOTILITY.of(study).low_pass_hz)


def marks(study: Study) -> PostureSettings:
    """The settings, without readings that were marked on another sensor."""
    settings, found = POSTURE.of(study), sensor(study)
    if found and settings.marked_on not in ("", found.recording_id):
        return replace(settings, supine="", left="")
    return settings


@derived
def sensor_postures(study: Study) -> dict[str, Spans]:
    """In study time. Empty until somebody has said which reading is supine."""
    settings, found = marks(study), sensor(study)
    if not (settings.supine and found and (signals := trunk(study))):
        return {}
    clock = study.clock(found.recording_id)
    return {name: clock.to_study(own) for name, own in postures_from(signals.up, settings).items()}


def mark_posture(study: Study, posture: str, start_s: float, end_s: float) -> Edit:
    """Say that the sleeper lay supine, left or right at a time. It reads only that stretch."""
    found, settings = sensor(study), marks(study)
    if found is None:
        raise UserError("No recording has a three-axis accelerometer on the trunk.")
    reading = _reading(study, found, start_s, end_s)
    if posture == "supine":
        values = {
            "supine": direction_text(reading),
            "left": settings.left,
            "marked_on": found.recording_id,
        }
        try:
            replace(settings, supine=values["supine"])
        except UserError:
            values["left"] = ""  # that mark contradicts this one
    elif not settings.supine:
        raise UserError(SUPINE_FIRST)
    else:
        values = {"left": direction_text(reading * (1 if posture == "left" else -1))}
    text = f"Take the posture at {clock_text(study, (start_s + end_s) / 2)} as {posture}"
    return Edit(text, [POSTURE.change(study, values)])


def swap_sides(study: Study) -> Edit:
    """Slow, unless `trunk` is known already."""
    settings, signals = marks(study), trunk(study)
    supine = direction(settings.supine)
    if supine is None or signals is None:
        raise UserError(SUPINE_FIRST)
    left = left_side(signals.up, supine, direction(settings.left))
    return Edit("Swap left and right", [POSTURE.change(study, {"left": direction_text(-left)})])


def _reading(study: Study, found: Sensor, start_s: float, end_s: float) -> Floats:
    middle_s = float(study.clock(found.recording_id).to_own((start_s + end_s) / 2))
    reach_s = min(max((end_s - start_s) / 2, _MARK_REACH_S), 60)
    samples = np.column_stack(
        [axis.read(middle_s - reach_s, middle_s + reach_s)[1] for axis in found.accel]
    )
    samples = samples[np.isfinite(samples).all(axis=1) & samples.any(axis=1)]
    if len(samples) < 2:
        raise UserError("The sensor recorded nothing here.")
    if (
        not angle_deg(*(np.median(half, axis=0) for half in np.array_split(samples, 2)))
        < _STILL_DEG
    ):
        raise UserError("The sleeper is moving here. Choose a time of lying still.")
    reading = np.median(samples, axis=0)
    return reading / np.linalg.norm(reading)


def _triples(study: Study, kind: str, recording_id: str) -> list[Triple]:
    """Channels in threes that run together, in the order x, y, z if their labels say so."""
    channels, found = sorted(study.channels(kind, recording_id), key=lambda c: c.index), []
    while len(three := channels[:3]) == 3:
        if len({(c.rate_hz, c.start_s, len(c.signal)) for c in three}) > 1:
            del channels[0]
            continue
        letters = [{*c.label.lower()} & {*"xyz"} for c in three]
        own = ["".join(held - set.intersection(*letters)) for held in letters]
        found.append(tuple(three[own.index(a)] for a in "xyz") if {*own} == {*"xyz"} else (*three,))
        del channels[:3]
    return found


def _has_offset(accel: Triple) -> bool:
    """Raw counts around the middle of a converter's range hold no direction."""
    if g_per(accel[0].unit):
        return False
    samples = np.column_stack([axis.signal[:4096] for axis in accel])
    samples = samples[np.isfinite(samples).all(axis=1)]
    middle = np.median(samples, axis=0) if len(samples) else np.zeros(3)
    return bool(middle.min() > max(middle.max() / 2, 0) and samples.min() >= 0)


def _axes(channels: Triple, scale: float = 1.0) -> Axes:
    return Axes([c.signal for c in channels], channels[0].rate_hz, channels[0].start_s, scale)
