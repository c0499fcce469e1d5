"""The stages of a simulated night, and the sleeper's movements."""

import numpy as np

from core.arrays import Spans, Texts
from core.demo.night import EPOCH_S, Turn
from core.dsp import spans

CYCLE_MIN = 92


def simulate_stages(epochs: int, random: np.random.Generator) -> Texts:
    """Cycles in which deep sleep gives way to REM. A short night is one cycle, shrunk."""
    cycles = max(1, round(epochs * EPOCH_S / 60 / CYCLE_MIN))
    bouts = [("W", 11.0)]
    for cycle in range(cycles):
        late = cycle / (cycles - 1) if cycles > 1 else 0.4
        deep_min = 40 * (1 - late) ** 1.5
        bouts += [("N1", 5), ("N2", 18 + 8 * late), ("N3", deep_min), ("N2", 10)]
        if cycles > 1:
            bouts += [("W", 1.5), ("N1", 1.5), ("N2", 8 + 6 * late)]
        bouts += [("R", 10 + 20 * late), ("W", 3 if cycle < cycles - 1 else 6)]
    names, minutes = zip(*bouts, strict=True)
    lengths = np.array(minutes) * random.uniform(0.8, 1.2, len(bouts))
    at_least = (lengths > 0) * (epochs >= len(bouts))
    ends = np.cumsum(at_least) + np.cumsum(lengths) / lengths.sum() * (epochs - at_least.sum())
    return np.repeat(np.array(names, dtype=object), np.diff(np.rint(ends), prepend=0).astype(int))


def simulate_movements(
    stages: Texts, random: np.random.Generator
) -> tuple[Spans, tuple[Turn, ...]]:
    """A turn in each awakening and now and then in light sleep, and fidgeting while awake."""
    turning = (stages == "N2") & (random.random(len(stages)) < 0.008)
    turning[spans.runs(stages == "W")[:, 1] - 1] = True
    turns, posture = [], "supine"
    for epoch in np.flatnonzero(turning):
        choices = ["left", "right"] if posture == "supine" else ["supine"] * 4
        if posture in ("left", "right"):
            choices += ["prone", "right" if posture == "left" else "left"]
        elif posture == "prone":
            choices = ["left", "right"]
        posture = str(random.choice(choices))
        onset_s = float(epoch * EPOCH_S + random.uniform(6, 16))
        turns.append(Turn(onset_s, random.uniform(3, 6), posture))

    restless = np.flatnonzero((stages == "W") & ~turning & (random.random(len(stages)) < 0.7))
    onsets_s = restless * EPOCH_S + random.uniform(2, 22, len(restless))
    fidgets = np.column_stack([onsets_s, onsets_s + random.uniform(1.5, 5, len(restless))])
    turned = [(turn.onset_s, turn.onset_s + turn.duration_s) for turn in turns]
    return spans.merge(fidgets, turned), tuple(turns)
