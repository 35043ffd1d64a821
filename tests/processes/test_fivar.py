"""The fractionally integrated VAR against a plain loop, and its shocks against their laws."""

import numpy as np
import pytest
from scipy import stats
from support import direct_difference

import mcsim
from mcsim.processes.fivar import cointegrated, fivar

MULTIVARIATE_T = {"name": "t5", "shared_scale": True}


def test_every_step_agrees_with_a_plain_loop():
    T, burn, d, mu = 60, 7, (0.3, 1.0, 0.6), (5.0, 0.0, -2.0)
    design = {"rho": 0.4, "dist": MULTIVARIATE_T, "garch_alpha": 0.1, "garch_beta": 0.8, "var_ratio": 4.0, "tau": 1 / 3}
    y = fivar(np.random.default_rng(0), 1, T, d=d, mu=mu, theta=-0.2, pi=0.4, burn=burn, **design)[:, 0]

    rng = np.random.default_rng(0)
    eta = np.linalg.cholesky(0.4 + 0.6 * np.eye(3)) @ rng.standard_normal((3, burn + T))
    eta *= np.sqrt(3 / rng.chisquare(5, burn + T))
    v, u = np.ones(3), [np.zeros(3)]
    for t, innovation in enumerate(eta.T, start=1 - burn):
        e = np.sqrt(v) * innovation
        v = 0.1 + 0.1 * e**2 + 0.8 * v
        if t >= 1:
            u.append(0.4 * u[-1] + e * (2 if t > 20 else 1))
    for a, memory in enumerate((0.1, 1.0, 0.6)):
        np.testing.assert_allclose(y[a], mu[a] + direct_difference(np.array(u)[1:, a], -memory), atol=1e-10)


@pytest.mark.parametrize(("standardise_t", "scale"), [(True, np.sqrt(3 / 5)), (False, 1)])
def test_fat_tails_are_multivariate_t(standardise_t, scale):
    e = mcsim.simulate("fivar", 20_000, d=0, dist=MULTIVARIATE_T, standardise_t=standardise_t) / scale
    assert stats.kstest(e[:, 0], stats.t(5).cdf).pvalue > 0.001
    assert stats.kstest(np.mean(e**2, axis=1), stats.f(2, 5).cdf).pvalue > 0.001  # only if the scale is common


def test_the_cointegrated_pair_adds_its_second_series_to_the_first():
    design = {"d": 0.8, "theta": -0.3, "rho": 0.5, "dist": "t5", "garch_alpha": 0.1, "var_ratio": 2.0, "pi": 0.2}
    u, x = fivar(np.random.default_rng(0), 3, 50, **design)
    np.testing.assert_array_equal(cointegrated(np.random.default_rng(0), 3, 50, **design), [x + u, x])


@pytest.mark.parametrize("pi", [[[0.5, 0.3], [-0.2, 0.1]], [[[0.5, 0.3], [-0.2, 0.1]], [[0, -0.3], [0.2, 0.1]]]])
def test_the_shocks_may_follow_a_full_var(pi):
    design = {"rho": 0.3, "garch_alpha": 0.2}
    e = mcsim.simulate("fivar", 80, d=0, seed=np.random.default_rng(0), **design)
    y = mcsim.simulate("fivar", 80, d=[0.3, 1], theta=[0.1, -0.2], pi=pi, seed=np.random.default_rng(0), **design)
    u = np.column_stack([direct_difference(y[:, 0], 0.4), direct_difference(y[:, 1], 0.8)])
    explained = np.zeros_like(u)
    for lag, matrix in enumerate(np.array(pi, ndmin=3), start=1):
        explained[lag:] += u[:-lag] @ matrix.T
    np.testing.assert_allclose(u - explained, e, atol=1e-10)


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"p": 3, "d": [0.3, 0.6]}, "d has length 2, for 3 series"),
        ({"d": []}, "d has length 0"),
        ({"mu": [1, 2, 3]}, "mu has length 3, for 2 series"),
        ({"garch_alpha": 0.2, "garch_beta": 0.8}, "must be below 1"),
        ({"p": 3, "rho": -0.5}, "above -0.5"),
        ({"pi": [[0.5, 0], [0]]}, "2 x 2 matrix"),
        ({"pi": [[0.5]]}, "2 x 2 matrix"),
        ({"pi": [[[0.5, 0], [0, 0]], [[1.5, 0], [0, 0]]]}, "root 1.5, the series grows"),
        ({"theta": [0.1]}, "theta has length 1"),
        ({"rho": 1}, "rho must be"),
        ({"dist": "t"}, "t has the shapes df"),
    ],
)
def test_impossible_parameters_are_refused(parameters, words):
    with pytest.raises(ValueError, match=words):
        mcsim.simulate("fivar", 100, **parameters)
