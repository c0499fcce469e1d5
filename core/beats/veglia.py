"""Veglia's own QRS detector.

A tiny network, the scout, reads the first lead. Wherever it hesitates or its beats make an
unlikely rhythm, a larger network, the judge, reads every lead with some seconds of context and
with the lead's own usual beat to compare. Where that hesitates too, a second judge is heard.
Clean stretches thus cost little, and hard ones get all the care.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.arrays import Bools, Floats, Spans
from core.beats import frames
from core.beats.dead_lead import read_excerpt
from core.beats.frames import FRAMES
from core.beats.network import load_network
from core.beats.own_beat import matched, usual_beat
from core.beats.settings import BeatSettings
from core.beats.working_lead import FRAME, STRETCH, local_gain, resampler, stretch_slopes
from core.dsp import spans
from core.dsp.signal import Signal
from core.parallel import map_blocks

HALVES = ("a", "b")  # each half of the training records gave one scout and one judge

_BLOCK = 256  # stretches read at a time, about 9 minutes
_MARGIN = 8  # stretches more on each side
_NO_ECG_S = 2.5  # anything shorter is left to the review queue
_CERTAIN = 0.95
_FEWEST_CERTAIN = 3
_BEAT_S = 0.3  # on each side
_LONGEST_GUESS_S = 12.0
_LONGEST_PAUSE_S = 15.0
_QUIET = 0.3  # of the slope of the complexes around


@dataclass(frozen=True)
class Complexes:
    time_s: Floats  # to within some 30 ms
    dead: Spans  # in every lead
    noisy: Spans


@dataclass(frozen=True)
class _Lead:
    """One block of a lead as the networks read it."""

    stretches: Floats
    gain: Floats
    dead: Spans


@dataclass(frozen=True)
class _Comparison:
    """Which beats a judge's template is made of."""

    every: int  # stretches that share a template
    beats: int
    detour: int  # stretches that it is worth going further for a beat beyond doubt


_FAR, _NEAR = _Comparison(68, 48, 100), _Comparison(16, 32, 0)


def find_complexes(
    leads: Sequence[Signal], rate_hz: float, settings: BeatSettings, halves: Sequence[str] = HALVES
) -> Complexes:
    stretch_s, end_s = STRETCH / resampler(rate_hz).rate_hz, len(leads[0]) / rate_hz
    count, frame_s = int(np.ceil(end_s / stretch_s)), stretch_s / FRAMES

    def read_block(first: int) -> tuple[Floats, Floats, Spans, Spans]:
        """Its beats' times and weights, and its dead and its noisy stretches."""
        start, stop = first - _MARGIN, min(first + _BLOCK, count) + _MARGIN
        read = [_read(leads[0], rate_hz, start, stop, settings)]
        odds = load_network("scout", halves[0])(
            read[0].stretches.reshape(1, -1), read[0].gain[None]
        )
        beat, absent = frames.probability(odds)
        doubtful = frames.hesitant(beat, absent) | frames.unlikely_rhythm(beat) | settings.thorough
        doubtful[:_MARGIN] = doubtful[-_MARGIN:] = False
        if doubtful.any():
            read += [_read(lead, rate_hz, start, stop, settings) for lead in leads[1:]]
            beat, absent = frames.probability(_judge(read, odds, doubtful, halves))

        frame, weight = frames.candidates(beat)
        weight = frames.weighed_by_rhythm(frame, weight)
        # Blocks overlap a little, so that a beat on the border is not lost to both.
        own = (frame >= _MARGIN * FRAMES - 1) & (frame < len(beat) - _MARGIN * FRAMES + 1)
        own &= weight > settings.beat_probability
        alive = spans.merge(*(spans.complement(lead.dead, 0, end_s) for lead in read))
        sure, counted = frame[weight > _CERTAIN], frame[weight > settings.beat_probability]
        no_ecg = _without_ecg(read[0], absent, sure, counted, frame_s)
        no_ecg = no_ecg.clip(_MARGIN * FRAMES, len(beat) - _MARGIN * FRAMES)
        time_s, noisy = (start * stretch_s + at * frame_s for at in (frame[own], no_ecg))
        return time_s, weight[own], spans.complement(alive, 0, end_s), noisy

    times, weights, dead, noisy = zip(*map_blocks(read_block, range(0, count, _BLOCK)), strict=True)
    time_s, weight = np.hstack(times), np.hstack(weights)
    kept = frames.keep_apart(time_s, weight, settings.refractory_s)
    time_s, weight = time_s[kept], weight[kept]
    no_ecg = np.minimum(spans.merge(*noisy, within=frame_s), end_s)
    no_ecg = _without_mirages(no_ecg, time_s[weight > _CERTAIN], end_s)
    no_ecg = no_ecg[np.diff(no_ecg)[:, 0] >= _NO_ECG_S]
    # The verdict spills a little over the last good beat.
    no_ecg += np.where((no_ecg > 0) & (no_ecg < end_s), [_BEAT_S, -_BEAT_S], 0)
    return Complexes(time_s, spans.merge(*dead), no_ecg)


