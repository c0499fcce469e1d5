"""The units that inertial sensors write."""

import math
import re
import unicodedata

GRAVITY_MS2 = 9.80665

_G = {"g": 1.0, "mg": 1e-3} | dict.fromkeys(("ms2", "mss", "msec2"), 1 / GRAVITY_MS2)
_DPS = (
    dict.fromkeys(("dps", "degs", "degsec", "degreess", "°s", "°sec"), 1.0)
    | dict.fromkeys(("rads", "radsec"), math.degrees(1))
    | {"mdps": 1e-3}
)


def g_per(unit: str) -> float | None:
    """How many g one unit of acceleration is; None for counts or an unknown unit."""
    return _G.get(_bare(unit))


def dps_per(unit: str) -> float | None:
    """How many degrees a second one unit of a gyroscope is; None if that is unknown."""
    return _DPS.get(_bare(unit))


def _bare(unit: str) -> str:
    return re.sub(r"[^\w°]", "", unicodedata.normalize("NFKC", unit).lower())
