import errno
import json
import threading
from datetime import datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
import soundfile

from core.errors import UserError
from core.sound import devices
from core.sound.detect import detect
from core.sound.monitor import inputs
from core.sound.monitor.carer import CarerAddress
from core.sound.monitor.recorder import Recorder
from core.sound.monitor.session import MonitorSession
from core.sound.monitor.siren import alarm_tone
from core.sound.monitor.watch import NO_BREATH, NO_SIGNAL, MonitorSettings, Watch
from core.sound.settings import SoundSettings
from core.sound.wav import read_layout
from tests.sounds import RATE_HZ, breathing, fake_portaudio, wait_for

TOKEN = "s3cret-token"


def watch(alarm_s=30):
    return Watch(RATE_HZ, MonitorSettings(alarm_s), SoundSettings())


def feed(watching, sound, block_s=0.5):
    for block in np.split(sound, round(len(sound) / RATE_HZ / block_s)):
        watching.push(block)
    return watching.reading


def test_a_35_s_pause_rings_at_the_limit_and_stays_on():
    watching, sound = watch(), breathing(110, pauses=[(61.5, 96.5)])
    before = feed(watching, sound[: 60 * RATE_HZ])
    assert before.breaths_per_min == pytest.approx(15, abs=0.5)
    assert before.since_breath_s < 2
    after = feed(watching, sound[60 * RATE_HZ :])
    assert [(a.kind, a.raised_s) for a in after.ringing] == [
        (NO_BREATH, pytest.approx(91.5, abs=1))
    ]
    assert after.since_breath_s < 2
    watching.acknowledge(1)
    assert not watching.reading.ringing


def test_a_25_s_pause_does_not_ring():
    assert not feed(watch(), breathing(60, pauses=[(20, 44)])).alarms


def test_a_change_of_background_just_before_the_limit_does_not_put_the_alarm_off():
    sound = breathing(60, pauses=[(21.5, 60)])
    sound[51 * RATE_HZ :] *= 8
    assert feed(watch(), sound, 0.25).alarms[0].raised_s == pytest.approx(51.5, abs=2)


def test_an_acknowledged_pause_rings_again_and_a_new_one_rings_on_time():
    watching, sound = watch(10), breathing(70, pauses=[(12, 40), (48, 70)])
    feed(watching, sound[: 24 * RATE_HZ])
    watching.acknowledge(1)
    feed(watching, sound[24 * RATE_HZ : 55 * RATE_HZ])
    watching.acknowledge(2)
    raised_s = [alarm.raised_s for alarm in feed(watching, sound[55 * RATE_HZ :]).alarms]
    assert raised_s == pytest.approx([21.3, 34, 57.3], abs=1)


@pytest.mark.parametrize("value", [0, np.nan])
def test_a_dead_input_is_another_alarm(value):
    sound = breathing(60)
    sound[20 * RATE_HZ :] = value
    reading = feed(watch(), sound)
    assert [(a.kind, a.raised_s) for a in reading.alarms] == [
        (NO_SIGNAL, pytest.approx(22.5, abs=1.5))
    ]
    assert reading.breaths_per_min is None


@pytest.mark.parametrize("kind", [NO_BREATH, NO_SIGNAL])
def test_the_monitor_does_not_take_its_own_alarm_for_breathing(kind):
    heard = np.tile(alarm_tone(kind, 16000), 10) / 4 + breathing(14, 16000, pauses=[(0, 14)])
    assert not len(detect(heard, 16000, SoundSettings()).breaths)


def test_the_recording_is_whole_without_being_closed_and_outlives_a_full_disk(
    tmp_path, monkeypatch
):
    start, sound = datetime(2024, 3, 1, 23, 0, 5), breathing(3).reshape(3, -1)
    recorder = Recorder(tmp_path, RATE_HZ, start)
    recorder.add(sound[0], ())
    wait_for(lambda: recorder.paths)
    assert soundfile.read(recorder.paths[0])[0] == pytest.approx(sound[0], abs=2e-5)
    with monkeypatch.context() as patch:
        patch.setattr("pathlib.Path.open", full_disk)
        recorder.add(sound[1], ())
        wait_for(lambda: "No space left" in recorder.problem)
    recorder.add(sound[2], ())
    recorder.close()
    assert soundfile.read(recorder.paths[0])[0] == pytest.approx(
        (sound * [[1], [0], [1]]).ravel(), abs=2e-5
    )
    assert (read_layout(recorder.paths[0]).start, recorder.problem) == (start, "")


def full_disk(*_, **__):
    raise OSError(errno.ENOSPC, "No space left on device")


