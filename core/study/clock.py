"""The map from a recording's own time to study time."""

from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np

from core.arrays import Floats

Times = TypeVar("Times", float, Floats)


class ClockPiece(NamedTuple):
    """From own time `from_s` on, study time = offset_s + (1 + drift_ppm / 1e6) * own time."""

    from_s: float = 0.0
    offset_s: float = 0.0
    drift_ppm: float = 0.0


@dataclass(frozen=True)
class Clock:
    """Piecewise linear, with a new piece where the device's clock jumped.

    The first piece also holds for all earlier times.
    """

    pieces: tuple[ClockPiece, ...] = (ClockPiece(),)
    method: str = "none"  # how it was found: none, header, manual, or the signal that matched

    @classmethod
    def linear(cls, offset_s: float, drift_ppm: float = 0.0, method: str = "manual") -> "Clock":
        return cls((ClockPiece(0.0, float(offset_s), float(drift_ppm)),), method)

    def to_study(self, own_s: Times) -> Times:
        starts, offsets, slopes = self._lines()
        piece = np.searchsorted(starts[1:], own_s, side="right")
        return offsets[piece] + slopes[piece] * own_s

    def to_own(self, study_s: Times) -> Times:
        starts, offsets, slopes = self._lines()
        study_starts = np.maximum.accumulate((offsets + slopes * starts)[1:])
        piece = np.searchsorted(study_starts, study_s, side="right")
        return (study_s - offsets[piece]) / slopes[piece]

    def shifted(self, by_s: float) -> "Clock":
        moved = (piece._replace(offset_s=piece.offset_s + by_s) for piece in self.pieces)
        return Clock(tuple(moved), "manual")

    def from_later_start(self, later_s: float) -> "Clock":
        """The same map, for a file of the same device that begins so much later."""
        moved = (
            ClockPiece(from_s - later_s, offset_s + (1 + ppm / 1e6) * later_s, ppm)
            for from_s, offset_s, ppm in self.pieces
        )
        return Clock(tuple(moved), self.method)

    def _lines(self) -> tuple[Floats, Floats, Floats]:
        starts, offsets, drifts = np.array(self.pieces).T
        return starts, offsets, 1 + drifts / 1e6

    def to_json(self) -> dict[str, Any]:
        return {"pieces": [piece._asdict() for piece in self.pieces], "method": self.method}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Clock":
        return cls(tuple(ClockPiece(**piece) for piece in data["pieces"]), data["method"])
