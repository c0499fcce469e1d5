import numpy as np
import pytest
from scipy import stats

from core.demo.inertial import Roll
from core.demo.night import band_noise
from core.motion.activity import activity_index, moments, tilt_deg
from core.motion.features import FEATURES, motility_features, statistics
from core.motion.trunk import Axes
from core.motion.turns import TurnMeasures, find_turns, measure_turn
from tests.inertial import NOISE_MS2, readings, trunk_of

SLOW_AND_FAST = [(1, 90), (2, -90), (4, 180), (10, -60), (20, 90), (60, -90), (3, 25)]
ROLLS = [Roll(60 + 120 * i, *turn) for i, turn in enumerate(SLOW_AND_FAST)]


@pytest.mark.parametrize("rate_hz", [1, 10, 51.2, 128])
@pytest.mark.parametrize("sensors", [1, 3])
def test_slow_and_fast_turns_are_found_once_each(rate_hz, sensors):
    trunk = trunk_of(readings(ROLLS, 900, rate_hz)[:sensors], rate_hz)
    middles_s = [roll.onset_s + roll.duration_s / 2 for roll in ROLLS]
    assert find_turns(trunk, 20).mean(axis=1) == pytest.approx(middles_s, abs=1.5)


def test_measures_follow_from_the_angle_and_the_duration():
    trunk = trunk_of(readings(ROLLS, 900, 128, breath_deg=0), 128)
    for roll, edges_s in zip(ROLLS[:5], find_turns(trunk, 20), strict=False):
        found, peak_dps = measure_turn(trunk, *edges_s), 2 * abs(roll.angle_deg) / roll.duration_s
        chord = 2 * np.sin(np.radians(abs(roll.angle_deg)) / 2)
        assert found.peak_dps == pytest.approx(peak_dps, rel=0.02)
        assert found.width_s == pytest.approx(roll.duration_s / 2, rel=0.02)
        assert found.acceleration_dps2 == pytest.approx(
            np.pi * peak_dps / roll.duration_s, rel=0.05, abs=0.5
        )
        assert found.field_change == pytest.approx(chord * np.hypot(20, 43), rel=0.01)


def test_gravity_alone_gives_a_duration_but_no_speed():
    trunk = trunk_of(readings(ROLLS, 900)[:1])
    found = [measure_turn(trunk, *edges_s) for edges_s in find_turns(trunk, 20)[1:4]]
    assert [turn.width_s for turn in found] == pytest.approx([1, 2, 5], rel=0.1)
    assert np.isnan([(t.peak_dps, t.acceleration_dps2, t.field_change) for t in found]).all()


@pytest.mark.parametrize("sensors", [1, 3])
def test_twitches_shifts_shaking_and_deep_breaths_are_no_turns(sensors):
    there_and_back = [(60, 0.2, 25), (120, 0.5, 40), (180, 2, 60), (240, 4, 45)]
    rolls = [Roll(t + s * i, s, a * (-1) ** i) for t, s, a in there_and_back for i in (0, 1)]
    signals = readings([*rolls, Roll(300, 2, 10)], 600, breath_deg=4)
    random = np.random.default_rng(1)
    for axis in signals[0]:
        axis[400 * 32 : 420 * 32] += 3 * band_noise(random, 20 * 32, 32, 0.5, 6)
    assert not len(find_turns(trunk_of(signals[:sensors]), 20))


def test_a_turn_in_two_pulls_is_one_and_a_return_after_a_rest_is_another():
    rolls = [Roll(50, 2, 50), Roll(53, 2, 40), Roll(65, 3, -90)]
    assert find_turns(trunk_of(readings(rolls, 120)), 20).ravel() == pytest.approx(
        [50, 55, 65, 68], abs=0.4
    )


def test_a_turn_in_a_gap_is_not_counted_but_a_lost_packet_hides_none():
    signals = readings([Roll(50, 3, 90), Roll(100, 3, -90)], 150)
    for sensor in signals:
        sensor[:, 45 * 32 : 60 * 32] = sensor[:, 3230:3236] = np.nan
    assert find_turns(trunk_of(signals), 20).mean(axis=1) == pytest.approx([101.5], abs=0.2)


@pytest.mark.parametrize("noise_dps", [0, 3000])
def test_a_dead_or_wild_gyroscope_gives_no_speed_and_loses_no_turn(noise_dps):
    accel, gyro, _ = readings([Roll(50, 3, 90)], 100)
    trunk = trunk_of([accel, np.random.default_rng(0).normal(0, noise_dps, gyro.shape)])
    (edges_s,) = find_turns(trunk, 20)
    assert np.isnan(measure_turn(trunk, *edges_s).peak_dps)


def test_activity_and_tilt_are_the_formulas_in_any_unit():
    accel = readings([Roll(40, 4, 70)], 120, 51.2)[0].astype(float)
    epochs = accel.reshape(3, 4, -1)
    index = np.sqrt(((epochs.var(axis=2, ddof=1) - NOISE_MS2**2) / NOISE_MS2**2).mean(axis=0))
    tilt = np.degrees(np.abs(np.arctan(epochs[2].mean(axis=1) / epochs[1].mean(axis=1))))
    for scale in (1, 26):
        totals = moments(Axes(accel * scale, 51.2), in_counts=scale != 1)
        means, variances = totals.of_epochs(np.arange(0.0, 121, 30))
        assert activity_index(variances, NOISE_MS2) == pytest.approx(index, rel=1e-3)
        assert tilt_deg(means) == pytest.approx(tilt)
    assert activity_index(np.zeros((1, 3)), NOISE_MS2) == 0


def test_statistics_agree_with_scipy_and_need_enough_values():
    values = np.random.default_rng(0).gamma(2, size=30)
    expected = values.mean(), stats.tstd(values), *stats.scoreatpercentile(values, [25, 75])
    assert statistics(np.r_[values, np.nan]) == pytest.approx((*expected, stats.skew(values)))
    assert np.isnan(statistics(np.array([2.0]))).tolist() == [False, True, False, False, True]


def test_no_interval_spans_a_gap_and_averages_move_over_whole_windows():
    turns = [TurnMeasures(time_s, 90, 40, 30, 2, 50) for time_s in (60, 180, 900, 1140)]
    activity = np.array([8.0, 0, 0, 0, 4])
    found = motility_features(1800, turns, np.array([[300.0, 400]]), activity, activity)
    assert list(found) == list(FEATURES) and len(found) == 39
    assert (found["tot_hrs"], found["number_turns"]) == (0.5, 4)
    assert found["turning_interval_mean_min"] == 3
    assert (found["activity_index_1min_mean"], found["activity_index_2min_mean"]) == (1.5, 1.5)
