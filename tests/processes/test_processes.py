"""Each process is undone by its defining filter, and its shocks are checked against their law."""

import numpy as np
import pytest
from scipy import signal, stats
from support import direct_difference

import mcsim

T = 20_000


def test_independent_series_have_correlated_autoregressive_shocks():
    u = mcsim.fracdiff(mcsim.simulate("independent", T, p=3, d=0.7, rho=0.45, phi=-0.5), 0.7)
    np.testing.assert_allclose(np.cov((u[1:] + 0.5 * u[:-1]).T), 0.45 + 0.55 * np.eye(3), atol=0.04)


@pytest.mark.parametrize("r", [1, 2])
def test_the_triangular_model_has_r_relations(r):
    x = mcsim.simulate("triangular", T, p=3, r=r, d=1, b=0.6, rho=0.9)
    u = [mcsim.fracdiff(x[:, a] - x[:, a + 1], 0.4) if a < r else mcsim.fracdiff(x[:, a], 1) for a in range(3)]
    np.testing.assert_allclose(np.cov(u), 0.9 + 0.1 * np.eye(3), atol=0.04)


def test_the_common_factor_cancels_in_a_difference():
    y, x = mcsim.simulate("common", T, d=0.7, b=0.4, rho=0.5).T
    u = direct_difference(y - x, 0.3)
    assert u.var() == pytest.approx(2 * (1 - 0.5), abs=0.04)
    assert abs(np.corrcoef(u[1:], u[:-1])[0, 1]) < 0.03


def test_each_series_may_have_its_own_strength_loading_and_mean():
    x = mcsim.simulate("common", 60, d=0.9, b=[0.2, 0.7], loadings=[2, -1], mu=[5, 0], seed=np.random.default_rng(0))
    *u, e = np.random.default_rng(0).standard_normal((3, 60))
    factor = direct_difference(e, -0.9)
    expected = [5 + 2 * factor + direct_difference(u[0], -0.7), direct_difference(u[1], -0.2) - factor]
    np.testing.assert_allclose(x.T, expected, atol=1e-10)


@pytest.mark.parametrize("delta", [None, 0.3])
def test_the_scenarios_may_have_correlated_shocks(delta):
    y, x = mcsim.simulate("scenarios", T, d=0.9, delta=delta, rho=0.5).T
    correlation = np.corrcoef(mcsim.fracdiff(y - x, delta or 0.9), mcsim.fracdiff(x, 0.9))[0, 1]
    assert correlation == pytest.approx(0.5, abs=0.02)


def test_demeaned_shocks_turn_random_walks_into_bridges():
    walks, bridges = (
        mcsim.simulate("segmented", 50, demean_shocks=demean, seed=np.random.default_rng(0)) for demean in (False, True)
    )
    np.testing.assert_allclose(bridges, walks - np.outer(np.arange(1, 51) / 50, walks[-1]), atol=1e-12)


@pytest.mark.parametrize(
    ("dist", "law"),
    [("normal", stats.norm()), ("t3", stats.t(3, scale=3**-0.5)), ("chi2", stats.chi2(1, -(0.5**0.5), 0.5**0.5))],
)
def test_both_shocks_of_the_triangular_model_have_the_chosen_law(dist, law):
    y, x = mcsim.simulate("triangular", T, b=0.3, beta=-0.5, dist=dist).T
    for shocks in (mcsim.fracdiff(y + 0.5 * x, 0.7), np.diff(x)):
        assert stats.kstest(shocks, law.cdf).pvalue > 0.001


def test_in_dittmanns_design_one_combination_has_arma_errors():
    y, x = mcsim.simulate("dittmann", T, b=0.3, phi=-0.4, theta=0.5).T
    u = np.array([mcsim.fracdiff(y + x, 1), signal.lfilter([1, 0.4], [1, -0.5], mcsim.fracdiff(y + 2 * x, 0.7))])
    np.testing.assert_allclose(np.cov(np.vstack([u[:, 1:], u[:, :-1]])), np.eye(4), atol=0.04)


@pytest.mark.parametrize(
    ("name", "parameters", "words"),
    [
        ("independent", {"p": 3, "rho": -0.6}, "above -0.5"),
        ("triangular", {"r": 2}, "below the number of series"),
        ("triangular", {"r": 0, "b": 0.3}, "r=0 means no cointegration"),
        ("common", {"phi": 1.5}, "grows over"),
        ("dittmann", {"dist": "t"}, "t has the shapes df"),
        ("triangle", {}, "Did you mean 'triangular'"),
    ],
)
def test_impossible_parameters_are_refused(name, parameters, words):
    with pytest.raises(ValueError, match=words):
        mcsim.simulate(name, 100, **parameters)
