"""The process fcvar, against the equation that defines it."""

import numpy as np
import pytest
from plain_fcvar import residuals

import mcsim
from mcsim.processes.fractional_var import FcvarParameters

THREE = {
    "d": 1.3,
    "b": 0.7,
    "adjustment": [[-0.4, 0.0], [0.1, -0.5], [0.2, 0.1]],
    "beta": [[1, 0], [0, 1], [-1, -0.5]],
    "gamma": [[[0.2, 0, 0.1], [0, 0.3, 0], [-0.2, 0, 0.1]], [[0, 0.1, 0], [0, -0.1, 0], [0, 0, 0.1]]],
    "omega": [[1, 0.5, 0], [0.5, 2, -0.3], [0, -0.3, 0.5]],
    "mu": [1, -3, 10],
    "rho": [0.5, -2],
    "xi": [0.1, 0, -0.2],
}


@pytest.mark.parametrize("T", [1, 2, 37, 3000])
def test_the_equation_gives_back_the_shocks(T):
    X = mcsim.simulate("fcvar", T, seed=np.random.default_rng(1), **THREE)
    given = {name: np.array(value) for name, value in THREE.items()}
    pi, constant = given["adjustment"] @ given["beta"].T, given["adjustment"] @ given["rho"]
    e = residuals(X, 1.3, 0.7, given["mu"], pi, given["gamma"], constant, given["xi"])
    expected = np.linalg.cholesky(THREE["omega"]) @ np.random.default_rng(1).standard_normal((3, T))
    np.testing.assert_allclose(e, expected.T, atol=1e-7)


def test_without_adjustment_it_is_independent_series_with_the_same_shocks():
    law = {"d": 0.8, "dist": "t5", "garch_alpha": 0.1, "garch_beta": 0.8, "var_ratio": 4}
    ours = mcsim.simulate("fcvar", 200, seed=np.random.default_rng(1), adjustment=[0, 0], **law)
    np.testing.assert_allclose(ours, mcsim.simulate("independent", 200, seed=np.random.default_rng(1), **law))


@pytest.mark.parametrize("b", [0.4, 1.0, 1.6])
@pytest.mark.parametrize("share", [-0.05, 0.1, 0.95, 1.05])
def test_one_relation_is_stable_up_to_its_known_limit(b, share):
    """u = 1 / (1 + beta'alpha) must avoid [1 - 2^b, 1], so -beta'alpha lies between 0 and 2^b / (2^b - 1)."""
    adjustment = np.array([[-share * 2**b / (2**b - 1)], [0]])
    model = FcvarParameters(b, b, adjustment, np.array([[1.0], [-1]]), np.empty((0, 2, 2)), *[None] * 4)
    assert model.is_stable() == (0 < share < 1)


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"d": 0.5, "b": 0.6}, "b must be at most d"),
        ({"beta": [1, -1, 0]}, "2 x 1 and 3 x 1"),
        ({"beta": [[1, 0], [1]]}, "all of one length"),
        ({"gamma": [[[0.1, 0.2]]]}, "2 rows of 2 numbers"),
        ({"omega": [[1, 2], [2, 1]]}, "positive definite"),
        ({"omega": [[1, 0.5], [0, 1]]}, "symmetric"),
        ({"rho": 0.5}, "rho must be a list"),
        ({"rho": [1, 2]}, "one constant for each column"),
        ({"adjustment": [0.3, -0.1]}, "explodes"),
    ],
)
def test_a_bad_design_is_refused(parameters, words):
    with pytest.raises(ValueError, match=words):
        mcsim.simulate("fcvar", 250, **parameters)
