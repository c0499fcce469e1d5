import numpy as np
import pytest

from core.alignment.beats import align_beats, heart_rate
from core.alignment.by_hand import SameMoment, clock_through
from core.alignment.result import AlignmentSettings
from core.alignment.series import HEART_RATE, RESPIRATION, Series, align_series
from core.demo import simulate_night
from core.errors import UserError
from core.study import Clock
from tests.simulated_clocks import second_device, simulated_beats, slpdb_beats_s
from tests.studies import channel

SETTINGS = AlignmentSettings()
NIGHT = simulated_beats(2)


def error_ms(found, offset_s, drift_ppm, reference_s):
    own_s = (np.asarray(reference_s, float) - offset_s) / (1 + drift_ppm / 1e6)
    return 1000 * np.abs(found.clock.to_study(own_s) - reference_s).max()


@pytest.mark.parametrize(("offset_s", "drift_ppm"), [(0, 0), (-20_000.25, 1000), (9000.5, -1000)])
def test_offset_and_drift_are_found(offset_s, drift_ppm):
    found = align_beats(NIGHT, second_device(NIGHT, offset_s, drift_ppm), SETTINGS)
    assert found.line.drift_ppm == pytest.approx(drift_ppm, abs=0.1)
    assert error_ms(found, offset_s, drift_ppm, NIGHT[[0, -1]]) < 0.5
    assert found.residual_ms == pytest.approx(3, abs=0.2)
    assert found.matched_beats == pytest.approx(0.98 * len(NIGHT), rel=0.005)


def test_real_nights_align_on_twenty_minutes(data):
    for seed, night in enumerate(slpdb_beats_s(data).values()):
        other = second_device(night[night > 2400], 5000, 1000 * (-1) ** seed, seed)
        found = align_beats(night[night < 3600], other, SETTINGS)
        assert error_ms(found, 5000, 1000 * (-1) ** seed, [2400, 3600]) < 1


@pytest.mark.parametrize("jump_s", [0.125, -0.3, 3600.0])
def test_a_clock_that_jumps_gets_a_piece_for_each_side(jump_s):
    other = second_device(NIGHT, 100, 50, missed=0, false=0)
    other[3000:] += jump_s
    found = align_beats(NIGHT, other, SETTINGS)
    assert len(found.pieces) == 2 and "jumps once" in found.notes[0]
    assert np.abs(found.clock.to_study(other) - NIGHT).max() < 0.015
    assert found.clock.to_own(found.clock.to_study(other)) == pytest.approx(other)


def test_a_list_of_intervals_with_lost_rows_is_followed_across_them():
    kept = np.delete(np.arange(1, len(NIGHT)), np.r_[1000:1003, 2500, 4000:4100, 6000:6010])
    other = np.cumsum(np.diff(NIGHT)[kept - 1].round(3))
    found = align_beats(NIGHT, other, SETTINGS)
    assert np.quantile(np.abs(found.clock.to_study(other) - NIGHT[kept]), 0.999) < 0.005


@pytest.mark.parametrize(
    ("other", "reason"),
    [
        (simulated_beats(2, seed=1), "different people"),
        (np.arange(0, 7200, 60 / 70), "paced"),
        (NIGHT[:30], "30 beats"),
    ],
)
def test_it_knows_when_it_fails(other, reason):
    found = align_beats(NIGHT, other, SETTINGS)
    assert not found.confident and reason in found.reason
    assert found.facts["offset_s"] is None


def test_a_rhythm_that_repeats_exactly_has_no_one_offset():
    periodic = np.cumsum(1 + 0.05 * np.sin(np.arange(3000) * np.pi / 4))
    assert not align_beats(periodic, second_device(periodic, 40, 0), SETTINGS).confident


@pytest.mark.parametrize("noise_s", [0.003, 0.01])
def test_two_hearts_with_the_same_periodic_swings_do_not_match(noise_s):
    def heart(seed):
        beats_s = [0.0]
        for chance_s in np.random.default_rng(seed).normal(0, noise_s, 1200):
            swings_s = [0.05, 0.02] @ np.sin(2 * np.pi * np.array([0.1, 0.25]) * beats_s[-1] + seed)
            beats_s.append(beats_s[-1] + 1 + swings_s + chance_s)
        return np.array(beats_s)

    assert not any(align_beats(heart(0), heart(seed), SETTINGS).confident for seed in range(1, 6))
    same = align_beats(heart(0), heart(0)[40:] - 33.3, SETTINGS)
    assert same.facts["offset_s"] == pytest.approx(33.3, abs=0.002)


def test_different_people_never_match(data):
    nights = [night[night < 3600] for name, night in slpdb_beats_s(data).items() if name[-1] != "b"]
    for first, second in zip(nights, np.roll(np.arange(len(nights)), 1), strict=True):
        assert not align_beats(first, nights[second], SETTINGS).confident
        rates = heart_rate(first), heart_rate(nights[second])
        assert not align_series(*rates, HEART_RATE, SETTINGS).confident


def test_a_smoothed_heart_rate_is_placed_within_its_stated_precision():
    true = heart_rate(NIGHT)
    smoothed = np.convolve(true.values, np.ones(9) / 9, "same")[2000::2].round()
    found = align_series(true, Series(smoothed, 1.0), HEART_RATE, SETTINGS)
    assert abs(found.line.offset_s - (true.start_s + 1000)) < found.precision_ms / 1000 < 2
    assert "not by beats" in found.notes[0]


def test_one_picked_feature_shifts_and_two_give_the_drift():
    first, second = SameMoment(10, 110.001), SameMoment(10_010, 10_111.001)
    shifted = clock_through(Clock.linear(5, 20), [first])
    assert (shifted.to_study(10.0), shifted.pieces[0].drift_ppm) == (pytest.approx(110.001), 20)
    assert clock_through(shifted, [first, second]).pieces[0] == pytest.approx((0, 100, 100))
    with pytest.raises(UserError, match="no clock has"):
        clock_through(shifted, [first, SameMoment(200, 400)])


def test_a_few_breaths_that_agree_by_chance_are_no_match():
    flows = (
        night.breaths.airflow(night.times(25)) for night in map(simulate_night, (8, 8), (0, 1))
    )
    theirs, own = (Series.of(channel("resp", flow, 25), RESPIRATION) for flow in flows)
    assert not align_series(theirs, own, RESPIRATION, SETTINGS).confident
