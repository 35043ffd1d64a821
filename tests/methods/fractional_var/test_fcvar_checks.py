"""The residuals of a fit, their tests, and its roots."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import chi2
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.vector_ar.util import comp_matrix
from statsmodels.tsa.vector_ar.vecm import VECM
from support import GOLDEN

import mcsim

THREE = pd.read_csv(GOLDEN / "fcvar" / "three_series_T353.csv")


@pytest.mark.parametrize(
    "options",
    [{}, {"rank": 0}, {"equal": False, "drift": True, "lags": 2}, {"trend": "restricted", "initial": 3, "rank": 2}],
)
def test_the_residuals_give_back_the_likelihood(options):
    fit = mcsim.fcvar(THREE * [1e-4, 1, 1e4], **options)
    e = np.array(fit.residuals)
    n = len(THREE) - options.get("initial", 0)
    assert e.shape == (n, 3)
    assert -n / 2 * (3 * np.log(2 * np.pi) + 3 + np.linalg.slogdet(e.T @ e / n)[1]) == pytest.approx(fit.loglik)


@pytest.mark.parametrize(
    ("options", "deterministic"),
    [({"trend": "none"}, "n"), ({"trend": "restricted"}, "ci"), ({"trend": "none", "drift": True}, "co")],
)
@pytest.mark.parametrize(("rank", "lags"), [(1, 0), (2, 2)])
def test_at_d_1_they_are_those_of_the_error_correction_model(options, deterministic, rank, lags):
    fit = mcsim.fcvar(THREE, d=1, rank=rank, lags=lags, initial=lags + 1, lb_lags=10, **options)
    vecm = VECM(THREE.to_numpy(), k_ar_diff=lags, coint_rank=rank, deterministic=deterministic).fit()
    np.testing.assert_allclose(fit.residuals, vecm.resid, atol=1e-8)
    joint, n = vecm.test_whiteness(10, adjusted=True), len(vecm.resid)
    assert fit.white_noise_statistic == pytest.approx(joint.test_statistic * (n + 2) / n, rel=0.01)
    assert fit.white_noise_pvalue == pytest.approx(chi2.sf(fit.white_noise_statistic, joint.df))
    roots, expected = np.array(fit.roots) @ [1, 1j], 1 / np.linalg.eigvals(comp_matrix(vecm.var_rep))
    np.testing.assert_allclose(np.abs(roots), np.sort(np.abs(expected)), rtol=1e-6)
    np.testing.assert_allclose(np.poly(roots), np.poly(expected), rtol=1e-6)


def test_the_roots_are_those_of_the_determinant():
    fit = mcsim.fcvar(THREE, rank=1, lags=2, equal=False)
    assert len(fit.roots) == 9
    assert fit.roots.count([1, 0]) == 2
    for u in np.array(fit.roots) @ [1, 1j]:
        lagged = sum(np.array(gamma) * u**i for i, gamma in enumerate(fit.gamma, 1))
        values = np.linalg.svd((1 - u) * (np.eye(3) - lagged) - u * np.array(fit.pi), compute_uv=False)
        assert values[-1] < 1e-9 * values[0]


def test_each_series_gets_the_test_of_ljung_and_box():
    fit = mcsim.fcvar(THREE, d=1, rank=0, lags=2, lb_lags=8)
    expected = [acorr_ljungbox(e, [8], model_df=2).lb_pvalue.item() for e in np.transpose(fit.residuals)]
    assert fit.white_noise_pvalues == pytest.approx(expected)
    assert f"{expected[0]:.3f}" in repr(fit)


def test_the_joint_test_keeps_its_size_and_finds_a_missing_lag():
    gamma = [0.5 * np.eye(2)]
    samples = [mcsim.simulate("fcvar", 300, d=0.8, gamma=gamma, seed=seed) for seed in range(128)]
    assert np.mean(mcsim.apply_many("fcvar", samples, lags=1)["white_noise_pvalue"] < 0.05) < 0.11
    assert np.mean(mcsim.apply_many("fcvar", samples[:16], lags=0, d=0.8)["white_noise_pvalue"] < 0.05) > 0.9


def test_the_lags_of_the_test_fit_the_sample():
    assert 0 <= mcsim.fcvar(THREE.iloc[:8, :2], lags=0, rank=2, equal=False).white_noise_pvalue <= 1
    assert "white_noise_pvalue" not in mcsim.fcvar(THREE, lb_lags=0).to_dict()
    for lb_lags in (4, 353):
        with pytest.raises(ValueError, match=r"at least 5.* residuals, 353"):
            mcsim.fcvar(THREE, lags=2, lb_lags=lb_lags)
