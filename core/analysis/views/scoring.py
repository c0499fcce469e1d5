"""Stages and events, arranged so that a page finds its own without looking at the rest."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Floats, Ints, Spans
from core.dsp import spans
from core.study import EPOCH_S, STAGES, Events, Study, derived
from core.study.rows import UNSCORED


@dataclass(frozen=True)
class Lane:
    """The standing events of one type, by onset."""

    events: Events
    end_s: Floats
    reach_s: Floats  # the latest end so far
    spans: Spans

    def between(self, start_s: float, end_s: float) -> Ints:
        first = int(np.searchsorted(self.reach_s, start_s))
        stop = int(np.searchsorted(self.events.onset_s, end_s, side="right"))
        return first + np.flatnonzero(self.end_s[first:stop] >= start_s)


@derived
def event_lanes(study: Study) -> dict[str, Lane]:
    events = study.events()
    events = events[events.status != "rejected"]
    lanes = {}
    for type in sorted(set(events.type)):
        own = events[events.type == type]
        marked = np.column_stack([own.onset_s, np.maximum(own.end_s, own.onset_s + 1e-3)])
        lanes[type] = Lane(own, own.end_s, np.maximum.accumulate(own.end_s), spans.merge(marked))
    return lanes


@derived
def stage_spans(study: Study) -> dict[str, Spans]:
    """The stretches of each stage that occurs."""
    stages = study.stages()
    found = {stage: spans.runs(stages == stage) * EPOCH_S for stage in STAGES if stage != UNSCORED}
    return {stage: runs for stage, runs in found.items() if len(runs)}
