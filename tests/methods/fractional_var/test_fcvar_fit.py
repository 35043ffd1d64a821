"""The fit and its forecasts, beyond the golden cases."""

import json

import numpy as np
import pandas as pd
import plain_fcvar as plain
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from support import GOLDEN

import mcsim
from mcsim.inference.registry import METHODS
from mcsim.options import Options
from mcsim.processes.fractional_var import fcvar
from mcsim.sampling.batch import Batch

NULL, PAIR, THREE = (
    pd.read_csv(GOLDEN / "fcvar" / f"{name}.csv") for name in ("null_T250", "rank1_T300", "three_series_T353")
)


def residuals_of(fit, X):
    constant = np.array(fit.adjustment) @ fit.rho
    return plain.residuals(X, fit.d, fit.b, fit.mu, np.array(fit.pi), np.array(fit.gamma), constant, fit.xi)


def warns(result, words):
    return any(words in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("T", "d", "lags", "initial"),
    [(60, 0.77, 1, 0), (300, 0.013, 3, 0), (300, 0.63, 12, 0), (300, 1.97, 4, 0), (300, 1, 1, 2), (20_000, 1.43, 1, 0)],
)
def test_the_likelihood_is_that_of_plain_filters(T, d, lags, initial):
    X = mcsim.simulate("fcvar", T, d=max(d, 0.4), mu=[50, -20])
    fit = mcsim.fcvar(X, d=d, lags=lags, initial=initial)
    e = residuals_of(fit, X)[initial:]
    attained = -len(e) / 2 * (2 * np.log(2 * np.pi) + 2 + np.linalg.slogdet(e.T @ e / len(e))[1])
    rounding = 1e-16 / d ** (2 * lags) if d < 0.1 else 0  # L_b^lags is of the order b^lags, and the moments square it
    assert fit.loglik == pytest.approx(attained, rel=1e-9 + rounding)
    assert attained > plain.loglik(X, d, d, lags, 1, initial) - 1e-5  # whose search for mu may stop short


@pytest.mark.parametrize(
    "options",
    [{"rank": 0}, {"rank": 3}, {"equal": False, "drift": True}, {"trend": "restricted", "initial": 3, "rank": 2}],
)
def test_the_parameters_give_back_omega(options):
    fit = mcsim.fcvar(THREE, lags=2, **options)
    e = residuals_of(fit, THREE.to_numpy())[options.get("initial", 0) :]
    np.testing.assert_allclose(e.T @ e / len(e), fit.omega, rtol=1e-8)


def test_the_standard_errors_are_those_of_the_whole_hessian():
    X = PAIR.to_numpy() * [3, 0.5]
    fit = mcsim.fcvar(X, lags=2, drift=True)
    names = ("d", "mu", "adjustment", "gamma", "xi")
    theta, errors = (np.concatenate([np.ravel(getattr(fit, se + name)) for name in names]) for se in ("", "se_"))

    def loss(at):
        (d,), mu, adjustment, gamma, xi = np.split(at, [1, 3, 5, 13])
        e = plain.residuals(X, d, d, mu, np.outer(adjustment, fit.beta), gamma.reshape(2, 2, 2), xi=xi)
        return len(e) / 2 * np.linalg.slogdet(e.T @ e)[1]

    steps, hessian = 1e-4 * np.eye(15), np.empty((15, 15))
    for i, j in zip(*np.triu_indices(15), strict=True):
        corners = sum(s * t * loss(theta + s * steps[i] + t * steps[j]) for s in (1, -1) for t in (1, -1))
        hessian[i, j] = hessian[j, i] = corners / 4e-8
    np.testing.assert_allclose(errors, np.sqrt(np.linalg.inv(hessian).diagonal()), rtol=1e-3)


@given(st.lists(st.floats(-1e4, 1e4), min_size=2, max_size=2), st.floats(-3, 3), st.integers(-6, 6))
def test_levels_units_and_mixing_change_nothing(levels, mixing, power):
    change = np.array([[10.0**power, 0], [mixing * 10.0**power, 1]])
    usual, changed = (mcsim.fcvar(X, lags=1) for X in (PAIR, (PAIR.to_numpy() + levels) @ change))
    assert (changed.d, changed.se_d) == pytest.approx((usual.d, usual.se_d), rel=1e-4)
    np.testing.assert_allclose(np.linalg.solve(change.T, changed.pi @ change.T), usual.pi, atol=1e-4)


def test_estimates_centre_on_the_truth_and_the_interval_covers(here):
    truth = {"d": 0.8, "adjustment1": -0.3, "adjustment2": 0.1, "beta2": -1}
    measures = [f"bias:{name}" for name in truth] + [{"name": "covers", "share": "abs(d - 0.8) <= 1.96 * se_d"}]
    experiment = {"dgp": {"name": "fcvar", "d": 0.8, "mu": 5}, "methods": [{"method": "fcvar", "lags": 0}]}
    summary = mcsim.run(experiment, grid={"T": 2000}, measures=measures, truth=truth, reps=128, n_jobs=1)
    assert not summary.failed.any()
    assert (np.abs(summary.value - [0, 0, 0, 0, 0.95]) < 3 * summary.mcse).all()


