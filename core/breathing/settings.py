"""What the user can change about finding and counting breathing events."""

from dataclasses import dataclass
from typing import Literal

from core.errors import UserError
from core.settings import setting
from core.study.rows import EVENT_SUBTYPES

Mode = Literal[
    "auto", "flow", "effort", "desaturations", "sound", "beats", "pulse", "spo2", "both", "off"
]
MODE_TITLES = {
    "auto": "The best signals on hand",
    "flow": "Airflow",
    "effort": "Breathing effort",
    "desaturations": "Desaturations",
    "sound": "Breath sounds",
    "beats": "Heartbeats",
    "pulse": "Pulse pattern",
    "spo2": "SpO₂ under its baseline",
    "both": "Pulse pattern and SpO₂",
    "off": "Nothing",
}


@dataclass(frozen=True)
class BreathingSettings:
    mode: Mode = setting(
        "auto",
        "Find events from",
        "auto takes the best signals on hand. pulse, spo2 and both are the published pulse "
        "pattern, its SpO2 criterion, and the two together.",
    )
    shortest_s: float = setting(10.0, "Shortest event (s)", low=4, high=60)
    longest_s: float = setting(
        120.0, "Longest event (s)", "A longer flat trace is a lost signal.", low=60, high=300
    )
    apnea_fall_pct: float = setting(90.0, "Fall in airflow for an apnea (%)", low=70, high=99)
    hypopnea_fall_pct: float = setting(30.0, "Fall in airflow for a hypopnea (%)", low=10, high=70)
    unconfirmed_fall_pct: float = setting(
        50.0, "Fall in airflow for a hypopnea without SpO2 (%)", low=10, high=100
    )
    desaturation_pct: float = setting(
        3.0,
        "Desaturation that confirms an event (points)",
        "3 in the AASM's recommended rule. From 4 on, as in its other rule, arousals confirm none.",
        low=2,
        high=10,
    )
    beta_blocker: bool = setting(
        False,
        "Takes beta-blockers",
        "The pulse may fall in several steps before it rises, and need swing only 70% as far.",
    )
    pulse_fall_bpm: float = setting(3.0, "Least fall of the pulse (bpm)", low=0.5, high=30)
    pulse_rise_bpm: float = setting(10.0, "Least rise of the pulse (bpm)", low=1, high=40)
    confirm_within_s: float = setting(
        20.0, "SpO2 confirms a pulse pattern within (s)", low=0, high=60
    )


@dataclass(frozen=True)
class CountingSettings:
    events_in_wake: Literal["scored", "all", "none"] = setting(
        "scored",
        "Count events that lie wholly in wake",
        "scored counts those that were imported or drawn, and none that Veglia found.",
    )
    position_codes: str = setting(
        "",
        "Codes of the position channel",
        "Makers differ, so none is assumed. Such as 0:right,1:left,2:supine,3:prone,4:upright.",
    )

    def __post_init__(self) -> None:
        self.postures()

    def postures(self) -> dict[int, str]:
        known, postures = EVENT_SUBTYPES["position"], {}
        for pair in filter(str.strip, self.position_codes.lower().split(",")):
            code, _, posture = (part.strip() for part in pair.partition(":"))
            if not code.removeprefix("-").isdecimal() or posture not in known:
                raise UserError(
                    f"'{pair}' is no position code. Write a number, a colon and one of "
                    f"{', '.join(known)}."
                )
            postures[int(code)] = posture
        return postures
