"""Veglia's own rule: the timing of each beat, weighed together with its waveform.

Sinus arrhythmia and the swings after an apnea are large but smooth, or else they repeat with
every breath. So a beat is early only if its interval dips below both its neighbours, by more
than the steps that are usual there. Intervals are compared as logarithms, that is as ratios.
"""

import math
from dataclasses import dataclass

import numpy as np

from core.arrays import Bools, Floats
from core.dsp import spans
from core.dsp.smoothing import moving_mean
from core.suspects import rolling
from core.suspects.findings import Findings, Reason
from core.suspects.rolling import shifted
from core.suspects.settings import SuspectSettings
from core.suspects.waveform import WaveMeasures

_USUAL_STEPS = 4.0  # a dip is early beyond this many median steps,
_LIMITS = 0.10, 0.33  # but never under about 10%, and always over 28%
_ODD_FLOOR, _ODD_TIMES_USUAL = 0.11, 2.5  # the mismatch at which a shape is odd
_ODD_ALONE = 1.35  # how much odder a beat that came on time must be
_PLAINLY_ODD = 0.35
_NOISY = 0.3  # the mismatch of normal beats at which their shapes say little
_FADED = 0.2  # a complex this small was found in another lead, and has no shape in this one
_RUN_DROP, _RUN_EDGE = 0.2, 0.15  # how far a fast run lies below the rhythm, and its first step
_TACHYCARDIA_MS = 600
_REFRACTORY_MS = 280  # two marks closer than this are seldom two beats
_BEAT_LEFT = 0.25  # the least slope, against the beats', of a beat that was missed


@dataclass(frozen=True)
class _Timing:
    """Logarithms of each interval, of its neighbours and of the rhythm around it."""

    own: Floats
    before: Floats
    after: Floats
    level: Floats


def veglia(
    rr_ms: Floats,
    expected_ms: Floats,
    follows: Bools,
    wave: WaveMeasures | None,
    settings: SuspectSettings,
) -> Findings:
    """`follows` says which intervals come straight after the one before, with no gap between."""
    own, level = np.log(rr_ms), np.log(expected_ms)
    timing = _Timing(
        own,
        np.where(follows, shifted(own, -1, level), level),
        np.where(shifted(follows, 1, False), shifted(own, 1, level), level),
        level,
    )
    wave = wave or WaveMeasures(*np.full((len(WaveMeasures._fields), len(rr_ms)), np.nan))
    oddness = settings.sensitivity * wave.mismatch / (_ODD_FLOOR + _ODD_TIMES_USUAL * wave.noise)
    odd_p_wave = wave.p_mismatch > 0.02 + 2 * wave.p_noise
    noisy = wave.noise > _NOISY

    dip = _dip(timing)
    limit = _step_limit(timing, oddness > 1)
    limit = _step_limit(timing, (oddness > 1) | (dip > limit)) / settings.sensitivity
    shortness = np.minimum(np.maximum(timing.before, timing.after) - own, 2 * (level - own))
    resting = rolling.quantile(own, 0.65, 601)
    early = (
        (dip > limit) | _in_fast_runs(timing, resting, limit) | _before_sudden_stops(own, resting)
    )
    early |= (oddness > 1) & (shortness > 0.35 * limit)
    early |= odd_p_wave & (dip > 0.5 * limit)

    reason = np.zeros(len(rr_ms), np.int8)
    # A slight oddness is a fusion beat where there are ventricular beats, and otherwise noise.
    among_ectopy = moving_mean(early & (oddness > 2), 61) > 0.02
    plain = (oddness > _ODD_ALONE) & (wave.mismatch > _PLAINLY_ODD)
    reason[plain | (among_ectopy & (oddness > 1))] = Reason.ODD_SHAPE
    reason[early] = Reason.PREMATURE
    reason[early & (oddness > 1)] = Reason.PREMATURE_AND_ODD_SHAPE
    reason[(reason > 0) & (noisy | (wave.size < _FADED))] = Reason.NOISE
    genuine = (oddness < 1) & (wave.mismatch < _PLAINLY_ODD)
    _name_late_marks(reason, timing, limit, oddness > 1, genuine)
    _name_long_intervals(reason, timing, limit, wave.between)
    beat_like = (wave.size > 0.35) & (oddness > 1) & ~noisy
    _name_extra_beats(reason, rr_ms, timing, limit, genuine, beat_like)
    return Findings(reason)


def _dip(timing: _Timing) -> Floats:
    """How far an interval lies below its neighbours; none if it is they that are long."""
    least = np.minimum(timing.before, timing.after) - timing.own
    mean = (timing.before + timing.after) / 2 - timing.own
    return np.minimum(mean, 1.3 * np.minimum(least, 2 * (timing.level - timing.own)))


def _step_limit(timing: _Timing, ectopic: Bools) -> Floats:
    """The largest dip that the sinus rhythm makes there, from the steps clear of ectopic beats."""
    clear = ~(ectopic | shifted(ectopic, -1, False) | shifted(ectopic, -2, False))
    if clear.sum() < 10:
        clear[:] = True
    steps = np.abs(timing.own - timing.before)[clear]
    usual = np.minimum(rolling.median(steps, 45), 2 * rolling.median(steps, 601))
    return np.clip(_USUAL_STEPS * usual, *_LIMITS)[np.maximum(np.cumsum(clear) - 1, 0)]


