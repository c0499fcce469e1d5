"""Settings for turns, posture and the motility features."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from core.arrays import Floats
from core.errors import UserError
from core.settings import setting

_DIRECTION = "As an axis (z, -z) or as x y z. The Devices menu fills it in."


@dataclass(frozen=True)
class MotilitySettings:
    worn_on: Literal["auto", "trunk", "limb"] = setting(
        "auto", "The sensor is worn on", "auto takes the trunk, unless the file names a limb."
    )
    low_pass_hz: float = setting(2.0, "Low-pass (Hz)", low=0.2, high=6)
    least_angle_deg: float = setting(
        20.0, "Smallest turn (°)", "Between the orientations before and after it.", 8, 120
    )
    noise_ms2: float = setting(
        0.0275, "Accelerometer noise (m/s²)", "For the activity index. A Shimmer3's.", 1e-4, 1
    )


@dataclass(frozen=True)
class PostureSettings:
    supine: str = setting("", "The accelerometer's reading when supine", _DIRECTION)
    left: str = setting("", "Its reading on the left side", _DIRECTION)
    marked_on: str = setting(
        "", "The recording that those are of", "Its ID. Empty takes them for any sensor."
    )
    supine_within_deg: float = setting(45.0, "Supine or prone within (°)", low=15, high=75)
    upright_from_deg: float = setting(60.0, "Upright from (°)", low=20, high=85)
    shortest_s: float = setting(5.0, "Shortest posture (s)", low=1, high=300)

    def __post_init__(self) -> None:
        supine, left = direction(self.supine), direction(self.left)
        if supine is not None and left is not None and abs(supine @ left) > 0.9:
            raise UserError("The side is too like the supine or prone posture. Mark another time.")


def direction(text: str) -> Floats | None:
    """The unit vector that `-z` or `0 0.4 -0.9` stands for; None for an empty text."""
    words = text.lower().replace(",", " ").split()
    if not words:
        return None
    if len(words) == 1 and words[0].lstrip("+-") in ("x", "y", "z"):
        return np.eye(3)["xyz".index(words[0][-1])] * (-1 if "-" in text else 1)
    try:
        vector = np.array([float(word) for word in words])
    except ValueError:
        vector = np.zeros(0)
    if len(vector) != 3 or not 0 < math.hypot(*vector) < math.inf:
        raise UserError(f"'{text}' is no direction. Give an axis, such as -z, or three numbers.")
    return vector / math.hypot(*vector)


def direction_text(vector: Floats) -> str:
    return " ".join(f"{part:.3f}" for part in vector)
