"""What is proposed for a suspect. A proposal changes nothing until a person accepts it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields

import numpy as np

from core.arrays import Floats, Ints
from core.suspects.findings import ECTOPIC, ODD, Reason
from core.suspects.stretches import Group

Snap = Callable[[float, float], float]  # a time and a reach, to the peak within it

_MOST_ADDED = 3  # a longer hole is more likely a lost signal than missed beats
_CLEAR_S = 0.01


@dataclass(frozen=True)
class Fix:
    """Changes to one recording's beats, in its own time."""

    ectopic_s: tuple[float, ...] = ()  # beats to label
    delete_s: tuple[float, ...] = ()
    add_s: tuple[float, ...] = ()
    move_s: tuple[tuple[float, float], ...] = ()  # from, to
    correct_s: tuple[float, ...] = ()  # beats that stay, and whose corrected NN value stands
    artefact_s: tuple[tuple[float, float], ...] = ()  # start, end
    resume_s: tuple[float, ...] = ()  # beats that end a stretch which stays left out

    @classmethod
    def joined(cls, fixes: Iterable["Fix"]) -> "Fix":
        listed = list(fixes)
        return cls(
            *(tuple(part for fix in listed for part in getattr(fix, f.name)) for f in fields(cls))
        )

    @property
    def text(self) -> str:
        phrases = (
            (self.ectopic_s, "mark the beat as ectopic", "mark {} beats as ectopic"),
            (self.delete_s, "delete the beat", "delete {} beats"),
            (self.add_s, "add a beat", "add {} beats"),
            (self.move_s, "move the beat", "move {} beats"),
            (self.correct_s, "leave the interval out of NN", "leave {} intervals out of NN"),
            (self.artefact_s, "mark the stretch as artefact", "mark {} stretches as artefact"),
            (self.resume_s, "leave the stretch out", "leave {} stretches out"),
        )
        return ", ".join(
            one if len(part) == 1 else many.format(f"{len(part):,}")
            for part, one, many in phrases
            if part
        )

    def new_intervals(self, time_s: Floats) -> tuple[Floats, Floats]:
        """Where each interval that it would make among these beats ends, and its length in ms."""
        from_s, to_s = np.reshape(self.move_s, (-1, 2)).T
        after_s = np.union1d(np.setdiff1d(time_s, [*self.delete_s, *from_s]), [*self.add_s, *to_s])
        row = np.where(np.isin(after_s, time_s), np.searchsorted(time_s, after_s), np.nan)
        new = np.diff(row) != 1
        return after_s[1:][new], np.diff(after_s)[new] * 1000


def propose(
    group: Group, time_s: Floats, reason: Ints, expected_ms: Floats, snap: Snap | None
) -> Fix:
    """`snap` is None without a waveform."""
    if group.kind == "noisy stretch":
        return _artefact(time_s, group.beats[0] - 1, group.beats[-1] + 1)
    if group.kind == "irregular rhythm":
        # Timing says nothing about a beat here, so only its shape can make it ectopic.
        return Fix(
            ectopic_s=tuple(time_s[i] for i in group.beats if reason[i] in ODD),
            correct_s=tuple(time_s[i] for i in group.beats if reason[i] not in ODD),
        )
    return Fix.joined(
        _for_beat(i, time_s, Reason(reason[i]), expected_ms[i] / 1000, snap) for i in group.beats
    )


def _for_beat(i: int, time_s: Floats, reason: Reason, expected_s: float, snap: Snap | None) -> Fix:
    beat_s, previous_s = time_s[i], time_s[i - 1]
    if reason in ECTOPIC:
        return Fix(ectopic_s=(beat_s,))
    if reason == Reason.EXTRA_BEAT:
        return Fix(delete_s=(beat_s,))
    if reason == Reason.MISPLACED and i + 1 < len(time_s):
        middle_s = (previous_s + time_s[i + 1]) / 2
        to_s = snap(middle_s, 0.08) if snap else middle_s
        if abs(to_s - beat_s) > _CLEAR_S:
            return Fix(move_s=((beat_s, to_s),))
    if reason == Reason.MISSED_BEAT:
        count = max(round((beat_s - previous_s) / expected_s) - 1, 1)
        if count > _MOST_ADDED:
            return _artefact(time_s, i - 1, i)
        step_s = (beat_s - previous_s) / (count + 1)
        even_s = [previous_s + step_s * (k + 1) for k in range(count)]
        # Clear of the T wave before it and, among several, of each other.
        reach_s = min(0.45 * step_s, step_s - 0.3) if count == 1 else step_s / 2 - 0.18
        if snap and reach_s > 0:
            return Fix(add_s=tuple(snap(near_s, reach_s) for near_s in even_s))
        return Fix(add_s=tuple(even_s))
    return Fix(correct_s=(beat_s,))


def _artefact(time_s: Floats, before: int, after: int) -> Fix:
    """All that lies between two beats, which themselves stay."""
    end_s = time_s[after] - _CLEAR_S if after < len(time_s) else time_s[-1] + _CLEAR_S
    return Fix(artefact_s=((time_s[before] + _CLEAR_S, end_s),))
