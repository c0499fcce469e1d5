"""The `.SpO2` files of Contec's SpO2 Assistant: a header, then one sample a second."""

import struct
from datetime import datetime

import numpy as np

from core.formats import limits
from core.formats.oximeter import oximeter_contents
from core.formats.registry import Reader
from core.formats.source import Source
from core.study import Contents

_FORMAT = "Contec SpO2"
_SESSION = struct.Struct("<I196x7I")  # 1; then year, month, day, hour, minute, second, samples


def _session_offset(head: bytes) -> int:
    return int.from_bytes(head[:4], "little")


def accepts(source: Source) -> bool:
    offset = _session_offset(source.head)
    if not 8 <= offset <= min(4096, len(source.head) - _SESSION.size):
        return False
    one, year, month, day, hour, *_ = _SESSION.unpack_from(source.head, offset)
    return one == 1 and (not year or 1990 < year < 2200) and month <= 12 and day <= 31 and hour < 24


def read(source: Source) -> Contents:
    offset = _session_offset(source.head)
    _, *moment, count = _SESSION.unpack_from(source.head, offset)
    limits.check_duration(source.path, count)
    stored = np.fromfile(source.path, np.uint8, 4 * count + 1, offset=offset + _SESSION.size)
    width = 4 if len(stored) == 4 * count else 2  # the CMS50I writes a perfusion index first
    held = min(count, len(stored) // width)
    if not held:
        raise source.error("It holds no samples. Download the night from the oximeter again.")
    if len(stored) > width * count + 1:
        raise source.error(
            f"Its size does not fit its {count:,} samples. Export a CSV from SpO2 Assistant."
        )
    if held < count:
        source.warn(f"It is cut short: it holds {held:,} of its {count:,} seconds.")
    samples = stored[: held * width].reshape(held, width).astype(float)
    try:
        start = datetime(*moment)
    except ValueError:
        start = None  # some models have no calendar
        source.warn("It has no valid start date, so times count from its start.")
    return oximeter_contents(_FORMAT, start, 1, samples[:, -2], samples[:, -1])


READER = Reader(_FORMAT, accepts, read, priority=2)
