from typing import get_args

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.suspects.findings import Reason
from core.suspects.screening import screen
from core.suspects.settings import Rule, SuspectSettings
from core.suspects.stretches import group_suspects
from tests.hearts import with_early

TRUE_S = np.cumsum(1 + 0.04 * np.sin(1.4 * np.arange(600)))


def rr_of(time_s):
    return np.diff(time_s, prepend=np.nan) * 1000


def screened(time_s, rule="veglia"):
    return screen(rr_of(time_s), SuspectSettings(rule))


def flags(found):
    return {int(i): Reason(found.reason[i]) for i in np.flatnonzero(found.reason)}


@pytest.mark.parametrize("rule", ["veglia", "lipponen"])
class TestPatterns:
    def test_a_clean_rhythm_is_left_as_measured(self, rule):
        found = screened(TRUE_S, rule)
        assert flags(found) == {}
        np.testing.assert_array_equal(found.nn_ms, rr_of(TRUE_S))

    def test_a_premature_beat_costs_both_its_intervals(self, rule):
        found = screened(with_early(TRUE_S, [200]), rule)
        assert flags(found) == {200: Reason.PREMATURE}
        assert np.flatnonzero(~found.normal).tolist() == [0, 200, 201]
        assert found.nn_ms[200:202] == pytest.approx(1000, abs=60)

    def test_a_missed_beat_halves_the_interval(self, rule):
        found = screened(np.delete(TRUE_S, 200), rule)
        assert flags(found) == {200: Reason.MISSED_BEAT}
        assert found.nn_ms[200] == pytest.approx((TRUE_S[201] - TRUE_S[199]) * 500)

    @pytest.mark.parametrize("after_s", [0.25, 0.5, 0.75])
    def test_an_extra_beat_gives_back_the_true_interval(self, rule, after_s):
        found = screened(np.insert(TRUE_S, 200, TRUE_S[199] + after_s), rule)
        assert flags(found) == {200: Reason.EXTRA_BEAT}
        np.testing.assert_allclose(np.delete(found.nn_ms, 200), rr_of(TRUE_S))
        assert np.isnan(found.nn_ms[200]) and found.usable[200]

    def test_a_late_mark_is_not_blamed_on_the_next_beat(self, rule):
        assert flags(screened(with_early(TRUE_S, [200], -0.3), rule)) == {200: Reason.MISPLACED}


@pytest.mark.parametrize("reset", [False, True])
def test_many_premature_beats_leave_the_mean_unbiased(reset):
    found = screened(with_early(TRUE_S, range(10, 590, 7), reset=reset))
    assert np.nanmean(found.nn_ms) == pytest.approx(np.nanmean(rr_of(TRUE_S)), abs=3)


@pytest.mark.parametrize("beats_a_breath", [3.3, 4, 4.7, 6, 10])
@pytest.mark.parametrize("depth", [0.1, 0.2])
def test_deep_sinus_arrhythmia_is_no_error(beats_a_breath, depth):
    rr_s = 1.1 * (1 + depth * np.sin(2 * np.pi * np.arange(900) / beats_a_breath))
    assert flags(screened(np.cumsum(rr_s))) == {}


def test_the_swings_after_apneas_are_no_errors():
    cycle = np.r_[np.linspace(0.9, 1.3, 25), 1.1, 0.9, 0.75, np.full(8, 0.66), 0.7, 0.95, 0.92]
    jitter = np.random.default_rng(0).normal(1, 0.01, 20 * len(cycle))
    assert flags(screened(np.cumsum(np.tile(cycle, 20) * jitter))) == {}


def test_each_beat_of_a_sudden_tachycardia_is_premature_and_a_long_one_has_no_nn():
    rr_s = np.diff(TRUE_S)
    rr_s[200:240] = 0.42
    found = screened(np.cumsum(rr_s))
    assert flags(found) == dict.fromkeys(range(200, 240), Reason.PREMATURE)
    assert np.isnan(found.nn_ms[200:241]).all()


@pytest.mark.parametrize(("slowing_beats", "suspect"), [(0, True), (12, False)])
def test_a_tachycardia_that_warms_up_is_told_from_an_arousal_by_its_end(slowing_beats, suspect):
    rr_s = np.diff(TRUE_S)
    rr_s[188:200], rr_s[200:230] = np.geomspace(0.95, 0.5, 12), 0.48
    rr_s[230 : 230 + slowing_beats] = np.geomspace(0.5, 0.95, slowing_beats)
    reason = screened(np.cumsum(rr_s)).reason
    assert (reason[200:230] == (Reason.PREMATURE if suspect else Reason.NONE)).all()


def test_nothing_is_interpolated_across_a_gap_or_a_hole():
    rr_ms = np.r_[np.nan, np.full(50, 1000.0), np.nan, np.full(50, 600.0), 60_000, np.full(9, 600)]
    found = screen(rr_ms, SuspectSettings())
    assert flags(found) == {102: Reason.LONG_INTERVAL}
    assert np.flatnonzero(np.isnan(found.nn_ms)).tolist() == [0, 51, 102]


def test_kemper_replaces_with_the_published_means():
    rr_ms = 1000 + 10.0 * (np.arange(300) % 4)
    rr_ms[[20, 150, 200]] = 1800, 2020, 800
    found = screen(rr_ms, SuspectSettings("kemper"))
    assert list(flags(found)) == [20, 150, 200]
    assert found.nn_ms[150] == rr_ms[[149, 151]].mean()
    assert found.nn_ms[200] == np.r_[rr_ms[195:200], rr_ms[201:206]].mean()


def test_kemper_follows_a_change_of_rate_after_a_constant_rhythm():
    found = screen(np.r_[np.full(300, 1000.0), np.full(300, 900.0)], SuspectSettings("kemper"))
    assert not found.reason[330:].any()


def test_percent_draws_its_line_at_half_the_mean():
    rr_ms = np.full(1000, 1000.0)
    rr_ms[[100, 200, 300, 400]] = 1490, 1510, 510, 490
    found = screen(rr_ms, SuspectSettings("percent"))
    assert flags(found) == {200: Reason.LONG_INTERVAL, 400: Reason.SHORT_INTERVAL}
    assert found.nn_ms[200] == found.nn_ms[400] == 1000


def test_pulse_window_is_stricter_above_than_below_and_drops():
    rate = np.linspace(50, 85, 400)  # an SD of 10
    rate[[100, 200, 300]] += 10, -10, -15  # four fifths of which stand out from a mean of five
    found = screen(60_000 / rate, SuspectSettings("pulse-window"))
    assert flags(found) == {100: Reason.SHORT_INTERVAL, 300: Reason.LONG_INTERVAL}
    assert np.isnan(found.nn_ms[[100, 300]]).all()


@pytest.mark.parametrize("rule", get_args(Rule))
@given(st.lists(st.one_of(st.floats(1, 9000), st.just(1000.0), st.just(np.nan)), max_size=150))
def test_any_series_keeps_gaps_empty_and_normal_intervals_as_measured(rule, values):
    rr_ms = np.array([np.nan, *values])
    found = screen(rr_ms, SuspectSettings(rule))
    assert np.isnan(found.nn_ms[np.isnan(rr_ms)]).all() and not found.reason[np.isnan(rr_ms)].any()
    np.testing.assert_array_equal(found.nn_ms[found.normal], rr_ms[found.normal])
    assert not found.normal[found.reason > 0].any()
    groups = group_suspects(np.nancumsum(rr_ms) / 1000, rr_ms, found.reason)
    assert sorted(i for group in groups for i in group.beats) == list(flags(found))
