import multiprocessing

import pytest

from core import progress
from core.processes import WorkerDiedError, in_processes
from tests.dying import square_or_die


def test_an_item_that_fails_or_kills_its_worker_harms_no_other():
    results = dict(in_processes(square_or_die, [2, "die", 3, None, 4], jobs=2))
    assert [results[index] for index in (0, 2, 4)] == [4, 9, 16]
    assert isinstance(results[1], WorkerDiedError)
    assert isinstance(results[3], TypeError)


def test_cancelling_ends_the_workers():
    def cancel(fraction):
        if fraction:
            raise progress.Cancelled

    before = multiprocessing.active_children()
    with progress.listening(cancel), pytest.raises(progress.Cancelled):
        list(in_processes(square_or_die, ["hang", 2], jobs=2))
    assert set(multiprocessing.active_children()) <= set(before)
