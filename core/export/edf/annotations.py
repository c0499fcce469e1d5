"""The annotation channel of an EDF+ file."""

from collections.abc import Sequence

import numpy as np

from core.arrays import Ints
from core.export.marks import Mark


def annotation_rows(marks: Sequence[Mark], record_s: Ints, fraction_s: float) -> np.ndarray:
    """The bytes of each record: its own onset, then marks in order, so that all fit whole.

    `fraction_s` is the part of the start that the header's whole seconds lack.
    """
    entries = [_entry(mark, fraction_s) for mark in sorted(marks, key=lambda m: m.onset_s)]
    rows = [bytearray(_signed(s + fraction_s) + b"\x14\x14\0") for s in record_s.tolist()]
    sizes = np.array([len(entry) for entry in entries], np.int64)
    starts = np.cumsum(sizes) - sizes
    for entry, row in zip(entries, (starts * len(rows) // max(sizes.sum(), 1)), strict=True):
        rows[row] += entry
    width = max(map(len, rows))
    padded = b"".join(row.ljust(width + width % 2, b"\0") for row in rows)
    return np.frombuffer(padded, np.uint8).reshape(len(rows), -1)


def _entry(mark: Mark, fraction_s: float) -> bytes:
    duration = b"\x15" + _signed(mark.duration_s)[1:] if mark.duration_s > 0 else b""
    # Readers take what follows the last @@ for a channel.
    text = f"{mark.label}@@{mark.channel}" if mark.channel or "@@" in mark.label else mark.label
    return b"%s%s\x14%s\x14\0" % (_signed(mark.onset_s + fraction_s), duration, text.encode())


def _signed(seconds: float) -> bytes:
    return (b"%+.6f" % seconds).rstrip(b"0").rstrip(b".")
