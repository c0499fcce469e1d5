"""The probability of apnea in each minute, from beat times alone.

Boosted trees and small convolutional networks read the cyclic variation of heart rate and the
changes of sinus arrhythmia; they err on different nights, so their log odds are averaged. They
are trained on the Apnea-ECG Database (Penzel et al. 2000) by `tests/training/apnea_minutes.py`.
"""

from collections.abc import Mapping
from functools import cache

import numpy as np

from core.arrays import Floats
from core.breathing import network
from core.breathing.minute_features import network_input, tachogram_parts, tree_input, usual_swings
from resources import RESOURCES

MODEL_FILE = "apnea_minutes.npz"
_FEWEST_BEATS = 15  # a minute
_FEWEST_MINUTES = 3

# `layer0`, `layer1`, ...: each network's matrix for that layer. `feature`, `threshold`, `children`
# and `value`: the nodes of all trees, a leaf being its own child. `roots`: where each tree begins.
Model = Mapping[str, np.ndarray]


@cache
def shipped_model() -> Model:
    with (RESOURCES / "models" / MODEL_FILE).open("rb") as file:
        return dict(np.load(file, allow_pickle=False))


def apnea_probability(beat_times_s: Floats, minutes: int, model: Model | None = None) -> Floats:
    """One value for each minute from time 0; NaN where there are too few beats to tell."""
    from scipy.ndimage import gaussian_filter1d

    known = np.diff(np.searchsorted(beat_times_s, np.arange(minutes + 1) * 60)) >= _FEWEST_BEATS
    nothing = np.full(minutes, np.nan)
    if known.sum() < _FEWEST_MINUTES:
        return nothing
    parts = tachogram_parts(beat_times_s, minutes)
    if parts[:, 3].all():
        return nothing
    model = model or shipped_model()
    log_odds = (network_log_odds(model, parts) + tree_log_odds(model, tree_input(parts))) / 2
    return np.where(known, 1 / (1 + np.exp(-gaussian_filter1d(log_odds, 0.7))), np.nan).round(4)


def network_log_odds(model: Model, parts: Floats) -> Floats:
    values = network_input(parts, usual_swings(parts))[None]
    layers = [model[f"layer{n}"] for n in range(len(network.LAYERS) + 1)]
    return np.mean([network.logits(weights, values)[0] for weights in zip(*layers, strict=True)], 0)


def tree_log_odds(model: Model, features: Floats) -> Floats:
    node = np.tile(model["roots"], (len(features), 1))
    while True:
        values = np.take_along_axis(features, model["feature"][node], axis=1)
        below = model["children"][node, (values > model["threshold"][node]).astype(int)]
        if np.array_equal(below, node):
            return model["value"][node].sum(axis=1, dtype=float)
        node = below
