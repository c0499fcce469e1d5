"""How the sleeper lay, for figures by position."""

from collections import defaultdict

import numpy as np

from core.analysis.steps.oximetry import each_second, slow_samples
from core.analysis.steps.trunk import sensor_postures
from core.arrays import Spans
from core.breathing.settings import CountingSettings
from core.dsp import spans
from core.study import Section, Study, derived

COUNTING = Section("ahi", "Breathing indices", CountingSettings)

_MOST_CODES = 12  # a channel with more values holds an angle, whose zero is the maker's secret


@derived
def postures(study: Study) -> dict[str, Spans]:
    """The study time spent in each posture.

    Where somebody scored a position, that holds. The rest comes from an accelerometer whose
    supine reading is known, or else from a position channel's codes.
    """
    scored, sensed = _from_events(study), sensor_postures(study) or _from_channel(study)
    taken, found = spans.merge(*scored.values()), dict(scored)
    for posture, stretches in sensed.items():
        elsewhere = spans.merge(taken, spans.complement(stretches, 0, study.duration_s))
        free = spans.complement(elsewhere, 0, study.duration_s)
        found[posture] = spans.merge(free, scored.get(posture, ()))
    return {posture: stretches for posture, stretches in found.items() if len(stretches)}


def _from_events(study: Study) -> dict[str, Spans]:
    """An event without a length holds until the next."""
    events = study.events().standing("position")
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
