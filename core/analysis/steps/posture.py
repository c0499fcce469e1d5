"""How the sleeper lay, for figures by position."""

from collections import defaultdict

import numpy as np

from core.analysis.steps.oximetry import each_second, slow_samples
from core.arrays import Spans
from core.breathing.settings import CountingSettings
from core.dsp import spans
from core.study import Section, Study, derived

COUNTING = Section("ahi", "Breathing indices", CountingSettings)

_MOST_CODES = 12  # a channel with more values holds an angle, whose zero is the maker's secret


@derived
def postures(study: Study) -> dict[str, Spans]:
    """The study time spent in each posture, from the first source that knows.

    A position that someone scored comes before a sensor's codes, and those before a detector's
    `position` events.
    """
    return _from_events(study, False) or _from_channel(study) or _from_events(study, True)


def _from_events(study: Study, detected_too: bool) -> dict[str, Spans]:
    """An event without a length holds until the next."""
    events = study.events().standing("position")
    if not detected_too and (events.detector != "").any():
        return {}
    next_s = np.append(events.onset_s[1:], study.duration_s)[: len(events)]
    ends_s = np.where(events.duration_s > 0, np.minimum(events.end_s, next_s), next_s)
    found = defaultdict(list)
    for posture, onset_s, end_s in zip(events.subtype, events.onset_s, ends_s, strict=True):
        if posture and end_s > onset_s:
            found[posture].append((onset_s, end_s))
    return {posture: spans.merge(stretches) for posture, stretches in found.items()}


@derived
def _from_channel(study: Study) -> dict[str, Spans]:
    names = COUNTING.of(study).postures()
    for channel in study.channels("position"):
        codes = np.rint(each_second(study, channel, *slow_samples(study, *channel.key)))
        used = np.unique(codes[np.isfinite(codes)]).astype(int).tolist()
        if 0 < len(used) <= _MOST_CODES and channel.unit.lower() not in ("°", "deg"):
            found = defaultdict(list)
            for code in used:
                found[names.get(code, f"code {code}")].append(spans.runs(codes == code))
            return {posture: spans.merge(*groups) for posture, groups in found.items()}
    return {}
