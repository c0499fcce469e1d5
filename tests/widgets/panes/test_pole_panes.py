import re

import numpy as np
import pytest

from core.analysis.views.poles import time_frequency_map
from tests.rhythms import two_sines
from tests.studies import channel, make_study
from widgets.plot.gestures import Point


def figures_at(pane, time_s):
    text = pane.describe(Point(pane.axes, float(pane.axes.x(time_s)), 10))
    return [float(found.replace(",", "")) for found in re.findall(r"\d[\d,.]*\d", text)]


def test_the_panes_read_out_two_known_sines(user):
    user.show(make_study(beats_s=two_sines(1200)[0])).press("Ctrl+5")
    user.window.panes.set_shown("sliding_hrv", True)
    user.pane("sliding_hrv").show_measure("lf_ms2")
    user.settle()
    assert figures_at(user.pane("pole_frequency"), 600) == pytest.approx([0.25], rel=0.01)
    assert figures_at(user.pane("pole_modulus"), 600)[0] > 0.98
    assert figures_at(user.pane("band_powers"), 600) == pytest.approx([1250, 200, 6.25], rel=0.05)
    assert figures_at(user.pane("sliding_hrv"), 600) == pytest.approx([1250], rel=0.05)


def test_the_map_is_brightest_at_the_larger_sine_and_clear_in_a_gap():
    time_s, _ = two_sines(1200)
    study = make_study(beats_s=time_s[(time_s < 500) | (time_s > 700)])
    found = time_frequency_map(study, "psg", "rr", 0, 1200, 12)
    assert np.isnan(found.levels[:, 5:7]).all()
    row = np.nanargmax(found.levels[:, 3])
    assert found.top_hz * (1 - (row + 0.5) / len(found.levels)) == pytest.approx(0.1, abs=0.01)


def test_an_ecg_derived_respirogram_is_labelled(user):
    time_s = np.arange(0, 120, 0.01)
    ecg = channel("ecg", np.exp(-((((time_s + 0.4) % 0.8 - 0.4) / 0.02) ** 2)), 100, "II")
    user.show(make_study(beats_s=np.arange(1, 149) * 0.8, channels=[ecg]))
    assert "ECG-derived (II)" in user.pane("respiration").title()
