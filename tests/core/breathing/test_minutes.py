import numpy as np
import pytest
from scipy.signal import correlate

from core.breathing import network
from core.breathing.minutes import apnea_probability, tree_log_odds
from core.demo import simulate_night
from tests.apnea_ecg import LabelledNight, apnea_ecg_night, slpdb_apnea_nights
from tests.training import apnea_minutes, apnea_network


def test_the_shipped_model_tells_nights_that_it_never_saw(data):
    nights = slpdb_apnea_nights(data)
    truth = np.concatenate([night.apnea for night in nights])
    found = np.concatenate([apnea_probability(n.beats_s, len(n.apnea)) for n in nights])
    assert np.mean((found >= 0.5) == truth) > 0.67  # always answering "no" gets 0.53


def test_the_shipped_model_fits_the_features_that_it_was_trained_on(data):
    night = apnea_ecg_night(data, "a03")
    assert np.mean((apnea_probability(night.beats_s, len(night.apnea)) >= 0.5) == night.apnea) > 0.9


def test_minutes_without_beats_have_no_probability():
    beats_s = simulate_night(0.5, ahi=0).beat_times_s
    found = apnea_probability(beats_s[(beats_s < 600) | (beats_s > 900)], 30)
    assert np.flatnonzero(np.isnan(found)).tolist() == [10, 11, 12, 13, 14]
    assert np.nanmax(found) < 0.5
    assert np.isnan(apnea_probability(beats_s[:50], 30)).all()


def test_exported_trees_answer_as_scikit_learn_does():
    features = np.random.default_rng(0).normal(size=(400, 4)).astype(np.float32)
    trees = apnea_minutes.HistGradientBoostingClassifier(max_iter=8)
    trees.fit(features, features[:, 0] * features[:, 1] > 0.2)
    ours = tree_log_odds(apnea_minutes.tree_arrays(trees), features)
    assert ours == pytest.approx(trees.decision_function(features))


def test_unfolding_makes_a_convolution():
    random, layer = np.random.default_rng(0), network.Layer(1, 6, 2)
    values, taps = random.normal(size=(1, 40, 3)), random.normal(size=(6, 3))
    expected = correlate(np.pad(values[0], ((2, 2), (0, 0))), taps, "valid")[::2, 0]
    assert network.unfold(values, layer)[0] @ taps.ravel() == pytest.approx(expected)


def test_the_training_gradients_are_those_of_the_loss():
    random = np.random.default_rng(0)
    weights = [matrix.astype(float) for matrix in apnea_network.first_weights(random, 6)]
    values, labels = random.normal(size=(2, 480, 6)), random.random((2, 4))

    def loss():
        log_odds = network.logits(weights, values)
        return np.mean(np.logaddexp(0, log_odds) - labels * log_odds)

    for matrix, slope in zip(
        weights, apnea_network.gradients(weights, values, labels), strict=True
    ):
        step, before = 1e-8 * random.normal(size=matrix.shape), loss()
        matrix += step
        assert loss() - before == pytest.approx(np.sum(step * slope), rel=1e-3)


def test_the_night_that_was_published_twice_stays_in_one_fold():
    names = [f"c{number:02}" for number in range(1, 11)]
    nights = [LabelledNight(name, None, None) for name in names]
    held_out = [{night.name for night in fold} for _, fold in apnea_minutes.folds(nights)]
    assert sorted(name for fold in held_out for name in fold) == names
    assert any({"c05", "c06"} <= fold for fold in held_out)
