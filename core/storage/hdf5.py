"""Careful use of HDF5: checksums on all that is written, and no reading outside the file."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from core.errors import InputError, UserError, unreadable

MAX_STORED_BYTES = 2**30  # of one column, or of all the JSON values, when unpacked
_MAX_PADDED_BYTES = 2**26
_CHUNK_BYTES = 2**19
_NUL = b"\xc0\x80"  # as modified UTF-8 spells it: HDF5 takes a zero byte for the end of a text
_FILTERS = {h5py.h5z.FILTER_DEFLATE, h5py.h5z.FILTER_SHUFFLE, h5py.h5z.FILTER_FLETCHER32}


class Sink(io.FileIO):
    """A new file that keeps a failure to itself: HDF5 cannot close a file after one."""

    failure: OSError | None = None

    def write(self, data: Any, /) -> int:
        left = memoryview(data).cast("B")
        size = len(left)
        try:
            while left and not self.failure:
                left = left[self._write_some(left) :]
        except OSError as error:
            self.failure = error
        return size

    def _write_some(self, data: memoryview) -> int:
        return super().write(data)

    def truncate(self, size: int | None = None, /) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.failure = self.failure or error
            return 0

    def check(self) -> None:
        if self.failure:
            raise self.failure


@contextmanager
def writing(path: Path) -> Iterator[tuple[h5py.File, Sink]]:
    with Sink(path, "w+") as sink:
        try:
            # From the format of HDF5 1.10 on, the file's own structures have checksums.
            with h5py.File(sink, "w", libver=("v110", "v110")) as file:
                yield file, sink
        finally:
            sink.check()


@contextmanager
def reading(path: Path) -> Iterator[h5py.File]:
    """Whatever goes wrong inside the block is put down to the file."""
    try:
        with open(path, "rb"):  # for the system's own word on why it cannot be read
            pass
    except OSError as error:
        raise unreadable(path, error) from None
    try:
        with h5py.File(path, "r", locking=False) as file:
            yield file
    except UserError:
        raise
    except Exception as error:
        detail = f"{error}"[:160] if path.exists() and path.stat().st_size else "it is empty"
        raise InputError(
            path, f"It is damaged, or is no Veglia study ({detail}). Open a backup of it."
        ) from error


def member(group: h5py.Group, name: str) -> Any:
    """A group or dataset that lies in the file itself, and needs no plug-in to be read."""
    link = group.get(name, getlink=True) if "/" not in name else None
    if link is None:
        raise ValueError(f"{name} is missing")
    if not isinstance(link, h5py.HardLink):
        raise ValueError(f"{name} is a link, and links are not followed")
    found = group[name]
    if isinstance(found, h5py.Dataset):
        if found.is_virtual or found.external:
            raise ValueError(f"{name} points to another file, which is not followed")
        layout = found.id.get_create_plist()
        filters = {layout.get_filter(index)[0] for index in range(layout.get_nfilters())}
        chunk_bytes = (found.chunks or (0,))[0] * found.dtype.itemsize
        if found.ndim != 1 or filters - _FILTERS or chunk_bytes > MAX_STORED_BYTES:
            raise ValueError(f"{name} is stored in an unknown way")
    return found


def new_dataset(group: h5py.Group, name: str, length: int, dtype: np.dtype) -> h5py.Dataset:
    if not length:
        return group.create_dataset(name, (0,), dtype)
    chunk = min(length, max(_CHUNK_BYTES // dtype.itemsize, 1))
    return group.create_dataset(
        name,
        (length,),
        dtype,
        chunks=(chunk,),
        compression="gzip",
        compression_opts=1,
        shuffle=dtype.kind in "fi",
        fletcher32=dtype.kind != "O",
    )


def write_column(group: h5py.Group, name: str, values: np.ndarray) -> None:
    if values.dtype.kind in "OU":
        texts = values.tolist()
        encoded = {text: _utf8(text) for text in set(texts)}  # most columns hold a few words
        values = _encoded([encoded[text] for text in texts])
    elif values.dtype == bool:
        values = values.astype(np.uint8)
    new_dataset(group, name, len(values), values.dtype)[...] = values


def read_column(group: h5py.Group, name: str, max_rows: int) -> np.ndarray:
    dataset = member(group, name)
    if len(dataset) > max_rows or dataset.nbytes > MAX_STORED_BYTES:
        raise ValueError(f"{name} claims an absurd size")
    if h5py.check_string_dtype(dataset.dtype):
        return np.array([_text(data) for data in dataset[...].tolist()], object)
    if dataset.dtype.kind not in "fiub":
        raise ValueError(f"{name} holds neither numbers nor text")
    return dataset[...]


def write_attribute(node: h5py.Group, name: str, text: str) -> None:
    node.attrs[name] = _encoded([_utf8(text)]).reshape(())


def read_attribute(node: h5py.Group, name: str) -> str:
    value = node.attrs.get(name, "")
    return _text(value) if isinstance(value, bytes) else str(value)


def _encoded(texts: list[bytes]) -> np.ndarray:
    """Of fixed length, which checksums cover, unless one long text would pad many short ones."""
    width = max(map(len, texts), default=0) or 1
    if len(texts) == 1 or width * len(texts) <= _MAX_PADDED_BYTES:
        return np.array(texts, h5py.string_dtype("utf-8", width))
    return np.array(texts, h5py.string_dtype())


def _utf8(text: object) -> bytes:
    return str(text).encode(errors="surrogatepass").replace(b"\0", _NUL)


def _text(data: bytes) -> str:
    return data.replace(_NUL, b"\0").decode(errors="surrogatepass")
