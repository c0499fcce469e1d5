import json
from functools import partial

import pytest
import soundfile
from PySide6.QtWidgets import QApplication, QMessageBox

from core.folders import user_folder
from core.sound.monitor.inputs import Replay
from tests.command_line import veglia
from tests.sounds import RATE_HZ, breathing, fake_portaudio
from widgets import preferences
from widgets.monitor.window import MonitorWindow


@pytest.fixture
def system(monkeypatch):
    return fake_portaudio(monkeypatch, "Speakers")


@pytest.fixture
def paused(tmp_path, monkeypatch, system):
    """A file whose breathing stops from 21.5 s for 35 s. It is replayed fast."""
    monkeypatch.setattr("core.opening.monitoring.Replay", partial(Replay, speed=8))
    soundfile.write(tmp_path / "a.wav", breathing(62, pauses=[(21.5, 56.5)]), RATE_HZ)
    return tmp_path / "a.wav"


@pytest.fixture
def window(user, system, qtbot):
    user.run("monitor")
    shown = [w for w in QApplication.topLevelWidgets() if w.isVisible()]
    (window,) = [w for w in shown if isinstance(w, MonitorWindow)]
    qtbot.waitUntil(lambda: not window.jobs.running)
    yield window
    if window.monitor:
        window.monitor.close()
    window.close()


def test_an_alarm_stays_until_acknowledged_and_the_night_opens(user, window, paused, system, qtbot):
    assert "not a life-support monitor" in window.disclaimer.text()
    assert not window.setup.posting.isChecked()
    window.setup.file.line.setText(str(paused))
    window.setup.start.click()
    qtbot.waitUntil(
        lambda: (window.monitor and not window.monitor.listening) or False, timeout=60_000
    )
    qtbot.waitUntil(
        lambda: bool(system.played().any()) and "NO BREATH" in window.live.banner.text()
    )
    window.acknowledge.click()
    qtbot.waitUntil(window.open_study.isVisible, timeout=30_000)
    assert window.live.banner.text() == "Not monitoring"

    window.open_study.click()
    events = user.settle().study.events()
    assert events.standing("pause").spans.ravel() == pytest.approx([21.5, 56.5], abs=0.6)
    assert len(events.standing("alarm_no_breath")) == 1


def test_closing_asks_first_and_the_token_is_not_kept(window, qtbot):
    window.setup.posting.setChecked(True)
    window.setup.url.setText("bed 3")
    window.setup.token.setText("s3cret")
    window.setup.start.click()
    assert "http://" in window.problems.text()
    window.setup.posting.setChecked(False)
    window.setup.start.click()
    qtbot.waitUntil(lambda: window.live.level.text() == "-40", timeout=30_000)
    assert not window.close()
    box = window.findChild(QMessageBox)
    next(button for button in box.buttons() if "Stop" in button.text()).click()
    qtbot.waitUntil(lambda: not window.isVisible(), timeout=30_000)
    preferences.flush()
    kept = [path.read_bytes() for path in user_folder("").rglob("*") if path.is_file()]
    assert kept and not any(b"s3cret" in content for content in kept)


def test_the_command_replays_a_file_without_a_window(paused, tmp_path):
    status, stdout, stderr = veglia(
        "monitor", paused, "--no-window", "--out", tmp_path / "out", "--set", "alarm_s=20"
    )
    last = json.loads(stdout.splitlines()[-1])
    assert (status, last["alarm"], last["time_s"]) == (0, "no_breath", 62)
    assert "NO BREATH: No breath heard for 20 s" in stderr
    assert soundfile.info(next((tmp_path / "out").glob("*.wav"))).duration == 62


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["gone.wav"], "gone.wav"),
        (["--alarm-s", "3"], "runs from 10 to 300"),
        (["--set", "volume=3"], "no setting 'volume'"),
        (["--device", "Steth"], "The choices are: Speakers"),
    ],
)
def test_the_command_refuses_bad_input(system, arguments, said):
    status, _, stderr = veglia("monitor", "--no-window", *arguments)
    assert status == 2
    assert said in stderr
