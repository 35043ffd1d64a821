"""The residual-based tests, beyond their golden values."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.tsa.adfvalues import mackinnoncrit
from statsmodels.tsa.stattools import coint
from support import cointegrated_pair

import mcsim
from mcsim.inference.registry import METHODS
from mcsim.kernels.regressions.unit_root import bartlett_variance
from mcsim.sampling.batch import Batch

pytestmark = pytest.mark.usefixtures("published")

TESTS = ["eg_gph", "eg_lm", "eg_mrr", "eg_pp_rho", "eg_pp_t", "eg_adf", "gph_residual", "gph_unit_root"]


def random_walks(seed, *shape):
    return np.random.default_rng(seed).standard_normal(shape).cumsum(axis=0)


def plain_adf(z, p):
    """The t ratio and Akaike's criterion, by least squares."""
    v = np.diff(z)
    X = np.column_stack([z[p:-1], *(v[p - k : len(v) - k] for k in range(1, p + 1))])
    coefficients, (rss,), *_ = np.linalg.lstsq(X, v[p:])
    variance = rss / (len(X) - p - 1) * np.linalg.inv(X.T @ X)[0, 0]
    return coefficients[0] / np.sqrt(variance), np.log(rss / len(X)) + 2 * p / len(X)


@given(seed=st.integers(0, 1000), lags=st.integers(0, 29))
def test_moving_sums_give_the_bartlett_variance(seed, lags):
    x = np.random.default_rng(seed).standard_normal(30) + 1
    weights = np.maximum(1 - np.abs(np.arange(-29, 30)) / (lags + 1), 0)
    assert bartlett_variance(x[None], np.array([lags]))[0] == pytest.approx(np.correlate(x, x, "full") @ weights / 30)


@given(seed=st.integers(0, 1000), theta=st.sampled_from([0, 0.5, 0.9]))
def test_the_stepwise_lags_of_adf_rise_while_the_criterion_falls(seed, theta):
    data = random_walks(seed, 121, 2)
    data = data[1:] - theta * data[:-1]
    z = data[:, 0] - np.polyval(np.polyfit(data[:, 1], data[:, 0], 1), data[:, 1])
    p = 0
    while p < 12 and plain_adf(z, p + 1)[1] < plain_adf(z, p)[1]:
        p += 1
    result = mcsim.eg_adf(data, lags="stepwise", draws=0)
    assert (result.lags, result.statistic) == (p, pytest.approx(plain_adf(z, p)[0]))


def test_adf_with_two_regressors_agrees_with_statsmodels_and_mackinnon():
    data = random_walks(0, 100, 3)
    expected = coint(data[:, 0], data[:, 1:], maxlag=4, autolag=None)[0]
    assert mcsim.eg_adf(data, lags=4, draws=0).statistic == pytest.approx(expected)
    assert mcsim.eg_adf(data, lags=0).critical_value == pytest.approx(mackinnoncrit(3, "c", 99)[1], abs=0.05)


@pytest.mark.parametrize("name", [*TESTS, "ldr"])
@pytest.mark.parametrize("alpha", [0.01, 0.05, 0.1])
def test_on_null_samples_the_decisions_agree_and_the_size_is_right(name, alpha):
    method, batch = METHODS[name], Batch(random_walks(1, 100, 2000, 2).T)
    values = method.evaluate(batch, {"alpha": alpha} | ({"d": 1} if name == "ldr" else {})).values
    sign = 1 if method.tail == "upper" else -1
    np.testing.assert_array_equal(values["reject"], values["pvalue"] <= alpha)
    np.testing.assert_array_equal(values["reject"], sign * values["statistic"] > sign * values["critical_value"])
    assert values["reject"].mean() == pytest.approx(alpha, abs=3.3 * np.sqrt(alpha * (1 / 2000 + 1 / 10_000)))


@pytest.mark.parametrize(
    ("name", "T", "expected", "tolerance"),
    [
        # From 100,000 draws of an independent prototype.
        ("eg_gph", 100, -1.838, 0.08),
        ("eg_lm", 100, -1.259, 0.05),
        ("eg_mrr", 100, 0.747, 0.012),
        ("eg_pp_rho", 100, -19.65, 0.7),
        ("eg_pp_t", 100, -3.417, 0.06),
        ("eg_adf", 100, -3.466, 0.06),
        # As printed by Souza, Reisen, Franco and Bondon (2018), for m = 60.
        ("gph_unit_root", 353, -1.58, 0.1),
        ("gph_residual", 353, 2.11, 0.1),
    ],
)
def test_the_critical_values_agree_with_known_ones(name, T, expected, tolerance):
    options = {"lags": "stepwise"} if name == "eg_adf" else {}
    assert mcsim.apply(name, random_walks(0, T, 2), **options).critical_value == pytest.approx(expected, abs=tolerance)


@pytest.mark.parametrize("name", TESTS)
@given(seed=st.integers(0, 1000), levels=st.tuples(st.floats(-1e3, 1e3), st.floats(-1e3, 1e3)))
def test_adding_constants_changes_nothing(name, seed, levels):
    data = cointegrated_pair(seed, T=200)
    usual, shifted = (mcsim.apply(name, sample, draws=0).statistic for sample in (data, data + levels))
    assert shifted == pytest.approx(usual, rel=1e-6, abs=1e-8)


def test_the_law_of_a_long_series_is_simulated_on_shorter_ones():
    long, short = random_walks(0, 20_000, 2), random_walks(0, 2000, 2)
    for name, options, stand_in in [
        ("eg_mrr", {"lags": 500}, {"lags": 50}),
        ("eg_lm", {"m": 30}, {"m": 30}),
        ("gph_residual", {"m": 5000}, {"m": 999}),
    ]:
        result = mcsim.apply(name, long, draws=99, **options)
        assert result.null_T == 2000
        assert result.critical_value == mcsim.apply(name, short, draws=99, **stand_in).critical_value


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("eg_adf", {"lags": 49}, "lags=49, which can be at most 48"),
        ("eg_pp_t", {"lags": 99}, "lags=99, which can be at most 98"),
        ("eg_mrr", {"lags": -1}, "lags must be a whole number of at least 0"),
        ("eg_gph", {"m": 50}, "m=50, which can be at most 49"),
    ],
)
def test_too_many_lags_or_frequencies_are_refused(name, options, words):
    with pytest.raises(ValueError, match=words):
        mcsim.apply(name, random_walks(0, 100, 2), **options)


@pytest.mark.parametrize("name", ["eg_adf", "eg_pp_rho", "eg_pp_t", "eg_mrr", "eg_gph", "eg_lm"])
def test_residuals_that_are_a_straight_line_are_refused(name):
    t = np.arange(100.0)
    x = (t - t.mean()) ** 2  # uncorrelated with t
    with pytest.raises(ValueError, match="undefined for these data"):
        mcsim.apply(name, np.column_stack([x + 0.1 * t, x]), draws=0)
