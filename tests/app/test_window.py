"""What holds for every pane, dock and command."""

import re
from collections import Counter
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QKeySequence
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QHeaderView,
    QKeySequenceEdit,
    QLineEdit,
    QPlainTextEdit,
    QPushButton,
    QScrollBar,
    QTabBar,
    QWidget,
)

from app.action import ACTIONS
from core.demo import write_demo
from core.opening.night import read_night
from tests.studies import channel, make_study
from widgets.layouts import LAYOUTS
from widgets.picture import charts_in, save_picture
from widgets.plot.gestures import Point
from widgets.review import Review

CONTROLS = (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QAbstractSpinBox,
    QComboBox,
    QKeySequenceEdit,
    QLineEdit,
    QPlainTextEdit,
)


@pytest.fixture(scope="module")
def whole_night(tmp_path_factory):
    return read_night(write_demo(tmp_path_factory.mktemp("every-device"), hours=0.5)).study


def controls_of(widget):
    """Those that a user can reach, without the parts that Qt makes for them."""
    return [
        child
        for child in widget.findChildren(QWidget)
        if isinstance(child, CONTROLS)
        and child.isVisible()
        and not isinstance(child, QScrollBar | QHeaderView)
        and not isinstance(child.parent(), CONTROLS)
    ]


def assert_named_and_explained(widget, where):
    for control in controls_of(widget):
        text = control.text() if isinstance(control, QAbstractButton) else ""
        assert control.accessibleName() or text, (where, control)
        assert control.isEnabled() or control.toolTip(), (where, text or control.accessibleName())
        if isinstance(control, QPushButton):
            assert control.width() >= control.fontMetrics().horizontalAdvance(text), (where, text)


def show_everything(user):
    for offer in user.window.panes.offers:
        user.window.panes.set_shown(offer.key, True)
    for title in user.window.docking.holders:
        yield user.dock(title)


def test_an_empty_window_offers_only_what_can_run(user):
    actions = user.window.menus.actions
    assert actions["open_files"].isEnabled()
    assert not actions["save"].isEnabled()
    assert all("Open a study first" in a.toolTip() for a in actions.values() if not a.isEnabled())


def test_the_key_of_a_disabled_command_says_why(user):
    user.show(make_study(stages=["W"])).press("X")
    assert "Select a stretch first" in user.window.status.said.text()


def test_no_key_does_two_things(user):
    keys = Counter(QKeySequence(key).toString() for a in ACTIONS.values() for key in a.keys)
    assert "" not in keys
    assert [key for key, uses in keys.items() if uses > 1] == []


def test_a_key_can_be_changed(user):
    dialog = user.show(make_study(stages=["?"] * 4)).press("F1").dialog()
    dialog.assign([row[1] for row in dialog.table.texts()].index("Score as N3"), "2")
    dialog.accept()
    assert user.press("2", "3").study.stages()[:2].tolist() == ["N3", "?"]


@pytest.mark.parametrize("dark", [False, True])
def test_every_control_has_a_name_and_says_why_it_is_disabled(user, whole_night, dark):
    user.show(whole_night).window.use_theme(dark)
    for dock in show_everything(user):
        assert dock.minimumSizeHint().width() <= 380, dock.title
        assert_named_and_explained(dock, dock.title)
    user.press("Shift+Z")
    panes = user.window.panes.panes.values()
    for pane in panes:
        pane.grab()  # those scrolled out of sight are not drawn otherwise
    assert len({(pane.axes.left, pane.axes.right) for pane in panes}) == 1


def test_every_dialog_fits_names_its_controls_and_works_by_keyboard(user, whole_night, choose_file):
    choose_file("")  # the system's own dialogs are cancelled
    user.show(whole_night).run("select_page")
    seen = set()
    for name, declared in ACTIONS.items():
        if not (declared.text.endswith("…") and user.window.menus.actions[name].isEnabled()):
            continue
        user.run(name)
        for shown in QApplication.topLevelWidgets():
            if shown.isVisible() and shown is not user.window:
                seen.add(name)
                least = shown.minimumSizeHint()
                assert shown.windowTitle(), name
                assert least.width() <= 1366, name
                assert least.height() <= 700, name
                assert_named_and_explained(shown, name)
                for control in controls_of(shown):
                    assert control.focusPolicy() & Qt.FocusPolicy.TabFocus, (name, control)
                assert shown.close(), name
        user.settle()
    assert seen >= {"export", "analysis_settings", "align_recording", "report", "monitor"}


@pytest.mark.parametrize(
    "contents",
    [
        {"stages": ["W", "N2"]},
        {"beats_s": [1.0, 2.0]},
        {"channels": [channel("ecg", np.zeros(5000), 100)]},
    ],
)
def test_everything_can_be_shown_for_a_study_with_almost_nothing(user, contents):
    user.show(make_study(**contents))
    assert all(dock.isVisible() for dock in show_everything(user))
    assert user.press("N", "Return", "K", "Del", "E", "Space", "End").dialog() is None


