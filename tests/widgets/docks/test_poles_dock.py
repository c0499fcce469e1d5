import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from core.analysis.steps.tvar import TVAR, features
from tests.rhythms import breathing
from tests.studies import channel, make_study
from widgets.poles.common import ask_for_model_settings


def phase(time_s):
    return np.where(time_s < 600, 0.2 * time_s, 0.3 * time_s - 60)


@pytest.fixture
def dock(user):
    """Breathing steps from 12 to 18 a minute after 10 min."""
    time_s, _, _ = breathing(phase, 1200)
    belt = channel("resp", np.sin(2 * np.pi * phase(np.arange(0, 1200, 0.04))), 25)
    user.show(make_study(beats_s=time_s, channels=[belt], stages=["N3"] * 20 + ["R"] * 20))
    return user.press("Ctrl+5").dock("Poles")


def pole_hz(dock):
    return float(dock.readout.text().split(" at ")[1].split()[0])


def test_the_circle_follows_the_cursor(user, dock):
    assert "too few beats" in dock.readout.text() or "no usable" in dock.readout.text()
    for series in ("Tachogram", "Respirogram"):
        dock.series.setCurrentText(series)
        for time_s, hz in ((300, 0.2), (1000, 0.3)):
            user.click("pole_modulus", time_s)
            assert pole_hz(dock) == pytest.approx(hz, rel=0.03)
            frequency_hz, density = dock.spectrum.curve.getData()
            assert frequency_hz[np.nanargmax(density)] == pytest.approx(hz, abs=0.01)


def test_clicking_a_trail_goes_to_its_time(user, dock):
    user.drag("pole_modulus", 100, 1100)
    assert set(dock.circle.trails.stage) == {"N3", "R"}
    pole, axes = 0.99 * np.exp(2j * np.pi * 0.3 * 0.9), dock.circle.axes()
    at = QPointF(float(axes.x(pole.real)), float(axes.y(pole.imag)))
    QTest.mouseClick(dock.circle, Qt.MouseButton.LeftButton, pos=at.toPoint())
    assert 600 < user.view.cursor_s < 1100


def test_the_boxes_are_those_of_the_exported_feature(user, dock):
    dock.tabs.setCurrentIndex(1)
    dock.feature.setCurrentText("Tachogram pole (Hz)")
    user.settle()
    exported = features(user.study, "psg")["rr_pole_hz"]
    medians = {stage: box.median for stage, box in dock.boxes.boxes.items()}
    assert medians == {"N3": np.nanmedian(exported[:20]), "R": np.nanmedian(exported[20:40])}


def test_a_changed_setting_is_stored_and_redrawn(user, dock):
    ask_for_model_settings(user.session)
    user.dialog().editors["tvar.rr_order"].setText("6")
    user.dialog().accept()
    user.settle()
    assert TVAR.of(user.study).rr_order == dock.circle.trails.poles.shape[1] == 6
    dock.tabs.setCurrentIndex(2)
    user.settle()
    assert "Order in use: 6" in dock.verdict.text()
    assert len(dock.criteria.texts()) == 12


@pytest.mark.parametrize(
    ("beats_s", "reason"),
    [(np.arange(1.0, 600), "constant"), (breathing(phase, 18)[0], "too few"), ([], "no beats")],
)
def test_what_cannot_be_drawn_says_why(user, beats_s, reason):
    user.show(make_study(beats_s=beats_s, stages=["N2"] * 20)).press("Ctrl+5")
    for offer in user.window.panes.offers:
        user.window.panes.set_shown(offer.key, True)
    user.view.set_cursor(10)
    for title in ("HRV", "Poles"):
        dock = user.dock(title)
        for tab in (2, 1, 0):
            dock.tabs.setCurrentIndex(tab)
            user.settle()
    assert reason in dock.readout.text()
