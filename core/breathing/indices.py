"""The AHI and the oximetry figures, and the hours that they are divided by."""

import math
from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from core.arrays import Bools, Floats, Spans, Texts
from core.breathing.matching import cause_extents, extents, pair_up
from core.breathing.oximetry import SPO2_LAG_S, Dips, falls_from_mean_pct, hypoxic_area_pct_min
from core.dsp import spans
from core.study import EPOCH_S, Events
from core.study.event_edits import event_name
from core.study.rows import SLEEP_STAGES, UNSCORED

AHI_TYPES = ("apnea", "hypopnea", "respiratory")
BREATHING_TYPES = (*AHI_TYPES, "pause")
REVIEWED_TYPES = (*BREATHING_TYPES, "desaturation")
_CLASSES = ((30, "severe"), (15, "moderate"), (5, "mild"), (0, "normal"))


class CountedTime(NamedTuple):
    spans_s: Spans  # what an index is divided by
    with_wake_s: Spans
    of_sleep: bool

    @property
    def hours(self) -> float:
        return hours_of(self.spans_s)

    @property
    def name(self) -> str:
        return "sleep" if self.of_sleep else "valid recording"


def hours_of(stretches_s: Spans) -> float:
    return float(np.diff(stretches_s).sum() / 3600)


def common(first: Spans, second: Spans) -> Spans:
    """The time that lies in both."""
    outside = (spans.complement(group, -1e12, 1e12) for group in (first, second))
    return spans.complement(spans.merge(*outside), -1e12, 1e12)


def epoch_spans(chosen: Bools) -> Spans:
    return spans.runs(chosen) * EPOCH_S


def counted_time(valid_s: Spans, stages: Texts, in_bed: Bools, lights_s: Spans) -> CountedTime:
    """Sleep with a valid signal; or the valid recording, while under half of that is staged.

    Otherwise the first epoch that someone scores would become the whole night.
    """
    recorded_s = common(valid_s, lights_s)
    staged_s = common(valid_s, epoch_spans(in_bed & (stages != UNSCORED)))
    if not len(staged_s) or hours_of(staged_s) < hours_of(recorded_s) / 2:
        return CountedTime(recorded_s, recorded_s, False)
    asleep_s = epoch_spans(in_bed & np.isin(stages, SLEEP_STAGES))
    return CountedTime(common(valid_s, asleep_s), staged_s, True)


def ahi_class(ahi: float | None) -> str | None:
    return None if ahi is None else next(name for least, name in _CLASSES if ahi >= least - 1e-9)


def without_repeats(events: Events) -> Events:
    """One of the events that lie on the same breaths, an accepted one before a proposed one.

    The events are in order of onset. Two are the same if they share half of the shorter.
    """
    onset_s, end_s, status = events.onset_s.tolist(), events.end_s.tolist(), events.status
    kept: list[int] = []
    for row in range(len(events)):
        if kept:
            last = kept[-1]
            shared_s = min(end_s[last], end_s[row]) - onset_s[row]
            if shared_s >= min(end_s[last] - onset_s[last], end_s[row] - onset_s[row]) / 2:
                if status[last] == "proposed" and status[row] == "accepted":
                    kept[-1] = row
                continue
        kept.append(row)
    return events[kept]


def with_desaturations(events: Events, desaturations: Events) -> Events:
    """Adds those that follow none of the events that a person or a file scored."""
    scored = events[events.source != "auto"]
    desaturations = without_repeats(desaturations)
    explained = pair_up(cause_extents(desaturations), extents(scored), 0)[0]
    both = Events.joined(events, desaturations[np.delete(np.arange(len(desaturations)), explained)])
    return both[np.argsort(both.onset_s, kind="stable")]


def within(events: Events, time: CountedTime, events_in_wake: str) -> Events:
    """The events that count in this time. One that lies partly in sleep does, as the AASM says."""
    in_wake_too = {"all": True, "none": False, "scored": events.source != "auto"}[events_in_wake]
    onset_s, end_s = (cause_extents(events) + np.array([0, 1e-6])).T  # some have no length
    counted = spans.touches(time.spans_s, onset_s, end_s)
    return events[counted | (in_wake_too & spans.touches(time.with_wake_s, onset_s, end_s))]


def per_hour(count: int, hours: float) -> float | None:
    return count / hours if hours > 0 else None


def breakdown(
    events: Events, time: CountedTime, groups: Mapping[str, Spans]
) -> dict[str, dict[str, Any]]:
    """The events that begin in each group of stretches, its counted hours, and their ratio."""
    rows = {}
    for name, stretches_s in groups.items():
        count = int(spans.contains(stretches_s, events.onset_s).sum())
        hours = hours_of(common(stretches_s, time.spans_s))
        if count or hours:
            rows[name] = {"events": count, "hours": hours, "ahi": per_hour(count, hours)}
    return rows


def stage_groups(stages: Texts) -> dict[str, Spans]:
    groups = {name: stages == name for name in ("N1", "N2", "N3")}
    groups["NREM"] = np.isin(stages, ("N1", "N2", "N3", "NREM"))
    groups |= {name: stages == name for name in ("R", "W")}
    return {name: epoch_spans(chosen) for name, chosen in groups.items()}


def hour_groups(duration_s: float) -> dict[str, Spans]:
    """Hour 1 begins with the study."""
    hours = range(math.ceil(duration_s / 3600))
    return {str(hour + 1): np.array([[hour, hour + 1.0]]) * 3600 for hour in hours}


def count_by_type(events: Events) -> dict[str, int]:
    return dict(Counter(map(event_name, events.type, events.subtype)).most_common())


def oximetry_figures(
    spo2: Floats, dips: Dips, time: CountedTime, event_ends_s: Floats | None
) -> dict[str, float | None]:
    """Over the counted time. A desaturation counts if the event behind it can lie in that time."""
    counted = np.where(spans.contains(time.spans_s, np.arange(float(len(spo2)))), spo2, np.nan)
    values = counted[np.isfinite(counted)]
    if not len(values):
        return {}
    dips = dips.where(
        spans.touches(time.spans_s, dips.onset_s - float(SPO2_LAG_S), dips.nadir_s * 1.0)
    )
    from_mean_pct = np.minimum(dips.fall_pct, falls_from_mean_pct(spo2, dips))
    return {
        "odi3": np.count_nonzero(dips.fall_pct >= 3) / time.hours,
        "odi4": np.count_nonzero(dips.fall_pct >= 4) / time.hours,
        "odi3_from_mean": np.count_nonzero(from_mean_pct >= 3) / time.hours,
        "t90_pct": 100 * float(np.mean(values < 90)),
        "t90_min": np.count_nonzero(values < 90) / 60,
        "spo2_mean_pct": float(values.mean()),
        "spo2_nadir_pct": float(values.min()),
        "hypoxic_burden_pct_min_per_h": None
        if event_ends_s is None
        else hypoxic_area_pct_min(spo2, event_ends_s) / time.hours,
    }
