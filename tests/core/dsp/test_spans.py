import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from core.dsp import spans

SECONDS = 40
stretches = st.lists(
    st.tuples(st.integers(0, 30), st.integers(1, 9)).map(lambda pair: (pair[0], sum(pair))),
    max_size=6,
)


def painted(stretches):
    """The same stretches, as one flag a second."""
    return np.array([any(a <= second < b for a, b in stretches) for second in range(SECONDS)])


@given(stretches, stretches)
def test_spans_agree_with_a_flag_a_second(given_spans, queries):
    mask, merged = painted(given_spans), spans.merge(given_spans)
    starts, ends = np.reshape(queries, (-1, 2)).T
    assert merged.tolist() == spans.runs(mask).tolist()
    assert spans.contains(merged, np.arange(SECONDS)).tolist() == mask.tolist()
    assert spans.complement(merged, 5, 25).tolist() == (spans.runs(~mask[5:25]) + 5).tolist()
    assert spans.covered(merged, starts, ends).tolist() == [mask[a:b].sum() for a, b in queries]
    assert spans.touches(merged, starts, ends).tolist() == [mask[a:b].any() for a, b in queries]


def test_spans_that_are_near_can_be_joined():
    assert spans.merge([[5, 6]], [[0, 1], [3, 4]], within=1).tolist() == [[0, 1], [3, 6]]
