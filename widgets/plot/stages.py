"""Drawing a hypnogram, for its pane and the overview."""

from collections.abc import Mapping

import numpy as np

from core.arrays import Spans
from core.study import EPOCH_S, Study
from widgets import theme
from widgets.plot.canvas import Canvas

LEVELS = {"W": 4.0, "R": 3.0, "N1": 2.0, "N2": 1.0, "NREM": 1.0, "N3": 0.0}


def set_stage_scale(
    canvas: Canvas, stages: Mapping[str, Spans], above_px: float, below_px: float
) -> None:
    """A row for each stage, with room above and below them."""
    row_px = max(canvas.height - above_px - below_px, 5) / 5
    coarse = "NREM" in stages and not stages.keys() & {"N1", "N2", "N3"}
    names = ("W", "R", "NREM") if coarse else ("W", "R", "N1", "N2", "N3")
    canvas.set_scale(
        -0.5 - below_px / row_px, 4.5 + above_px / row_px, [(LEVELS[n], n) for n in names]
    )


def epoch_text(study: Study, time_s: float) -> str:
    stages, epoch = study.stages(), int(time_s // EPOCH_S)
    return f"epoch {epoch + 1}: {stages[epoch]}" if 0 <= epoch < len(stages) else ""


def draw_stages(
    canvas: Canvas,
    stages: Mapping[str, Spans],
    opacity: float = 1.0,
    levels: Mapping[str, float] = LEVELS,
) -> None:
    for stage, stretches in stages.items():
        edges = canvas.y(levels[stage] + np.array([0.45, -0.45]))
        top, bottom = ((edges - canvas.top) / canvas.height).tolist()
        canvas.bands(stretches, theme.STAGE_COLOURS[stage](opacity), top, bottom)
