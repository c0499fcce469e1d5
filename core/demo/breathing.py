"""Simulated breaths, apneas and hypopneas, and the oxygen saturation that follows them."""

import numpy as np

from core.arrays import Floats, Spans, Texts
from core.demo.night import EPOCH_S, Breaths, TrueEvent, Turn, band_noise, posture_at
from core.dsp import spans

# The period of a breath in seconds, its relative scatter, and the scatter of its depth.
_BREATHING = {
    "W": (3.8, 0.17, 0.12),
    "N1": (4.0, 0.10, 0.08),
    "N2": (4.1, 0.055, 0.05),
    "N3": (4.2, 0.025, 0.03),
    "R": (3.6, 0.15, 0.11),
}
_PRONENESS = {"W": 0.0, "N1": 1.5, "N2": 1.0, "N3": 0.15, "R": 2.0}
_EVENT_CYCLE = (
    ("apnea", "obstructive"),
    ("hypopnea", "obstructive"),
    ("apnea", "central"),
    ("apnea", "mixed"),
    ("apnea", "obstructive"),
    ("hypopnea", "obstructive"),
    ("apnea", "obstructive"),
)
_SLOT_S = 60.0  # an event and the recovery from it
CIRCULATION_DELAY_S = 12.0


def simulate_breaths(stages: Texts, random: np.random.Generator) -> Breaths:
    onsets_s, depths = [0.0], []
    while onsets_s[-1] < len(stages) * EPOCH_S:
        period_s, scatter, depth_scatter = _BREATHING[stages[int(onsets_s[-1] // EPOCH_S)]]
        late, deep = (min(max(z, -2.0), 2.0) for z in random.standard_normal(2))
        onsets_s.append(onsets_s[-1] + period_s * (1 + scatter * late))
        depths.append(1 + depth_scatter * deep)
    flow = np.array(depths)
    return Breaths(np.array(onsets_s[:-1]), np.diff(onsets_s), flow, flow.copy(), flow.copy())


def choose_onsets(
    stages: Texts, turns: tuple[Turn, ...], busy_s: Spans, ahi: float, random: np.random.Generator
) -> Floats:
    """When events begin: in runs, asleep, more in REM and supine, and clear of `busy_s`."""
    awake_s = spans.runs(stages == "W") * EPOCH_S
    slots_s = np.arange(_SLOT_S, len(stages) * EPOCH_S - _SLOT_S, _SLOT_S)
    slots_s = slots_s[~spans.touches(spans.merge(awake_s, busy_s), slots_s - 5, slots_s + 50)]
    if not ahi or not len(slots_s):
        return np.empty(0)
    proneness = np.array([_PRONENESS[stages[int(slot // EPOCH_S)]] for slot in slots_s])
    proneness *= np.where(posture_at(turns, slots_s) == "supine", 2.0, 1.0)
    proneness *= np.exp(band_noise(random, len(slots_s), 1 / _SLOT_S, 1 / 3600, 1 / 900))
    count = max(1, round(ahi * np.count_nonzero(stages != "W") * EPOCH_S / 3600))
    chosen_s = np.sort(slots_s[np.argsort(-proneness)[:count]])
    return chosen_s + random.uniform(0, 7, len(chosen_s))


def impose_events(
    breaths: Breaths, onsets_s: Floats, random: np.random.Generator
) -> tuple[TrueEvent, ...]:
    """Turn whole breaths of `breaths` into an event at each onset, with gasps after it."""
    events = []
    for number, wanted_s in enumerate(onsets_s):
        type_, kind = _EVENT_CYCLE[number % len(_EVENT_CYCLE)]
        length_s = random.uniform(22 if kind == "mixed" else 15, 28)
        first = int(np.searchsorted(breaths.onset_s, wanted_s))
        last = int(np.searchsorted(breaths.onset_s, breaths.onset_s[first] + length_s))
        during, count = slice(first, last), last - first
        if type_ == "hypopnea":
            breaths.flow[during] = random.uniform(0.35, 0.5) * random.uniform(0.9, 1.1, count)
            breaths.chest[during] = breaths.abdomen[during] = np.linspace(0.6, 0.8, count)
        else:
            effort = np.linspace(0.45, 0.8, count)
            effort[: {"obstructive": 0, "mixed": count // 2, "central": count}[kind]] = 0.02
            breaths.flow[during] = 0.02
            breaths.chest[during], breaths.abdomen[during] = -0.8 * effort, effort
        for depths in (breaths.flow, breaths.chest, breaths.abdomen):
            depths[last : last + 3] = (1.5, 1.35, 1.15)
        onset_s = float(breaths.onset_s[first])
        duration_s = float(breaths.onset_s[last]) - onset_s
        fall_pct = 3.6 + duration_s * random.uniform(0.8, 1.2) * (
            0.17 if type_ == "apnea" else 0.05
        )
        events.append(TrueEvent(onset_s, duration_s, type_, kind, fall_pct))
    return tuple(events)


def simulate_spo2(
    seconds: int, events: tuple[TrueEvent, ...], random: np.random.Generator
) -> Floats:
    """One value a second: a slow wander, and a fall that trails each event."""
    spo2_pct = 96.4 + 0.3 * band_noise(random, seconds, 1, 0.0005, 0.01).astype(float)
    for event in events:
        start_s, nadir_s = event.onset_s + CIRCULATION_DELAY_S, event.end_s + CIRCULATION_DELAY_S
        near = np.arange(int(start_s), min(int(nadir_s) + 16, seconds))
        shape = np.interp(near, [start_s, nadir_s, nadir_s + 2, nadir_s + 14], [0, 1, 1, 0])
        spo2_pct[near] -= event.desaturation_pct * shape
    return spo2_pct
