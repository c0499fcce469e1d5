"""The Poincare plot: each interval against the one before it."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Bools, Floats


@dataclass(frozen=True)
class Poincare:
    earlier_ms: Floats
    later_ms: Floats
    beat_s: Floats  # the beat between the two intervals: a premature one is (short, long)
    normal: Bools  # neither interval was corrected

    def beats_inside(self, outline_ms: Floats, longest_ms: float = np.inf) -> Floats:
        """The beats whose points lie in a polygon of (earlier, later) corners.

        An interval over `longest_ms` counts as that long, as it is drawn.
        """
        x, y = np.minimum([self.earlier_ms, self.later_ms], longest_ms)
        inside = np.zeros(len(self.beat_s), bool)
        for (x0, y0), (x1, y1) in zip(outline_ms, np.roll(outline_ms, 1, axis=0), strict=True):
            if y0 != y1:
                inside ^= ((y < y0) != (y < y1)) & (x < x0 + (y - y0) * (x1 - x0) / (y1 - y0))
        return self.beat_s[inside]
