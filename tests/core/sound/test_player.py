import os
import subprocess
import sys
from itertools import islice

import numpy as np
import pytest

from core.sound import devices
from core.sound.listening import Conditioned, Listening, at_speed
from core.sound.player import Cue, Player
from tests.sounds import fake_portaudio, wait_for

RATE_HZ = 8000
SOUND = np.random.default_rng(0).uniform(0.1, 1, 20 * RATE_HZ).astype(np.float32)  # never 0
A, B = "Speakers (hw:0,0)", "Headset (hw:1,0)"


def tone(hz, rate_hz=RATE_HZ):
    return np.sin(2 * np.pi * hz * np.arange(12 * rate_hz) / rate_hz)


def pitch_hz(samples):
    return np.argmax(np.abs(np.fft.rfft(samples))) * RATE_HZ / len(samples)


def sounded(system, name=None):
    """Without the silence of a buffer that ran dry on a busy machine."""
    samples = system.played(name)
    return samples[samples != 0]


def test_the_stream_gets_the_very_samples(monkeypatch):
    system = fake_portaudio(monkeypatch, A)
    player = Player(Cue(SOUND, RATE_HZ, 19.25))
    player.wait()
    assert np.array_equal(sounded(system), SOUND[154000:])
    assert (player.problem, player.position_s) == ("", pytest.approx(20))
    assert system.streams[0].closed


def test_a_selection_loops_and_a_seek_jumps(monkeypatch):
    system = fake_portaudio(monkeypatch, A)
    player = Player(Cue(SOUND, RATE_HZ, 1.05, 1.1, loop_from_s=1.0))
    wait_for(lambda: len(sounded(system)) > 3000)
    assert 1.0 <= player.position_s <= 1.1
    player.play(Cue(SOUND, RATE_HZ, 7, 7.2))
    player.wait()
    assert np.array_equal(sounded(system)[:2800], np.tile(SOUND[8000:8800], 4)[400:])
    assert np.array_equal(sounded(system)[-1600:], SOUND[56000:57600])


def test_the_position_is_what_is_heard_not_what_was_sent(monkeypatch):
    system = fake_portaudio(monkeypatch, A, latency_s=0.5)
    now = [100.0]
    monkeypatch.setattr("core.sound.player.time", type("Clock", (), {"monotonic": lambda: now[0]}))
    player = Player(Cue(SOUND, RATE_HZ, 3, 3.015))
    wait_for(lambda: len(sounded(system)))
    for now[0], heard_s in ((100.49, 3), (100.51, 3.01), (101, 3.015)):
        assert player.position_s == pytest.approx(heard_s)
    player.wait()


def test_an_unplugged_device_is_found_again_and_no_other_plays(monkeypatch):
    system = fake_portaudio(monkeypatch, A, B)
    headset = devices.device_named("headset", "output")
    player = Player(Cue(SOUND, RATE_HZ), headset)
    wait_for(lambda: len(sounded(system, B)))
    system.plugged = [A]
    player.wait()
    assert "Headset (hw:1,0) stopped playing" in player.problem
    assert [device.name for device in devices.list_devices("output").values()] == [A]

    player = Player(Cue(SOUND, RATE_HZ), headset)
    player.wait()
    assert "is not connected" in player.problem

    system.plugged = ["Headset (hw:2,0)", A]
    Player(Cue(SOUND, RATE_HZ, 0, 0.1), headset).wait()
    assert np.array_equal(sounded(system, "Headset (hw:2,0)"), SOUND[:800])
    assert not len(system.played(A))


def test_the_other_of_two_alike_is_not_taken_for_it(monkeypatch):
    system = fake_portaudio(monkeypatch, "USB (hw:1,0)", "USB (hw:2,0)")
    second = devices.list_devices("output")[1]
    system.plugged = ["USB (hw:1,0)"]
    with pytest.raises(devices.DeviceError, match="not connected"):
        devices.locate(second, "output")


def test_without_portaudio_or_a_device_it_says_why(monkeypatch):
    monkeypatch.setitem(sys.modules, "sounddevice", None)
    player = Player(Cue(SOUND, RATE_HZ))
    player.wait()
    assert "PortAudio" in player.problem
    fake_portaudio(monkeypatch)
    player = Player(Cue(SOUND, RATE_HZ))
    player.wait()
    assert "no sound output" in player.problem


def test_a_rate_that_the_device_refuses_is_converted():
    sound = Conditioned(0.5 * tone(200, 1000), 1000, 44100, Listening(), 1)
    assert sound.read(44100, 132300) == pytest.approx(
        0.5 * tone(200, 44100)[44100:132300], abs=2e-3
    )


@pytest.mark.parametrize("speed", [0.5, 1.5, 4])
def test_speed_keeps_the_pitch(speed):
    sound = Conditioned(tone(310), RATE_HZ, RATE_HZ, Listening(), 1)
    starts, chunks = zip(*islice(at_speed(sound.read, 0, RATE_HZ, speed), 60), strict=True)
    output = np.concatenate(chunks)
    assert pitch_hz(output) == pytest.approx(310, abs=2)
    assert output.std() == pytest.approx(0.707, rel=0.02)
    assert starts[-1] == pytest.approx(speed * (len(output) - len(chunks[-1])), abs=1)


def test_gain_is_exact_until_the_limiter_holds_it_without_clipping():
    source = tone(300) * np.where(np.arange(12 * RATE_HZ) < 2 * RATE_HZ, 0.01, 0.9)
    output = Conditioned(source, RATE_HZ, RATE_HZ, Listening(gain_db=20), 1).read(0, 4 * RATE_HZ)
    assert output[:RATE_HZ] == pytest.approx(10 * source[:RATE_HZ], abs=1e-6)
    assert np.abs(output).max() <= 1
    assert output[3 * RATE_HZ :] == pytest.approx(tone(300)[:RATE_HZ], abs=0.01)


@pytest.mark.parametrize(("name", "kept_hz"), [("breath", 600), ("heart", 60)])
def test_filters(name, kept_hz):
    sound = Conditioned(0.4 * (tone(60) + tone(600)), RATE_HZ, RATE_HZ, Listening(filter=name), 1)
    assert sound.read(RATE_HZ, 3 * RATE_HZ) == pytest.approx(
        0.4 * tone(kept_hz)[: 2 * RATE_HZ], abs=0.01
    )


REAL_PLAYBACK = """
import sys
import numpy as np
from core.sound import devices
from core.sound.player import Cue, Player
try:
    device = devices.device_named("tape", "output")
except devices.DeviceError:
    sys.exit(77)
player = Player(Cue(np.load(sys.argv[1]), 8000), device)
player.wait()
sys.exit(player.problem or 0)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs ALSA's file plugin")
def test_real_portaudio_on_a_virtual_device(tmp_path):
    tape, settings = tmp_path / "tape.raw", tmp_path / ".asoundrc"
    settings.write_text(f'pcm.tape {{ type file; slave.pcm null; file "{tape}"; format raw }}')
    np.save(tmp_path / "sound.npy", SOUND[:4000])
    done = subprocess.run(
        [sys.executable, "-c", REAL_PLAYBACK, tmp_path / "sound.npy"],
        env=os.environ | {"HOME": str(tmp_path), "PYTHONPATH": os.pathsep.join(sys.path)},
        capture_output=True,
        timeout=120,
    )
    if done.returncode == 77:
        pytest.skip("needs PortAudio with ALSA: install libportaudio2")
    assert done.returncode == 0, done.stderr
    taped = np.fromfile(tape, np.float32)
    assert np.array_equal(taped[taped != 0], SOUND[:4000])
