"""The small convolutional network behind `apnea_probability`, run on numpy alone.

Arrays are (batch, time, channel). The strides multiply to 120, from 2 Hz to one value a minute.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from core.arrays import Floats


class Layer(NamedTuple):
    width: int
    taps: int
    stride: int = 1  # a layer that keeps the rate is residual
    dilation: int = 1

    @property
    def padding(self) -> int:
        return ((self.taps - 1) * self.dilation + 1 - self.stride) // 2


LAYERS = (
    Layer(12, 6, 2),
    Layer(20, 6, 2),
    Layer(28, 7, 3),
    Layer(28, 6, 2),
    Layer(28, 5, 1, 2),
    Layer(28, 9, 5),
    Layer(28, 3, 1, 1),
    Layer(28, 3, 1, 2),
    Layer(28, 3, 1, 4),
)


def unfold(values: Floats, layer: Layer) -> Floats:
    """Each output step's inputs side by side, which makes a convolution one matrix product."""
    padded = np.pad(values, ((0, 0), (layer.padding, layer.padding), (0, 0)))
    reach = (layer.taps - 1) * layer.dilation + 1
    windows = np.lib.stride_tricks.sliding_window_view(padded, reach, axis=1)
    windows = windows[:, :: layer.stride, :, :: layer.dilation].swapaxes(2, 3)
    return np.ascontiguousarray(windows).reshape(*windows.shape[:2], -1)


def passes(weights: Sequence[Floats], values: Floats) -> Iterator[tuple[Floats, Floats, Floats]]:
    """Each layer's unfolded input, activation and output. A matrix's last row is its bias."""
    for layer, matrix in zip(LAYERS, weights, strict=False):
        inputs = unfold(values, layer)
        summed = inputs.reshape(-1, inputs.shape[-1]) @ matrix[:-1] + matrix[-1]
        active = np.maximum(summed, 0).reshape(*inputs.shape[:2], -1)
        values = values + active if layer.stride == 1 else active
        yield inputs, active, values


def logits(weights: Sequence[Floats], values: Floats) -> Floats:
    """The log odds of apnea, (batch, minute). The last matrix reads out the last layer."""
    for _, _, output in passes(weights, values):
        values = output
    return (values @ weights[-1][:-1] + weights[-1][-1])[..., 0]
