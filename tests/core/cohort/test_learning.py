import numpy as np
import pytest

from core.cohort.classifiers import Learning, held_out_calls
from core.cohort.folds import Cases, folds, select
from core.cohort.questions import Questions, answer
from core.cohort.score import held_out_scores
from tests.cohorts import make_cohort


def noise(seed, people=30, features=2000):
    """Labels that have nothing to do with the features."""
    random = np.random.default_rng(seed)
    y = random.permutation(np.arange(people) % 2).astype(float)
    x = random.normal(size=(people, features))
    return Cases([str(i) for i in range(features)], x, y, np.arange(people))


def accuracy(cases, learning):
    return (held_out_calls(cases, learning) == cases.y).mean(axis=1)


def findings_of(cohort, **questions):
    return {finding.name: finding for finding in answer(cohort, Questions(**questions), jobs=1)}


def test_nothing_leaks_on_shuffled_labels_with_many_more_features_than_people():
    honest = np.mean([accuracy(noise(seed), Learning()) for seed in range(3)], axis=0)
    assert honest == pytest.approx([0.5] * 4, abs=0.17)
    assert honest.mean() == pytest.approx(0.5, abs=0.1)
    scores = [(held_out_scores(cases := noise(seed), Learning()), cases.y) for seed in range(10)]
    assert np.mean([np.corrcoef(*pair)[0, 1] for pair in scores]) == pytest.approx(0, abs=0.15)
    # The same data would show a leak: selecting before the folds looks perfect.
    leaked = cases._replace(x=cases.x[:, select(cases, 0.3).columns])
    assert accuracy(leaked, Learning(["svc"])) > 0.95


def test_nights_of_one_person_do_not_vouch_for_each_other():
    cases = noise(0, features=300)
    nights = np.repeat(cases.x, 4, axis=0) + np.random.default_rng(1).normal(0, 0.01, (120, 300))
    features = {f"a.{i}": values for i, values in enumerate(nights.T)}
    cohort = make_cohort(np.repeat(cases.person, 4), np.repeat(cases.y, 4), features)
    learning = Learning(["knn"], permutations=9)
    (row,) = findings_of(cohort, classify="group", learning=learning)["classifiers"].rows
    assert row["balanced_accuracy"] < 0.7
    assert row["p"] > 0.1


def test_folds_and_shuffles_keep_a_person_whole():
    person = np.r_[np.repeat(np.arange(6), 2), 6:16]
    y = np.r_[np.tile([0.0, 1.0], 6), np.arange(10) % 2]
    cases = Cases([], np.empty((22, 0)), y, person)
    tests = list(folds(cases, 5, seed=0))
    assert (np.sum(tests, axis=0) == 1).all()
    assert not any(set(person[test]) & set(person[~test]) for test in tests)
    shuffled = cases.shuffled(3).y
    assert (shuffled != y).any()
    assert (shuffled[:12].reshape(6, 2).sum(axis=1) == 1).all()
    assert shuffled[12:].sum() == 5


@pytest.fixture
def separable():
    cases = noise(2, people=24, features=10)
    features = {f"a.noise{i}": values for i, values in enumerate(cases.x.T)}
    features["a.noise0"] = np.full(24, 0.1)
    features["a.signal"] = np.where(
        cases.person == 3, np.nan, 100 - 30 * cases.y + 5 * cases.x[:, 0]
    )
    return make_cohort(cases.person, np.where(cases.y, "PD", "control"), features)


def test_each_classifier_finds_a_true_difference(separable):
    found = findings_of(separable, classify="group", learning=Learning(permutations=0))
    assert [row["f1"] > 0.85 for row in found["classifiers"].rows] == [True] * 4
    assert found["selected_features"].rows[0]["feature"] == "a.signal"
    found = findings_of(separable, classify="group", learning=Learning(["knn"], permutations=19))
    assert found["classifiers"].rows[0]["p"] == 1 / 20


def test_the_score_is_the_weighted_sum_of_standardised_features():
    random = np.random.default_rng(0)
    y = np.arange(40.0)
    up, down = y + random.normal(0, 5, 40), -y + random.normal(0, 15, 40)
    features = {"a.up": up, "a.down": down, "a.flat": y % 2, "label.psqi": y}
    cohort = make_cohort([f"{i:02}" for i in range(40)], features=features)
    cohort.texts["label.psqi"] = y.astype(str)
    found = findings_of(cohort, score="psqi")
    r = np.array([np.corrcoef(values, y)[0, 1] for values in (up, down)])
    expected = (
        r / np.abs(r).sum() @ [(values - values.mean()) / values.std() for values in (up, down)]
    )
    assert [row["score"] for row in found["scores"].rows] == pytest.approx(expected)
    assert found["score_test"].rows[0]["p"] == 0.01


def test_a_questionnaire_does_not_predict_itself():
    features = {"questionnaires.psqi.total": [1], "hrv.sdnn_ms": [1], "label.age": [1]}
    cohort = make_cohort(["a"], features=features)
    assert list(cohort.features(["*"], "questionnaires.psqi.poor_sleep")) == ["hrv.sdnn_ms"]


def test_too_few_people_get_a_message_however_many_nights_they_have():
    people = np.repeat(np.arange(6), 10)
    cohort = make_cohort(people, people % 2, {"a.x": np.arange(60)})
    found = findings_of(cohort, compare="group", paired="group", classify="group", score="group")
    for name in ("groups", "paired", "classifiers", "score_test"):
        assert not found[name].rows
        assert found[name].notes[0].startswith("Too few people")
