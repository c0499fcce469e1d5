"""A stethoscope over the trachea: breathing, heart sounds and some snoring."""

from pathlib import Path

import numpy as np

from core import progress
from core.arrays import Floats
from core.demo.night import INSPIRATION_SHARE, Night, band_noise
from core.sound.wav import bext_chunk

RATE_HZ = 2000  # at one byte a sample, a night is 58 MB
_ENVELOPE_HZ = 50
_BLOCK_S = 120


def write(night: Night, folder: Path) -> list[Path]:
    import soundfile

    path, random = folder / "demo_stethoscope.wav", night.random("stethoscope")
    size = 3 * _BLOCK_S * RATE_HZ  # each block takes its noise from anywhere in these
    inward, outward, hiss = (
        level * band_noise(random, size, RATE_HZ, *band_hz)
        for level, band_hz in ((0.06, (180, 900)), (0.06, (130, 600)), (0.002, (10, 990)))
    )
    snore_onsets_s = _snore_onsets_s(night)
    heartbeat, snore = _heartbeat(), _snore()
    try:
        with soundfile.SoundFile(path, "w", RATE_HZ, 1, "ULAW") as file:
            for start_s in range(0, int(night.duration_s), _BLOCK_S):
                progress.report(start_s / night.duration_s)
                count = round(min(_BLOCK_S, night.duration_s - start_s) * _ENVELOPE_HZ)
                times_s = start_s + (np.arange(count) + 0.5) / _ENVELOPE_HZ
                flow = night.breaths.airflow(times_s)
                fading = np.interp(night.breaths.phase(times_s), [0.6, 0.9], [1, 0])
                loudness = (fading * np.abs(flow) ** 1.5).astype(np.float32)[:, None]
                at = random.integers(size - _BLOCK_S * RATE_HZ)
                here = slice(at, at + count * RATE_HZ // _ENVELOPE_HZ)
                timbres = (noise[here].reshape(count, -1) for noise in (inward, outward))
                sound = (np.where(flow[:, None] > 0, *timbres) * loudness).ravel() + hiss[here]
                _add(sound, heartbeat, night.beat_times_s - start_s)
                _add(sound, snore, snore_onsets_s - start_s)
                file.write(np.clip(sound, -1, 1))
    except (soundfile.SoundFileError, AssertionError) as error:  # the latter is a short write
        raise OSError(0, f"{path.name} cannot be written") from error
    with path.open("r+b") as raw:
        raw.seek(0, 2)
        raw.write(bext_chunk("Veglia simulated stethoscope", night.start))
        riff_bytes = raw.tell() - 8
        raw.seek(4)
        raw.write(riff_bytes.to_bytes(4, "little"))
    return [path]


def _snore_onsets_s(night: Night) -> Floats:
    """The sleeper snores on the few breaths that end each obstructive event."""
    breaths = night.breaths
    ends_s = [event.end_s for event in night.events if event.kind == "obstructive"]
    chosen = (breaths.index(np.array(ends_s) + 0.01)[:, None] + np.arange(3)).ravel()
    return breaths.onset_s[chosen] + 0.15 * INSPIRATION_SHARE * breaths.duration_s[chosen]


def _heartbeat() -> Floats:
    time_s = np.arange(int(0.45 * RATE_HZ)) / RATE_HZ
    return np.sum(
        [
            size * np.exp(-0.5 * ((time_s - at_s) / width_s) ** 2) * np.sin(2 * np.pi * hz * time_s)
            for size, at_s, width_s, hz in ((0.08, 0.06, 0.016, 55), (0.05, 0.37, 0.011, 80))
        ],
        axis=0,
    ).astype(np.float32)


def _snore() -> Floats:
    time_s = np.arange(RATE_HZ) / RATE_HZ
    angle = 2 * np.pi * (78 * time_s + 4 * time_s**2)
    buzz = sum(np.sin(k * angle + k * k) / k**0.7 for k in range(1, 10))
    return (0.22 * np.sin(np.pi * time_s) ** 0.7 * buzz).astype(np.float32)


def _add(sound: Floats, shape: Floats, onsets_s: Floats) -> None:
    firsts = np.rint(onsets_s * RATE_HZ).astype(int)
    for first in firsts[(firsts > -len(shape)) & (firsts < len(sound))].tolist():
        part = sound[max(first, 0) : first + len(shape)]
        part += shape[max(-first, 0) :][: len(part)]
