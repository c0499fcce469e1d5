"""The samples of a sound file, decoded by range."""

import io
import threading
import weakref
from pathlib import Path
from typing import Any

import numpy as np

from core.arrays import Floats
from core.errors import InputError

# A lossy frame leans on those before it, so decoding starts this many samples early.
_RUN_UP = {"MP3": 16 * 1152, "OGG": 4096}
_LONGEST_OGG_PAGE = 255 * 1024
_PIECE = 1 << 18


class SoundSamples:
    """One channel of a file as a Signal from -1 to 1. What cannot be decoded is a gap.

    With `raw_from`, the samples run from that byte to the end, whatever the header says.
    """

    def __init__(self, path: Path, channel: int = 0, raw_from: int | None = None) -> None:
        self._path, self._channel, self._raw_from = path, channel, raw_from
        self._lock = threading.Lock()
        self._file = self._open()
        self._length: int = self._file.frames
        self._position: int | None = 0
        self.rate_hz, self.channels = float(self._file.samplerate), int(self._file.channels)
        self.format, self.subtype = str(self._file.format), str(self._file.subtype)

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, samples: slice) -> Floats:
        start, stop, _ = samples.indices(self._length)
        read = np.empty(max(stop - start, 0), np.float32)
        for first in range(start, stop, _PIECE):
            piece = read[first - start : first - start + _PIECE]
            with self._lock:  # a piece at a time, so that playback never waits long
                decoded = self._decode(first, len(piece))
            piece[: len(decoded)], piece[len(decoded) :] = decoded, np.nan
        if self.subtype in ("FLOAT", "DOUBLE"):
            read[np.isinf(read)] = np.nan
        return read

    def trim_to_readable(self) -> None:
        """End where decoding does: a header may promise more, or not know the length."""
        low, high = 0, min(self._length, 1 << 40)
        if high and len(self._decode(high - 1, 1)):
            return
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if len(self._decode(middle - 1, 1)) else (low, middle)
        self._length = low

    def _decode(self, first: int, count: int) -> Floats:
        import soundfile

        try:
            if self._file.closed or (self.format == "OGG" and first != self._position):
                self._file.close()  # an Ogg decoder that has been used may seek to the wrong place
                self._file = self._open()
            if first != self._position:
                run_up = min(_RUN_UP.get(self.format, 0), first)
                if self.format == "OGG" and self._length < 1 << 40:  # so does one in the last page
                    run_up = min(max(run_up, first - self._length + _LONGEST_OGG_PAGE), first)
                if self._file.seek(first - run_up) != first - run_up:
                    return np.empty(0)
                self._file.read(run_up, "float32")
            decoded = self._file.read(count, "float32", always_2d=True)[:, self._channel]
        except soundfile.SoundFileError:
            self._file.close()  # a decoder that has failed stays so
            self._position = None
            return np.empty(0)
        self._position = first + len(decoded) if len(decoded) == count else None
        return decoded

    def _open(self) -> Any:
        import soundfile

        class Sequential(soundfile.SoundFile):
            def seekable(self) -> bool:
                return False  # otherwise each read ends in a seek, which upsets the MP3 decoder

        try:
            file = Sequential(self._path)
            if self._raw_from is not None:
                with file as header:
                    tail = _Tail(self._path, self._raw_from)
                    layout = (header.samplerate, header.channels, header.subtype, "LITTLE", "RAW")
                file = Sequential(tail, "r", *layout)
                weakref.finalize(file, tail.close)
        except soundfile.SoundFileError as error:
            cause = str(getattr(error, "error_string", error)).rstrip(".")
            raise InputError(
                self._path,
                f"The sound cannot be decoded ({cause}). Export it again as WAV or FLAC.",
            ) from None
        return file


class _Tail(io.FileIO):
    """A file from some byte on."""

    def __init__(self, path: Path, start: int) -> None:
        super().__init__(path)
        self._start = start
        self.seek(0)

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        return super().seek(offset + self._start * (whence == io.SEEK_SET), whence) - self._start

    def tell(self) -> int:
        return super().tell() - self._start