def _without_mirages(no_ecg: Spans, certain_s: Floats, end_s: float) -> Spans:
    """Noise looks like a few beats now and then: what lies between needs some certain ones."""
    long = no_ecg[np.diff(no_ecg)[:, 0] >= _NO_ECG_S]
    between = spans.complement(long, 0, end_s)
    certain = np.diff(np.searchsorted(certain_s, between))[:, 0]
    return spans.merge(no_ecg, between[certain < _FEWEST_CERTAIN]) if len(long) else no_ecg


def _read(lead: Signal, rate_hz: float, start: int, stop: int, settings: BeatSettings) -> _Lead:
    resample = resampler(rate_hz)
    size = round(STRETCH * rate_hz / resample.rate_hz)
    first, last = start * size - resample.margin, stop * size + resample.margin
    excerpt = read_excerpt(lead, rate_hz, first, last, settings)
    stretches = resample(excerpt.samples).reshape(-1, STRETCH)
    gain = local_gain(stretch_slopes(stretches.ravel()))
    # Turned one way up, so that swapped electrodes give exactly the same beats.
    rise = np.diff(stretches[::4, ::2]) * gain[::4, None]
    if (rise * np.abs(rise)).sum() > 0:
        stretches *= -1
    return _Lead(stretches, gain, excerpt.dead)


def _judge(leads: Sequence[_Lead], odds: Floats, doubtful: Bools, halves: Sequence[str]) -> Floats:
    """The scout's odds, with the judges' in their place in the doubtful stretches."""
    # The first judge compares with beats beyond doubt, even minutes away: noise cannot spoil those.
    odds[:, doubtful.repeat(FRAMES)] = _hear(halves[0], leads, odds, doubtful, _FAR, sign=1)
    doubtful = doubtful & frames.hesitant(*frames.probability(odds))
    if doubtful.any():
        # The second compares with the nearest that the first found, in case the shape changed.
        verdict = _hear(halves[-1], leads, odds, doubtful, _NEAR, sign=-1)
        odds[:, doubtful.repeat(FRAMES)] = (odds[:, doubtful.repeat(FRAMES)] + verdict) / 2
    return odds


def _hear(
    half: str,
    leads: Sequence[_Lead],
    odds: Floats,
    doubtful: Bools,
    comparison: _Comparison,
    sign: int,
) -> Floats:
    """One judge's odds for the doubtful stretches. Upside down, it errs in other places."""
    shown = np.convolve(doubtful, np.ones(3), "same") > 0
    stretches = np.array([lead.stretches[shown] for lead in leads])
    gains = np.array([lead.gain[shown] for lead in leads])
    own = matched(stretches, _templates(leads, frames.probability(odds[0]), shown, comparison))
    rows = (len(leads), -1)
    verdict = load_network("judge", half)(sign * stretches.reshape(rows), gains, own.reshape(rows))
    return verdict[:, doubtful[shown].repeat(FRAMES)]


def _templates(
    leads: Sequence[_Lead], beat: Floats, shown: Bools, comparison: _Comparison
) -> Floats:
    """For each lead and stretch shown, the usual beat among the sure ones."""
    frame, weight = frames.candidates(beat)
    frame = frame[weight > frames.SURE]
    stretch = (frame // FRAMES).astype(int)
    groups, group_of = np.unique(np.flatnonzero(shown) // comparison.every, return_inverse=True)
    templates = []
    for middle in (groups + 0.5) * comparison.every:
        remoteness = np.abs(stretch - middle) + comparison.detour * shown[stretch]
        at = np.rint(frame[remoteness.argsort()[: comparison.beats]] * FRAME - 0.5).astype(int)
        templates.append([usual_beat(lead.stretches.ravel(), at) for lead in leads])
    return np.array(templates)[group_of].swapaxes(0, 1)


def _without_ecg(
    lead: _Lead, absent: Floats, beats: Floats, guesses: Floats, frame_s: float
) -> Spans:
    """Frames that show no ECG, or for long no sure beat and too few `guesses`.

    A short quiet stretch between beats is left out: it is a pause of the heart.
    """
    between = np.column_stack([np.r_[0, beats], np.r_[beats, len(absent)]])
    long = between[np.diff(between)[:, 0] * frame_s > _LONGEST_GUESS_S].astype(int)
    due = np.diff(long)[:, 0] / (np.median(np.diff(beats)) if len(beats) > 1 else FRAMES / 2)
    suspicion = np.array([absent[first:last].mean() for first, last in long])
    guesswork = long[np.diff(np.searchsorted(guesses, long))[:, 0] < due * (0.5 + suspicion)]
    found = spans.merge(spans.runs(absent > 0.5), guesswork, within=0.5 / frame_s)
    if not len(found):
        return found
    swing = np.ptp(lead.stretches.reshape(-1, FRAME), axis=1)
    kept = np.ones(len(found), bool)
    for i, (first, last) in enumerate(found.astype(int)):
        after = int(np.searchsorted(beats, (first + last) / 2))
        if (
            0 < after < len(beats)
            and (beats[after] - beats[after - 1]) * frame_s < _LONGEST_PAUSE_S
        ):
            around = beats[max(after - 3, 0) : after + 3].astype(int)
            kept[i] = np.quantile(swing[first:last], 0.9) > _QUIET * np.median(swing[around])
    return found[kept]
