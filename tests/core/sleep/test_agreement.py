import numpy as np
import pytest
from sklearn.metrics import cohen_kappa_score, confusion_matrix

from core.sleep.agreement import FIVE_STAGES, compare_stages


@pytest.mark.parametrize("seed", range(10))
def test_kappa_and_matrix_are_scikit_learns(seed):
    rng = np.random.default_rng(seed)
    first, other = rng.choice([*FIVE_STAGES[seed % 3 :], "?"], (2, 400))
    second = np.where(rng.random(400) < seed / 10, first, other)
    both = (first != "?") & (second != "?")

    found = compare_stages(first, second)

    assert found.kappa == pytest.approx(cohen_kappa_score(first[both], second[both]), abs=1e-12)
    assert (found.confusion == confusion_matrix(first, second, labels=FIVE_STAGES)).all()
    assert found.differing.tolist() == np.flatnonzero(both & (first != second)).tolist()
    assert found.scored_once == np.count_nonzero((first == "?") != (second == "?"))


def test_nrem_agrees_with_any_depth():
    found = compare_stages(np.array(["W", "N1", "N3", "R"]), np.array(["W", "NREM", "N2", "W"]))
    assert found.confusion.tolist() == [[1, 0, 0], [0, 2, 0], [1, 0, 0]]


@pytest.mark.parametrize("second", ["N2", "?"])
def test_kappa_is_empty_where_it_is_undefined(second):
    assert compare_stages(np.full(5, "N2"), np.full(5, second)).kappa is None
