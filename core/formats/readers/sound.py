"""WAV, FLAC, OGG and MP3."""

import re

from core.formats.registry import Reader
from core.formats.sound_file import SoundSamples
from core.formats.source import Source
from core.sound.listening import loudest
from core.sound.wav import FULL_SCALE_UNIT, read_layout
from core.study import Channel, Contents

_MAGIC = re.compile(
    rb"(RIFF|RIFX|RF64|BW64)....WAVE|riff.\x91|fLaC|OggS|FORM....AIF|ID3[\2-\4]", re.S
)
_MP3_FRAME = re.compile(rb"\xff[\xe2\xe3\xf2\xf3\xfa\xfb][\x10-\xef]")
_UNPACKED = ("PCM", "FLOAT", "DOUBLE", "ULAW", "ALAW")
_MOST_CHANNELS = 16


def accepts(source: Source) -> bool:
    return source.data is None and bool(_MAGIC.match(source.head) or _MP3_FRAME.match(source.head))


def read(source: Source) -> Contents:
    first = SoundSamples(source.path)
    format, warnings, raw_from = first.format.replace("WAVEX", "WAV"), [], None
    layout = read_layout(source.path) if source.head.startswith(b"RIFF") else None
    if layout and layout.present_bytes != layout.declared_bytes:
        if layout.present_bytes < layout.declared_bytes:
            warnings.append("It is shorter than its header says, and is read as far as it goes.")
        elif first.subtype.startswith(_UNPACKED):
            warnings.append("It is longer than its header says, and is read to its end.")
            raw_from = layout.data_at
    if first.channels > _MOST_CHANNELS:
        raise source.error(f"It has {first.channels} channels, and Veglia reads {_MOST_CHANNELS}.")

    sounds = [SoundSamples(source.path, index, raw_from) for index in range(first.channels)]
    promised = len(sounds[0])
    for sound in sounds:
        sound.trim_to_readable()
    if not len(sounds[0]):
        raise source.error("It holds no sound that can be read. Export or copy it again.")
    if promised - len(sounds[0]) > first.rate_hz / 2 or (format == "OGG" and _ogg_is_cut(source)):
        warnings.append("Its end is missing or damaged, and it is read as far as it goes.")

    # A stethoscope is often wired to one side of a stereo input.
    peaks = [loudest(sound) for sound in sounds] if len(sounds) > 1 else [1.0]
    live = peaks.index(max(peaks)) if max(peaks) > 10 * peaks[0] else None
    labels = {1: ["Sound"], 2: ["Sound left", "Sound right"]}.get(len(sounds))
    labels = labels or [f"Sound {number + 1}" for number in range(len(sounds))]
    return Contents(
        format,
        start=layout.start if layout else None,
        duration_s=len(sounds[0]) / first.rate_hz,
        channels=tuple(
            Channel(label, "audio", FULL_SCALE_UNIT, first.rate_hz, sound, preferred=index == live)
            for index, (label, sound) in enumerate(zip(labels, sounds, strict=True))
        ),
        simulated=bool(layout and layout.description.startswith("Veglia simulated")),
        warnings=tuple(warnings),
    )


def _ogg_is_cut(source: Source) -> bool:
    """Whether the last page lacks the flag that ends a stream."""
    with source.path.open("rb") as file:
        file.seek(max(source.path.stat().st_size - (1 << 16), 0))
        flags = file.read().rpartition(b"OggS\0")[2][:1]
    return not (flags and flags[0] & 4)


READER = Reader("sound (WAV, FLAC, OGG, MP3)", accepts, read, priority=10)
