"""Round clock times for a time axis."""

import numpy as np

from core.study.study import Study
from core.study.wall_clock import clock_text, seconds_of_day, wall_time

_STEPS_S = (
    0.1,
    0.2,
    0.5,
    1,
    2,
    5,
    10,
    15,
    30,
    60,
    120,
    300,
    600,
    900,
    1800,
    3600,
    7200,
    21600,
    43200,
    86400,
)


def time_ticks(
    study: Study, start_s: float, end_s: float, least_step_s: float
) -> list[tuple[float, str]]:
    """Study times and their labels, at least `least_step_s` apart."""
    step_s = next((step for step in _STEPS_S if step >= least_step_s), _STEPS_S[-1])
    start = wall_time(study, 0)
    shift_s = seconds_of_day(start) if start else 0.0
    steps = np.arange(np.ceil((start_s + shift_s) / step_s), (end_s + shift_s) / step_s + 1e-9)
    ticks = []
    for time_s in (steps * step_s - shift_s).tolist():
        text = clock_text(study, time_s + 1e-4, 1 if step_s < 1 else 0)
        ticks.append((time_s, text[:-3] if step_s >= 60 else text))
    return ticks
