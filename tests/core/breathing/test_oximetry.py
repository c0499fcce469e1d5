import numpy as np
import pytest

from core.analysis.detectors import analyse
from core.analysis.outputs import section, warnings
from core.breathing import oximetry
from core.breathing.pulse_pattern import find_patterns
from core.breathing.settings import BreathingSettings
from tests.studies import channel, make_study


def with_dips(depths, level=96.0):
    """An hour with a dip every five minutes: 20 s down and 10 s up."""
    spo2 = np.full(3600, level)
    for number, depth in enumerate(depths):
        spo2[100 + 300 * number :][:31] -= np.interp(range(31), [0, 20, 30], [0, depth, 0])
    return spo2


def figures_of(spo2, rate_hz=1):
    return section(analyse(make_study(channels=[channel("spo2", spo2, rate_hz)])), "breathing")


@pytest.mark.parametrize("rate_hz", [0.25, 1, 16])
def test_odi_counts_falls_from_the_local_peak(rate_hz):
    spo2 = np.rint(with_dips([2, 2, 3, 3, 3, 4, 8]))
    spo2[2700:] -= np.minimum(np.arange(900) // 150, 5)  # a slow drift is no desaturation
    figures = figures_of(spo2[(np.arange(3600 * rate_hz) / rate_hz).astype(int)], rate_hz)
    assert (figures["odi3"], figures["odi4"], figures["ahi"]) == (5, 2, 5)
    assert figures["spo2_nadir_pct"] == 88


@pytest.mark.parametrize("code", [0, -1, 127, 255, np.nan, 60])
def test_a_probe_that_comes_off_is_a_gap(code):
    spo2 = np.full(3600, 96.0)
    spo2[1000:1036] = code
    figures = figures_of(spo2)
    assert (figures["odi3"], figures["t90_pct"], figures["spo2_nadir_pct"]) == (0, 0, 96)
    assert figures["hours"] == pytest.approx(0.99)


def test_no_valid_spo2_gives_no_figures_rather_than_zeros():
    figures = figures_of(np.zeros(600))
    assert [figures[key] for key in ("ahi", "odi3", "t90_pct", "spo2_mean_pct")] == [None] * 4


def test_a_digitised_90_is_not_under_90():
    assert figures_of(np.full(600, 89.998))["t90_pct"] == 0


def test_hypoxic_burden_is_the_area_of_the_dips():
    triangle_pct_min = 6 * 30 / 2 / 60
    burden = figures_of(with_dips([6] * 10))["hypoxic_burden_pct_min_per_h"]
    assert burden == pytest.approx(10 * triangle_pct_min, rel=0.03)


def test_the_baseline_keeps_what_is_above_the_mean_three_times():
    spo2 = np.repeat(np.arange(84.0, 100), 200)  # 84-99, then 92-99, 96-99 and 98-99
    assert oximetry.baseline_pct(spo2, oximetry.find_dips(spo2)) == 98.5


def pulse(*knots):
    times_s, rates_bpm = zip((0, 66), *knots, (200, 66), strict=True)
    return np.interp(np.arange(200), times_s, rates_bpm)


def test_the_pulse_pattern_is_a_fall_a_plateau_and_a_rise():
    trend = pulse((60, 66), (68, 58), (85, 58), (91, 76))
    found = find_patterns(trend, BreathingSettings())
    assert np.ravel(found[:4]) == pytest.approx([60, 68, 85, 91], abs=5)
    trend[75] = np.nan
    assert not len(find_patterns(trend, BreathingSettings()).fall_s)


def test_a_rise_without_a_fall_or_too_soon_after_it_is_no_pattern():
    for trend in (pulse((85, 66), (91, 84)), pulse((81, 66), (84, 56), (85, 56), (91, 80))):
        assert not len(find_patterns(trend, BreathingSettings()).fall_s)


def test_on_beta_blockers_several_small_falls_add_up():
    steps = pulse((40, 66), (44, 64), (58, 64), (62, 62), (76, 62), (80, 60), (92, 60), (98, 73))
    assert not len(find_patterns(steps, BreathingSettings()).fall_s)
    found = find_patterns(steps, BreathingSettings(beta_blocker=True))
    assert [*found.fall_s, *found.rise_s] == pytest.approx([40, 92], abs=5)


def test_returns_from_an_overshoot_are_told_apart():
    spo2 = np.rint(with_dips([4, 4, 4], level=94.0))
    for at in range(1200, 3400, 200):  # a sigh, and back to one under the level
        spo2[at : at + 45] = np.rint(
            np.interp(range(45), [0, 10, 25, 40, 44], [94, 97, 93, 93, 96])
        )
    study = analyse(make_study(channels=[channel("spo2", spo2, 1)]))
    figures = section(study, "breathing")
    assert (figures["odi3"], figures["odi3_from_mean"]) == (14, 3)
    assert "3.0 (normal) from the mean" in " ".join(warnings(study))
