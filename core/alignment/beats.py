"""Aligns two devices by the beats that both saw, without using their clocks.

Windows of the other device's tachogram are correlated with all of the reference's. Where one
fits beat for beat, the match is followed both ways until it is lost; what remains is searched
again, which finds the pieces beyond a jump. The matched beats then give offset and drift.
"""

from bisect import bisect

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from core import progress
from core.alignment.correlation import Correlator, fluctuations
from core.alignment.matching import match_beats
from core.alignment.piecewise import JUMP_S, close_up, fit_pieces, steady_runs
from core.alignment.recurrence import fits_again_later
from core.alignment.result import Alignment, AlignmentSettings, Piece, robust_sd, to_reference
from core.alignment.series import Series
from core.alignment.tracking import Track, follow, lock_on, tolerance_s
from core.arrays import Floats

TACHOGRAM_HZ = 2.0
_WINDOWS_S = (240.0, 60.0)  # long ones see through jitter; short ones fit between jumps
_FEWEST_BEATS = 60
_CANDIDATES = 3
_PACED_S = 0.002  # SD of the mean of ten intervals
_LONGEST_BLIND_SEARCH = 3e8  # windows times samples, spent on short windows with nothing found

PULSE_NOTE = (
    "Pulse waves lag the R-peak by the pulse arrival time (about 0.1-0.4 s), which cannot be "
    "told from a clock offset: the offset includes it."
)


def tachogram(beats_s: Floats, rate_hz: float = TACHOGRAM_HZ) -> tuple[float, Floats]:
    """The first sample's time, and evenly sampled intervals (s), NaN where they are implausible."""
    intervals = np.diff(beats_s)
    usual = np.median(sliding_window_view(np.pad(intervals, 5, "reflect"), 11), axis=1)
    short = intervals < 0.7 * usual
    # A false beat also spoils the interval beside the short one.
    bad = short | np.r_[False, short[:-1]] | np.r_[short[1:], False]
    bad |= (intervals > 1.45 * usual) | (intervals > 2.5)
    grid = np.arange(beats_s[0], beats_s[-1], 1 / rate_hz)
    if bad.all():
        return float(beats_s[0]), np.full(len(grid), np.nan)
    at = beats_s[1:][~bad]
    sampled = np.interp(grid, at, intervals[~bad])
    sampled[np.r_[np.inf, np.diff(at), np.inf][np.searchsorted(at, grid)] > 5] = np.nan
    return float(beats_s[0]), sampled


def heart_rate(beats_s: Floats) -> Series:
    start_s, intervals_s = tachogram(beats_s)
    return Series(60 / intervals_s, TACHOGRAM_HZ, start_s)


def align_beats(
    reference_s: Floats, other_s: Floats, settings: AlignmentSettings, pulse: bool = False
) -> Alignment:
    """Map the times of `other_s` to those of `reference_s`. `pulse`: either is a pulse wave."""
    reference_s, other_s = (np.unique(each[np.isfinite(each)]) for each in (reference_s, other_s))
    for name, beats in (("reference", reference_s), ("other recording", other_s)):
        if len(beats) < _FEWEST_BEATS:
            return _failure(f"The {name} has {len(beats)} beats; {_FEWEST_BEATS} are needed.")
        if _is_paced(beats):
            return _failure(
                f"The rhythm in the {name} is constant (paced?), so any beat fits any other.",
                rhythm_repeats=True,
            )
    search = _Search(reference_s, other_s, settings)
    tracks = search.run()
    if tracks:
        found = _fit(tracks, reference_s, other_s, pulse)
        if not fits_again_later(reference_s, found.reference_s, found.other_s):
            return found
    if tracks or search.ambiguous:
        return _failure(
            "The rhythm repeats itself, so several offsets fit equally well.", rhythm_repeats=True
        )
    return _failure(
        "No stretch of beats matches. The recordings may be of different people, or not overlap.",
        search.best_refused,
    )


