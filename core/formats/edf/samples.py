"""One channel of an EDF or BDF file, read by range."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Floats, Ints
from core.formats.binary import int24, read_strided
from core.formats.edf.header import Header, SignalHeader


@dataclass(frozen=True)
class Runs:
    """The stretches of records that follow each other without a gap."""

    first_record: Ints
    records: Ints
    onset_s: Floats


class EdfSignal:
    """A `Signal` in physical units, with NaN in the gaps between runs of records."""

    def __init__(
        self, header: Header, signal: SignalHeader, runs: Runs, blank_below_range: bool = False
    ) -> None:
        self._header = header
        self._signal = signal
        self._blank_below_range = blank_below_range
        self._stored_at = runs.first_record * signal.samples
        # A run begins on the nearest sample, but never before the run ahead of it has ended.
        nearest = np.rint(runs.onset_s * signal.samples / header.record_s).astype(np.int64)
        self._starts = self._stored_at + np.maximum.accumulate(nearest - self._stored_at)
        self._stops = self._starts + runs.records * signal.samples

    def __len__(self) -> int:
        return int(self._stops[-1]) if len(self._stops) else 0

    def __getitem__(self, samples: slice, /) -> Floats:
        start, stop, step = samples.indices(len(self))
        values = np.full(max(stop - start, 0), np.nan)
        first_run = int(np.searchsorted(self._stops, start, side="right"))
        for run in range(first_run, int(np.searchsorted(self._starts, stop))):
            first, last = max(start, int(self._starts[run])), min(stop, int(self._stops[run]))
            if first < last:
                stored = first + int(self._stored_at[run] - self._starts[run])
                self._fill(values[first - start : last - start], stored)
        return values[::step]

    def _fill(self, values: Floats, first_stored: int) -> None:
        header, signal = self._header, self._signal
        record, skip = divmod(first_stored, signal.samples)
        records = -(-(skip + len(values)) // signal.samples)
        offset = header.data_offset + record * header.record_bytes + signal.offset
        width = signal.samples * header.sample_bytes
        if records == 1:  # some files are one huge record
            offset, skip = offset + skip * header.sample_bytes, 0
            width = len(values) * header.sample_bytes
        raw = read_strided(header.path, offset, header.record_bytes, width, records)
        digital = int24(raw) if header.sample_bytes == 3 else raw.view("<i2").ravel()
        digital = digital[skip : skip + len(values)]
        np.subtract(digital, signal.digital[0], out=values)
        values *= signal.gain
        values += signal.physical[0]
        if self._blank_below_range:
            values[digital < min(signal.digital)] = np.nan
