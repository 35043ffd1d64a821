"""The tests of the rank and of restrictions, and the null law, beyond the golden cases."""

import numpy as np
import pandas as pd
import plain_fcvar as plain
import pytest
from scipy.stats import chi2
from statsmodels.tsa.coint_tables import c_sjt
from statsmodels.tsa.vector_ar.vecm import coint_johansen
from support import GOLDEN

import mcsim
from mcsim.methods.framework.tabulated import shipped_law
from tools.fcvar_limit_law import quantiles

pytestmark = pytest.mark.usefixtures("published")

PAIR, THREE = (pd.read_csv(GOLDEN / "fcvar" / f"{name}.csv") for name in ("rank1_T300", "three_series_T353"))


def five_percent_point(b, trends, constant):
    law = shipped_law("fcvar_rank", "b", trends=trends, constant=constant)
    return law.test(np.ones(1), np.array([b]), 0.05)[1][0]


@pytest.mark.parametrize(("p", "lags", "drift"), [(2, 1, False), (3, 2, True), (12, 1, False)])
@pytest.mark.filterwarnings("ignore::numpy.exceptions.ComplexWarning:statsmodels")  # with the latest NumPy
def test_at_d_of_one_the_statistics_are_johansens(p, lags, drift):
    X = mcsim.simulate("triangular", 300, p=p, b=1, phi=0.4) + 10
    ours = mcsim.fcvar_rank(X, d=1, lags=lags, initial=lags + 1, trend="none", drift=drift)
    np.testing.assert_allclose(ours.statistics, coint_johansen(X, 0 if drift else -1, lags).lr1, rtol=1e-7)


def test_the_statistics_are_those_of_the_plain_version():
    X = mcsim.simulate("awkward", 120, b=0.4, phi=0.5, mu=[50, -20])
    np.testing.assert_allclose(mcsim.fcvar_rank(X, lags=1).statistics, plain.rank_statistics(X, 1), atol=1e-4)


@pytest.mark.parametrize("trends", range(1, 13))
def test_the_shipped_law_is_johansens_at_one_and_nearly_chi_square_at_a_half(trends):
    assert five_percent_point(1, trends, False) == pytest.approx(c_sjt(trends, -1)[1], rel=0.015)
    for constant in (False, True):
        expected = chi2.isf(0.05, trends * (trends + constant))
        assert five_percent_point(0.51, trends, constant) == pytest.approx(expected, rel=0.015)


def test_the_simulation_repeats_the_shipped_law():
    simulated = quantiles(3000, 3, (0.6, 1.3), (95,))[0, :, :, 2]
    shipped = [[five_percent_point(b, 3, constant) for constant in (False, True)] for b in (0.6, 1.3)]
    np.testing.assert_allclose(simulated, shipped, rtol=0.05)  # three standard errors


@pytest.mark.parametrize(
    ("options", "constant", "df"),
    [
        ({}, False, 4),
        ({"trend": "none", "law": "published"}, False, 4),
        ({"initial": 1}, True, 4),
        ({"law": "published"}, True, 4),
        ({"trend": "restricted"}, True, 6),
        ({"trend": "restricted", "law": "published"}, True, 4),
    ],
)
def test_each_case_has_its_law(options, constant, df):
    strong, weak = (mcsim.fcvar_rank(PAIR, lags=0, d=d, **options) for d in (0.8, 0.4))
    assert strong.critical_value == pytest.approx(five_percent_point(0.8, 2, constant))
    assert weak.critical_value == pytest.approx(chi2.isf(0.05, df))


@pytest.mark.parametrize(("options", "words"), [({"equal": False}, "almost always"), ({"drift": True}, "drift")])
def test_without_a_law_there_is_a_pvalue_only_by_calibration(options, words):
    own, calibrated = (mcsim.fcvar_rank(PAIR, lags=0, calibrate=draws, **options) for draws in (0, 19))
    assert not {"pvalue", "reject", "rank"} & own.to_dict().keys()
    assert calibrated.pvalue == 1 / 20
    assert all(words in " ".join(result.warnings) for result in (own, calibrated))


def test_white_noise_has_full_rank_and_a_warning():
    result = mcsim.fcvar_rank(mcsim.simulate("independent", 250, d=0), d=1, lags=0)
    assert result.rank == 2
    assert "not cointegration" in " ".join(result.warnings)


@pytest.mark.parametrize("options", [{}, {"equal": False}, {"trend": "restricted", "initial": 2}])
def test_restrictions_that_the_fit_meets_cost_nothing(options):
    X, options = THREE * [1, 100, 0.01], {"rank": 2, "lags": 1, **options}
    fit = mcsim.fcvar(X, **options)
    tested = mcsim.fcvar_restriction(X, beta_basis=fit.beta, adjustment_basis=fit.adjustment, null_d=fit.d, **options)
    assert (tested.statistic, tested.df) == (pytest.approx(0, abs=1e-6), 5)
    for name in ("beta", "adjustment", "rho"):
        np.testing.assert_allclose(getattr(tested, name), getattr(fit, name), rtol=1e-4, err_msg=name)


def test_beta_is_normalised_on_the_first_series_that_it_holds():
    tested = mcsim.fcvar_restriction(THREE, lags=1, beta_basis=[[0, 0], [1, 0], [0, 1]])
    assert tested.beta[:2] == [[0], [1]]


def test_a_row_for_rho_restricts_it():
    tested = mcsim.fcvar_restriction(PAIR, lags=0, trend="restricted", beta_basis=np.eye(3, 2))
    assert (tested.loglik, tested.df) == (pytest.approx(mcsim.fcvar(PAIR, lags=0, trend="none").loglik), 1)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "nothing is restricted"),
        ({"beta_basis": np.eye(3)}, "nothing is restricted"),
        ({"beta_basis": [[1, -1, 0]]}, "one row for each of the 3 series, not 1 x 3"),
        ({"adjustment_basis": [1, 0]}, "adjustment_basis must have one row for each"),
        ({"beta_basis": [[1, 0], [0, 1], [1]]}, "all of one length"),
        ({"beta_basis": [1, -1, 0], "rank": 2}, "at least rank=2 columns"),
        ({"beta_basis": [[1, 2], [1, 2], [0, 0]]}, "linearly dependent"),
        ({"null_d": 1, "rank": 4}, "rank must be at most"),
        ({"null_d": 1, "d": 0.8}, "Leave out d"),
        ({"null_d": 1, "bounds": [0.2, 0.9]}, "outside the bounds"),
    ],
)
def test_bad_restrictions_are_refused(options, words):
    with pytest.raises(ValueError, match=words):
        mcsim.fcvar_restriction(THREE, **options)


@pytest.mark.parametrize(("phi", "slope"), [(0, 0.9), (0.3, 0), (-0.3, 0)])
def test_a_drift_or_a_lag_does_not_make_the_default_reject_a_true_d(phi, slope):
    rng = np.random.default_rng(11)
    samples = np.stack([mcsim.simulate("independent", 250, phi=phi, seed=rng) for _ in range(40)])
    samples += slope * np.arange(250)[:, None]
    test = {"rank": 0, "null_d": 1}
    assert mcsim.apply_many("fcvar_restriction", samples, lags=0, **test)["reject"].mean() > 0.8
    assert mcsim.apply_many("fcvar_restriction", samples, **test)["reject"].mean() < 0.2