def _failure(reason: str, evidence: float = 0.0, rhythm_repeats: bool = False) -> Alignment:
    return Alignment(False, "beats", reason, evidence=evidence, rhythm_repeats=rhythm_repeats)


def _is_paced(beats_s: Floats) -> bool:
    """Whether hardly any of the night departs from one constant rate."""
    intervals = np.diff(beats_s)
    usual = np.median(intervals)
    regular = intervals[np.abs(intervals - usual) < 0.25 * usual]
    if len(regular) < 0.7 * len(intervals) or robust_sd(regular) > 0.012:
        return False
    means = regular[: len(regular) // 10 * 10].reshape(-1, 10).mean(axis=1)
    return robust_sd(means) < _PACED_S and np.mean(np.abs(means - usual) > 0.03) < 0.05


class _Search:
    """Collects tracks, in order. Time runs forwards, so those found narrow the search for more."""

    def __init__(self, reference_s: Floats, other_s: Floats, settings: AlignmentSettings) -> None:
        self._reference_s, self._other_s = reference_s, other_s
        self._drift = 1.05 * settings.max_drift_ppm / 1e6
        self._needed = settings.min_evidence
        self._reference, self._other = (
            fluctuations(tachogram(beats)[1], int(20 * TACHOGRAM_HZ), int(60 * TACHOGRAM_HZ))
            for beats in (reference_s, other_s)
        )
        self._tracks: list[Track] = []
        self._correlator: tuple[tuple[int, int, int], Correlator] | None = None
        self.ambiguous = False
        self.best_refused = 0.0

    def run(self) -> list[Track]:
        for turn, window_s in enumerate(_WINDOWS_S):
            width = min(int(window_s * TACHOGRAM_HZ), len(self._other))
            firsts = range(0, len(self._other) - width // 2, width)
            too_slow = len(firsts) * len(self._reference) > _LONGEST_BLIND_SEARCH
            if turn and not self._tracks and (too_slow or self.ambiguous):
                break
            for first in firsts:
                progress.report((turn + first / len(self._other)) / len(_WINDOWS_S))
                self._try_window(first, width)
        return self._tracks

    def _try_window(self, first: int, width: int) -> None:
        start_s = self._other_s[0] + first / TACHOGRAM_HZ
        end_s = start_s + width / TACHOGRAM_HZ
        place = bisect(self._tracks, (start_s + end_s) / 2, key=lambda track: track.other_s[0])
        before, after = self._tracks[:place][-1:], self._tracks[place:][:1]
        if before and before[0].other_s[-1] > (start_s + end_s) / 2:
            return
        other_s = _between(self._other_s, [t.other_s for t in before], [t.other_s for t in after])
        reference_s = _between(
            self._reference_s, [t.reference_s for t in before], [t.reference_s for t in after]
        )
        if min(len(other_s), len(reference_s)) < _FEWEST_BEATS // 2:
            return
        window_s = other_s[slice(*np.searchsorted(other_s, (start_s, end_s)))]
        locks = [
            lock
            for found_s in self._places(self._other[first : first + width], width, reference_s)
            if (lock := lock_on(reference_s, window_s, found_s - start_s, self._drift))
            and lock.advantage > 0.1
        ]
        followed = [follow(reference_s, other_s, lock, self._drift) for lock in locks]
        if not followed:
            return
        best = max(followed, key=lambda track: track.evidence)
        # Beside a sure match there are far fewer places to go wrong, so less will do.
        needed = 0.7 * self._needed if self._tracks else self._needed
        if best.evidence < needed:
            self.best_refused = max(self.best_refused, best.evidence)
        elif any(_is_rival(track, best, needed) for track in followed):
            self.ambiguous = True
        else:
            self._tracks.insert(place, best)

    def _places(self, window: Floats, width: int, reference_s: Floats) -> list[float]:
        """Where among these beats of the reference the window may start."""
        first, stop = ((reference_s[[0, -1]] - self._reference_s[0]) * TACHOGRAM_HZ).astype(int)
        key = (first, stop, width)
        if self._correlator is None or self._correlator[0] != key:
            self._correlator = key, Correlator(self._reference[first:stop], width)
        peaks = self._correlator[1].peaks(window, _CANDIDATES, int(1.5 * TACHOGRAM_HZ))
        return [self._reference_s[0] + (first + at) / TACHOGRAM_HZ for at, _ in peaks]


def _between(beats_s: Floats, before: list[Floats], after: list[Floats]) -> Floats:
    first = np.searchsorted(beats_s, before[0][-1], side="right") if before else 0
    return beats_s[first : np.searchsorted(beats_s, after[0][0]) if after else None]


def _is_rival(track: Track, best: Track, needed: float) -> bool:
    """Whether a track gives the same beats other partners, and fits them about as well."""
    if track is best or track.evidence < needed:
        return False
    _, mine, theirs = np.intersect1d(track.other_s, best.other_s, return_indices=True)
    differs = len(mine) and np.mean(track.reference_s[mine] != best.reference_s[theirs]) > 0.5
    as_good = track.evidence / len(track.other_s) > 0.7 * best.evidence / len(best.other_s)
    return bool(differs and as_good)


def _fit(tracks: list[Track], reference_s: Floats, other_s: Floats, pulse: bool) -> Alignment:
    matched = [(track.other_s, track.reference_s) for track in tracks]
    scatter = robust_sd(np.concatenate([np.diff(theirs - own) for own, theirs in matched])) / 2**0.5
    # The pulse arrival time wanders with blood pressure, and that is no fault of the clock.
    fitted = fit_pieces(matched, 0.06 if pulse else max(0.002, scatter / 2))
    close_up(fitted, reference_s, other_s, max(5 * scatter, 0.01))
    pieces = tuple(fitted)

    mapped_s = to_reference(pieces, other_s)
    theirs, own = match_beats(reference_s, mapped_s, 0.15 if pulse else tolerance_s(scatter))
    residual = robust_sd(reference_s[theirs] - mapped_s[own])
    runs = steady_runs(pieces, max(JUMP_S, 4 * residual))
    start_s, end_s = max(runs, key=lambda run: run[1] - run[0])
    steady = [piece for piece in pieces if start_s <= piece.start_s <= end_s]
    inside = other_s[own][(other_s[own] >= start_s) & (other_s[own] <= end_s)]
    line = steady[0] if len(steady) == 1 else Piece.fitted(inside, to_reference(pieces, inside))

    notes = [PULSE_NOTE] if pulse else []
    if len(runs) > 1:
        times = "once" if len(runs) == 2 else f"{len(runs) - 1} times"
        notes.append(f"The clock jumps {times}; offset and drift are those of the longest piece.")
    shared = min(
        np.count_nonzero((mapped_s >= reference_s[0]) & (mapped_s <= reference_s[-1])),
        np.count_nonzero((reference_s >= mapped_s[0]) & (reference_s <= mapped_s[-1])),
    )
    if len(own) < 0.7 * shared:
        notes.append(
            f"Only {len(own) / shared:.0%} of the beats in the overlap match. Where none do, "
            "the clock is carried on from the nearest match and may be wrong."
        )
    fewest = min(int(np.ptp(np.searchsorted(other_s[own], (p.start_s, p.end_s)))) for p in pieces)
    return Alignment(
        True,
        "pulse waves" if pulse else "beats",
        pieces=pieces,
        line=line,
        matched_beats=len(own),
        residual_ms=1000 * residual,
        precision_ms=max(1000 * 4 * residual / float(np.sqrt(max(fewest, 1))), 0.1),
        evidence=sum(track.evidence for track in tracks),
        notes=tuple(notes),
        other_s=other_s[own],
        reference_s=reference_s[theirs],
    )
