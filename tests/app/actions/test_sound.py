import sys

import numpy as np
import pytest
import soundfile

from core.analysis.steps.sound_results import breaths, pauses
from core.demo import write_demo
from core.study.event_edits import add_event
from tests.sounds import breathing, fake_portaudio
from tests.studies import channel, make_study, with_recording
from widgets import theme
from widgets.panes.sound import set_sound_mode
from widgets.sound.playback import Playback

RATE_HZ, OFFSET_S = 8000, 10
SOUND = breathing(80, RATE_HZ, pauses=[(32, 52)])
A, B = "Speakers (hw:0,0)", "Headset (hw:1,0)"


def night(sound=SOUND):
    study = make_study(duration_s=120, beats_s=np.arange(1, 119.0))
    audio = channel("audio", sound, RATE_HZ, unit="FS")
    return with_recording(study, "mic", channels=[audio], offset_s=OFFSET_S)


@pytest.fixture
def system(monkeypatch, user):
    system = fake_portaudio(monkeypatch, A, B)
    user.show(night())
    return system


def sounded(system, name=None):
    samples = system.played(name)
    return samples[samples != 0]


def until(qtbot, condition):
    qtbot.waitUntil(lambda: bool(condition()), timeout=30_000)


def test_space_plays_from_the_cursor_and_the_page_follows(user, system, qtbot):
    user.view.set_cursor(29.75)
    user.press("Space")
    until(qtbot, lambda: user.view.cursor_s > 30.1)
    assert user.view.start_s == 30
    assert np.array_equal(sounded(system)[:2000], SOUND[158_000:160_000])
    user.press("Right")  # a seek
    until(qtbot, lambda: user.view.cursor_s > 60.6)
    user.press("Space")
    assert not user.window.menus.actions["play"].isChecked()
    assert user.view.cursor_s < 70


def test_every_pane_of_the_demo_night_follows_playback(user, monkeypatch, tmp_path, qtbot):
    fake_portaudio(monkeypatch, A)
    user.open(*write_demo(tmp_path, 0.25, 1, ["psg", "stethoscope"]))
    user.view.follow(599.9)
    user.press("Space")
    until(qtbot, lambda: user.view.cursor_s > 600)
    panes = user.press("Space").window.panes.panes.values()
    assert len(panes) >= 6
    assert (user.pane("sound").axes.start_s, user.pane("ecg").axes.start_s) == (600, 600)
    for pane in panes:
        x = int(pane.axes.x(user.view.cursor_s))
        assert pane.grab().toImage().pixelColor(x + 1, 1) == theme.RED(), pane.role


def test_a_selection_loops(user, system, qtbot):
    user.view.select(11, 11.125)
    user.press("Space")
    until(qtbot, lambda: len(sounded(system)) > 3000)
    assert np.array_equal(sounded(system)[:3000], np.tile(SOUND[8000:9000], 3))
    assert 11 <= user.view.cursor_s <= 11.125


def test_a_picked_event_is_played_with_its_surroundings(user, system, qtbot, monkeypatch):
    monkeypatch.setattr("widgets.sound.playback.AROUND_EVENT_S", 0.25)
    user.session.edit(add_event, "arousal", 30, 30.125)
    user.view.go_to_epoch(1)
    user.view.pick_events(user.study.events().standing("arousal").id)
    user.press("Space")
    until(qtbot, lambda: not user.session.service(Playback).playing)
    assert np.array_equal(sounded(system), SOUND[158_000:163_000])
    assert (user.view.start_s, user.view.cursor_s) == (30, 30)


