import numpy as np
import pytest
from scipy.stats import rankdata

from core.staging.inputs import ranks, smooth
from core.staging.measures import epoch_measures, readable_epochs
from core.tvar.features import FEATURES

EPOCHS = 60


def measured(time_s, nn_ms):
    readable = readable_epochs(time_s, nn_ms, EPOCHS)
    tvar = dict.fromkeys(FEATURES, np.full(EPOCHS, np.nan))
    return epoch_measures(time_s, nn_ms, np.isfinite(nn_ms), tvar, readable)


def breathing_heart(hz, swing=0.04):
    time_s = np.arange(0.5, 30 * EPOCHS, 0.5)
    return time_s, 500 * np.exp(swing * np.sin(2 * np.pi * hz * time_s))


@pytest.mark.parametrize("hz", [0.2, 0.3, 0.4])
def test_a_sine_gives_its_frequency_and_size(hz):
    found = measured(*breathing_heart(hz))
    assert found["breath_peak"][5:-5] == pytest.approx(hz, abs=0.009)
    assert np.exp(found["sd"][5:-5]) == pytest.approx(0.04 / np.sqrt(2) + 0.001, rel=0.02)
    assert found["breath_as_around"][5:-5] == pytest.approx(1, abs=0.01)


def test_no_window_reaches_across_a_gap():
    time_s, nn_ms = breathing_heart(0.25)
    nn_ms[(time_s >= 900) & (time_s < 1020)] = np.nan
    before, after = (
        measured(time_s, nn_ms),
        measured(time_s, nn_ms * np.where(time_s > 950, 1.5, 1)),
    )
    assert np.flatnonzero(np.isnan(before["mean"])).tolist() == [30, 31, 32, 33]
    for name in ("wander", "vlf", "step"):
        assert after[name][:30] == pytest.approx(before[name][:30])


def test_ranks_are_midranks_among_the_chosen():
    values = np.random.default_rng(0).integers(0, 9, 50).astype(float)
    expected = (2 * rankdata(values) - 1) / 50 - 1
    assert ranks(values, np.ones(50, bool)) == pytest.approx(expected)
    found = ranks(np.array([1.0, 2.0, 9.0, np.nan]), np.array([True, True, False, True]))
    np.testing.assert_array_equal(found, [-0.5, 0.5, 1, np.nan])


def test_smoothing_does_not_take_a_hole_for_zero():
    values = np.r_[np.full(10, 3.0), np.nan, np.full(10, 3.0)]
    assert smooth(values, 2) == pytest.approx(3)
