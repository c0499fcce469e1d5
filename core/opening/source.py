"""Recognising a file again, wherever it has moved."""

import hashlib
import os
from collections.abc import Mapping
from pathlib import Path

from core.errors import unreadable
from core.study import Source

_BLOCK_BYTES = 1 << 16
_BLOCKS = 512  # so files up to 32 MB are read whole, and larger ones at even steps


def source_of(path: Path, options: Mapping[str, str]) -> Source:
    # A WFDB header and the samples beside it are one recording, whichever is named.
    pair = [path.with_suffix(".hea"), path.with_suffix(".dat")]
    parts = pair if path in pair and all(part.is_file() for part in pair) else [path]
    digest = hashlib.blake2b(digest_size=16)
    try:
        for part in parts:
            size = part.stat().st_size
            digest.update(size.to_bytes(8))
            with part.open("rb") as file:
                step = max(_BLOCK_BYTES, size // _BLOCKS)
                for offset in [*range(0, size, step), max(size - _BLOCK_BYTES, 0)]:
                    file.seek(offset)
                    digest.update(file.read(_BLOCK_BYTES))
        return Source(os.path.abspath(path), path.stat().st_size, digest.hexdigest(), dict(options))
    except OSError as error:
        raise unreadable(path, error) from error