def test_a_batch_pads_gamma_to_the_most_lags():
    samples = [mcsim.simulate("fcvar", 400, gamma=gamma) for gamma in ([], [0.6 * np.eye(2)])]
    values = METHODS["fcvar"].evaluate(Batch(np.stack(samples).transpose(2, 0, 1)), {}).values
    assert values["lags"].tolist() == [0, 1]
    assert values["gamma"].any(axis=(2, 3)).tolist() == [[False] * 3, [True, False, False]]
    np.testing.assert_allclose(values["gamma"][1, :1], mcsim.fcvar(samples[1]).gamma)


@pytest.mark.parametrize("options", [{"drift": True}, {"trend": "restricted", "equal": False}])
def test_the_forecast_is_the_path_without_shocks(options):
    fit = mcsim.fcvar(THREE, rank=2, lags=1, horizon=15, **options)
    np.testing.assert_allclose(residuals_of(fit, np.vstack([THREE, fit.forecast]))[-15:], 0, atol=1e-8)


def test_the_bands_of_random_walks_grow_as_the_root_of_the_horizon():
    fit = mcsim.fcvar(NULL, rank=0, lags=0, d=1, horizon=9, level=0.9)
    half_width = 1.6448536 * np.sqrt(np.outer(np.arange(1, 10), np.diagonal(fit.omega)))
    np.testing.assert_allclose(fit.forecast_upper, NULL.to_numpy()[-1] + half_width)
    np.testing.assert_allclose(fit.forecast_lower, NULL.to_numpy()[-1] - half_width)


def test_the_bands_are_as_wide_as_the_fitted_process_spreads():
    fit = mcsim.fcvar(THREE, rank=2, lags=1, horizon=6)
    design = Options(fcvar, "parameter").check(fit.dgp)
    spread = fcvar(np.random.default_rng(0), 20_000, 6, **design).std(axis=1).T
    np.testing.assert_allclose(np.subtract(fit.forecast_upper, fit.forecast), 1.96 * spread, rtol=0.02)


@pytest.mark.parametrize("options", [{"rank": 0, "lags": 0}, {"rank": 2, "lags": 1, "trend": "restricted"}])
def test_a_fit_is_a_design_whose_samples_give_it_back(options):
    fit = mcsim.fcvar(THREE, **options)
    again = mcsim.fcvar(mcsim.simulate("fcvar", 5000, **fit.dgp), **options)
    assert again.d == pytest.approx(fit.d, abs=4 * again.se_d)
    np.testing.assert_allclose(again.pi, fit.pi, atol=0.1)


def test_a_fit_prints_and_draws_with_the_names():
    fit = mcsim.fcvar(NULL.set_axis(["$a^$", "rate"], axis=1), rank=2, lags=1, horizon=3)
    assert f"{fit.adjustment[1][0]:.4g} ({fit.se_adjustment[1][0]:.3g})" in repr(fit)
    assert fit.table[5]["estimate (se)"] == "gamma 1, rate"
    assert fit.table[5]["$a^$"].startswith(f"{fit.gamma[0][0][1]:.4g}")
    assert [b for b, _ in fit.peaks] == pytest.approx([0.4851442, 0.9778235])  # both are golden
    figure = Figure(layout="constrained")
    fit.plot(figure.subplots())
    figure.draw_without_rendering()
    errors = (NULL - fit.mu).to_numpy() @ fit.beta
    np.testing.assert_allclose(figure.axes[1].lines[1].get_ydata(), errors[:, 1])


def test_each_doubt_has_its_warning():
    assert mcsim.fcvar(PAIR).warnings == []
    assert warns(mcsim.fcvar(NULL, rank=2, lags=1), "passed over")
    assert not warns(mcsim.fcvar(NULL, rank=2, lags=1, maximum="global"), "passed over")
    assert warns(bound := mcsim.fcvar(PAIR, lags=0, bounds=[0.9, 1.5]), "on a bound")
    assert bound.d == 0.9
    assert mcsim.fcvar(PAIR, lags=0, bounds=[0.78, 1.5]).warnings == []  # the peak is within the first step
    assert warns(mcsim.fcvar(mcsim.simulate("fcvar", 200, adjustment=[0.03, 0]), lags=0), "unstable")


def test_a_level_that_is_not_identified_has_no_standard_error():
    fit = mcsim.fcvar(PAIR, lags=0, d=1, initial=1)
    restricted = mcsim.fcvar(PAIR, lags=0, d=1, initial=1, trend="restricted")  # the same model
    assert fit.loglik == pytest.approx(restricted.loglik)
    assert json.loads(json.dumps(fit.to_dict(), allow_nan=False))["se_mu"] == [None, None]
    assert warns(fit, "standard errors are missing")
    np.testing.assert_allclose(fit.se_adjustment, restricted.se_adjustment, rtol=0.01)


@pytest.mark.parametrize("other", [np.arange(299), PAIR.y[:-1], PAIR.y[1:] + np.arange(299)])
def test_series_that_their_past_determines_are_refused(other):
    with pytest.raises(ValueError, match="collinear with their past"):
        mcsim.fcvar(np.column_stack([PAIR.y[1:], other]))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"rank": 3}, "rank must be at most the number of series, 2"),
        ({"lags": 9}, "T=40 is too short .* Lower lags to 8"),
        ({"max_lags": 9}, "Lower max_lags to 8"),
        ({"lags": 0, "initial": 40}, "Lower initial"),
        ({"bounds": [1, 0.5]}, "lower < upper"),
        ({"d": 0.05, "equal": False}, "b cannot exceed d"),
        ({"trend": "restricted", "drift": True}, "can be collinear"),
    ],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(ValueError, match=words):
        mcsim.fcvar(PAIR[:40], **options)
