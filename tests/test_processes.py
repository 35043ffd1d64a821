"""Each process is undone by its defining filter, and its shocks are checked against their law."""

import numpy as np
import pytest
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


@pytest.mark.parametrize(
    ("name", "parameters", "words"),
    [
        ("independent", {"p": 3, "rho": -0.6}, "above -0.5"),
        ("triangular", {"r": 2}, "below the number of series"),
        ("triangular", {"r": 0, "b": 0.3}, "r=0 means no cointegration"),
        ("common", {"phi": 1}, "phi must be"),
        ("triangle", {}, "Did you mean 'triangular'"),
    ],
)
def test_impossible_parameters_are_refused(name, parameters, words):
    with pytest.raises(ValueError, match=words):
        mcsim.simulate(name, 100, **parameters)
