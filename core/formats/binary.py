"""Reading by range from files of fixed-size records, as EDF and WFDB are."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from core.arrays import Ints
from core.errors import InputError

Bytes = NDArray[np.uint8]

_BLOCK_BYTES = 2**21
_WORTH_A_SEEK_BYTES = 8192


def read_strided(path: Path, offset: int, stride: int, width: int, count: int) -> Bytes:
    """`count` rows of `width` bytes that lie `stride` apart, without holding what lies between.

    The file is opened for each call: threads share nothing, and Windows can still move it.
    """
    rows = np.empty((count, width), np.uint8)
    at_once = 1 if stride - width > _WORTH_A_SEEK_BYTES else max(_BLOCK_BYTES // stride, 1)
    try:
        with open(path, "rb", buffering=0) as file:
            if at_once == 1:
                target, complete = rows.reshape(-1).data, True
                for row in range(count):
                    file.seek(offset + row * stride)
                    complete &= file.readinto(target[row * width : (row + 1) * width]) == width
            else:
                block, complete = np.empty((min(at_once, count), stride), np.uint8), True
                for row in range(0, count, at_once):
                    taken = min(at_once, count - row)
                    wanted = (taken - 1) * stride + width
                    file.seek(offset + row * stride)
                    complete &= file.readinto(block.reshape(-1).data[:wanted]) == wanted
                    rows[row : row + taken] = block[:taken, :width]
    except OSError as error:
        raise InputError(path, f"It can no longer be read ({error.strerror}).") from None
    if not complete:
        raise InputError(path, "It has become shorter since it was opened. Open it again.")
    return rows


def int24(data: Bytes) -> Ints:
    """Little-endian 24-bit integers."""
    padded = np.zeros((data.size // 3, 4), np.uint8)
    padded[:, 1:] = data.reshape(-1, 3)
    return padded.view("<i4").ravel() >> 8
