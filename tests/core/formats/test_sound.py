from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

import numpy as np
import pytest
import soundfile

from core.errors import InputError
from core.formats import read_file
from core.sound.wav import bext_chunk, mono_header, save_excerpt
from tests.sounds import breathing

RATE_HZ = 16000
SOUND = 4 * breathing(8, RATE_HZ)


def written(path, samples=SOUND, rate_hz=RATE_HZ, **options):
    soundfile.write(path, samples, rate_hz, **options)
    return path


@pytest.mark.parametrize(
    ("format", "subtype"),
    [
        *(("WAV", s) for s in ("PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE", "ULAW")),
        *(("RF64", "PCM_16"), ("FLAC", "PCM_24"), ("OGG", "VORBIS"), ("MP3", "MPEG_LAYER_III")),
    ],
)
def test_any_range_equals_the_file_decoded_whole(tmp_path, format, subtype):
    path = written(tmp_path / "night.dat", format=format, subtype=subtype)
    whole = soundfile.read(path, dtype="float32")[0]
    contents = read_file(path)
    (channel,) = contents.channels
    assert (contents.format, channel.kind, channel.rate_hz) == (format, "audio", RATE_HZ)
    assert (contents.duration_s, contents.warnings) == (8, ())
    starts = [*np.random.default_rng(0).integers(0, len(whole), 30), *range(0, 30000, 3000)]
    with ThreadPoolExecutor(3) as pool:
        pieces = list(pool.map(lambda start: channel.signal[start : start + 3000], starts))
    for start, piece in zip(starts, pieces, strict=True):
        np.testing.assert_allclose(piece, whole[start : start + 3000], atol=1e-5)


def test_the_live_side_of_a_stereo_file_is_preferred(tmp_path):
    left, right = read_file(written(tmp_path / "a.wav", np.c_[SOUND / 100, SOUND])).channels
    assert (left.preferred, right.preferred, right.label) == (False, True, "Sound right")
    assert right.signal[:500] == pytest.approx(SOUND[:500], abs=1e-4)


@pytest.mark.parametrize("name", ["a.wav", "a.flac", "a.mp3", "a.ogg"])
def test_a_file_cut_short_is_read_as_far_as_it_goes(tmp_path, name):
    path = written(tmp_path / name)
    whole = soundfile.read(path)[0]
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 4])
    contents = read_file(path)
    assert 4 < contents.duration_s < 7
    assert "as far as it goes" in contents.warnings[0]
    samples = contents.channels[0].signal[:]
    np.testing.assert_allclose(samples, whole[: len(samples)], atol=1e-5)


@pytest.mark.parametrize("declared", [0, 1000])
def test_a_wav_that_was_never_closed_is_read_to_its_end(tmp_path, declared):
    start, whole = datetime(2024, 3, 1, 23, 0, 5), np.rint(SOUND * 32767).astype("<i2")
    path = tmp_path / "a.wav"
    path.write_bytes(mono_header(RATE_HZ, declared, bext_chunk("", start)) + whole.tobytes())
    contents = read_file(path)
    assert (contents.start, contents.duration_s) == (start, 8)
    assert "longer than its header says" in contents.warnings[0]
    assert np.array_equal(contents.channels[0].signal[5:99000], whole[5:99000] / 32768)


@pytest.mark.parametrize(
    "content",
    [b"RIFF\0\0\0\0WAVEjunk", b"fLaC" + bytes(99), b"OggS" * 9, mono_header(8000, 0, b"")],
)
def test_a_file_without_sound_is_refused_by_name(tmp_path, content):
    (tmp_path / "bad.wav").write_bytes(content)
    with pytest.raises(InputError, match=r"bad\.wav.*sound"):
        read_file(tmp_path / "bad.wav")


def test_an_excerpt_holds_the_samples(tmp_path):
    save_excerpt(tmp_path / "part.wav", 50 * SOUND, RATE_HZ, slice(100, 9000), full_scale=50)
    assert soundfile.read(tmp_path / "part.wav")[0] == pytest.approx(SOUND[100:9000], abs=1e-6)
    with pytest.raises(InputError, match="cannot be written"):
        save_excerpt(tmp_path / "no" / "part.wav", SOUND, RATE_HZ, slice(0, 10))
