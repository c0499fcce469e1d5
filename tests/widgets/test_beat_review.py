"""Reviewing beats in the window, by key and mouse."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from core.study.beat_edits import is_near
from tests.hearts import RATE_HZ, ecg_study, with_early
from tests.simulated_ecg import beat_times, ecg
from tests.studies import channel, make_study, with_recording
from widgets import theme
from widgets.queues.suspects import SuspectQueue

LEFT = Qt.MouseButton.LeftButton


def suspects(user):
    return user.session.service(SuspectQueue)


def ectopic_s(user):
    beats = user.study.beats(user.study.primary)
    return beats.time_s[beats.label == "ectopic"]


def click(user, control):
    assert control.isEnabled(), control.toolTip()
    QTest.mouseClick(control, LEFT)
    user.settle()


def click_tile(user, dock, row):
    middle = dock.tiles.visualItemRect(dock.tiles.item(row)).center()
    QTest.mouseClick(dock.tiles.viewport(), LEFT, pos=middle)
    user.settle()


def choose_next(user, box):
    box.setFocus()
    user.press("Down")


def pixels(user, role, colour, time_s):
    """How many pixels of a pane have about this colour, close to a time."""
    pane = user.pane(role)
    image, x = pane.grab().toImage(), round(float(pane.axes.x(time_s)))
    near = ((x + dx, y) for dx in range(-8, 9) for y in range(image.height()))
    found = np.array([image.pixelColor(*point).getRgb() for point in near])
    return (np.abs(found - colour().getRgb()).max(axis=1) < 25).sum()


@pytest.mark.parametrize("way", ["queue", "shapes"])
def test_record_119_is_labelled_in_a_few_actions(user, data, way):
    import wfdb

    notes = wfdb.rdann(str(data / "mitdb" / "119"), "atr")
    ventricular_s = notes.sample[np.array(notes.symbol) == "V"] / notes.fs
    user.open(data / "mitdb" / "119.hea")
    if way == "queue":
        user.press("N", "Shift+Return")
    else:
        user.press("Ctrl+B")
        dock = user.window.docking.holders["Shapes"].dock
        click_tile(user, dock, 1)
        click(user, dock.buttons["Ectopic"])
    assert len(ectopic_s(user)) == len(ventricular_s) == 444
    assert is_near(ventricular_s, ectopic_s(user), 0.15).all()
    assert suspects(user).left() == 0


def test_the_keys_walk_the_queue_and_restore_the_true_beats(user):
    study, true_s = ecg_study(ventricular=[40, 200], missed=[80], extra_s=[160.9])
    dock = user.show(study).dock("Review")
    assert dock.count.text() == "4 left to review" and "press N" in dock.accept.toolTip()
    user.press("N", "N", "Shift+N")
    assert user.view.cursor_s == true_s[40] and "mark the beat as ectopic" in dock.fix.text()
    user.press("Return", "Return", "Return", "K")  # sooner than the queue is worked out again
    np.testing.assert_allclose(user.study.beats("psg").time_s, true_s, atol=0.004)
    assert ectopic_s(user).tolist() == [true_s[40]]
    assert dock.count.text() == "0 left to review"
    user.press("Ctrl+Z")
    assert dock.count.text() == "1 left to review"


@pytest.mark.parametrize("key", ["Return", "K", "Shift+Return", "Shift+K"])
def test_nothing_is_decided_unseen(user, key):
    study, true_s = ecg_study(ventricular=[40, 120])
    user.show(study).press("N", "End", key)
    assert suspects(user).left() == 2 and user.view.cursor_s == true_s[40]


def test_accepting_all_alike_is_one_step_and_leaves_other_kinds(user):
    study, true_s = ecg_study(ventricular=[40, 120, 200], missed=[80])
    dock = user.show(study).press("N").dock("Review")
    assert dock.accept_alike.text() == "Accept all 3 like this"
    click(user, dock.accept_alike)
    assert ectopic_s(user).tolist() == true_s[[40, 120, 200]].tolist()
    assert suspects(user).current.reason == "missed beat"
    user.press("Ctrl+Z")
    assert user.study.beats("psg") == study.beats("psg")


def test_the_worst_can_come_first(user):
    time_s = with_early(with_early(beat_times(240), [40], 0.25), [120], 0.4)
    dock = user.show(make_study(beats_s=time_s)).dock("Review")
    choose_next(user, dock.walk)
    assert user.press("N").view.cursor_s == time_s[120]
    assert user.press("K").view.cursor_s == time_s[40]


def test_a_fix_is_drawn_before_it_is_applied(user):
    study, true_s = ecg_study(missed=[15], extra_s=[160.9])
    user.show(study)
    assert not pixels(user, "ecg", theme.MANUAL, true_s[15])
    assert pixels(user, "overview", theme.SUSPECT, 160.9)
    user.press("N")
    assert pixels(user, "ecg", theme.MANUAL, true_s[15])
    assert pixels(user, "tachogram", theme.MANUAL, true_s[15])
    assert user.study.beats("psg") == study.beats("psg")


def test_a_second_device_is_reviewed_through_its_clock(user):
    heart_s = with_early(beat_times(240), [110])
    own_s = heart_s[50:200] - 45
    study = with_recording(make_study(beats_s=heart_s), "band", beats_s=own_s, offset_s=45)
    dock = user.show(study).dock("Review")
    choose_next(user, dock.recording)
    assert user.press("N").view.cursor_s == pytest.approx(own_s[60] + 45)
    assert user.press("Return").study.beats("band").label[60] == "ectopic"


def test_noise_shows_along_the_ecg_and_in_the_overview(user):
    time_s = beat_times(120)
    lead = ecg(time_s, 120, RATE_HZ)
    lead[15 * RATE_HZ : 25 * RATE_HZ] += np.random.default_rng(0).normal(0, 0.5, 10 * RATE_HZ)
    user.show(make_study(channels=[channel("ecg", lead, RATE_HZ)], beats_s=time_s))
    for role in ("ecg", "overview"):
        assert pixels(user, role, theme.RED, 20) and not pixels(user, role, theme.RED, 8)


def test_a_shape_is_stepped_through_and_deleted_in_one_step(user):
    odd = list(range(10, 230, 20))
    study, true_s = ecg_study(ventricular=odd)
    dock = user.show(study).dock("Shapes")
    assert dock.tiles.item(1).text() == "11 beats\nnormal"
    assert "Pick a group" in dock.buttons["Delete"].toolTip()
    click_tile(user, dock, 1)
    click(user, dock.buttons["Next"])
    assert user.view.cursor_s == true_s[30] and dock.position.text() == "2 of 11"
    click(user, dock.buttons["Delete"])
    np.testing.assert_array_equal(user.study.beats("psg").time_s, np.delete(true_s, odd))
    assert dock.tiles.count() >= 1 and not dock.selected
    assert user.press("Ctrl+Z").study.beats("psg") == study.beats("psg")


@pytest.mark.parametrize("kind", ["ecg", "resp"])
def test_a_study_without_beats_says_so(user, kind):
    user.show(make_study(channels=[channel(kind, np.zeros(60 * RATE_HZ), RATE_HZ)]))
    assert user.dock("Review").count.text() == "No beats to review"
    assert "needs an ECG" in user.dock("Shapes").heading.text()


def test_a_shape_is_labelled_by_keyboard_alone(user):
    odd = list(range(10, 230, 20))
    study, true_s = ecg_study(ventricular=odd)
    user.show(study).press("Ctrl+B").press("Right", "Right")
    user.press(*["Tab"] * 5, "Space")  # past Previous, Next, the order and Normal
    np.testing.assert_array_equal(ectopic_s(user), true_s[odd])
