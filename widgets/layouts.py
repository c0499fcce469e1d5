"""Layouts: which panes and docks are shown for a job. Each pane and dock names its own."""

LAYOUTS = {
    "night": "Review the night",
    "beats": "Correct beats",
    "wearable": "Align a wearable",
    "scoring": "Score and sign",
    "poles": "HRV and poles",
}
EVERY_LAYOUT = frozenset(LAYOUTS)
