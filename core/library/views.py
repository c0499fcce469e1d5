"""Some nights as a trend, and side by side."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np

from core.charts.chart import Axis, Bars, Chart, Dots, Line, Mark, categories
from core.dsp import spans
from core.library.entry import KEY_FIGURES, Entry
from core.study import EPOCH_S, STAGES

AHI = "breathing.ahi"
_LEVELS = {"W": 4, "R": 3, "N1": 2, "N2": 1, "NREM": 1, "N3": 0}


def night_titles(nights: Sequence[Entry]) -> list[str]:
    """Their dates if those tell them apart, or else their names."""
    days = [night.start[:10] for night in nights]
    return days if len(set(days) - {""}) == len(days) else [night.name for night in nights]


def trend_chart(nights: Sequence[Entry], key: str) -> Chart:
    """On a calendar if every night has a date, or else one after the other."""
    values = np.array([night.figures.get(key, np.nan) for night in nights], float)
    x = np.arange(len(nights), dtype=float)
    axis = categories("Night", [night.name for night in nights])
    if nights and all(night.start for night in nights):
        starts = [datetime.fromisoformat(night.start) for night in nights]
        x = np.array([(start - starts[0]).total_seconds() / 86_400 for start in starts])
        axis = Axis("Date", ticks=[(at, n.start[:10]) for at, n in zip(x, nights, strict=True)])
        margin = max(0.1 * x[-1], 0.5)
        axis = axis._replace(limits=(-margin, x[-1] + margin))
    estimated = np.array([key == AHI and night.ahi_is_estimate for night in nights], bool)
    marks: list[Mark] = []
    for own, colour, name in ((~estimated, "first", ""), (estimated, "second", "Estimated")):
        if (own := own & np.isfinite(values)).any():
            marks += [Line(x[own], values[own], colour, name), Dots(x[own], values[own], colour)]
    title = KEY_FIGURES[key].title
    y_axis = Axis(title) if marks else Axis(title, ticks=())
    return Chart(title if marks else f"{title}: no night has it", axis, y_axis, marks)


def hypnograms_chart(nights: Sequence[Entry]) -> Chart:
    """One under the other, each from its own start."""
    marks: list[Mark] = []
    codes = [np.frombuffer(night.stages.encode(), np.uint8) - ord("0") for night in nights]
    for stage, level in _LEVELS.items():
        runs = [spans.runs(own == STAGES.index(stage)) * EPOCH_S / 3600 for own in codes]
        bottoms = [
            -place - 0.42 + level * 0.168 for place, own in enumerate(runs) for _ in range(len(own))
        ]
        if bottoms:
            marks.append(
                Bars(np.concatenate(runs), np.add.outer(bottoms, [0, 0.168]), stage, stage)
            )
    hours = max(max(map(len, codes), default=0), 1) * EPOCH_S / 3600
    ticks = [(-place, title) for place, title in enumerate(night_titles(nights))]
    shaded = [[-place - 0.5, -place + 0.5] for place in range(1, len(nights), 2)]
    shade = Bars([[0, hours]] * len(shaded), shaded, "grid", opacity=0.6)
    return Chart(
        "Hypnograms" if marks else "Hypnograms: no night is scored",
        Axis("Time from the start (h)", (0, hours)),
        Axis("", (0.5 - max(len(nights), 1), 0.5), ticks),
        [shade, *marks],
    )


def figure_text(entry: Entry, key: str) -> str:
    """An AHI that is only estimated says so."""
    if key not in entry.figures:
        return "–" if entry.complete else "…"
    text = f"{entry.figures[key]:,.{KEY_FIGURES[key].decimals}f}"
    return f"≈ {text}" if key == AHI and entry.ahi_is_estimate else text


def side_by_side(nights: Sequence[Entry]) -> tuple[list[str], list[list[str]]]:
    """The titles of the rows, and a column of texts for each night."""
    keys = [key for key in KEY_FIGURES if any(key in night.figures for night in nights)]
    titles = [KEY_FIGURES[key].title for key in keys]
    columns = [
        [*(figure_text(night, key) for key in keys), night.ahi_basis, night.state, night.remarks]
        for night in nights
    ]
    return [*titles, "AHI from", "Review", "Notes"], columns
