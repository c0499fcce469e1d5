"""Sound of any rate, reduced to the power of a few bands 25 times a second."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from core.arrays import Floats

FRAME_HZ = 25.0
WINDOW_S = 0.064
BAND_EDGES_HZ = (100, 170, 260, 370, 500, 680, 900, 1200, 1550, 1900)
LOWEST_RATE_HZ = 600.0  # below it, too little of the breath band is left

# Snoring is voiced: its harmonics stand out of the spectrum here.
_HARMONICS_HZ = (100, 480)


@dataclass(frozen=True)
class Frames:
    """Frame k describes the sound around (k + 0.5) / FRAME_HZ seconds. NaN marks a gap."""

    power: Floats  # (bands, frames): mean square in each band
    swing: Floats  # RMS of the whole sound about its mean
    flatness: Floats  # of the spectrum where a snore's harmonics lie: 0 a buzz, about 0.45 noise

    def __len__(self) -> int:
        return len(self.swing)

    def __getitem__(self, frames: slice) -> "Frames":
        return Frames(self.power[:, frames], self.swing[frames], self.flatness[frames])

    def __add__(self, later: "Frames") -> "Frames":
        return Frames(
            np.concatenate([self.power, later.power], axis=1),
            np.concatenate([self.swing, later.swing]),
            np.concatenate([self.flatness, later.flatness]),
        )


class Framer:
    """Turns blocks of samples into frames; where the blocks are cut makes no difference.

    A short-time spectrum at the sound's own rate stands in for downsampling and band-passing,
    so no rate needs a resampler.
    """

    def __init__(self, rate_hz: float) -> None:
        from scipy.fft import next_fast_len

        self._hop = rate_hz / FRAME_HZ
        self._size = next_fast_len(round(WINDOW_S * rate_hz), real=True)
        window = np.hanning(self._size + 2)[1:-1]
        self._window = (window * np.sqrt(2 / self._size / np.sum(window**2))).astype(np.float32)
        bin_hz = rate_hz / self._size
        edges = np.minimum(BAND_EDGES_HZ, 0.48 * rate_hz)
        edges = edges[np.r_[True, np.diff(edges) >= 50]]
        self._edges = np.round(edges / bin_hz).astype(int)
        self._harmonics = slice(*(round(min(f, edges[-1]) / bin_hz) for f in _HARMONICS_HZ))
        self.widths_hz = np.diff(edges)
        self._held = np.empty(0, np.float32)
        self._held_from = 0
        self._next_frame = 0

    def push(self, samples: Floats) -> Frames:
        from scipy.fft import rfft

        held = np.concatenate([self._held, samples], dtype=np.float32)
        end = self._held_from + len(held)
        centres = (np.arange(self._next_frame, end / self._hop + 2) + 0.5) * self._hop
        starts = np.maximum(centres - self._size / 2, 0).astype(np.int64) - self._held_from
        count = int(np.searchsorted(starts, len(held) - self._size, side="right"))
        used = min(int(starts[count]), len(held))
        self._held, self._held_from = held[used:].copy(), self._held_from + used
        self._next_frame += count
        if not count:
            return Frames(np.empty((len(self.widths_hz), 0), np.float32), held[:0], held[:0])

        pieces = sliding_window_view(held, self._size)[starts[:count]]
        with np.errstate(invalid="ignore", over="ignore", divide="ignore"):
            pieces -= pieces[:, self._size // 2, None].copy()  # a constant becomes exactly zero
            mean = np.einsum("ij->i", pieces) / self._size
            pieces -= mean[:, None]
            swing = np.sqrt(np.einsum("ij,ij->i", pieces, pieces) / self._size)
            pieces *= self._window
            spectrum = np.abs(rfft(pieces, overwrite_x=True)[:, : self._edges[-1]]) ** 2
            power = np.add.reduceat(spectrum, self._edges[:-1], axis=1)
            flatness = _flatness(spectrum[:, self._harmonics])
        return Frames(np.ascontiguousarray(power.T), swing, flatness)


def _flatness(spectrum: Floats) -> Floats:
    """How low the lowest third of the bins lie against their neighbours."""
    from scipy.ndimage import correlate1d

    spectrum = spectrum + np.float32(1e-30)
    return np.sort(spectrum / correlate1d(spectrum, np.ones(7) / 7))[:, spectrum.shape[1] // 3]
