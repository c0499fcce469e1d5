"""Turns what each signal saw into events: one row an event, with its evidence."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from core.arrays import Floats
from core.breathing.airflow import Reduction
from core.breathing.matching import pair_up
from core.breathing.oximetry import SPO2_LAG_S, Dips
from core.breathing.pulse_pattern import Patterns
from core.breathing.settings import BreathingSettings
from core.study import Events

DIPS_COUNT_IN = ("desaturations", "spo2", "effort")  # the modes without airflow to rule one out
_SHORTEST_INFERRED_S = 10
_NADIR_AFTER_END_S = (-3, 47)
_AROUSAL_AFTER_END_S = 5


@dataclass(frozen=True)
class Observations:
    """All on one time axis. What a night did not record is empty, or NaN in a trend."""

    reductions: Sequence[Reduction]
    spo2: Floats
    dips: Dips
    baseline_pct: float
    patterns: Patterns
    pauses_s: Floats  # starts and ends, heard in sound
    arousal_onsets_s: Floats
    pattern_weights: Floats  # how likely each pattern is an event, by itself


@dataclass
class _Event:
    onset_s: float
    end_s: float
    type: str
    subtype: str = ""
    seen: dict[str, tuple[str, float]] = field(default_factory=dict)  # signal: its words, weight

    @property
    def confidence(self) -> float:
        """Each signal removes a share of the doubt. This ranks events; it is no probability."""
        return round(1 - math.prod(1 - weight for _, weight in self.seen.values()), 2)


def propose(basis: str, seen: Observations, settings: BreathingSettings) -> Events:
    """The events by the rule of `basis`, a mode of the settings; other signals add evidence.

    A pause or a desaturation that nothing else saw gets a row of its own type.
    """
    dips = seen.dips.where(seen.dips.fall_pct >= settings.desaturation_pct)
    if basis == "spo2":
        dips = seen.dips.where(_under_baseline(seen.dips.nadir_pct, seen, settings))
    events: list[_Event] = []
    if basis in ("flow", "effort"):
        events, dips = _scored_by_rules(basis, seen, dips, settings)
    elif basis in ("beats", "pulse", "both"):
        events = _from_patterns(basis, seen, settings)
        dips = _link_dips(events, dips)

    pauses = _unheard_of(events, seen.pauses_s)
    dips = _link_dips(pauses, dips)
    lone = [_from_dip(dips, row) for row in range(len(dips.onset_s))]
    events += pauses + (lone if basis in DIPS_COUNT_IN else [])
    _link_patterns([event for event in events if "pulse" not in event.seen], seen.patterns)
    for pause in pauses:
        if len(pause.seen) > 1 and (
            basis == "sound" or (basis in DIPS_COUNT_IN and "spo2" in pause.seen)
        ):
            pause.type = "respiratory"
    for row, event in enumerate(lone):
        if len(event.seen) == 1:
            event.onset_s, event.end_s = dips.onset_s[row], dips.end_s[row]
            event.type = "desaturation"
    return _as_rows(events if basis in DIPS_COUNT_IN else events + lone)


def _scored_by_rules(
    signal: str, seen: Observations, dips: Dips, settings: BreathingSettings
) -> tuple[list[_Event], Dips]:
    """Apneas, and the hypopneas that something confirms. Also the dips that are left over."""
    apneas, reduced = [], []
    for found in seen.reductions:
        type = "apnea" if found.apnea else "hypopnea"
        event = _Event(found.onset_s, found.end_s, type, found.subtype)
        weight = (0.85 if found.apnea else found.fall_pct / 150) * (1 if signal == "flow" else 0.8)
        event.seen[signal] = (f"{signal} -{found.fall_pct:.0f}%", weight)
        if found.apnea:
            apneas.append(event)
        else:
            reduced.append((event, found.fall_pct))
    dips = _link_dips([event for event, _ in reduced], _link_dips(apneas, dips))

    hypopneas = []
    for event, fall_pct in reduced:
        window = np.searchsorted(
            seen.arousal_onsets_s, [event.onset_s, event.end_s + _AROUSAL_AFTER_END_S]
        )
        if window[1] > window[0] and settings.desaturation_pct < 4:
            event.seen["arousal"] = ("arousal", 0.5)
        after = seen.spo2[max(0, int(event.onset_s)) : max(0, int(event.end_s) + 30)]
        if len(event.seen) == 1 and not np.isfinite(after).any():
            if fall_pct < settings.unconfirmed_fall_pct:
                continue
            event.seen["none"] = ("no SpO2 to confirm it", 0.0)
        if len(event.seen) > 1:
            hypopneas.append(event)
    return apneas + hypopneas, dips


def _from_patterns(basis: str, seen: Observations, settings: BreathingSettings) -> list[_Event]:
    events, patterns, reach = [], seen.patterns, round(settings.confirm_within_s)
    for row, (fall_s, rise_s) in enumerate(zip(patterns.fall_s, patterns.rise_s, strict=True)):
        event = _Event(fall_s, rise_s, "respiratory")
        event.seen["pulse"] = (f"pulse +{patterns.rise_bpm[row]} bpm", seen.pattern_weights[row])
        if basis == "both":
            around = seen.spo2[max(0, fall_s - reach) : patterns.peak_s[row] + reach + 1]
            if not _under_baseline(around, seen, settings).any():
                continue
            under_pct = seen.baseline_pct - np.nanmin(around)
            event.seen["spo2"] = (f"SpO2 {under_pct:.0f} under baseline", 0.4)
        events.append(event)
    return events


def _under_baseline(spo2: Floats, seen: Observations, settings: BreathingSettings) -> np.ndarray:
    return spo2 <= seen.baseline_pct - settings.desaturation_pct + 1e-6


def _from_dip(dips: Dips, row: int) -> _Event:
    """The event that must have caused a desaturation, a little before it."""
    onset_s = max(dips.onset_s[row] - SPO2_LAG_S, dips.valid_since_s[row])
    end_s = max(dips.nadir_s[row] - SPO2_LAG_S, onset_s + _SHORTEST_INFERRED_S)
    event = _Event(onset_s, end_s, "respiratory")
    event.seen["spo2"] = _dip_evidence(dips, row)
    return event


def _dip_evidence(dips: Dips, row: int) -> tuple[str, float]:
    fall_pct = float(dips.fall_pct[row])
    return f"SpO2 -{fall_pct:g} to {dips.nadir_pct[row]:g}%", min(0.85, 0.1 + 0.11 * fall_pct)


def _link_dips(events: list[_Event], dips: Dips) -> Dips:
    """Give each event the dip that follows it, each dip once. Returns the other dips."""
    earliest, latest = _NADIR_AFTER_END_S
    extent = _extents(events)
    expected = extent[:, [1, 1]] + (earliest + latest) / 2
    waiting = np.arange(len(events))
    # A long event's nadir may come before its end.
    for wanted, tolerance_s in (
        (expected, (latest - earliest) / 2),
        (extent + np.array([10, 0]), 0),
    ):
        nadirs = np.column_stack([dips.nadir_s, dips.nadir_s]).astype(float)
        ours, theirs = pair_up(wanted[waiting], nadirs, tolerance_s)
        for index, row in zip(waiting[ours], theirs, strict=True):
            events[index].seen["spo2"] = _dip_evidence(dips, row)
        waiting = np.delete(waiting, ours)
        dips = dips.where(np.delete(np.arange(len(nadirs)), theirs))
    return dips


def _link_patterns(events: list[_Event], patterns: Patterns) -> None:
    rises = np.column_stack([patterns.rise_s, patterns.rise_s]).astype(float)
    for index, row in zip(*pair_up(_extents(events)[:, [1, 1]], rises, 15), strict=True):
        events[index].seen["pulse"] = (f"pulse +{patterns.rise_bpm[row]} bpm", 0.3)


def _unheard_of(events: list[_Event], pauses_s: Floats) -> list[_Event]:
    """Add each pause to the events that it overlaps. Returns the others, as events."""
    extent, alone = _extents(events), []
    for start_s, end_s in pauses_s.tolist():
        heard = (f"sound: silent {end_s - start_s:.0f} s", 0.5)
        overlapping = np.flatnonzero((extent[:, 0] < end_s) & (extent[:, 1] > start_s))
        for index in overlapping:
            events[index].seen["sound"] = heard
        if not len(overlapping):
            alone.append(_Event(start_s, end_s, "pause", seen={"sound": heard}))
    return alone


def _extents(events: Iterable[_Event]) -> Floats:
    return np.array([(event.onset_s, event.end_s) for event in events], float).reshape(-1, 2)


def _as_rows(events: list[_Event]) -> Events:
    events = sorted(events, key=lambda event: event.onset_s)
    onset_s, end_s = _extents(events).T
    return Events(
        onset_s=onset_s,
        duration_s=end_s - onset_s,
        type=[event.type for event in events],
        subtype=[event.subtype for event in events],
        evidence=["; ".join(words for words, _ in event.seen.values()) for event in events],
        confidence=[event.confidence for event in events],
        source="auto",
        status="proposed",
    )
