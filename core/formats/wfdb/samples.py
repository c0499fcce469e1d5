"""One signal of a WFDB record, read by range.

The common storage formats are decoded here, because importing `wfdb` costs a second. The library
reads the rare ones.
"""

from collections.abc import Sequence

import numpy as np

from core.arrays import Floats, Ints
from core.dsp.signal import Signal
from core.errors import InputError
from core.formats.binary import int24, read_strided
from core.formats.wfdb.header import Header

BITS = {16: 16, 24: 24, 32: 32, 61: 16, 80: 8, 160: 16, 212: 12}
LIBRARY_FORMATS = (8, 310, 311, 508, 516, 524)
_DTYPES = {16: "<i2", 32: "<i4", 61: ">i2", 80: "u1", 160: "<u2"}
_BLOCK_SAMPLES = 2**20


class StoredSignal:
    def __init__(self, header: Header, index: int) -> None:
        self._signal = signal = header.signals[index]
        self._path = header.path.with_name(signal.file)
        widths = [s.per_frame * (s.file == signal.file) for s in header.signals]
        self._column, self._width = sum(widths[:index]), sum(widths)
        data_bytes = max(self._path.stat().st_size - signal.offset, 0)
        self.stored_frames = data_bytes * 8 // BITS[signal.format] // self._width
        self._frames = min(header.frames or self.stored_frames, self.stored_frames)

    def __len__(self) -> int:
        return self._frames * self._signal.per_frame

    def __getitem__(self, samples: slice, /) -> Floats:
        start, stop, step = samples.indices(len(self))
        signal = self._signal
        first, last = start // signal.per_frame, -(-stop // signal.per_frame)
        values = np.full((max(last - first, 0), signal.per_frame), np.nan)
        at_once = max(_BLOCK_SAMPLES // self._width, 1)
        last = min(last, self.stored_frames - signal.skew)
        for frame in range(first, last, at_once):
            count = min(at_once, last - frame)
            digital = self._digital((frame + signal.skew) * self._width, count * self._width)
            digital = digital.reshape(count, -1)[:, self._column :][:, : signal.per_frame]
            part = values[frame - first :][:count]
            np.subtract(digital, float(signal.baseline), out=part)
            part /= signal.gain
            part[digital == -(2 ** (BITS[signal.format] - 1))] = np.nan  # marks a missing sample
        return values.ravel()[start % signal.per_frame :][: max(stop - start, 0) : step]

    def _digital(self, first: int, count: int) -> Ints:
        format, bits = self._signal.format, BITS[self._signal.format]
        skip = first % 2 if format == 212 else 0
        size = -(-(count + skip) * bits // 8)
        offset = self._signal.offset + (first - skip) * bits // 8
        raw = read_strided(self._path, offset, size, size, 1).ravel()
        if format == 212:  # two samples in three bytes
            triples = np.pad(raw, (0, -size % 3)).reshape(-1, 3).astype(np.int16)
            high = np.column_stack([triples[:, 1] << 12, triples[:, 1] >> 4 << 12]) >> 4
            return (high | triples[:, ::2]).ravel()[skip : skip + count]
        if format == 24:
            return int24(raw)
        digital = raw.view(_DTYPES[format])
        return digital.astype(np.int64) - 2 ** (bits - 1) if format in (80, 160) else digital


class LibrarySignal:
    def __init__(self, header: Header, index: int) -> None:
        self._header, self._index = header, index
        self.stored_frames = header.frames
        self[-1:]  # a file that is damaged or too short is refused on opening

    def __len__(self) -> int:
        return self._header.frames * self._header.signals[self._index].per_frame

    def __getitem__(self, samples: slice, /) -> Floats:
        from wfdb import rdrecord

        start, stop, step = samples.indices(len(self))
        if stop <= start:
            return np.empty(0)
        path, signal = self._header.path, self._header.signals[self._index]
        # Format 8 stores differences, which add up only from the beginning.
        first = 0 if signal.format == 8 else start // signal.per_frame
        last = -(-stop // signal.per_frame)
        try:
            record = rdrecord(
                str(path.with_suffix("")), first, last, [self._index], smooth_frames=False
            )
        except Exception as error:  # the library raises whatever its decoders do
            raise InputError(path, f"Its signal file cannot be decoded ({error}).") from None
        return record.e_p_signal[0][start - first * signal.per_frame :][: stop - start : step]


class JoinedSignal:
    """The segments of a record, each at its first sample, with NaN between them."""

    def __init__(self, parts: Sequence[tuple[int, Signal]], length: int) -> None:
        self._parts, self._length = parts, length

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, samples: slice, /) -> Floats:
        start, stop, step = samples.indices(len(self))
        values = np.full(max(stop - start, 0), np.nan)
        for at, part in self._parts:
            first, last = max(start, at), min(stop, at + len(part))
            if first < last:
                values[first - start : last - start] = part[first - at : last - at]
        return values[::step]
