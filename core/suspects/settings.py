"""What the user can change about the search for suspect beats."""

from dataclasses import dataclass
from typing import Literal

from core.settings import setting

Rule = Literal["veglia", "lipponen", "kemper", "percent", "pulse-window", "none"]


@dataclass(frozen=True)
class SuspectSettings:
    rule: Rule = setting(
        "veglia", "Rule", "How suspects are found. With none, only labels correct the intervals."
    )
    sensitivity: float = setting(
        1.0, "Veglia: sensitivity", "Above 1 flags more beats, below 1 fewer.", 0.3, 3.0
    )
    lipponen_deviations: float = setting(
        5.2, "Lipponen: threshold (quartile deviations)", "", 1, 20
    )
    lipponen_spread_beats: int = setting(91, "Lipponen: beats for the threshold", "", 11, 1001)
    lipponen_median_beats: int = setting(11, "Lipponen: beats for the median", "", 3, 101)
    kemper_sd: float = setting(2.0, "Kemper: threshold (SD)", "", 1, 10)
    kemper_beats: int = setting(100, "Kemper: intervals to compare with", "", 10, 1000)
    kemper_start_pct: float = setting(67.0, "Kemper: limit at the start (%)", "", 5, 100)
    kemper_min_sd_ms: float = setting(
        20.0, "Kemper: least SD (ms)", "Keeps the limits from closing in on the mean.", 1, 200
    )
    percent_limit: float = setting(50.0, "Percent: distance from the mean (%)", "", 5, 100)
    pulse_window_beats: int = setting(5, "Pulse window: beats in the mean", "", 3, 31)
    pulse_below_sd: float = setting(1.0, "Pulse window: limit below (SD)", "", 0.1, 10)
    pulse_above_sd: float = setting(0.6, "Pulse window: limit above (SD)", "", 0.1, 10)
    longest_interval_s: float = setting(
        6.0, "Longest interval (s)", "A longer one has no NN value, whatever the rule.", 2, 60
    )
    longest_bridge_s: float = setting(
        10.0,
        "Longest stretch to interpolate (s)",
        "A longer run of suspect or ectopic intervals has no NN values.",
        0,
        600,
    )
