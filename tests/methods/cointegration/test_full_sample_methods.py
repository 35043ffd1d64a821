"""The estimators and the nine procedures, beyond their golden values."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import cointegrated_pair, direct_difference

import mcsim

pytestmark = pytest.mark.usefixtures("published")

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


def periodograms(columns, d, m):
    """I(1..m) of the differenced columns, as (m, p, p)."""
    w = np.fft.fft([direct_difference(x, d) for x in columns]).T[1 : m + 1]
    return w[:, :, None] * w[:, None, :].conj() / (2 * np.pi * len(columns[0]))


@pytest.mark.parametrize("matrix", ["correlation", "spectral"])
@pytest.mark.parametrize("scale", [0.01, 1, 100])
def test_the_rank_of_ns07_minimises_its_criterion_after_detrending(matrix, scale):
    data, t = scale * mcsim.simulate("common", 300, p=3, d=0.8, b=0.7), np.arange(300)
    columns = [x - np.polyval(np.polyfit(t, x, degree), t) for x, degree in zip(data.T, (2, 1, 0), strict=True)]
    d = np.mean([mcsim.elw(x, delta_m=0.75, mean="mean").d for x in columns])
    G = periodograms(columns, d, 20).real.mean(axis=0)
    if matrix == "correlation":
        G /= np.sqrt(np.outer(np.diag(G), np.diag(G)))
    criterion = [20**-0.3 * (3 - u) - np.linalg.eigvalsh(G)[u:].sum() for u in range(3)]
    result = mcsim.ns07(data, m1=20, trend=["quadratic", "linear", "constant"], matrix=matrix)
    assert result.criterion == pytest.approx(criterion)
    assert result.rank == np.argmin(criterion)


def test_r08_with_elw_takes_the_score_of_the_differenced_series():
    data, nu = cointegrated_pair(2, d=1.1) + 40, np.log(np.arange(1, 51)) - np.log(np.arange(1, 51)).mean()
    d = np.mean([mcsim.elw(x, m=50).d for x in data.T])
    ordinates = periodograms((data - data[0]).T, d, 50)
    G, H = ordinates.sum(axis=0), np.tensordot(nu, ordinates, 1)
    expected = 50 * np.trace(np.linalg.solve(G, H)).real ** 2 / (2 * abs(G[0, 1]) ** 2 / (G[0, 0] * G[1, 1]).real)
    result = mcsim.r08(data, m=50, d_from="elw")
    assert (result.d, result.statistic) == pytest.approx((d, expected))


def test_wwc15_can_take_the_memory_of_the_ols_residual():
    data = cointegrated_pair(3)
    beta = np.polyfit(data[:, 1], data[:, 0], 1)[0]
    d_v = mcsim.elw(data[:, 0] - beta * data[:, 1], delta_m=0.75, mean="mean").d
    result = mcsim.wwc15(data, regression="ols")
    assert (*result.beta, result.d_v) == pytest.approx((beta, d_v))
    assert result.statistic == pytest.approx(mcsim.wwc15(data, d_v=d_v).statistic, rel=1e-5)
