"""Runs the detector's convolutional networks on numpy.

tests/training/beat_networks.py makes them, and resources/models/beats/ credits their data.
"""

from functools import cache
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from core.arrays import Floats
from core.beats.working_lead import STRETCH
from resources import RESOURCES

FIRST_TAPS = 20
HOP = 4  # working samples from one output of the first layer to the next
CEILING = 12.0  # on the first layer, so that a huge artefact counts as a large one


def model_path(role: str, half: str) -> Path:
    return RESOURCES / "models" / "beats" / f"{role}-{half}.npz"


class Network:
    """Reads each lead apart, weighs the leads against each other, then reads them together."""

    def __init__(self, path: Path) -> None:
        with np.load(path) as stored:
            self._arrays = dict(stored)

    def __call__(self, leads: Floats, gains: Floats, matched: Floats | None = None) -> Floats:
        """Two rows of log-odds for the frames: of a beat, and of there being no ECG.

        Each argument has one row a lead. A judge needs `matched`, from `own_beat.matched`.
        """
        features = [
            self._read(lead, gains[i], None if matched is None else matched[i])
            for i, lead in enumerate(leads)
        ]
        fused = features[0]
        if len(features) > 1:
            trust = np.array([self._layer("gate", h) for h in features])
            trust = np.exp(np.maximum(trust - trust.max(axis=0), -30))
            fused = (trust * features).sum(axis=0) / trust.sum(axis=0)
        return self._layer("last", np.maximum(self._blocks("together", fused), 0))

    def _read(self, lead: Floats, gain: Floats, matched: Floats | None) -> Floats:
        h = self._arrays["first.weight"] @ _taps(lead)
        h *= np.repeat(gain, STRETCH // HOP)
        if matched is not None:
            h += self._arrays["matched.weight"] @ _taps(matched)
        h += self._arrays["first.bias"][:, None]
        np.clip(h, 0, CEILING, out=h)
        merged = np.zeros((4, len(h), h.shape[1] // 2), np.float32)
        merged[1], merged[2] = h[:, ::2], h[:, 1::2]
        merged[0, :, 1:], merged[3, :, :-1] = merged[2, :, :-1], merged[1, :, 1:]
        return self._blocks("apart", self._layer("merge", merged.reshape(4 * len(h), -1)))

    def _blocks(self, name: str, h: Floats) -> Floats:
        """Residual convolutions over three frames, ever further apart."""
        taps = np.empty((3, *h.shape), np.float32)
        for index, step in enumerate(self._arrays[name].tolist()):
            np.maximum(h, 0, out=taps[1])
            taps[0, :, :step], taps[0, :, step:] = 0, taps[1, :, :-step]
            taps[2, :, -step:], taps[2, :, :-step] = 0, taps[1, :, step:]
            h += self._layer(f"{name}.{index}", taps.reshape(3 * len(h), -1))
        return h

    def _layer(self, name: str, inputs: Floats) -> Floats:
        outputs = self._arrays[f"{name}.weight"] @ inputs
        outputs += self._arrays[f"{name}.bias"][:, None]
        return outputs


def _taps(samples: Floats) -> Floats:
    padded = np.pad(samples, (FIRST_TAPS - HOP) // 2, "edge")
    return np.ascontiguousarray(sliding_window_view(padded, FIRST_TAPS)[::HOP].T)


@cache
def load_network(role: str, half: str) -> Network:
    return Network(model_path(role, half))
