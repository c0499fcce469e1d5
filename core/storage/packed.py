"""Signals kept inside the study file, so that one file can be sent."""

import threading
from pathlib import Path

import h5py
import numpy as np

from core import progress
from core.arrays import Floats
from core.dsp.signal import Signal, blocks
from core.storage import hdf5
from core.study import Recording, Study

_BLOCK_SAMPLES = 2**20

# Held for each read, and by a save while it replaces the file: Windows replaces no open one.
FILE_ACCESS = threading.RLock()


class PackedSignal:
    """Opens the file for each read, so that a save can replace it."""

    def __init__(self, path: Path, recording_id: str, index: int, length: int) -> None:
        self.path = path
        self._recording_id = recording_id
        self._index = index
        self._length = length
        self._held: np.ndarray | None = None

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, samples: slice, /) -> Floats:
        if self._held is not None:
            return self._held[samples].astype(float)
        start, stop, step = samples.indices(self._length)
        with FILE_ACCESS, hdf5.reading(self.path) as file:
            channels = hdf5.member(hdf5.member(file, "signals"), self._recording_id)
            dataset = hdf5.member(channels, str(self._index))
            return dataset[start : max(start, stop)][::step].astype(float)

    def hold_in_memory(self) -> None:
        """For a recording that leaves the file, but that an undo could bring back."""
        self._held = self[:].astype(np.float32)


def packable(study: Study) -> list[Recording]:
    return [r for r in study.recordings if r.channels and not r.missing]


def write_signals(file: h5py.File, sink: hdf5.Sink, study: Study) -> None:
    signals = file.create_group("signals")
    total = sum(len(c.signal) for r in packable(study) for c in r.channels) or 1
    done = 0
    for recording in packable(study):
        group = signals.create_group(recording.id)
        for channel in recording.channels:
            length = len(channel.signal)
            dataset = hdf5.new_dataset(group, str(channel.index), length, np.dtype(np.float32))
            with progress.portion(done / total, (done + length) / total):
                for first, samples in blocks(channel.signal, _BLOCK_SAMPLES):
                    dataset[first : first + len(samples)] = samples
                    sink.check()
            done += length


def read_signals(file: h5py.File, path: Path) -> dict[str, tuple[Signal, ...]]:
    """By recording id."""
    signals = hdf5.member(file, "signals")
    groups = {name: hdf5.member(signals, name) for name in signals}
    return {
        name: tuple(
            PackedSignal(path, name, index, len(hdf5.member(group, str(index))))
            for index in range(len(group))
        )
        for name, group in groups.items()
    }


def packed_signals(study: Study) -> list[PackedSignal]:
    signals = (channel.signal for recording in study.recordings for channel in recording.channels)
    return [signal for signal in signals if isinstance(signal, PackedSignal)]
