"""Puts a simulated night together."""

import math
from datetime import datetime

import numpy as np

from core.arrays import Spans
from core.demo import breathing, heart, sleep
from core.demo.night import EPOCH_S, Night, random_for
from core.dsp import spans
from core.errors import UserError

START = datetime(2025, 1, 14, 22, 45)
SHORTEST_H, LONGEST_H = 0.025, 240


def simulate_night(
    hours: float = 8,
    seed: int = 0,
    *,
    ahi: float = 16,
    ectopics_per_hour: float = 8,
    noise_per_hour: float = 0.75,
) -> Night:
    """A night in whole epochs, the same for the same arguments.

    A rate of 0 leaves that feature out; any other gives at least one, where there is room.
    Events are a minute apart or more, so the AHI reached (`Night.ahi`) stays under 60.
    """
    if not SHORTEST_H <= hours <= LONGEST_H:
        raise UserError(f"A demo night lasts {SHORTEST_H} to {LONGEST_H} hours, not {hours:g}.")
    stages = sleep.simulate_stages(round(hours * 3600 / EPOCH_S), random_for(seed, "stages"))
    seconds = round(len(stages) * EPOCH_S)
    movements_s, turns = sleep.simulate_movements(stages, random_for(seed, "movements"))

    random = random_for(seed, "breathing")
    breaths = breathing.simulate_breaths(stages, random)
    onsets_s = breathing.choose_onsets(stages, turns, movements_s, ahi, random)
    events = breathing.impose_events(breaths, onsets_s, random)

    random = random_for(seed, "heart")
    sinus_s = heart.simulate_sinus_beats(stages, breaths, events, movements_s, random)
    beat_times_s, ectopic = heart.add_ectopics(sinus_s, ectopics_per_hour, random)

    taken_s = spans.merge(
        [(event.onset_s - 5, event.end_s + 10) for event in events],
        beat_times_s[ectopic, None] + [-3, 3],
    )
    noise_count = math.ceil(noise_per_hour * seconds / 3600)
    return Night(
        seed=seed,
        start=START,
        duration_s=float(seconds),
        stages=stages,
        beat_times_s=beat_times_s,
        ectopic=ectopic,
        breaths=breaths,
        events=events,
        spo2_pct=breathing.simulate_spo2(seconds, events, random_for(seed, "spo2")),
        pulse_bpm=heart.oximeter_pulse(sinus_s, seconds),
        noise_s=_noise_spans(seconds, noise_count, taken_s, random_for(seed, "noise")),
        movements_s=movements_s,
        turns=turns,
    )


def _noise_spans(seconds: int, count: int, taken_s: Spans, random: np.random.Generator) -> Spans:
    """Stretches of bad contact that hide no event and no ectopic beat."""
    starts_s = np.arange(45.0, seconds - 30, 30)
    ends_s = starts_s + random.uniform(6, 20 if seconds > 1800 else 8, len(starts_s))
    free = np.column_stack([starts_s, ends_s])[~spans.touches(taken_s, starts_s, ends_s)]
    return spans.merge(random.permutation(free)[:count])
