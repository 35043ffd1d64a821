"""`arfima_fit` and `har` as users meet them, beyond the golden cases."""

import json

import numpy as np
import pandas as pd
import plain_arfima as plain
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from support import GOLDEN

import mcsim

ARMA, NOISE, TWO_PEAKS, WANDERING, REGRESSION = (
    pd.read_csv(GOLDEN / "arfima" / f"{name}.csv")
    for name in ("arma_T301", "noise_T200", "two_peaks_T200", "nonstationary_T240", "regression_T220")
)
Y = NOISE.to_numpy()[:, 0]


def warns(result, words):
    return any(words in warning for warning in result.warnings)


def test_the_fit_is_a_peak_of_the_plain_likelihood():
    fit = mcsim.arfima_fit(REGRESSION, p=1, q=1, trend="quadratic", estimator="exact")
    y, X = (
        REGRESSION.to_numpy()[:, 0],
        np.column_stack([np.arange(1, 221)[:, None] ** [0, 1, 2], REGRESSION.iloc[:, 1:]]),
    )
    loglik, _, b, errors = plain.fitted(y, X, fit.d, fit.ar, fit.ma)
    assert fit.loglik == pytest.approx(loglik, abs=1e-8)
    assert [fit.mean, fit.slope, fit.curvature, *fit.beta] == pytest.approx(b)
    np.testing.assert_allclose(fit.residuals, errors, atol=1e-8)
    for d, ar, ma in np.array([fit.d, *fit.ar, *fit.ma]) + 1e-3 * np.vstack([np.eye(3), -np.eye(3)]):
        assert plain.fitted(y, X, d, [ar], [ma])[0] < loglik


@given(st.floats(-1e6, 1e6), st.integers(-8, 8), st.sampled_from(["mpl", "exact", "whittle", "css"]), st.integers(0, 1))
def test_levels_and_units_carry_over_to_the_forecast_alone(level, power, estimator, difference):
    options, unit = {"q": 1, "estimator": estimator, "difference": difference, "horizon": 2}, 10.0**power
    usual, changed = (mcsim.arfima_fit(y, **options) for y in (Y, unit * (Y + level)))
    assert (changed.d, changed.se) == pytest.approx((usual.d, usual.se), rel=1e-3)
    np.testing.assert_allclose(np.divide(changed.forecast_upper, unit) - level, usual.forecast_upper, rtol=1e-5)


def test_a_batch_pads_the_lags_that_each_sample_drops():
    samples, options = [Y, ARMA.to_numpy()[:200, 0]], {"p": "auto", "q": "auto", "max_q": 1, "horizon": 3, "lb_lags": 9}
    many = mcsim.apply_many("arfima_fit", samples, **options)
    for row, single in enumerate(mcsim.arfima_fit(sample, **options) for sample in samples):
        assert len(single.ar) == single.p == many["p"][row]
        np.testing.assert_allclose(many["ar"][row], np.pad(single.ar, (0, 2 - single.p)), atol=1e-5)
        given_orders = mcsim.arfima_fit(samples[row], **options | {"p": single.p, "q": single.q})
        for name in ("bic", "lb_pvalue", "forecast_upper"):
            np.testing.assert_allclose(many[name][row], getattr(given_orders, name), rtol=1e-4)
    assert many["p"][0] == 0 < many["p"][1]


def test_each_doubt_has_its_warning():
    assert mcsim.arfima_fit(Y).warnings == []
    assert warns(two := mcsim.arfima_fit(TWO_PEAKS, p=1, estimator="exact"), "Another peak")
    assert two.rival_d == pytest.approx(0.2817, abs=0.03)  # which is golden
    assert warns(mcsim.arfima_fit(WANDERING, estimator="exact"), "d is near 0.5")
    assert warns(mcsim.arfima_fit(Y.cumsum().cumsum(), difference=1), "d is near 1.5")
    assert warns(mcsim.arfima_fit(Y.cumsum(), p=1, bounds=[0, 0.499], trend="none"), "no standard errors")
    assert warns(bound := mcsim.arfima_fit(Y, p=1, bounds=[0, 0.1]), "end of its bounds")
    assert bound.d == pytest.approx(0.1)
    assert (bound.se, bound.se_ar) == (None, [None])
    assert warns(mcsim.har(1.05 ** np.arange(200) + Y, windows=[1]), "do not return to a mean")


@pytest.mark.parametrize(
    ("process", "parameters", "options"),
    [
        ("arfima", {"d": 0.2, "ma": 0.4}, {"q": 1, "trend": "quadratic"}),
        ("arfima", {"d": 0.9}, {"difference": 1, "trend": "linear"}),
        ("sarfima", {"periods": [1, 4], "d": [0.1, 0.3]}, {"periods": [1, 4], "estimator": "css"}),
        ("garma", {"omegas": 0.9, "d": 0.3}, {"omegas": 0.9, "estimator": "whittle"}),
    ],
)
def test_a_fit_is_a_design_whose_samples_give_it_back(process, parameters, options):
    fit = mcsim.arfima_fit(1000 + 7 * mcsim.simulate(process, 400, **parameters), **options)
    sample = mcsim.simulate(process, 2000, seed=2, **fit.dgp)
    again = mcsim.arfima_fit(sample, **options)
    assert (np.abs(np.subtract(again.d, fit.d)) < 4 * np.array(again.se)).all()
    assert again.sigma2 == pytest.approx(fit.sigma2, rel=0.12)
    assert sample[0, 0] == pytest.approx(1000, abs=40)
    for name in {"slope", "curvature"} & fit.to_dict().keys():
        assert getattr(again, name) == pytest.approx(getattr(fit, name), abs=4 * getattr(again, f"se_{name}"))


