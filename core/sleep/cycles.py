"""NREM-REM cycles, after Feinberg and Floyd (1979)."""

import numpy as np

from core.arrays import Ints, Texts
from core.dsp import spans
from core.study.rows import SLEEP_STAGES

MIN_NREM_EPOCHS = 30  # 15 min
MIN_REM_EPOCHS = 10  # 5 min; the first REM period may be shorter


def find_cycles(stages: Texts) -> Ints:
    """The first epoch of each cycle and the one after its last.

    A cycle runs from NREM sleep to the end of the REM period that follows it. REM runs with under
    15 min of NREM between them are one period. NREM at the end of the night is a last cycle if it
    lasts 15 min. A long first cycle whose REM period was skipped is not split.
    """
    nrem = np.isin(stages, SLEEP_STAGES) & (stages != "R")
    periods: list[list[int]] = []
    for first, stop in spans.runs(stages == "R"):
        if periods and nrem[periods[-1][1] : first].sum() < MIN_NREM_EPOCHS:
            periods[-1][1] = stop
        else:
            periods.append([first, stop])

    cycles: list[tuple[int, int]] = []
    start = 0
    for first, stop in periods:
        long_enough = not cycles or (stages[first:stop] == "R").sum() >= MIN_REM_EPOCHS
        if long_enough and nrem[start:first].sum() >= MIN_NREM_EPOCHS:
            cycles.append((start + int(np.argmax(nrem[start:])), stop))
            start = stop
    rest = start + np.flatnonzero(nrem[start:])
    if len(rest) >= MIN_NREM_EPOCHS:
        cycles.append((rest[0], np.flatnonzero(np.isin(stages, SLEEP_STAGES))[-1] + 1))
    return np.array(cycles, np.int64).reshape(-1, 2)