@pytest.fixture
def carer():
    """A receiver on the loopback address. It answers once `answering` is set."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            server.posts.append((self.path, self.headers["Authorization"], json.loads(body)))
            server.answering.wait()
            self.send_response(server.status)
            self.send_header("Location", "/elsewhere")
            self.end_headers()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.posts, server.answering, server.status = [], threading.Event(), 204
        server.address = CarerAddress(f"http://127.0.0.1:{server.server_port}/bed", TOKEN)
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server
        server.answering.set()
        server.shutdown()


def replayed_pause(folder, **options):
    replay = inputs.Replay("pause", breathing(40, pauses=[(20, 40)]), RATE_HZ, speed=40)
    return MonitorSession(replay, folder, MonitorSettings(10), SoundSettings(), **options)


def test_the_alarm_sounds_is_posted_and_is_recorded(tmp_path, monkeypatch, carer, caplog):
    system = fake_portaudio(monkeypatch, "Speakers")
    carer.answering.set()
    session = replayed_pause(tmp_path, carer=carer.address)
    wait_for(lambda: system.played().any() and not session.listening)
    wait_for(lambda: carer.posts[-1][2]["alarm"] == NO_BREATH)
    session.acknowledge(session.reading)
    wait_for(lambda: session.siren.kind is None and carer.posts[-1][2]["alarm"] is None)
    session.close()
    assert carer.posts[-1][:2] == ("/bed", f"Bearer {TOKEN}")
    assert soundfile.info(session.recorder.paths[0]).duration == 40
    assert "alarm_no_breath" in session.recorder.paths[1].read_text("utf-8")
    assert not any(TOKEN.encode() in path.read_bytes() for path in tmp_path.iterdir())
    assert TOKEN not in caplog.text + repr(carer.address)


def test_a_stuck_carer_and_a_full_disk_are_shown_and_do_not_stop_the_alarm(
    tmp_path, monkeypatch, carer
):
    system = fake_portaudio(monkeypatch, "Speakers")
    monkeypatch.setattr("core.sound.monitor.carer._SLOW_S", 0.1)
    monkeypatch.setattr("core.sound.monitor.recorder.os.fsync", full_disk)
    session = replayed_pause(tmp_path, carer=carer.address)
    wait_for(lambda: system.played().any())
    wait_for(lambda: len(session.problems) == 2)
    assert "No space left" in session.problems[0]
    assert "is not being reached" in session.problems[1]
    carer.answering.set()
    session.close()


def test_a_redirect_is_not_followed_and_a_dead_receiver_is_reported(carer):
    carer.status = 307
    carer.answering.set()
    assert carer.address.post({}) == "it answers with status 307"
    assert len(carer.posts) == 1
    carer.shutdown()
    carer.socket.close()
    assert "refused" in carer.address.post({})


@pytest.mark.parametrize(
    ("url", "token"),
    [
        ("", ""),
        ("bed 3", ""),
        ("http://127.0.0.1:x/", ""),
        (f"http://a:{TOKEN}@127.0.0.1/", ""),
        ("http://127.0.0.1/", f"{TOKEN}\nx"),
    ],
)
def test_a_bad_address_is_refused_without_quoting_the_token(url, token):
    with pytest.raises(UserError) as refusal:
        CarerAddress(url, token)
    assert TOKEN not in str(refusal.value)


def test_an_unplugged_microphone_rings_and_is_found_again(tmp_path, monkeypatch):
    system = fake_portaudio(monkeypatch, "Speakers", "Stethoscope (hw:1,0)")
    monkeypatch.setattr(inputs, "_STALL_S", 0.5)
    monkeypatch.setattr(inputs, "_RETRY_S", 0.02)
    microphone = inputs.Microphone(devices.device_named("Steth", "input"))
    session = MonitorSession(microphone, tmp_path, MonitorSettings(), SoundSettings())
    wait_for(lambda: session.reading.level_dbfs)
    system.plugged = ["Speakers"]
    wait_for(lambda: session.reading.ringing and not session.reading.has_signal)
    assert session.reading.ringing[0].kind == NO_SIGNAL
    system.plugged = ["Stethoscope (hw:2,0)", "Speakers"]
    wait_for(lambda: session.reading.has_signal)  # even while the alarm sounds
    assert session.reading.ringing
    session.close()
    assert "Speakers" not in [s.name for s in system.streams if s.direction == "input"]


def test_a_fault_in_the_monitor_is_an_alarm(tmp_path, monkeypatch):
    fake_portaudio(monkeypatch)
    monkeypatch.setattr(inputs.Replay, "read", full_disk)
    session = replayed_pause(tmp_path)
    wait_for(lambda: session.reading.ringing and session.problems)
    session.close()
    assert "has stopped" in session.reading.ringing[0].cause
    assert "cannot sound" in session.problems[0]
