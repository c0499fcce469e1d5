import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from core.hrv.measures import MEASURES
from tests.rhythms import two_sines
from tests.studies import make_study


def cells(dock, measure):
    """Raw and corrected."""
    return [dock.table.item(list(MEASURES).index(measure), column) for column in (1, 2)]


def shown(dock, measure):
    return [float(cell.text().replace(",", "")) for cell in cells(dock, measure)]


def test_the_dock_follows_the_selection_and_the_chosen_stage(user):
    rr_s = np.r_[np.resize([0.78, 0.8, 0.82, 0.8], 375), np.resize([0.98, 1, 1.02, 1], 300)]
    dock = user.show(make_study(beats_s=rr_s.cumsum(), stages=["W"] * 10 + ["N3"] * 10)).dock("HRV")
    assert shown(dock, "mean_nn_ms")[0] == pytest.approx(1000 * rr_s[1:].mean(), abs=0.1)
    user.drag("tachogram", 5, 25)
    assert shown(dock, "mean_nn_ms") == pytest.approx([800, 800], abs=2)
    assert [(cell.text(), cell.toolTip()[:14]) for cell in cells(dock, "lf_ms2")] == 2 * [
        ("–", "It needs 2 min")
    ]
    dock.scope.setCurrentText("Stage N3")
    user.settle()
    assert shown(dock, "mean_nn_ms") == pytest.approx([1000, 1000], abs=2)


def test_a_lasso_picks_an_extra_beat_and_deleting_it_mends_the_raw_column(user):
    time_s, _ = two_sines(600)
    extra_s = time_s[200] + 0.45
    dock = user.show(make_study(beats_s=np.sort([*time_s, extra_s]))).dock("HRV")
    raw, corrected = shown(dock, "rmssd_ms")
    assert raw > corrected + 5
    dock.tabs.setCurrentIndex(2)
    user.settle()
    axes, plot = dock.poincare.axes(), dock.poincare
    corners = [(430, 430), (700, 430), (700, 700), (430, 700)]
    first, *rest = (QPointF(float(axes.x(x)), float(axes.y(y))).toPoint() for x, y in corners)
    QTest.mousePress(plot, Qt.MouseButton.LeftButton, pos=first)
    for corner in rest:
        QTest.mouseMove(plot, corner)
    QTest.mouseRelease(plot, Qt.MouseButton.LeftButton, pos=rest[-1])
    assert user.view.picked.beats_s.tolist() == [extra_s]
    user.press("Delete")
    assert shown(dock, "rmssd_ms") == pytest.approx([corrected, corrected], rel=0.01)
    user.press("Ctrl+Z")
    assert shown(dock, "rmssd_ms") == [raw, corrected]
