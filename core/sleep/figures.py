"""The usual sleep figures, as the AASM scoring manual defines them."""

from dataclasses import dataclass, field

import numpy as np

from core.arrays import Bools, Texts
from core.study.rows import EPOCH_S, SLEEP_STAGES, UNSCORED

EPOCH_MIN = EPOCH_S / 60


@dataclass(frozen=True)
class SleepFigures:
    """None stands for a figure that the scoring does not give."""

    lights_off_s: float | None = None
    lights_on_s: float | None = None
    time_in_bed_min: float | None = None
    total_sleep_min: float | None = None
    efficiency_pct: float | None = None
    sleep_latency_min: float | None = None  # from lights off to the first epoch of sleep
    rem_latency_min: float | None = None  # from the first epoch of sleep, as is the next
    n3_latency_min: float | None = None
    waso_min: float | None = None  # all wake from sleep onset to lights on
    awakenings: int | None = None
    unscored_min: float | None = None
    stage_min: dict[str, float | None] = field(default_factory=dict)
    stage_pct: dict[str, float | None] = field(default_factory=dict)  # of total sleep


def epochs_in_bed(stages: Texts, lights_off_s: float | None, lights_on_s: float | None) -> Bools:
    """The epochs whose middle lies between the lights.

    Where a mark is missing, the first or last scored epoch stands in for it.
    """
    middle_s = (np.arange(len(stages)) + 0.5) * EPOCH_S
    scored_s = middle_s[stages != UNSCORED] if (stages != UNSCORED).any() else middle_s
    off_s = scored_s.min(initial=np.inf) if lights_off_s is None else lights_off_s
    on_s = scored_s.max(initial=-np.inf) + 1 if lights_on_s is None else lights_on_s
    return (middle_s >= off_s) & (middle_s < on_s)


def sleep_figures(
    stages: Texts, lights_off_s: float | None, lights_on_s: float | None
) -> SleepFigures:
    night = stages[epochs_in_bed(stages, lights_off_s, lights_on_s)]
    if not (night != UNSCORED).any():
        marked = lights_off_s is not None and lights_on_s is not None
        return SleepFigures(
            lights_off_s,
            lights_on_s,
            time_in_bed_min=len(night) * EPOCH_MIN if marked else None,
            stage_min=dict.fromkeys(("W", *SLEEP_STAGES)),
            stage_pct=dict.fromkeys(SLEEP_STAGES),
        )

    asleep = np.isin(night, SLEEP_STAGES)
    total_min = _minutes(asleep)
    from_onset = night[np.argmax(asleep) :] if total_min else night[:0]
    stage_min: dict[str, float | None] = {s: _minutes(night == s) for s in ("W", *SLEEP_STAGES)}
    if stage_min["NREM"]:  # those not told apart, which is not zero
        stage_min |= {stage: None for stage in ("N1", "N2", "N3") if not stage_min[stage]}
    stage_min["NREM"] = _minutes(asleep & (night != "R"))
    return SleepFigures(
        lights_off_s,
        lights_on_s,
        time_in_bed_min=len(night) * EPOCH_MIN,
        total_sleep_min=total_min,
        efficiency_pct=100 * float(asleep.mean()),
        sleep_latency_min=_latency_min(asleep),
        rem_latency_min=_latency_min(from_onset == "R"),
        n3_latency_min=_latency_min(from_onset == "N3"),
        waso_min=_minutes(from_onset == "W") if total_min else None,
        awakenings=int((asleep[:-1] & (night[1:] == "W")).sum()),
        unscored_min=_minutes(night == UNSCORED),
        stage_min=stage_min,
        stage_pct={
            stage: 100 * minutes / total_min if total_min and minutes is not None else None
            for stage, minutes in stage_min.items()
            if stage != "W"
        },
    )


def _minutes(epochs: Bools) -> float:
    return int(epochs.sum()) * EPOCH_MIN


def _latency_min(epochs: Bools) -> float | None:
    return int(np.argmax(epochs)) * EPOCH_MIN if epochs.any() else None
