"""Settings of the respirogram."""

from dataclasses import dataclass
from typing import Literal

from core.settings import setting


@dataclass(frozen=True)
class RespirogramSettings:
    derive_from: Literal["auto", "channel", "ecg"] = setting(
        "auto",
        "Take respiration from",
        "Auto takes the respiration channel, and the QRS amplitudes if there is none.",
    )
    remove_drift: bool = setting(
        True, "Remove baseline drift", "Both slow wander and the decay that follows a movement."
    )
    jump_sd: float = setting(
        3.0, "Least baseline jump (SD of breathing)", "A decay is fitted after each.", 1, 100
    )
    baseline_s: float = setting(
        15.0, "Baseline smoothing (s)", "Longer than the slowest breath.", 5, 300
    )
