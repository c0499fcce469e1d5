"""WFDB records: a header and the signal files that it names. Annotations are files of their own."""

from dataclasses import replace

from core.dsp import spans
from core.dsp.signal import Signal
from core.errors import InputError
from core.formats import limits
from core.formats.kinds import guess_kind
from core.formats.registry import Reader
from core.formats.source import Source
from core.formats.text import quoted
from core.formats.wfdb.header import (
    Header,
    NoSignalsError,
    header_beside,
    looks_like_header,
    read_header,
)
from core.formats.wfdb.samples import (
    BITS,
    LIBRARY_FORMATS,
    JoinedSignal,
    LibrarySignal,
    StoredSignal,
)
from core.study.contents import Contents
from core.study.recording import Channel


def accepts(source: Source) -> bool:
    if source.data is not None:
        return False
    if source.path.suffix.lower() == ".dat" and header_beside(source.path):
        return True
    return source.path.suffix.lower() == ".hea" or looks_like_header(source.text_head)


def read(source: Source) -> Contents:
    is_samples = source.path.suffix.lower() == ".dat"
    header = read_header((is_samples and header_beside(source.path)) or source.path)
    contents = Contents("WFDB", header.start, header.dated)
    if header.segments:
        return _joined(source, header, contents)
    channels = _channels(source, header)
    if not channels:
        files = ", ".join(dict.fromkeys(quoted(signal.file) for signal in header.signals))
        lack = f"Its signal file {files} is missing: put it beside the header."
        raise NoSignalsError(
            source.path,
            f"{lack if files else 'It has no signals.'} "
            "To use the record's annotations alone, name only their file.",
        )
    return replace(contents, channels=tuple(channels), duration_s=max(c.end_s for c in channels))


def _channels(source: Source, header: Header) -> list[Channel]:
    channels = []
    for index, signal in enumerate(header.signals):
        if not signal.format or not header.path.with_name(signal.file or "~").is_file():
            source.warn(f"The signal file {quoted(signal.file)} is missing, with its channels.")
            continue
        if signal.format not in BITS and not (signal.format in LIBRARY_FORMATS and header.frames):
            raise source.error(f"Its samples are in format {signal.format}, which is unknown.")
        if not 1e-30 < abs(signal.gain) < 1e30 or abs(signal.baseline) > 2**63:
            raise source.error(f"The gain or baseline of {quoted(signal.label)} is not possible.")
        rate_hz = header.rate_hz * signal.per_frame
        limits.check_rate(source.path, rate_hz)
        samples = (StoredSignal if signal.format in BITS else LibrarySignal)(header, index)
        if samples.stored_frames < header.frames:
            source.warn(
                f"The header gives {header.frames:,} samples, but {quoted(signal.file)} holds "
                f"{samples.stored_frames:,}."
            )
        kind = guess_kind(signal.label, signal.unit)
        channels.append(Channel(signal.label, kind, signal.unit, rate_hz, samples))
    return channels


def _joined(source: Source, header: Header, contents: Contents) -> Contents:
    parts: dict[tuple[str, str, float, int], list[tuple[int, Signal]]] = {}
    gaps, at_s = [], 0.0
    for name, frames in header.segments:
        end_s = at_s + frames / header.rate_hz
        limits.check_duration(source.path, end_s)
        if name == "~":
            gaps.append((at_s, end_s))
        elif frames:
            path = header.path.with_name(f"{name}.hea")
            if not path.is_file():
                raise InputError(source.path, f"Its segment {quoted(path.name)} is missing.")
            channels = _channels(source, read_header(path))
            for index, c in enumerate(channels):
                twins = sum(other.label == c.label for other in channels[:index])
                part = (round(at_s * c.rate_hz), c.signal)
                parts.setdefault((c.label, c.unit, c.rate_hz, twins), []).append(part)
        at_s = end_s
    if not parts:
        raise source.error("None of its segments holds a signal.")
    joined = tuple(
        Channel(label, guess_kind(label, unit), unit, hz, JoinedSignal(found, round(at_s * hz)))
        for (label, unit, hz, _), found in parts.items()
    )
    return replace(contents, duration_s=at_s, channels=joined, gaps=spans.merge(gaps))


READER = Reader("WFDB record", accepts, read, priority=10)
