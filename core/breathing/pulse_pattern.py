"""The pulse's answer to an apnea: it falls, levels off, and rises when breathing resumes.

The published rule gives the shape and the 10 s. The smoothing, which removes sinus arrhythmia,
and the least fall and rise are ours.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints
from core.breathing.settings import BreathingSettings
from core.breathing.swings import turning_points
from core.dsp import spans
from core.suspects.published import pulse_window
from core.suspects.settings import SuspectSettings

_SMOOTHING_S = 2.0
_LONGEST_RISE_S = 20
_LONGEST_HOLE_S = 5.0
_CLOSEST_RISES_S = 22
_NEIGHBOURS_S = 181  # among the surges of three minutes, a far smaller one is a ripple
_LEVEL_BPM_PER_S = 0.05


class Patterns(NamedTuple):
    """When each part begins, in seconds. The event lasts from `fall_s` to `rise_s`."""

    fall_s: Ints
    plateau_s: Ints
    rise_s: Ints
    peak_s: Ints
    rise_bpm: Ints

    def where(self, rows: np.ndarray) -> "Patterns":
        return Patterns(*(column[rows] for column in self))


def rate_trend(times_s: Floats, rate_bpm: Floats, seconds: int) -> Floats:
    """One value a second after the `pulse-window` rule. What it drops is bridged, a gap is not."""
    known = np.isfinite(rate_bpm)
    if known.sum() >= 5:
        known[known] = pulse_window(60_000 / rate_bpm[known], SuspectSettings()).reason == 0
    if known.sum() < 5:
        return np.full(seconds, np.nan)
    now_s, measured_s = np.arange(seconds), times_s[np.isfinite(rate_bpm)]
    longest_s = max(_LONGEST_HOLE_S, 1.5 * float(np.median(np.diff(times_s))))
    joined = np.r_[False, np.diff(measured_s) <= longest_s, False]
    trend = np.interp(now_s, times_s[known], rate_bpm[known])
    return np.where(joined[np.searchsorted(measured_s, now_s, side="right")], trend, np.nan)


def find_patterns(pulse_bpm: Floats, settings: BreathingSettings) -> Patterns:
    """The patterns in a trend of one value a second. None spans a gap."""
    from scipy.ndimage import gaussian_filter1d

    scale = 0.7 if settings.beta_blocker else 1.0
    least_fall, least_rise = scale * settings.pulse_fall_bpm, scale * settings.pulse_rise_bpm
    rows = []
    for first, last in spans.runs(np.isfinite(pulse_bpm)):
        rate = gaussian_filter1d(pulse_bpm[first:last], _SMOOTHING_S, mode="nearest")
        turns = turning_points(rate, min(least_fall, least_rise)).tolist()
        earliest = 0
        for trough, peak in zip(turns[1::2], turns[2::2], strict=False):
            if rate[peak] - rate[trough] < least_rise:
                continue
            rise, top = _steepest_rise(rate, trough, peak)
            size = rate[top] - rate[rise]
            if size < 0.8 * least_rise:
                continue
            start = max(earliest, rise - round(settings.longest_s))
            earliest = top
            if found := _fall_before(rate[start : rise + 1], least_fall, settings):
                times = np.array([start + found[0], start + found[1], rise, top])
                rows.append([*(first + times), round(rate[peak] - rate[trough])])
    return Patterns(*np.array(rows, int).reshape(-1, 5).T)


def patterns_in_apnea(
    pulse_bpm: Floats, probability: Floats, settings: BreathingSettings
) -> tuple[Patterns, Floats]:
    """The patterns within the minutes that are likely apnea, and that probability for each.

    There a far smaller swing is believed, as older and diabetic hearts give. A full swing needs
    less of the minute, since the model is slow to call a lone event.
    """
    from scipy.ndimage import maximum_filter1d

    lenient = replace(
        settings,
        pulse_fall_bpm=settings.pulse_fall_bpm / 2,
        pulse_rise_bpm=settings.pulse_rise_bpm * 0.3,
    )
    found = find_patterns(pulse_bpm, lenient)
    minute = (found.fall_s + 3 * found.rise_s) // 4 // 60
    kept = probability[minute] >= np.where(found.rise_bpm >= settings.pulse_rise_bpm, 0.2, 0.5)
    rises_bpm = np.zeros(len(pulse_bpm))
    rises_bpm[found.rise_s] = found.rise_bpm
    kept &= found.rise_bpm >= 0.3 * maximum_filter1d(rises_bpm, _NEIGHBOURS_S)[found.rise_s]
    close = np.diff(found.rise_s) < _CLOSEST_RISES_S  # one surge with a dent in it
    growing = np.diff(found.rise_bpm) > 0
    kept[:-1] &= ~(close & growing)
    kept[1:] &= ~(close & ~growing)
    return found.where(kept), probability[minute[kept]]


def _steepest_rise(rate: Floats, trough: int, peak: int) -> tuple[int, int]:
    """The start and the top of the surge, without any slow drift before or after it."""
    slopes = np.diff(rate[trough : peak + 1])
    steepest = int(slopes.argmax())
    gentle = np.flatnonzero(slopes < 0.15 * slopes[steepest])
    start = max(gentle[gentle < steepest].max(initial=-1) + 1, steepest - _LONGEST_RISE_S // 2)
    reach = rate[trough + start : min(peak, trough + start + _LONGEST_RISE_S) + 1]
    return trough + start, trough + start + int(reach.argmax())


def _fall_before(
    rate: Floats, least_fall: float, settings: BreathingSettings
) -> tuple[int, int] | None:
    """Where the fall and the last plateau begin, in the stretch that leads up to a rise."""
    falls = spans.runs(np.diff(rate) < -_LEVEL_BPM_PER_S)
    sizes = rate[falls[:, 0]] - rate[falls[:, 1]]
    in_time = falls[:, 0] <= len(rate) - 1 - settings.shortest_s
    if settings.beta_blocker:  # steps add up, as long as the rate stays under their start
        highest_after = np.maximum.accumulate(rate[::-1])[::-1]
        step = (sizes >= least_fall / 3) & (rate[falls[:, 0]] >= highest_after[falls[:, 0]] - 0.5)
        fitting = np.flatnonzero(step & in_time & (rate[falls[:, 0]] - rate[-1] >= least_fall))[:1]
    else:
        fitting = np.flatnonzero(in_time & (sizes >= least_fall))[-1:]
    if not len(fitting):
        return None
    start = int(falls[fitting[0], 0])
    depth = rate[start] - rate[start:].min()
    if rate[start] - rate[-1] < depth / 3:
        return None  # it had come back up before the surge
    return start, start + int(np.argmax(rate[start:] <= rate[start] - 0.85 * depth))
