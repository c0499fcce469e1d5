"""WFDB annotation files: 16-bit words, each a 6-bit code and a 10-bit step in samples."""

import re
from array import array
from dataclasses import dataclass

import numpy as np

from core.arrays import Ints, Texts
from core.formats import limits
from core.formats.reading import Reading
from core.formats.text import decode_field

MAX_BYTES = 64 * 2**20
_SYMBOLS = ' NLRaVFJASEj/Q~ | sT*D"=pB^t+u?![]en@xf()r'.ljust(64)  # by code
_LAST_CODE, _SKIP, _TEXT = 49, 59, 63
_NOTE = _SYMBOLS.index('"')


@dataclass(frozen=True)
class Annotations:
    sample: Ints
    symbol: Texts
    texts: dict[int, str]  # by row
    rate_hz: float | None


def looks_like_annotations(head: bytes) -> bool:
    """Whether the first words are all codes that the format knows, and most mark something."""
    words = np.frombuffer(head[: min(len(head), 4096) // 2 * 2], "<u2").tolist()
    position = marks = 0
    while position < len(words) and words[position]:
        code, step = divmod(words[position], 1024)
        if _LAST_CODE < code < _SKIP:
            return False
        marks += 0 < code <= _LAST_CODE
        position += 3 if code == _SKIP else 1 + (step + 1) // 2 * (code == _TEXT)
    return bool(marks) and position >= len(words) - 1


def read_annotations(reading: Reading) -> Annotations:
    limits.check_count(reading.path, reading.path.stat().st_size, MAX_BYTES, "bytes")
    data = reading.path.read_bytes()
    words = np.frombuffer(data, "<u2", len(data) // 2).astype(np.uint16).data
    samples, codes, texts = array("q"), array("B"), {}
    sample = resume = 0
    for position, word in enumerate(words):
        if position < resume:
            continue
        if not word:
            break
        code, step, after = word >> 10, word & 1023, 2 * position + 2
        if code == _SKIP:
            high_first = data[after + 2 : after + 4] + data[after : after + 2]
            sample += int.from_bytes(high_first, "little", signed=True)
            resume = position + 3
        elif code == _TEXT:
            texts[len(codes) - 1] = decode_field(data[after : after + step].split(b"\0")[0])
            resume = position + 1 + (step + 1) // 2
        elif code < _SKIP:
            sample += step
            samples.append(sample)
            codes.append(code)
            if len(codes) > limits.MAX_BEATS + limits.MAX_EVENTS:
                limits.check_count(reading.path, len(codes), limits.MAX_BEATS, "beats or more")
    else:
        reading.warn("It lacks its end mark, and may have been cut short.")

    symbols = np.array(list(_SYMBOLS))[np.array(codes, int)]
    texts.pop(-1, None)
    rate_hz, defining = None, False
    for row, text in list(texts.items()):  # notes at sample 0 can describe the file itself
        if codes[row] == _NOTE and not samples[row] and (defining or text.startswith("## ")):
            if stated := re.match(r"## time resolution: *(\d+\.?\d*)", text):
                rate_hz = float(stated[1])
            defining = text.startswith("## annotation type") or (defining and text[:2] != "##")
            symbols[row] = " "
            del texts[row]
    return Annotations(np.array(samples, np.int64), symbols, texts, rate_hz)
