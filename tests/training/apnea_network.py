"""Trains the network of `core.breathing.network` with AdamW, on numpy alone."""

import numpy as np

from core.breathing.minute_features import PER_MINUTE, network_input, usual_swings
from core.breathing.network import LAYERS, passes

STEPS, BATCH, CROP_MIN = 1200, 24, 16
LEARNING_RATE, WEIGHT_DECAY = 4e-3, 0.08


def train_network(nights, seed, steps=STEPS):
    """`nights` are pairs of `tachogram_parts` and minute labels. Returns a matrix a layer."""
    random = np.random.default_rng(seed)
    nights = [(parts, usual_swings(parts), labels) for parts, labels in nights]
    weights = first_weights(random, _batch(nights, random)[0].shape[-1])
    means, squares = ([np.zeros_like(matrix) for matrix in weights] for _ in range(2))
    for step in range(1, steps + 1):
        rate = float(LEARNING_RATE * min(1, step / 50) * (1 + np.cos(np.pi * step / steps)) / 2)
        slopes = gradients(weights, *_batch(nights, random))
        for matrix, slope, mean, square in zip(weights, slopes, means, squares, strict=True):
            mean += 0.1 * (slope - mean)
            square += 0.01 * (slope * slope - square)
            matrix[:-1] *= 1 - rate * WEIGHT_DECAY
            matrix -= rate * mean / (np.sqrt(square / (1 - 0.99**step)) + 1e-8)
    return weights


def first_weights(random, channels):
    weights = []
    for layer in LAYERS:
        inputs = channels * layer.taps
        size = np.sqrt(2 / inputs) * (0.3 if layer.stride == 1 else 1)
        weights.append(random.normal(0, size, (inputs + 1, layer.width)))
        channels = layer.width
    weights.append(random.normal(0, 0.05, (channels + 1, 1)))
    return [matrix.astype(np.float32) for matrix in weights]


def gradients(weights, values, labels):
    """Of the mean cross-entropy, by each matrix. A label of NaN teaches nothing."""
    trail = list(passes(weights, values))
    last = trail[-1][2]
    probability = (1 + np.tanh((last @ weights[-1][:-1] + weights[-1][-1]) / 2)) / 2
    error = np.nan_to_num(probability - labels[..., None]) / labels.size
    slopes, upstream = [_matrix_slope(last, error)], error * weights[-1][:-1, 0]
    for index in reversed(range(len(LAYERS))):
        layer, (inputs, active, _) = LAYERS[index], trail[index]
        local = upstream * (active > 0)
        slopes.append(_matrix_slope(inputs, local))
        if index:
            below = _folded(local, weights[index][:-1], layer)
            upstream = below + upstream if layer.stride == 1 else below
    return slopes[::-1]


def _matrix_slope(inputs, error):
    error = error.reshape(-1, error.shape[-1])
    return np.vstack([inputs.reshape(len(error), -1).T @ error, error.sum(axis=0)])


def _folded(error, matrix, layer):
    """The adjoint of `unfold` and the product with `matrix`."""
    batch, steps, width = error.shape
    taps, length = matrix.reshape(layer.taps, -1, width), steps * layer.stride
    padded = np.zeros((batch, length + 2 * layer.padding, taps.shape[1]), error.dtype)
    for number, tap in enumerate(taps):
        share = (error.reshape(-1, width) @ tap.T).reshape(batch, steps, -1)
        padded[:, number * layer.dilation :: layer.stride][:, :steps] += share
    return padded[:, layer.padding : layer.padding + length]


def _batch(nights, random):
    """Random stretches, played faster or slower and with other swings, as other hearts would."""
    size = CROP_MIN * PER_MINUTE
    crops, usual, targets = [], [], []
    for index in random.integers(len(nights), size=BATCH):
        parts, swings, labels = nights[index]
        pace = np.exp(random.uniform(-0.2, 0.2))
        first = random.uniform(0, len(parts) - size * pace - 2)
        at = first + pace * np.arange(size)
        whole, share = at.astype(int), (at % 1).astype(np.float32)[:, None]
        before, after = parts.take(whole, axis=0), parts.take(whole + 1, axis=0)
        gains = np.exp(random.normal(0, 0.25) + random.normal(0, (0.3, 0.15, 0.3, 0)))
        gains[3] = 1
        crops.append((before + share * (after - before)) * gains.astype(np.float32))
        usual.append(swings * gains[1:3] * np.exp(random.normal(0, 0.15, 2)))
        minutes = at[PER_MINUTE // 2 :: PER_MINUTE] / PER_MINUTE - 0.5
        targets.append(np.interp(minutes, np.arange(len(labels)), labels))
    swings = np.array(usual, np.float32)[:, None]
    return network_input(np.array(crops), swings), np.array(targets, np.float32)
