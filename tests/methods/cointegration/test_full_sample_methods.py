"""The estimators and the nine procedures, beyond their golden values."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import cointegrated_pair

import mcsim

TESTS = ["ch06", "hv08", "srfb18", "r08", "wwc15", "n10", "mv04", "equal_d"]
ESTIMATORS = {
    "gph": "d",
    "lw": "d",
    "elw": "d",
    "elw2s": "d",
    "nbls": "beta",
    "ns07": "eigenvalues",
    "zry19": "mean_acf",
}


@pytest.mark.parametrize("name", [*TESTS, *ESTIMATORS])
@given(seed=st.integers(0, 1000), levels=st.tuples(st.floats(-1e3, 1e3), st.floats(-1e3, 1e3)))
def test_adding_constants_changes_nothing(name, seed, levels):
    data, key = cointegrated_pair(seed, T=200), ESTIMATORS.get(name, "statistic")
    usual, shifted = (getattr(mcsim.apply(name, sample), key) for sample in (data, data + levels))
    np.testing.assert_allclose(shifted, usual, rtol=1e-5, atol=1e-6)


@pytest.mark.parametrize("name", TESTS)
@given(seed=st.integers(0, 1000), alpha=st.sampled_from([0.01, 0.05, 0.1, 0.3]))
def test_the_pvalue_and_the_critical_value_agree(name, seed, alpha):
    result = mcsim.apply(name, cointegrated_pair(seed, T=200, b=0.15), alpha=alpha)
    assert result.reject == (result.pvalue <= alpha) == (result.statistic > result.critical_value)


@pytest.mark.parametrize(
    ("name", "p", "options", "expected", "tolerance"),
    [
        ("n10", 2, {"d": 0.7, "trend": "none"}, 3.822, 0.01),
        ("n10", 2, {"d": 1, "trend": "none"}, 3.153, 0.01),
        ("n10", 3, {"d": 1, "trend": "none"}, 4.865, 0.01),
        ("n10", 2, {"d": 1}, 3.57, 0.01),
        ("n10", 3, {"d": 1}, 5.40, 0.01),
        ("mv04", 2, {"d": 0.7}, 9.87, 0.06),
        ("mv04", 2, {"d": 1}, 34.4, 0.06),
        ("mv04", 3, {"d": 1}, 49.9, 0.06),
    ],
)
def test_the_shipped_critical_values_agree_with_published_ones(name, p, options, expected, tolerance):
    data = np.random.default_rng(0).standard_normal((200, p)).cumsum(axis=0)
    assert mcsim.apply(name, data, **options).critical_value == pytest.approx(expected, rel=tolerance)


def test_outside_the_shipped_quantiles_the_law_is_simulated_or_the_result_says_so():
    data = cointegrated_pair(3, b=0)
    shipped, simulated = mcsim.n10(data, d=1), mcsim.n10(data, d=1, d1=0.1001)
    assert simulated.draws == 2000
    assert simulated.critical_value == pytest.approx(shipped.critical_value, rel=0.02)
    assert "pvalue" not in mcsim.n10(data, d1=0.2, draws=0).to_dict()
    assert any("outside" in warning for warning in mcsim.n10(data, d=0.3).warnings)
    assert "or less" in mcsim.n10(cointegrated_pair(3, T=2000, d=1, b=1)).warnings[0]


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("hv8", {}, "Did you mean 'hv08'"),
        ("hv08", {"delta": 0.7}, "Did you mean 'delta_m'"),
        ("hv08", {"delta_m": 1.2}, "delta_m must be a number strictly between 0 and 1"),
        ("hv08", {"m": 200}, "m=200, which can be at most"),
        ("elw", {"mean": "median"}, "'weighted' or 'mean'"),
        ("elw", {"column": "z"}, "Choose from: y, x"),
        ("r08", {"alpha": 5}, "alpha must be"),
    ],
)
def test_a_bad_option_is_named(name, options, words):
    with pytest.raises(ValueError, match=words):
        mcsim.apply(name, pd.DataFrame(cointegrated_pair(0), columns=["y", "x"]), **options)


def test_the_plot_shows_the_chosen_column_with_the_fitted_slope():
    from matplotlib.figure import Figure

    data = cointegrated_pair(0)
    result = mcsim.lw(data, column=1)
    _, points, line = result.plot(Figure().subplots()).lines
    np.testing.assert_allclose(
        points.get_ydata(), np.abs(np.fft.fft(data[:, 1])[1 : result.m + 1]) ** 2 / (600 * np.pi)
    )
    assert np.polyfit(*np.log(line.get_data()), 1)[0] == pytest.approx(-2 * result.d)