def test_a_study_opens_on_a_dock_that_has_something_to_show(user):
    def in_front(**contents):
        holders = user.show(make_study(**contents)).window.docking.holders
        return [title for title, held in holders.items() if held.dock and held.dock.isVisible()]

    assert in_front(stages=["W", "N2"]) == ["Summary"]
    assert in_front(channels=[channel("spo2", np.full(600, 96.0), 1)]) == ["Events"]
    assert in_front(beats_s=[1.0, 2.0]) == ["Review"]


def test_each_layout_fits_a_small_screen(user, whole_night):
    user.show(whole_night)
    for name in LAYOUTS:
        user.run(f"layout_{name}")
        assert user.window.size().toTuple() == (1366, 768)
        lowest = list(user.window.panes.panes.values())[-1]
        assert lowest.visibleRegion().boundingRect().height() == lowest.height(), name
        for tabs in user.window.findChildren(QTabBar):
            assert not tabs.isVisible() or tabs.sizeHint().width() <= tabs.width(), name


def test_the_overview_explains_its_strips(user, whole_night):
    pane = user.show(whole_night).pane("overview")
    apnea = user.study.events().standing("apnea")[:1]

    def said(y):
        at = Point(pane.axes, float(pane.axes.x(apnea.spans.mean())), y)
        return " ".join(layer.describe(at) for layer in pane.layers)

    assert "apnea" in said(2)
    assert "Suspect beats" in said(9)
    assert "ECG quality" in said(pane.height() - pane.fontMetrics().height())


def test_a_trace_stays_below_the_title_of_a_short_pane(user):
    user.show(make_study(channels=[channel("other", np.sin(np.arange(9000) / 20), 100, "EEG")]))
    user.window.panes.set_shown("channel/EEG", True)
    pane = user.pane("channel")
    pane.setFixedHeight(44)
    user.settle()
    assert pane.axes.y(1.0) >= pane.fontMetrics().height()
    assert len(pane.axes.ticks) > 1


def test_the_review_keys_follow_the_layout(user, whole_night):
    review = user.show(whole_night).session.service(Review)
    titles = [
        user.press(key, "N") and review.active.title
        for key in ("Ctrl+4", "Ctrl+3", "Ctrl+4", "Ctrl+2")
    ]
    assert titles == ["Proposed events", "Suspect beats"] * 2


def test_a_spike_shows_at_every_zoom(user):
    samples = 0.05 * np.sin(np.arange(8 * 3600 * 100) / 10)
    samples[1_234_567] = 5
    user.show(make_study(channels=[channel("other", samples, 100, "EEG")]))
    user.window.panes.set_shown("channel/EEG", True)
    for span_s in (1, 30, 700, 3600, 28_800):
        user.view.set_range(12_345.67 - span_s / 3, span_s)
        pane = user.settle().pane("channel")
        image, x = pane.grab().toImage(), round(float(pane.axes.x(12_345.67)))
        assert min(image.pixelColor(x + dx, 2).lightness() for dx in range(-8, 9)) < 160, span_s


def test_panes_docks_and_charts_are_saved_as_pictures(user, whole_night, tmp_path):
    def texts_of(widget):
        for suffix in ("png", "svg"):
            save_picture(widget, tmp_path / f"picture.{suffix}")
        assert QImage(tmp_path / "picture.png").width() == 3 * widget.width()
        drawing = (tmp_path / "picture.svg").read_text(encoding="utf-8")
        assert "non-scaling-stroke" not in drawing  # many programs would draw those lines huge
        assert re.search(r'font-family="[^"]+, sans-serif"', drawing)
        return [text.text.strip() for text in ElementTree.fromstring(drawing).findall(".//{*}text")]

    panes = user.show(whole_night).window.panes
    for pane in (panes.overview, *panes.panes.values()):
        size, texts = pane.size(), texts_of(pane)
        assert sum(bool(re.fullmatch(r"2\d(:\d\d)+", text)) for text in texts) > 1, pane.role
        assert pane.size() == size
    assert "Tachogram (RR, ms)" in texts_of(user.pane("tachogram"))
    assert "<image" not in (tmp_path / "picture.svg").read_text(encoding="utf-8")
    assert "RMSSD (ms)" in texts_of(user.dock("HRV"))
    assert "Frequency (Hz)" in texts_of(charts_in(user.dock("HRV"))[0])


def test_the_layout_is_remembered(user, whole_night):
    panes = user.show(whole_night).window.panes
    panes.move_pane("tachogram/0", -1)
    panes.set_shown("respiration", False)
    assert list(user.show(whole_night).window.panes.panes) == list(panes.panes)
    assert next(iter(panes.panes)) == "tachogram/0"