def test_the_chosen_device_is_unplugged_and_found_again(user, system, qtbot):
    said = []
    user.session.message.connect(said.append)
    box = user.run("listening").dialog().device
    box.setCurrentText(B)
    user.run("play")
    until(qtbot, lambda: len(sounded(system, B)))
    system.plugged = [A]
    until(qtbot, lambda: box.currentText() == f"{B} (not connected)")
    assert "stopped playing" in said[-1]
    user.run("play")
    until(qtbot, lambda: "is not connected" in said[-1])

    system.plugged = []
    user.session.service(Playback).look_for_devices()
    user.settle()
    system.plugged = ["Headset (hw:2,0)", A]
    user.run("play")
    until(qtbot, lambda: len(sounded(system, "Headset (hw:2,0)")))
    assert not len(system.played(A))


def test_without_portaudio_the_button_says_why_and_all_else_works(user, monkeypatch):
    monkeypatch.setitem(sys.modules, "sounddevice", None)
    play = user.show(night()).window.menus.actions["play"]
    assert not play.isEnabled()
    assert "PortAudio" in play.toolTip()
    assert pauses(user.study) == pytest.approx(np.array([[41.3, 62.5]]), abs=0.5)


def test_breaths_are_corrected_by_mouse_and_keys(user, system):
    before, beats = breaths(user.study), user.study.beats("psg")
    in_strip = user.pane("sound").axes.low
    user.pane("sound").setFocus()
    user.click("sound", 15.5, in_strip).press("Del")
    assert np.setdiff1d(before.onset_s, breaths(user.study).onset_s) == pytest.approx(14.5, abs=0.4)
    assert user.study.beats("psg") == beats
    user.press("Ctrl+Z", "Right").click("sound", 44, in_strip, double=True)
    user.view.select(58, 59)
    user.press("B")
    now = breaths(user.study)
    assert now.onset_s[now.source == "manual"] == pytest.approx([44, 58], abs=0.05)
    assert pauses(user.study) == pytest.approx(np.array([[46.8, 58]]), abs=0.5)


def test_a_pause_is_drawn_on_the_pane(user, system):
    user.drag("sound", 12, 24).run("mark_pause")
    assert pauses(user.study)[0] == pytest.approx([12, 24], abs=0.1)


def test_the_selection_is_saved(user, system, monkeypatch, tmp_path):
    path = tmp_path / "part.wav"
    monkeypatch.setattr("app.actions.sound.QFileDialog.getSaveFileName", lambda *_: (path, ""))
    user.view.select(11, 13)
    user.run("save_sound")
    assert soundfile.read(path)[0] == pytest.approx(SOUND[8000:24000], abs=1e-6)


@pytest.mark.parametrize(
    ("mode", "page_s", "value"),
    [("waveform", 30, 0.05), ("waveform", 10, 0.05), ("envelope", 30, 1), ("spectrogram", 30, 500)],
)
def test_a_breath_is_drawn_where_and_as_it_sounds(user, system, mode, page_s, value):
    set_sound_mode(user.session, mode)
    user.view.set_range(10, page_s)
    pane = user.settle().pane("sound")
    picture = pane.grab().toImage()

    def around(time_s):
        at_x, at_y = round(float(pane.axes.x(time_s))), round(float(pane.axes.y(value)))
        pixels = [(at_x + x, at_y + y) for x in range(-8, 9) for y in range(-5, 6)]
        return np.mean([picture.pixelColor(*pixel).lightness() for pixel in pixels])

    assert abs(around(15.1) - around(17.9)) > 5
    assert abs(around(15.1) - around(19.1)) < abs(around(15.1) - around(17.9)) / 2


def test_a_sound_is_aligned_by_hand_and_its_pause_moves_with_it(user, system):
    def pause_s():
        user.settle()
        return float(pauses(user.study)[0, 0])

    before_s = pause_s()
    user.press("Ctrl+D")
    user.drag("sound", 15, 20)
    user.press("Ctrl+D")
    assert pause_s() == pytest.approx(before_s + 5, abs=0.1)
    user.press("Ctrl+Shift+D")
    user.click("tachogram", 12)
    user.click("sound", 20)
    assert pause_s() == pytest.approx(before_s - 3, abs=0.1)
    user.press("Ctrl+Z", "Ctrl+Z")
    assert pause_s() == before_s
