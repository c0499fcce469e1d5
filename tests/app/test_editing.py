"""Keys and mouse on a night whose beats are known."""

import numpy as np
import pytest
from PySide6.QtCore import Qt

from core.study.event_edits import add_event
from tests.studies import channel, make_study
from widgets.dialogs.settings import ask_for_settings

RATE_HZ = 250
BEATS_S = np.arange(0.5, 600, 1.0)
ALT, CTRL = Qt.KeyboardModifier.AltModifier, Qt.KeyboardModifier.ControlModifier


def study(beats_s=BEATS_S):
    time_s = np.arange(600 * RATE_HZ) / RATE_HZ
    ecg = np.exp(-0.5 * ((time_s % 1 - 0.5) / 0.012) ** 2)
    breathing = channel("resp", np.sin(2 * np.pi * time_s[::10] / 4), RATE_HZ / 10)
    return make_study(
        channels=[channel("ecg", ecg, RATE_HZ, unit="mV"), breathing], beats_s=beats_s
    )


def beats(user):
    return user.study.beats("psg")


def test_an_added_beat_snaps_to_the_peak_unless_alt_is_held(user):
    user.show(study(np.delete(BEATS_S, [4, 8])))
    user.click("ecg", 4.56, double=True).click("ecg", 8.56, modifiers=ALT, double=True)
    assert beats(user).time_s[[4, 8]] == pytest.approx([4.5, 8.56], abs=0.002)
    assert user.pane("tachogram").found.raw.values[4] == pytest.approx(1000, abs=2)


def test_a_dragged_beat_lands_on_the_peak(user):
    user.show(study(np.where(BEATS_S == 4.5, 4.1, BEATS_S))).drag("ecg", 4.1, 4.55)
    assert beats(user).time_s == pytest.approx(BEATS_S, abs=0.002)
    assert user.press("Ctrl+Z").study.beats("psg").time_s[4] == 4.1


def test_clicking_an_odd_point_of_the_tachogram_shows_its_beat(user):
    user.show(study(np.delete(BEATS_S, 400))).press("Shift+Z")
    user.click("tachogram", 402, 2000)
    assert user.view.picked.beats_s.tolist() == [401.5]
    assert (user.view.centre_s, user.view.span_s) == (401.5, 30)


def test_beats_can_be_corrected_by_keyboard_alone(user):
    user.show(study()).press(".", ".", "E", ".", "Del")
    assert beats(user).label[1] == "ectopic"
    assert 2.5 not in beats(user).time_s
    assert user.press("A").study.beats("psg").time_s[2] == pytest.approx(2.5, abs=0.002)


def test_stage_keys_score_and_go_on(user):
    user.show(study()).press("W", "0", "1", "2", "3", "R", "5")
    assert user.study.stages()[:8].tolist() == ["W", "W", "N1", "N2", "N3", "R", "R", "?"]
    assert (user.view.epoch, user.view.start_s) == (7, 210)
    user.press("Shift+Z").drag("hypnogram", 305, 415).press("2")
    assert np.flatnonzero(user.study.stages() == "N2").tolist() == [3, 10, 11, 12, 13]


def test_the_keys_move_through_the_night(user):
    view = user.show(study()).view
    pages = [
        (user.press(key).view.start_s, view.span_s)
        for key in ("Right", "Shift+Right", "Left", "End", "Home", "-", "+", "+")
    ]
    assert pages == [(30, 30), (36, 30), (6, 30), (570, 30), (0, 30), (0, 60), (0, 30), (0, 15)]
    for typed, time_s in (("23:04:10", 250), ("3", 60)):
        user.press("Ctrl+G").dialog().field.setText(typed)
        user.dialog().accept()
        assert view.cursor_s == time_s
    user.press("Ctrl+G").dialog().field.setText("99")
    user.dialog().accept()
    assert "from 1 to 20" in user.dialog().problem.text()


def test_an_event_is_drawn_resized_retyped_and_deleted(user):
    def drawn():
        events = user.study.events()
        return events[events.source == "manual"]

    user.show(study()).drag("respiration", 5, 17, CTRL).drag("respiration", 17, 22)
    assert (drawn().type[0], drawn().onset_s[0], drawn().end_s[0]) == (
        "apnea",
        pytest.approx(5),
        pytest.approx(22),
    )
    user.click("respiration", 10).choose("Scoring", "Change the event to", "central hypopnea")
    assert (drawn().type[0], drawn().subtype[0]) == ("hypopnea", "central")
    user.press("Del")
    assert not len(drawn())
    assert len(beats(user)) == len(BEATS_S)


def test_hidden_events_are_out_of_reach_and_saved_unchanged(user, tmp_path):
    night = study()
    for onset_s in range(2, 27, 5):
        for type in ("apnea", "hypopnea"):
            night = add_event(night, type, onset_s, onset_s + 3).apply(night)
    user.show(night).choose("View", "Event types", "hypopnea")
    for onset_s in range(2, 27, 5):
        user.click("respiration", onset_s + 1.5).press("Del")
    user.window.saving.save_to(tmp_path / "night.veglia", packed=True)
    user.settle().show(study()).open(tmp_path / "night.veglia")
    assert user.study.events().standing("hypopnea") == night.events().standing("hypopnea")
    assert not len(user.study.events().standing("apnea"))


def test_lights_notes_and_the_log(user):
    user.show(study()).press("Right", "L", "End", "Shift+L")
    assert user.study.lights == (30, 570)
    user.dock("Summary").notes.setPlainText("<b>snored</b>")
    user.session.settling.emit()
    assert user.study.value("notes") == "<b>snored</b>"
    user.session.document.author = "night shift"
    user.session.undo()
    assert user.dock("Log").table.texts()[0][1:] == ["night shift", "Undo: Write notes"]
    assert user.dock("Summary").notes.toPlainText() == ""


def test_typing_notes_scores_nothing(user, qtbot):
    user.show(study()).press("Ctrl+N", "W", "1", "Space", "Left", "Del")
    user.session.settling.emit()
    assert user.study.value("notes").lower() == "w1"
    assert set(user.study.stages()) == {"?"}


def test_detecting_again_fills_a_selection_and_keeps_manual_work(user):
    user.show(study(np.delete(BEATS_S, range(8, 14)))).click("ecg", 15.5).press("Del")
    user.drag("ecg", 7, 20).press("D")
    assert beats(user).time_s == pytest.approx(np.delete(BEATS_S, 15), abs=0.005)


def test_a_channel_can_be_taken_for_another_kind(user):
    files = user.show(study()).dock("Files")
    files.channels.select_row(1)
    files.kind.textActivated.emit("other")
    assert [c.kind for c in user.settle().study.channels()] == ["ecg", "other"]
    assert "respirogram" in user.window.panes.panes


def test_settings_are_checked_and_are_one_edit(user):
    dialog = ask_for_settings(user.show(study()).session)
    dialog.editors["time.zone"].setText("Atlantis")
    dialog.accept()
    assert "no time zone" in dialog.problem.text()
    dialog.editors["time.zone"].setText("Europe/Berlin")
    dialog.accept()
    assert user.session.document.undo_text == "Set time.zone = Europe/Berlin"


def test_calipers_measure(user):
    user.show(study()).press("C", "G").drag("ecg", 3.5, 4.3)
    assert user.pane("ecg").layers[-1].reading.startswith("800 ms (75 a minute)")
    assert beats(user).time_s.tolist() == BEATS_S.tolist()
