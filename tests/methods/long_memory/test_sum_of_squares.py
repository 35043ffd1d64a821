"""css against the direct minimisation of its sum."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar
from support import direct_difference

import mcsim


def slow_css(x, trend):
    def squares(d):
        e, path = direct_difference(x, d), direct_difference(np.ones(len(x)), d)
        return np.sum(e[1:] ** 2) if trend == "none" else e @ e - (e @ path) ** 2 / (path @ path)

    best = min(np.linspace(-0.5, 1.5, 41), key=squares)
    return minimize_scalar(squares, bounds=np.clip([best - 0.05, best + 0.05], -0.5, 1.5), options={"xatol": 1e-9}).x


@given(st.integers(0, 1000), st.floats(-0.4, 1.4), st.floats(-20, 20), st.sampled_from(["constant", "none"]))
def test_css_minimises_the_sum_of_squares(seed, d, level, trend):
    x = level + direct_difference(np.random.default_rng(seed).standard_normal(150), -d)
    assert mcsim.css(x, trend=trend).d == pytest.approx(slow_css(x, trend), abs=1e-5)


def test_the_standard_error_is_the_spread_of_the_estimates(here):
    experiment = {"dgp": "independent", "grid": {"T": 500, "p": 1, "d": 0.7}, "methods": ["css"], "n_jobs": 1}
    bias, sd, se = mcsim.run(experiment, measures=["bias", "sd", "mean:se"], reps=512).value
    assert abs(bias) < 0.01
    assert sd == pytest.approx(se, rel=0.1)


def test_an_estimate_on_a_bound_is_warned_of():
    result = mcsim.css(mcsim.simulate("independent", 200, p=1), bounds=[0, 0.6])
    assert result.d == 0.6
    assert "end of the search interval" in result.warnings[0]
    with pytest.raises(ValueError, match="lower < upper"):
        mcsim.css(np.arange(20.0) % 3, bounds=[1, 0])
