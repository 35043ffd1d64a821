"""Fractional Gaussian noise, the volatility models and a break in memory, against their definitions."""

import numpy as np
import pytest
from scipy.special import binom, gamma
from support import direct_difference

import mcsim
from mcsim.processes.one_series import fgn, figarch_weights, lmsv, stationary_changes


def covariances(x):
    """Of the first date with each date, over the replications."""
    x = x[0] - x[0].mean(axis=0)
    return x[:, 0] @ x / len(x)


def arfima_correlations(d, T):
    k = np.arange(T)
    return gamma(k + d) * gamma(1 - d) / (gamma(k + 1 - d) * gamma(d))


@pytest.mark.parametrize("T", [1, 2, 25])
@pytest.mark.parametrize("d", [-0.45, 0, 0.2, 0.49])
def test_fgn_has_its_autocovariances(d, T):
    k, a = np.arange(T), 2 * d + 1
    expected = (np.abs(k + 1) ** a - 2 * k**a + np.abs(k - 1) ** a) / 2
    np.testing.assert_allclose(covariances(fgn(np.random.default_rng(0), 40_000, T, d=d)), expected, atol=0.025)


def test_the_log_squares_of_lmsv_are_long_memory_plus_noise():
    x = lmsv(np.random.default_rng(0), 40_000, 20, d=0.3, sd=2, output="log")
    assert x.mean() == pytest.approx(-np.euler_gamma - np.log(2), abs=0.03)
    expected = 4 * arfima_correlations(0.3, 20) + np.pi**2 / 2 * (np.arange(20) == 0)
    np.testing.assert_allclose(covariances(x), expected, atol=0.25)
    returns = lmsv(np.random.default_rng(0), 40_000, 20, d=0.3, sd=2)
    np.testing.assert_allclose(np.log(returns**2), x, atol=1e-9)


def test_figarch_has_its_weights():
    weights = figarch_weights(0.4, 0.2, 0.4, 1000)
    np.testing.assert_allclose([*weights[:3], weights.sum()], [0.2, 0.12, 0.088, 0.94351], atol=5e-6)
    np.testing.assert_allclose(figarch_weights(0.3, 0, 0, 9), -binom(0.3, np.arange(1, 10)) * (-1) ** np.arange(1, 10))
    with pytest.raises(ValueError, match=r"lag 1 has the weight -0\.3"):
        mcsim.simulate("figarch", 50, beta=0.9)
    with pytest.raises(ValueError, match="sum to 1"):
        mcsim.simulate("figarch", 50, d=1, phi=0)


def test_figarch_follows_its_recursion():
    weights, floor = figarch_weights(0.4, 0.2, 0.4, 30), 0.1 / 0.6
    squares, expected = [floor / (1 - weights.sum())] * 30, []
    for z in np.random.default_rng(0).standard_normal(70):
        expected.append(z * np.sqrt(floor + weights @ squares[:-31:-1]))
        squares.append(expected[-1] ** 2)
    found = mcsim.simulate("figarch", 50, lags=30, burn=20, seed=np.random.default_rng(0))
    np.testing.assert_allclose(found.ravel(), expected[20:])


def test_a_break_in_memory_splices_two_series():
    e = np.random.default_rng(0).standard_normal(50)
    before = direct_difference(e[:15], -0.1)
    found = mcsim.simulate("memory_break", 50, d1=0.1, d2=0.9, fraction=0.3, seed=np.random.default_rng(0))
    np.testing.assert_allclose(found.ravel(), np.append(before, before[-1] + direct_difference(e[15:], -0.9)))
    with pytest.raises(ValueError, match="one regime empty"):
        mcsim.simulate("memory_break", 50, fraction=0.01)


@pytest.mark.parametrize("d", [0.3, 0.5, 1.4])
def test_the_null_series_of_the_break_tests_have_stationary_changes(d):
    found = covariances(np.diff(stationary_changes(np.random.default_rng(0), 40_000, 12, d=d)))
    np.testing.assert_allclose(found / found[0], arfima_correlations(d - 1, 11), atol=0.02)
