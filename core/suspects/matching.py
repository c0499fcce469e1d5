"""How unlike a template a beat is, allowing for its mark and its size being a little off."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from core.arrays import Floats
from core.suspects.lead import STEP_S, offsets

SLACK = 5  # steps by which a beat may be shifted to fit
QRS = offsets(-0.08 - SLACK * STEP_S, 0.12 + SLACK * STEP_S)


def without_trend(rows: Floats) -> Floats:
    ramp = np.linspace(-1, 1, rows.shape[-1], dtype=np.float32)
    ramp /= np.linalg.norm(ramp)
    return rows - rows.mean(axis=-1, keepdims=True) - (rows @ ramp)[..., None] * ramp


def match(beats: Floats, templates: Floats, gain: float) -> tuple[Floats, Floats]:
    """Beats by templates: the residual as a share of the template, and the best shift in seconds.

    Beats are cut at `QRS`, and templates lack `SLACK` points at each end. A beat may be `gain`
    times larger or smaller for free.
    """
    templates = without_trend(templates)
    windows = without_trend(sliding_window_view(beats, templates.shape[1], axis=1))
    sizes = np.maximum(np.linalg.norm(windows, axis=2), 1e-15)
    template_sizes = np.maximum(np.linalg.norm(templates, axis=1), 1e-15)
    likeness = (windows / sizes[..., None]) @ (templates / template_sizes[:, None]).T
    step = np.clip(likeness.argmax(axis=1), 1, 2 * SLACK - 1)
    left, top, right = (
        np.take_along_axis(likeness, step[:, None] + by, 1)[:, 0] for by in (-1, 0, 1)
    )
    # The best shift lies between two steps: take the top of the parabola through three.
    bend, lean = left - 2 * top + right, (right - left) / 2
    vertex = np.clip(-lean / np.minimum(bend, -1e-6), -1, 1)
    correlation = np.minimum(top + lean * vertex + bend * vertex**2 / 2, 1)
    ratio = np.take_along_axis(sizes, step, 1).astype(float) / template_sizes
    ratio /= np.clip(ratio, 1 / gain, gain)
    residual = np.sqrt(np.maximum(1 + ratio**2 - 2 * ratio * correlation, 0))
    return residual, (step + vertex - SLACK) * STEP_S
