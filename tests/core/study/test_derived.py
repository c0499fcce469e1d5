import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from core.study import SetValue, Study, derived


@pytest.fixture
def runs():
    return []


def changed(study, **values):
    for key, value in values.items():
        study = SetValue(key, value).apply(study)
    return study


def test_a_result_is_computed_again_only_when_what_it_read_changes(runs):
    @derived
    def total(study, key):
        runs.append(key)
        return sum(study.value(key, []))

    first = changed(Study(), a=[1, 2])
    assert [total(first, "a"), total(changed(first, c=[9]), "a"), total(first, "b")] == [3, 3, 0]
    assert runs == ["a", "b"]
    second = changed(first, a=[5], b=[7])
    assert [total(second, "a"), total(second, "b"), total(first, "a")] == [5, 7, 3]


def test_a_change_reaches_through_other_results_unless_they_stay_equal(runs):
    @derived(compare=True)
    def ends(study):
        return [min(study.value("a")), max(study.value("a"))]

    @derived
    def width(study):
        runs.append(1)
        return ends(study)[1] - ends(study)[0]

    study = Study()
    assert [width(changed(study, a=a)) for a in ([1, 5], [1, 3, 5], [1, 9])] == [4, 4, 8]
    assert len(runs) == 2


def test_a_handled_error_is_forgotten_once_its_cause_is_gone():
    @derived
    def inverse(study):
        return 1 / study.value("a")

    @derived
    def inverse_if_any(study):
        try:
            return inverse(study)
        except ZeroDivisionError:
            return None

    study = Study()
    assert [inverse_if_any(changed(study, a=a)) for a in (0, 4, 0)] == [None, 0.25, None]


def test_threads_share_one_run_and_each_gets_its_own_state(runs):
    @derived
    def slow(study):
        runs.append(1)
        time.sleep(0.002)
        return study.value("a")

    study = changed(Study(), a=-1)
    with ThreadPoolExecutor(4) as threads:
        assert (list(threads.map(slow, [study] * 8)), runs) == ([-1] * 8, [1])
        assert list(threads.map(slow, [changed(study, a=n) for n in range(20)])) == [*range(20)]
