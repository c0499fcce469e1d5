import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from core.breathing.matching import compare_events, pair_up
from core.study import Events

stretches = st.lists(st.tuples(st.integers(0, 300), st.integers(0, 40)), max_size=12).map(
    lambda rows: np.reshape(rows, (-1, 2)).cumsum(axis=1).astype(float)
)


@given(stretches, stretches)
def test_pairs_are_close_and_single_and_leave_no_close_pair(first, second):
    ours, theirs = pair_up(first, second, 5)
    close = (first[:, None, 0] <= second[:, 1] + 5) & (second[:, 0] <= first[:, None, 1] + 5)
    assert len(set(ours)) == len(set(theirs)) == len(ours)
    assert close[ours, theirs].all()
    assert not np.delete(np.delete(close, ours, axis=0), theirs, axis=1).any()


def test_a_comparison_sorts_events_into_matched_missed_and_extra():
    tested = Events(onset_s=[10, 100, 300], duration_s=20, type="apnea")
    reference = Events(onset_s=[12, 95, 200, 400], duration_s=20, type=["apnea", "hypopnea"] * 2)
    found = compare_events(tested, reference)
    assert (found.missed.onset_s.tolist(), found.extra.onset_s.tolist()) == ([200, 400], [300])
    assert (found.sensitivity_pct, round(found.precision_pct), found.same_type_pct) == (50, 67, 50)
