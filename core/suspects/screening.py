"""From raw intervals to suspects and the normal-to-normal (NN) series."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Bools, Floats, Ints
from core.dsp import spans
from core.suspects import published, rolling
from core.suspects.default import veglia
from core.suspects.findings import OF_THE_BEAT, Findings, Reason, is_any
from core.suspects.rolling import shifted
from core.suspects.settings import SuspectSettings
from core.suspects.waveform import WaveMeasures

_PUBLISHED = {
    "lipponen": published.lipponen,
    "kemper": published.kemper,
    "percent": published.percent,
    "pulse-window": published.pulse_window,
}
_FEWEST_INTERVALS = 5  # with fewer there is no rhythm to depart from
_EXPLAINED_BY_A_LABEL = (Reason.LONG_INTERVAL, Reason.SHORT_INTERVAL, Reason.PAUSE)


@dataclass(frozen=True)
class Decisions:
    """What people have said about each beat."""

    labelled: Bools  # as ectopic or artefact
    placed: Bools  # by hand, so whoever did it has seen its shape
    kept: Bools  # it is right as it is
    confirmed: Ints  # the Reason whose correction was accepted, or 0


@dataclass(frozen=True)
class Screening:
    """One entry a beat, for the interval that ends at it."""

    reason: Ints  # a Reason, where one still awaits review
    expected_ms: Floats  # the rhythm around it
    nn_ms: Floats
    normal: Bools  # nn_ms is the interval as measured
    usable: Bools  # it has an NN value, or is part of the next one because its beat is extra


def screen(
    rr_ms: Floats,
    settings: SuspectSettings,
    wave: WaveMeasures | None = None,
    decisions: Decisions | None = None,
) -> Screening:
    """`rr_ms` has one entry a beat: NaN for the first, and wherever no interval may be formed."""
    nobody = np.zeros(len(rr_ms), bool)
    decisions = decisions or Decisions(nobody, nobody, nobody, nobody.astype(np.int8))
    present = rr_ms <= settings.longest_interval_s * 1000
    reason = np.zeros(len(rr_ms), np.int8)
    expected_ms, replacement_ms = rr_ms.copy(), None
    if present.sum() >= _FEWEST_INTERVALS:
        expected_ms[present] = rolling.normal_interval(rr_ms[present])
        found = _apply_rule(rr_ms, expected_ms, present, wave, settings)
        reason[present] = found.reason
        if found.replacement_ms is not None:
            replacement_ms = np.full(len(rr_ms), np.nan)
            replacement_ms[present] = found.replacement_ms
    if settings.rule != "none":
        reason[np.isfinite(rr_ms) & ~present] = Reason.LONG_INTERVAL

    by_label = decisions.labelled | shifted(decisions.labelled, -1, False)
    reason[decisions.kept | (decisions.labelled & is_any(reason, OF_THE_BEAT))] = Reason.NONE
    in_noise = (reason == Reason.NOISE) & (np.abs(rr_ms - expected_ms) < 0.1 * expected_ms)
    reason[decisions.placed & ((reason == Reason.ODD_SHAPE) | in_noise)] = Reason.NONE
    reason[by_label & present & is_any(reason, _EXPLAINED_BY_A_LABEL)] = Reason.NONE
    verdict = np.where(decisions.confirmed > 0, decisions.confirmed, reason)
    reason[decisions.confirmed > 0] = Reason.NONE

    normal = present & ~by_label & (verdict == 0)
    normal &= ~shifted(is_any(verdict, OF_THE_BEAT), -1, False)
    nn_ms = _interpolated(rr_ms, present, normal, settings.longest_bridge_s)
    merged = _restore(nn_ms, rr_ms, verdict)
    if replacement_ms is not None:
        by_rule = (verdict > 0) & ~by_label
        nn_ms[by_rule] = replacement_ms[by_rule]
    return Screening(reason, expected_ms, nn_ms, normal, np.isfinite(nn_ms) | merged)


def _apply_rule(
    rr_ms: Floats,
    expected_ms: Floats,
    present: Bools,
    wave: WaveMeasures | None,
    settings: SuspectSettings,
) -> Findings:
    if settings.rule == "none":
        return Findings(np.zeros(present.sum(), np.int8))
    if settings.rule in _PUBLISHED:
        return _PUBLISHED[settings.rule](rr_ms[present], settings)
    follows = shifted(present, -1, False)[present]
    wave = wave and WaveMeasures(*(measure[present] for measure in wave))
    return veglia(rr_ms[present], expected_ms[present], follows, wave, settings)


def _interpolated(rr_ms: Floats, present: Bools, normal: Bools, longest_s: float) -> Floats:
    """Each short run of other intervals lies on the line between the normal ones at its ends.

    Sharing out the run's own duration would read low: an atrial beat resets the sinus node, so
    its pause does not make up for its earliness.
    """
    nn_ms = np.where(normal, rr_ms, np.nan)
    others = present & ~normal
    first, stop = spans.runs(others).T
    padded = np.r_[nn_ms, np.nan]  # so that index -1 and the end are both NaN
    left, right = padded[first - 1], padded[stop]
    left, right = np.where(np.isnan(left), right, left), np.where(np.isnan(right), left, right)
    elapsed_ms = np.r_[0.0, np.cumsum(np.where(present, rr_ms, 0))]
    left[elapsed_ms[stop] - elapsed_ms[first] > longest_s * 1000] = np.nan
    run = np.repeat(np.arange(len(first)), stop - first)
    share = (np.flatnonzero(others) - first[run] + 1) / (stop - first + 1)[run]
    nn_ms[others] = left[run] + share * (right - left)[run]
    return nn_ms


def _restore(nn_ms: Floats, rr_ms: Floats, verdict: Ints) -> Bools:
    """Divide at missed beats and add up at extra ones, where the result fits the rhythm.

    Returns the intervals that became part of the next.
    """
    missed = np.flatnonzero(verdict == Reason.MISSED_BEAT)
    part_ms = rr_ms[missed] / np.maximum(np.round(rr_ms[missed] / nn_ms[missed]), 1)
    fits = np.abs(part_ms / nn_ms[missed] - 1) < 0.2
    nn_ms[missed[fits]] = part_ms[fits]

    extra = np.flatnonzero(verdict[:-1] == Reason.EXTRA_BEAT)
    sum_ms = rr_ms[extra] + rr_ms[extra + 1]
    fits = np.abs(sum_ms / nn_ms[extra] - 1) < 0.3
    nn_ms[extra[fits] + 1] = sum_ms[fits]
    merged = np.zeros(len(nn_ms), bool)
    merged[extra[fits]] = True
    nn_ms[merged] = np.nan
    return merged
