"""From a device's intervals to the times of its beats."""

import numpy as np

from core.arrays import Floats, Spans
from core.dsp import spans
from core.formats.reading import Reading
from core.formats.scoring import gaps_between
from core.study import Beats, Contents, Events

_SLACK_S = 1.5  # clocks beside intervals are often in whole seconds


def interval_contents(
    reading: Reading, format: str, rr_s: Floats, clock_s: Floats | None = None
) -> Contents:
    """Time 0 is the beat that opens the first interval. `clock_s` stamps the end of each."""
    if not len(rr_s):
        raise reading.error("It lists no intervals.")
    time_s, gaps = _beat_times(rr_s, clock_s)
    if len(gaps):
        lost_min = np.diff(gaps).sum() / 60
        reading.warn(f"By its clock, beats are missing in {len(gaps)} places, {lost_min:.1f} min.")
    return Contents(
        format,
        duration_s=float(time_s[-1]),
        gaps=gaps,
        beats=Beats(time_s=time_s),
        implied_beats=len(time_s) - len(rr_s),
    )


def unreliable(between_beats_s: Spans, reason: str, channel: str) -> Events:
    """Artefacts over intervals that are not to count, though nothing is missing from the file."""
    start_s, end_s = gaps_between(spans.merge(between_beats_s, within=0.01)).T
    return Events(
        onset_s=start_s, duration_s=end_s - start_s, type="artefact", text=reason, channel=channel
    )


def _beat_times(rr_s: Floats, clock_s: Floats | None) -> tuple[Floats, Spans]:
    """Add up the intervals. Where the clock runs ahead of their sum, there is a gap."""
    times, gaps = np.r_[0, np.cumsum(rr_s)], []
    if clock_s is not None and np.isfinite(clock_s[0]):
        ahead_s = clock_s - clock_s[0] - (times[1:] - times[1])
        delay_s, delays = 0.0, np.zeros(len(rr_s))
        for row, seen_s in enumerate(ahead_s.tolist()):
            if seen_s - delay_s > _SLACK_S:
                gaps.append((times[row] + delay_s, times[row] + seen_s))
                delay_s = seen_s
            delays[row] = delay_s
        times = np.r_[0, times[1:] + delays, [end_s for _, end_s in gaps]]
    return np.unique(times.round(9)), gaps_between(gaps)
