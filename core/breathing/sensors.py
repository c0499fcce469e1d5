"""Which respiration channel measures what, from its label."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from core.study import Channel

_LOWEST_RATE_HZ = 1
_ROLES = (
    ("none", r"\brate\b|limit|phase|leak|snor|tidal|vent|event|\brr\b"),
    ("sum", r"\bsum\b|rip.?flow|x.?flow|x.?sum"),
    ("chest", r"chest|thor|\btho\b|rib|brust|\(c\)"),
    ("abdomen", r"abd|belly|bauch|\(a\)"),
    ("thermal", r"therm|oro|\bth\b"),
    ("pressure", r"press|cann?ul|ptaf|\bnaf\b"),
    ("flow", r"flow|nas|flu[xs]|d[eé]bit|\bair"),
    ("belt", r"effort|belt|\brip\b|induct"),
)


class Sensors(NamedTuple):
    flows: list[Channel]  # the best for apneas first
    pressure: Channel | None  # the best for hypopneas
    belts: list[Channel]  # one or two


def role_of(label: str) -> str:
    text = label.lower().replace("_", " ")
    return next((role for role, pattern in _ROLES if re.search(pattern, text)), "unknown")


def choose_sensors(channels: Sequence[Channel]) -> Sensors:
    """From one recording's respiration channels. An unnamed sensor is taken for a belt."""
    usable = [c for c in channels if c.preferred or c.rate_hz >= _LOWEST_RATE_HZ]

    def of(*roles: str) -> list[Channel]:
        return [c for role in roles for c in usable if role_of(c.label) == role]

    belts = of("chest")[:1] + of("abdomen")[:1]
    belts = belts or of("belt")[:2] or of("sum")[:1]
    chosen = [c for c in of("thermal", "flow", "pressure", "unknown", "none") if c.preferred]
    if chosen and (belts or role_of(chosen[0].label) != "unknown"):
        return Sensors(chosen[:1], None, belts)
    flows = of("thermal", "flow", "pressure")
    return Sensors(flows, next(iter(of("pressure")), None), belts or chosen or of("unknown")[:1])
