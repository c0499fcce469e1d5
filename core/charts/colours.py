"""The colours that the window and exported figures share, each as (light theme, dark theme).

Hues follow Okabe and Ito's set, which is colour-blind safe.
"""

from core.charts.chart import SERIES_COLOURS

BLUE = ("#0072b2", "#56b4e9")
SKY = ("#56b4e9", "#a5d8f5")
NAVY = ("#1b3a6b", "#5a7fe0")
GREEN = ("#00865f", "#2fc79b")
ORANGE = ("#c98500", "#f0b030")
RED = ("#d04a00", "#ff7a45")
PURPLE = ("#b0558a", "#e08fc0")
GREY = ("#7b838c", "#8c949e")

BACKGROUND = ("#ffffff", "#16191d")
TEXT = ("#1c2128", "#e3e7eb")
MUTED = ("#5f6873", "#9aa3ad")
GRID = ("#e3e6ea", "#2b3037")

STAGES = {"W": ORANGE, "R": PURPLE, "N1": SKY, "N2": BLUE, "N3": NAVY, "NREM": BLUE, "?": GREY}


def chart_colours(dark: bool) -> dict[str, str]:
    """By the names that a chart uses."""
    series = dict(zip(SERIES_COLOURS, (BLUE, RED, GREEN, PURPLE, ORANGE, SKY), strict=True))
    frame = {"background": BACKGROUND, "text": TEXT, "muted": MUTED, "grid": GRID}
    return {name: pair[dark] for name, pair in (frame | series | STAGES).items()}
