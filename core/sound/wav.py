"""The parts of a WAV file that libsndfile neither writes nor tells: its start time and layout."""

import re
import struct
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import BinaryIO

import numpy as np

from core.arrays import Floats
from core.atomic import atomic_file
from core.dsp.signal import Signal, blocks
from core.errors import InputError

FULL_SCALE_UNIT = "FS"  # of a channel whose samples run from -1 to 1

_DATE_AT, _BEXT_BYTES = 320, 602
_MOST_CHUNKS = 1000


@dataclass(frozen=True)
class WavLayout:
    start: datetime | None
    description: str
    data_at: int
    declared_bytes: int
    present_bytes: int  # differs from the declared if the file was cut short or never closed


def bext_chunk(description: str, start: datetime) -> bytes:
    """The Broadcast WAV chunk (EBU Tech 3285) that carries the start time."""
    text = description.encode().ljust(_DATE_AT, b"\0") + f"{start:%Y-%m-%d%H:%M:%S}".encode()
    return struct.pack(f"<4sI{_BEXT_BYTES}s", b"bext", _BEXT_BYTES, text)


def mono_header(rate_hz: int, samples: int, bext: bytes) -> bytes:
    """All that comes before the samples of a mono 16-bit file."""
    chunks = (
        bext
        + struct.pack("<4sIHHIIHH", b"fmt ", 16, 1, 1, rate_hz, 2 * rate_hz, 2, 16)
        + struct.pack("<4sI", b"data", 2 * samples)
    )
    return struct.pack("<4sI4s", b"RIFF", 4 + len(chunks) + 2 * samples, b"WAVE") + chunks


def read_layout(path: Path) -> WavLayout:
    size = path.stat().st_size
    start, description, data_at, declared, present = None, "", 0, 0, 0
    with path.open("rb") as file:
        for name, at, length in _chunks(file, size):
            if name == b"bext":
                file.seek(at)
                bext = file.read(_DATE_AT + 18)
                description = bext[:256].split(b"\0")[0].decode("ascii", "replace")
                with suppress(ValueError, TypeError):  # recorders without a clock leave it blank
                    fields = re.findall(rb"\d+", bext[_DATE_AT:-8] + b" " + bext[-8:])
                    start = datetime(*map(int, fields))  # type: ignore[arg-type]
            elif name == b"data" and not data_at:
                data_at, declared, present = at, length, size - at
            if data_at and at > data_at:  # a proper chunk follows, so the samples end before it
                present = declared
    if 0 <= present - declared < 1024 and declared:  # padding, or an ID3 tag
        present = declared
    return WavLayout(start, description, data_at, declared, present)


def save_excerpt(
    path: Path, sound: Signal, rate_hz: float, samples: slice, full_scale: float = 1.0
) -> None:
    """Write part of a sound as recorded, in 24 bits. A gap becomes silence."""
    import soundfile

    try:
        with (
            atomic_file(path) as temporary,
            soundfile.SoundFile(temporary, "w", round(rate_hz), 1, "PCM_24", format="WAV") as file,
        ):
            for _, block in blocks(_Excerpt(sound, samples), 1 << 20):
                file.write(np.clip(np.nan_to_num(block / full_scale), -1, 1))
    except (soundfile.SoundFileError, AssertionError) as error:  # the last: a short write
        raise InputError(
            path, "It cannot be written. Check the folder and its free space."
        ) from error


class _Excerpt:
    def __init__(self, sound: Signal, samples: slice) -> None:
        self._sound, self._range = sound, range(len(sound))[samples]

    def __len__(self) -> int:
        return len(self._range)

    def __getitem__(self, samples: slice) -> Floats:
        wanted = self._range[samples]
        return self._sound[wanted.start : wanted.stop]


def _chunks(file: BinaryIO, size: int) -> Iterator[tuple[bytes, int, int]]:
    at = 12
    for _ in range(_MOST_CHUNKS):
        file.seek(at)
        head = file.read(8)
        if len(head) < 8 or not re.fullmatch(rb"[\w ]{4}", head[:4]):
            return
        length = int.from_bytes(head[4:], "little")
        if head[:4] != b"data" and at + 8 + length > size:
            return
        yield head[:4], at + 8, length
        at += 8 + length + length % 2
