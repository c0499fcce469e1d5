"""Settings of the time-varying model."""

from dataclasses import dataclass
from typing import Literal

from core.errors import UserError
from core.settings import setting

Series = Literal["rr", "resp"]
SERIES_NAMES: dict[Series, str] = {"rr": "tachogram", "resp": "respirogram"}
HIGHEST_ORDER: dict[Series, int] = {"rr": 12, "resp": 6}  # that order selection tries


@dataclass(frozen=True)
class TvarSettings:
    rr_order: int = setting(9, "Order for the tachogram", low=1, high=24)
    resp_order: int = setting(5, "Order for the respirogram", low=1, high=24)
    ecg_resp_order: int = setting(
        7,
        "Order for an ECG-derived respirogram",
        "It is noisier than a belt's, so it also takes the tachogram's error gate.",
        1,
        24,
    )
    order_by: Literal["fixed", "aic", "fpe", "mdl", "hq"] = setting(
        "fixed",
        "Choose the order by",
        "A criterion picks from 1-12 for the tachogram and 1-6 for the respirogram.",
    )
    forgetting: Literal["fortescue", "fixed"] = setting(
        "fortescue", "Forgetting", "Fortescue's rule forgets faster after a large error."
    )
    fixed_lambda: float = setting(
        0.985, "Fixed forgetting factor", "The memory is 1 / (1 - factor) beats.", 0.9, 0.9995
    )
    lowest_lambda: float = setting(0.95, "Lowest Fortescue factor", low=0.8, high=0.9995)
    highest_lambda: float = setting(0.998, "Highest Fortescue factor", low=0.9, high=0.9999)
    direction: Literal["both", "forward"] = setting(
        "both",
        "Direction in time",
        "Forward is the published filter, which lags by about a minute. Both joins it with a "
        "backward pass.",
    )
    high_pass: float = setting(0.98, "High-pass coefficient", low=0.5, high=0.9999)
    error_gate: bool = setting(True, "Error gate", "Skip beats that the model predicts very badly.")
    rr_gate_sd: float = setting(
        8.0,
        "Error gate for the tachogram (SD)",
        "The published 4 also shuts out the real surges of wake.",
        0.1,
        100,
    )
    resp_gate_sd: float = setting(1.0, "Error gate for the respirogram (SD)", low=0.1, high=100)
    movement_gate: bool = setting(
        True, "Movement gate", "Hold the respirogram's model while the sleeper moves."
    )
    movement_above: float = setting(0.015, "Movement that shuts the gate (0-1)", low=0, high=1)
    settle_beats: int = setting(
        40, "Beats to settle", "Results stay empty this long after each start.", 5, 1000
    )
    longest_hole_s: float = setting(
        3.0, "Longest hole to run through (s)", "After a longer one the model restarts.", 0.5, 60
    )
    period: Literal["memory", "night"] = setting(
        "memory", "Mean NN for frequencies", "That of the model's memory, or of the whole night."
    )
    power_from: Literal["variance", "error"] = setting(
        "variance",
        "Scale the spectrum by",
        "The series' variance in the model's memory, or (as published) the prediction error.",
    )

    def __post_init__(self) -> None:
        if self.lowest_lambda > self.highest_lambda:
            raise UserError(
                f"The lowest Fortescue factor, {self.lowest_lambda:g}, cannot be above the "
                f"highest, {self.highest_lambda:g}."
            )
