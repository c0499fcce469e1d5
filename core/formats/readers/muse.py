"""221e MuSe logs. Their stamps are whole Unix seconds, and their stated rate may be wrong."""

from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from core.formats import streams
from core.formats.column_roles import UNIX_S
from core.formats.registry import Reader
from core.formats.source import Source
from core.formats.tables.numbers import parse_number
from core.formats.tables.plain_numbers import number_columns, signal_columns
from core.study import Contents

_FORMAT = "221e MuSe"
_SENSORS = {"acc": ("accel", "mg"), "gyro": ("gyro", "deg/s"), "magn": ("mag", "mgauss")}
_BOOKKEEPING = ("logmode", "logfreq", "timestamp", "")


def accepts(source: Source) -> bool:
    return bool(source.table.sample) and {"logfreq", "timestamp"} <= set(source.table.keys)


def read(source: Source) -> Contents:
    table = source.table
    others = signal_columns(source, (i for i, k in enumerate(table.keys) if k not in _BOOKKEEPING))
    columns = iter(number_columns(source, table.keys.index("timestamp"), others))
    stamps_s = next(columns)
    if np.any(stamps_s > 1000 * UNIX_S[0]):
        stamps_s = stamps_s / 1000  # they are milliseconds
    timing = streams.measured(source, stamps_s)
    if (wavering := timing.positions) is not None and (
        np.abs(wavering - np.arange(len(wavering))).max() < timing.rate_hz / 2
    ):
        timing = replace(timing, positions=None)  # whole seconds cannot show so little
    stated_hz = parse_number(table.sample[0][table.keys.index("logfreq")])
    if abs(timing.rate_hz - stated_hz) > 0.02 * stated_hz:
        source.warn(
            f"It states {stated_hz:g} Hz, and is read at its clock's {timing.rate_hz:.1f} Hz."
        )
    channels = [
        timing.channel(table.names[i], *_SENSORS.get(table.keys[i][:-1], ("other", "")), values)
        for i, values in zip(others, columns, strict=True)
    ]
    first_s = float(stamps_s[timing.rows[0]])
    start = datetime.fromtimestamp(first_s, UTC) if UNIX_S[0] < first_s < UNIX_S[1] else None
    return replace(timing.contents(_FORMAT, channels), start=start)


READER = Reader(_FORMAT, accepts, read, priority=3)
