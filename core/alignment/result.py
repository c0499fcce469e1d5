"""What an alignment found, and the settings that govern the search."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from core.arrays import Floats
from core.settings import setting
from core.study import Clock, ClockPiece


@dataclass(frozen=True)
class AlignmentSettings:
    automatic: bool = setting(True, "Align added recordings automatically")
    max_drift_ppm: float = setting(
        2000.0, "Largest drift (ppm)", "A match that needs more drift is refused.", 10, 5000
    )
    min_evidence: float = setting(
        150.0,
        "Evidence needed",
        "Log-likelihood by which the matched beats must fit better than their neighbours do.",
        50,
        100_000,
    )
    same_beat_s: float = setting(
        0.15, "Same beat within (s)", "For counting matched, missed and extra beats.", 0.01, 0.3
    )


@dataclass(frozen=True)
class Piece:
    """From `start_s` to `end_s` of the other device: t_reference = offset + (1 + drift) t."""

    start_s: float
    end_s: float
    offset_s: float
    drift_ppm: float

    @classmethod
    def fitted(cls, other_s: Floats, reference_s: Floats) -> "Piece":
        offset, slope = fit_line(other_s, reference_s - other_s)
        return cls(float(other_s[0]), float(other_s[-1]), offset, slope * 1e6)

    def __call__(self, other_s: Floats) -> Floats:
        return self.offset_s + (1 + self.drift_ppm / 1e6) * other_s


@dataclass(frozen=True, eq=False)
class Alignment:
    """How the other device's time maps to the reference's, or why that is not known."""

    confident: bool
    method: str  # what was compared: beats, heart rate, respiration, movement...
    reason: str = ""  # why there is no confident match
    pieces: tuple[Piece, ...] = ()  # in order; between two the mapping is interpolated
    line: Piece | None = None  # one offset and drift, for the longest stretch without a jump
    matched_beats: int = 0
    residual_ms: float | None = None  # robust SD about the fitted clock
    precision_ms: float | None = None  # 95% bound of the clock's error at its worse end
    evidence: float = 0.0
    rhythm_repeats: bool = False  # so the heart rate cannot place it either
    delay_s: float = 0.0  # by which a device's own smoothing may have shifted the match
    notes: tuple[str, ...] = ()
    # The matched beats or windows, each in its own device's time.
    other_s: Floats = field(default_factory=lambda: np.empty(0))
    reference_s: Floats = field(default_factory=lambda: np.empty(0))

    @property
    def clock(self) -> Clock:
        """The same mapping as a study keeps it. Only a confident alignment has one."""
        lines = [ClockPiece(0.0, self.pieces[0].offset_s, self.pieces[0].drift_ppm)]
        for left, right in pairwise(self.pieces):
            # A ramp across the beats between two pieces keeps time running forwards.
            ends_s = np.array([left.end_s, right.start_s])
            ramp = Piece.fitted(ends_s, np.r_[left(ends_s[:1]), right(ends_s[1:])])
            lines += [ClockPiece(p.start_s, p.offset_s, p.drift_ppm) for p in (ramp, right)]
        return Clock(tuple(lines), self.method)

    def bears_out(self, header: Clock) -> bool:
        """Whether a header's clock is as good as this match, and so better left as it is."""
        ends_s = self.other_s[[0, -1]]
        apart_s = np.abs(header.to_study(ends_s) - to_reference(self.pieces, ends_s)).max()
        return header.method == "header" and bool(apart_s < self.delay_s)

    @property
    def facts(self) -> dict[str, Any]:
        """As JSON."""
        return {
            "offset_s": self.line and self.line.offset_s,
            "drift_ppm": self.line and self.line.drift_ppm,
            "confident": self.confident,
            "matched_beats": self.matched_beats,
            "residual_ms": self.residual_ms,
            "precision_ms": self.precision_ms,
            "method": self.method,
            "reason": self.reason or None,
            "pieces": [asdict(piece) for piece in self.pieces],
            "notes": list(self.notes),
        }


def described(facts: Mapping[str, Any]) -> list[tuple[str, str]]:
    """The `facts` of an alignment for people to read."""
    if not facts["confident"]:
        return [("Match", "none that is confident"), ("Reason", facts["reason"])]
    rows = [
        ("Match", f"confident, by {facts['method']}"),
        ("Offset", f"{facts['offset_s']:+.4f} s"),
        ("Drift", f"{facts['drift_ppm']:+.2f} ppm"),
        ("Matched beats", f"{facts['matched_beats']:,}"),
        ("Residual", f"{facts['residual_ms']:,.1f} ms"),
        ("Precision", f"{facts['precision_ms']:,.1f} ms"),
        ("Pieces", str(len(facts["pieces"]))),
    ]
    return [row for row in rows if facts["matched_beats"] or row[0] != "Matched beats"]


def knots(pieces: tuple[Piece, ...]) -> tuple[Floats, Floats]:
    """The corners of the mapping, in the other device's time and in the reference's."""
    ends = np.array([[piece.start_s, piece.end_s] for piece in pieces])
    mapped = [piece(both) for piece, both in zip(pieces, ends, strict=True)]
    return ends.ravel(), np.concatenate(mapped)


def to_reference(pieces: tuple[Piece, ...], other_s: Floats) -> Floats:
    inside = np.interp(other_s, *knots(pieces))
    inside = np.where(other_s < pieces[0].start_s, pieces[0](other_s), inside)
    return np.where(other_s > pieces[-1].end_s, pieces[-1](other_s), inside)


def fit_line(x: Floats, y: Floats) -> tuple[float, float]:
    """Intercept and slope by least squares."""
    centre = x.mean()
    spread = float((x - centre) @ (x - centre))
    slope = float((x - centre) @ (y - y.mean())) / spread if spread else 0.0
    return float(y.mean() - slope * centre), slope


def robust_sd(values: Floats) -> float:
    """The SD of the bulk, from the upper quartile of the distances to the median.

    Unlike the MAD it does not collapse when sampling makes over half of the values equal.
    """
    ordered = np.sort(values)
    distances = np.sort(np.abs(ordered - ordered[len(ordered) // 2]))
    return float(distances[3 * len(distances) // 4]) / 1.1503
