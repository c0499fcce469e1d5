from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.dsp.pyramid import Pyramid, Series, sample_extremes

LENGTH = 100_003


def plain_extremes(groups):
    known = [group[np.isfinite(group)] for group in groups]
    return [[pick(group) if len(group) else np.nan for group in known] for pick in (min, max)]


@given(st.integers(-LENGTH, LENGTH - 1), st.integers(1, 3000), st.floats(0, 1))
def test_a_spike_shows_in_its_column_or_the_next_at_any_zoom(first, per_column, share):
    edges = first + per_column * np.arange(101)
    low_end, high_end = max(first, 0), min(edges[-1], LENGTH) - 1
    samples = np.zeros(LENGTH)
    spike = round(low_end + share * (high_end - low_end))
    if low_end <= high_end:
        samples[spike] = 7
    lows, highs = Pyramid(samples).extremes(edges)
    column = (spike - first) // per_column
    expected = ([column], [column + 1]) if low_end <= high_end else ([],)
    assert np.flatnonzero(highs == 7).tolist() in expected
    assert not (lows < 0).any()


def test_gaps_and_what_lies_beyond_the_ends_stay_empty():
    samples = np.ones(LENGTH)
    samples[40_000:60_000] = np.nan
    lows, _ = Pyramid(samples).extremes(np.arange(-20_000, 130_001, 10_000))
    assert np.isnan(lows[[0, 1, 7, 13, 14]]).all()
    assert (lows[[2, 3, 4, 5, 8, 9, 10, 11]] == 1).all()
    assert np.isnan(Pyramid(np.empty(0)).extremes(np.arange(0, 9000, 1000))).all()


def test_extremes_of_samples_are_exact():
    samples, edges = np.random.default_rng(1).normal(size=50), np.array([-5, 0, 7, 7, 30, 60, 70])
    wanted = plain_extremes(samples[a:b] for a, b in pairwise(edges.clip(min=0)))
    np.testing.assert_array_equal(sample_extremes(samples, edges), wanted)


@pytest.mark.parametrize("columns", [1, 7, 400, 5000])
def test_extremes_of_uneven_values_are_exact(columns):
    chance = np.random.default_rng(2)
    time_s, values = np.cumsum(chance.uniform(0.5, 1.5, 1000)), chance.integers(99, size=1000) * 1.0
    values[300:350] = np.nan
    edges_s = np.linspace(-10, 1100, columns + 1)
    wanted = plain_extremes(values[(time_s >= a) & (time_s < b)] for a, b in pairwise(edges_s))
    np.testing.assert_array_equal(Series(time_s, values).extremes(edges_s), wanted)


def test_the_nearest_value():
    series = Series(np.array([1.0, 2, 4]), np.zeros(3))
    assert [series.nearest(time_s) for time_s in (-5, 2, 2.9, 3.1, 99)] == [0, 1, 1, 2, 2]
    assert Series(np.empty(0), np.empty(0)).nearest(1) is None
