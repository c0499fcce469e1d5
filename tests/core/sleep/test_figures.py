import numpy as np
import pytest

from core.sleep.cycles import find_cycles
from core.sleep.figures import sleep_figures


def night(text):
    """From runs of a stage and a count of epochs: "W 4 N2 10"."""
    words = text.split()
    return np.repeat(words[::2], [int(count) for count in words[1::2]])


NIGHT = night("W 20 N1 4 N2 16 N3 20 W 6 N2 10 ? 2 R 10 W 12")


def test_the_figures_of_a_night_worked_out_on_paper():
    found = sleep_figures(NIGHT, None, None)
    assert (found.time_in_bed_min, found.total_sleep_min, found.efficiency_pct) == (50, 30, 60)
    assert (found.sleep_latency_min, found.n3_latency_min, found.rem_latency_min) == (10, 10, 29)
    assert (found.waso_min, found.awakenings, found.unscored_min) == (9, 2, 1)
    assert found.stage_min == {"W": 19, "N1": 2, "N2": 13, "N3": 10, "NREM": 25, "R": 5}
    assert found.stage_pct == pytest.approx(
        {"N1": 6.667, "N2": 43.333, "N3": 33.333, "NREM": 83.333, "R": 16.667}, abs=1e-3
    )


def test_only_the_time_between_the_lights_counts():
    found = sleep_figures(NIGHT, 300, 2700)
    assert (found.time_in_bed_min, found.efficiency_pct) == (40, 75)
    assert (found.sleep_latency_min, found.waso_min) == (5, 4)


def test_without_lights_the_night_runs_from_the_first_scored_epoch_to_the_last():
    found = sleep_figures(night("? 20 W 2 N2 6 ? 30"), None, None)
    assert (found.time_in_bed_min, found.sleep_latency_min, found.efficiency_pct) == (4, 1, 75)


def test_a_figure_that_the_scoring_does_not_give_is_none_and_not_zero():
    unscored, awake, coarse = (
        sleep_figures(night(text), None, None) for text in ("? 9", "W 9", "W 1 NREM 6 R 2")
    )
    assert unscored.total_sleep_min is unscored.efficiency_pct is None
    assert (awake.total_sleep_min, awake.efficiency_pct) == (0, 0)
    assert awake.sleep_latency_min is awake.waso_min is awake.stage_pct["R"] is None
    assert coarse.stage_pct == {"N1": None, "N2": None, "N3": None, "NREM": 75, "R": 25}
    assert sleep_figures(np.array([], "U5"), None, None).time_in_bed_min is None


@pytest.mark.parametrize(
    ("text", "cycles"),
    [
        ("W 10 N2 100 R 2 N2 100 R 20 W 5", [[10, 112], [112, 232]]),
        ("N2 100 R 10 N2 20 R 10 W 4 N2 40 W 9", [[0, 140], [144, 184]]),  # one broken REM period
        ("N2 100 R 10 N2 50 R 4 N2 50 R 10 N2 10", [[0, 110], [110, 224]]),  # a short one is none
        ("R 10 N2 50 R 10", [[10, 70]]),
        ("W 50 N2 20", []),
    ],
)
def test_cycles(text, cycles):
    assert find_cycles(night(text)).tolist() == cycles