def _in_fast_runs(timing: _Timing, resting: Floats, limit: Floats) -> Bools:
    """Couplets and tachycardias, which unlike an arousal start and stop within one beat."""
    own = timing.own
    jump = np.maximum(limit, _RUN_DROP)
    lead_in = shifted(timing.level, -6, timing.level)
    drop = timing.before - own
    starts = (drop > _RUN_EDGE) & (lead_in - own > jump) & (resting - own > _RUN_DROP)
    inside = np.zeros(len(own), bool)
    for first in np.flatnonzero(starts & (lead_in - timing.after > jump / 2)):
        if inside[first]:
            continue
        ahead = own[first : first + 600]
        slow = ahead > lead_in[first] - jump[first] / 2
        count = int(slow.argmax()) if slow.any() else len(ahead)
        rise = ahead[count] - ahead[count - 1] if slow.any() else 0.0
        if count < 5:
            inside[first : first + count] = min(drop[first], rise) > max(limit[first], _RUN_EDGE)
        else:
            run = np.median(ahead[:count])
            # The sinus node takes more than two beats to get that fast, however it ends.
            at_once = lead_in[first] - run > 2 * _RUN_DROP and ahead[1] - run < 0.1
            stops = at_once or rise > _RUN_EDGE or first + count == len(own)
            if stops and run < math.log(_TACHYCARDIA_MS):
                inside[first : first + count] = ahead[:count] < (run + lead_in[first]) / 2
    return inside


def _before_sudden_stops(own: Floats, resting: Floats) -> Bools:
    """Tachycardias that warm up like the sinus node, but give themselves away as they end."""
    runs = spans.runs((resting - own > _RUN_DROP) & (own < math.log(_TACHYCARDIA_MS)))
    inside = np.zeros(len(own), bool)
    for first, stop in runs[(np.diff(runs)[:, 0] >= 5) & (runs[:, 1] + 3 <= len(own))]:
        pace = own[stop - 3 : stop].max()
        rises = own[stop : stop + 3] - pace
        inside[first:stop] = rises[0] > 0.5 and rises.min() > 0.3
    return inside


def _name_late_marks(
    reason: np.ndarray, timing: _Timing, limit: Floats, odd: Bools, genuine: Bools
) -> None:
    """A long interval that the next one makes up for: the mark between them sits late."""
    own, level = timing.own, timing.level
    long, short = own - level, level - timing.after
    late = shifted((reason > 0) & ~odd, 1, False) & ~genuine
    late &= (long > 0.6 * limit) & (np.abs(long - short) < 0.4 * short)
    late &= ~shifted(reason > 0, -1, False) & (shifted(long, 2, 0.0) < long / 2)
    reason[shifted(late, -1, False)] = Reason.NONE
    reason[late] = Reason.MISPLACED


def _name_long_intervals(
    reason: np.ndarray, timing: _Timing, limit: Floats, between: Floats
) -> None:
    """The heart can slow by half within a beat after an apnea, but seldom for one beat only."""
    own, level = timing.own, timing.level
    over_level = own - np.maximum(level, np.minimum(timing.before, timing.after))
    over_both = own - np.maximum(level, np.maximum(timing.before, timing.after))
    long = (over_both > 0.4) & (over_level > 0.4 + limit / 2) | (own - level > 0.6)
    long |= (between > 0.5) & (over_level > np.maximum(0.3, 1.5 * limit))
    # The pause after an ectopic beat belongs to it, unless there is room for a further beat.
    room = np.exp(own - level) + np.exp(timing.before - level) > 2.6
    long &= (reason != Reason.MISPLACED) & (room | ~shifted(reason > 0, -1, False))
    empty = (between < _BEAT_LEFT) | (np.isnan(between) & (own - level < math.log(1.65)))
    reason[long] = np.where(empty[long], Reason.PAUSE, Reason.MISSED_BEAT)


def _name_extra_beats(
    reason: np.ndarray,
    rr_ms: Floats,
    timing: _Timing,
    limit: Floats,
    genuine: Bools,
    beat_like: Bools,
) -> None:
    """Two intervals that add up to one. An interpolated ventricular beat does that too."""
    next_ms = np.exp(timing.after)
    outer = (timing.before + shifted(timing.after, 1, timing.level)) / 2
    outer = np.clip(outer, timing.level - 0.1, timing.level + 0.1)
    joined = np.log(rr_ms + next_ms)
    misfit = np.minimum(np.abs(joined - timing.level), np.abs(joined - outer))
    extra = ((reason > 0) | shifted(reason > 0, 1, False)) & (misfit < np.clip(limit, 0.12, 0.2))
    extra &= np.minimum(timing.own, timing.after) < timing.level - 0.5
    extra &= shifted(timing.after, 1, timing.level) < timing.level + 0.15  # no couplet's pause
    extra &= ~genuine | (np.minimum(rr_ms, next_ms) < _REFRACTORY_MS)
    misfit = np.where(extra, misfit, np.inf)
    extra &= (misfit < shifted(misfit, -1, np.inf)) & (misfit <= shifted(misfit, 1, np.inf))
    real = beat_like & (np.minimum(rr_ms, next_ms) > _REFRACTORY_MS)
    reason[shifted(extra, -1, False) & ~beat_like] = Reason.NONE
    reason[extra] = np.where(real[extra], Reason.PREMATURE_AND_ODD_SHAPE, Reason.EXTRA_BEAT)
