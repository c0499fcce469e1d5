"""Supine, prone, a side or upright, from gravity and one posture that is known."""

import numpy as np

from core.arrays import Floats, Ints, Spans
from core.dsp import spans
from core.motion.settings import PostureSettings, direction
from core.motion.trunk import Vectors, lengths

POSTURES = ("supine", "prone", "left", "right", "upright")

_ALONG = 0.8  # gravity lies within 37° of an axis
_PROOF_S = 60


def postures_from(up: Vectors, settings: PostureSettings) -> dict[str, Spans]:
    """The time spent in each posture; nothing until the supine reading is known."""
    supine = direction(settings.supine)
    if supine is None:
        return {}
    directions, step_s = _each_second(up)
    left = left_side(up, supine, direction(settings.left))
    roll_deg = np.degrees(np.arctan2(directions @ left, directions @ supine))
    codes = np.select(
        [
            np.isnan(roll_deg),
            np.abs(directions @ np.cross(supine, left))
            > np.sin(np.radians(settings.upright_from_deg)),
            np.abs(roll_deg) <= settings.supine_within_deg,
            np.abs(roll_deg) >= 180 - settings.supine_within_deg,
            roll_deg > 0,
        ],
        [-1, *map(POSTURES.index, ("upright", "supine", "prone", "left"))],
        POSTURES.index("right"),
    )
    codes = _held(codes, settings.shortest_s / step_s)
    found = {name: spans.runs(codes == code) for code, name in enumerate(POSTURES)}
    return {name: up.start_s + runs * step_s for name, runs in found.items() if len(runs)}


def left_side(up: Vectors, supine: Floats, marked: Floats | None) -> Floats:
    """The reading on the left side, square to the supine one.

    Unless a side is marked, the sensor is taken to sit square on the body with y towards the
    feet. The night can overrule that: sleepers roll about their long axis, and rise head first.
    """
    if marked is not None:
        return _unit(marked - (marked @ supine) * supine)
    directions, step_s = _each_second(up)
    lengthwise = np.eye(3)[1 if abs(supine[1]) < 0.9 else 2]
    feet = _unit(lengthwise - (lengthwise @ supine) * supine)
    across = np.cross(feet, supine)
    along_s, across_s = (
        np.count_nonzero(np.abs(directions @ axis) > _ALONG) * step_s for axis in (feet, across)
    )
    if along_s > max(10 * across_s, len(directions) * step_s / 4):
        feet = across
    raised = directions @ feet
    if (np.count_nonzero(raised > _ALONG) - np.count_nonzero(raised < -_ALONG)) * step_s > _PROOF_S:
        feet = -feet
    return np.cross(feet, supine)


def _each_second(up: Vectors) -> tuple[Floats, float]:
    step = max(round(up.rate_hz), 1)
    return up.values[::step], step / up.rate_hz


def _unit(vector: Floats) -> Floats:
    return vector / lengths(vector)


def _held(codes: Ints, shortest: float) -> Ints:
    """A posture that is only passed through keeps the one before it. Gaps stay."""
    starts = np.flatnonzero(np.diff(codes, prepend=-2))
    sizes, names = np.diff(starts, append=len(codes)), codes[starts]
    kept = (sizes >= shortest) | (names < 0)
    return np.repeat(names[np.maximum.accumulate(np.where(kept, np.arange(len(kept)), 0))], sizes)
