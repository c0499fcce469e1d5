import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from core.dsp.spline import cubic_spline


@pytest.mark.parametrize("count", [2, 3, 4, 5, 500])
def test_the_spline_equals_scipy_s(count):
    random = np.random.default_rng(count)
    x, y = 20_000 + np.cumsum(random.uniform(0.3, 3, count)), random.normal(900, 80, count)
    at = np.linspace(x[0], x[-1], 777)
    assert cubic_spline(x, y, at) == pytest.approx(CubicSpline(x, y)(at), abs=1e-7)
