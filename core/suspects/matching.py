"""How unlike a template a beat is, allowing for its mark and its size being a little off."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from core.arrays import Floats
from core.suspects.lead import STEP_S, offsets

SLACK = 5  # steps by which a beat may be shifted to fit
QRS = offsets(-0.08 - SLACK * STEP_S, 0.12 + SLACK * STEP_S)


def without_trend(rows: Floats) -> Floats:
    length = rows.shape[-1]
    return (rows.reshape(-1, length) @ _trend_remover(length)).reshape(rows.shape)


@cache
def _trend_remover(length: int) -> Floats:
    ramp = np.linspace(-1, 1, length)
    return (np.eye(length) - 1 / length - np.outer(ramp, ramp) / (ramp @ ramp)).astype(np.float32)


def match(beats: Floats, templates: Floats, gain: float) -> tuple[Floats, Floats]:
    """Beats by templates: the residual as a share of the template, and the best shift in seconds.

    Beats are cut at `QRS`, and templates lack `SLACK` points at each end. A beat may be `gain`
    times larger or smaller for free.
    """
    templates = without_trend(templates)
    windows = without_trend(sliding_window_view(beats, templates.shape[1], axis=1))
    sizes = np.maximum(np.sqrt(np.einsum("bsp,bsp->bs", windows, windows)), 1e-15)
    template_sizes = np.maximum(np.linalg.norm(templates, axis=1), 1e-15)
    products = windows.reshape(-1, templates.shape[1]) @ (templates / template_sizes[:, None]).T
    likeness = products.reshape(*sizes.shape, -1) / sizes[..., None]
    step = np.clip(likeness.argmax(axis=1), 1, 2 * SLACK - 1)
    beat, template = np.indices(step.shape, sparse=True)
    left, top, right = (likeness[beat, step + by, template] for by in (-1, 0, 1))
    # The best shift lies between two steps: take the top of the parabola through three.
    bend, lean = left - 2 * top + right, (right - left) / 2
    vertex = np.clip(-lean / np.minimum(bend, -1e-6), -1, 1)
    correlation = np.minimum(top + lean * vertex + bend * vertex**2 / 2, 1)
    ratio = sizes[beat, step].astype(float) / template_sizes
    ratio /= np.clip(ratio, 1 / gain, gain)
    residual = np.sqrt(np.maximum(1 + ratio**2 - 2 * ratio * correlation, 0))
    return residual, (step + vertex - SLACK) * STEP_S