def test_in_a_study_of_the_fit_intervals_and_bands_cover(here):
    fit = mcsim.arfima_fit(10 * Y)
    measures = ["bias", "coverage", "coverage:forecast2", "rmse:forecast1"]
    methods = [{"method": "arfima_fit", "horizon": 2, "holdout": 2, "measures": measures}]
    study = {"dgp": {"name": "arfima", **fit.dgp}, "grid": {"T": 202}, "methods": methods, "truth": {"d": fit.d}}
    summary = mcsim.run(study, reps=256, n_jobs=1)
    assert (np.abs(summary.value - [0, 0.95, 0.95, np.sqrt(fit.sigma2)]) < 3.5 * summary.mcse).all()


@pytest.mark.parametrize("name", ["arfima/estimators", "arfima/forecasts"])
def test_the_shipped_experiments_run(here, name):
    summary = mcsim.run(
        name, "grid.T=60", "methods=[mpl,elw]" if "estimators" in name else "grid.ar=0", reps=8, n_jobs=1
    )
    assert np.isfinite(summary.value).all()


@pytest.mark.parametrize(
    ("index", "expected"),
    [
        (pd.period_range(end="2009Q3", periods=200, freq="Q"), ["2009Q4", "2010Q1"]),
        (pd.period_range(end="2009-09", periods=598, freq="M")[::3], ["2009-12", "2010-03"]),
        (pd.Index(pd.date_range(end="2020-01-01", periods=200, freq="MS").date), ["2020-02-01", "2020-03-01"]),
        (pd.date_range(end="2020-02-29", periods=201, freq="ME").delete(5), ["2020-03-31", "2020-04-30"]),
        (pd.bdate_range(end="2024-05-30", periods=201).delete(5), ["2024-05-31", "2024-06-03"]),
    ],
)
def test_a_forecast_goes_on_from_the_last_date(index, expected):
    for method in (mcsim.arfima_fit, mcsim.har):
        fit = method(pd.Series(Y, index), horizon=2)
        assert fit.forecast_dates == expected
        assert f"forecast {expected[1]}" in repr(fit)
    figure = Figure()
    _, forecast = fit.plot(figure.subplots(), last=30).lines
    figure.draw_without_rendering()
    assert list(forecast.get_ydata()) == [Y[-1], *fit.forecast]


def test_the_command_prints_the_fit_of_a_file(cli, here):
    arguments = "test", "us-macro", "--columns", "infl", "--method", "arfima_fit", "--set", "q=1", "--set", "horizon=1"
    fit = mcsim.arfima_fit(mcsim.read("us-macro", columns="infl"), q=1, horizon=1)
    assert repr(fit) in cli(*arguments)[1]
    assert json.loads(cli(*arguments, "--json")[1])[0]["forecast_dates"] == ["2009Q4"]
    assert [row[""] for row in fit.table] == ["d", "ma 1", "mean", "forecast 2009Q4"]


def test_har_is_a_plain_regression():
    fit, y = mcsim.har(Y, windows=[1, 3, 10]), pd.Series(Y)
    means = pd.concat({w: y.rolling(w).mean().shift() for w in (1, 3, 10)}, axis=1)
    ols = sm.OLS(y, sm.add_constant(means), missing="drop").fit()
    assert [fit.intercept, *fit.beta] == pytest.approx(ols.params.tolist())
    assert [fit.se_intercept, *fit.se_beta] == pytest.approx(ols.bse.tolist())
    np.testing.assert_allclose(fit.residuals, ols.resid, atol=1e-10)


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (Y[:12], {"p": 3, "q": 3}, "T=12 is too short for p=3 and q=3"),
        (Y, {"p": 13, "q": 12}, r"p \+ q can be at most 24"),
        (np.column_stack([Y, np.arange(200)]), {"trend": "linear"}, "collinear with the trend"),
        (np.arange(200), {"trend": "linear"}, "explain the series exactly"),
        (REGRESSION, {"horizon": 1}, "future of the regressors"),
        (Y, {"bounds": [0, 1]}, "needs d below 0.5"),
        (Y, {"periods": [1, 4]}, "no seasonal factors"),
        (Y, {"periods": 4, "omegas": 1, "estimator": "css"}, "not both"),
        (Y, {"periods": 4, "difference": 1, "estimator": "css"}, "does not go with periods"),
        (Y, {"p": 2, "lb_lags": 3}, "must be at least 4"),
    ],
)
def test_what_cannot_be_fitted_is_refused(data, options, words):
    with pytest.raises(ValueError, match=words):
        mcsim.arfima_fit(data, **options)


@pytest.mark.parametrize(
    ("data", "windows", "words"),
    [(Y, [5, 5], "different"), (Y, [1, 199], "too short"), (range(99), [1, 5], "collinear")],
)
def test_har_refuses_unfit_windows(data, windows, words):
    with pytest.raises(ValueError, match=words):
        mcsim.har(list(data), windows=windows)
