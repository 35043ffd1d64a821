"""The fast likelihoods against a dense Cholesky factor, and the search against many starts."""

import numpy as np
import plain_arfima as plain
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mcsim
from mcsim.methods.parametric.design import Orthonormal, variables
from mcsim.methods.parametric.estimation import fit_model, peaks_from
from mcsim.methods.parametric.fractional_noise import fit_noise
from mcsim.methods.parametric.likelihoods import ArfimaLikelihood
from mcsim.methods.parametric.model import ArfimaModel
from mcsim.methods.parametric.prediction import predicted
from mcsim.sampling.batch import Batch

PARTIALS = st.lists(st.floats(-0.9, 0.9), max_size=3)
BOUNDS = (-0.499, 0.499)


def model_of(estimator, p, q, bounds=BOUNDS):
    return ArfimaModel(estimator, p, q, (1,), (), bounds)


def batch_of(reps, T, **parameters):
    return Batch(np.stack([mcsim.simulate("arfima", T, seed=seed, **parameters).T for seed in range(reps)], axis=1))


def assert_as_dense(d, of_ar, of_ma, n, k, tolerance):
    data = np.random.default_rng(n).standard_normal((1, k + 1, n))
    exact, modified = (model_of(name, len(of_ar), len(of_ma)) for name in ("exact", "mpl"))
    parameters = exact.parameters(np.array([[d, *of_ar, *of_ma]]))
    _, (ar,), (ma,) = exact.split(parameters)
    loglik, objective, b, errors = plain.fitted(data[0, -1], data[0, :-1].T, d, ar, ma)

    found = ArfimaLikelihood(exact, data).concentrated(parameters)
    assert found.loglik[0] == pytest.approx(loglik, abs=tolerance)
    np.testing.assert_allclose(found.coefficients[0], b, atol=tolerance)
    deviance = ArfimaLikelihood(modified, data).deviance(parameters, np.array([0]))[0]
    assert -(deviance + (n - 2) * np.log(n)) / 2 == pytest.approx(objective, abs=tolerance)

    x = data[0, -1] - b @ data[0, :-1]
    prediction = predicted(exact, parameters, x[None], 3, cumulate=True)
    path, covariance = plain.forecast(x, d, ar, ma, 3)
    np.testing.assert_allclose(prediction.errors[0], errors, rtol=tolerance, atol=tolerance)
    np.testing.assert_allclose(prediction.path[0], path.cumsum(), rtol=tolerance, atol=tolerance)
    np.testing.assert_allclose(prediction.variances[0], covariance.cumsum(0).cumsum(1).diagonal(), rtol=tolerance)


@given(st.floats(-1.2, 0.49), PARTIALS, PARTIALS, st.integers(12, 80), st.integers(0, 2))
def test_likelihoods_errors_and_forecasts_are_those_of_a_dense_factor(d, of_ar, of_ma, n, k):
    assert_as_dense(d, of_ar, of_ma, n, k, 1e-5)


@pytest.mark.parametrize(
    ("d", "of_ar", "of_ma"),
    [
        (0.499, [1], []),
        (-0.499, [1], [1]),
        (-1.499, [], []),
        (0, [0, 0], [0]),
        (0.3, [0.5], [0.5]),
        (0.4, [0, -1], [-1]),
    ],
)
def test_so_they_are_at_the_bounds_and_with_roots_that_vanish_or_cancel(d, of_ar, of_ma):
    assert_as_dense(d, of_ar, of_ma, 100, 1, 1e-4)


@pytest.mark.parametrize("estimator", ["exact", "mpl"])
@pytest.mark.parametrize(("T", "d"), [(11, 0), (97, 0.45), (250, -0.4), (250, 1), (1009, 0.2)])
def test_the_tables_for_fractional_noise_give_the_general_fit(estimator, T, d):
    batch, model = batch_of(8, T, d=d), model_of(estimator, 0, 0)
    quick, general = fit_noise(model, batch.series[0]), fit_model(model, Orthonormal.of(variables(batch, 1, 0)))
    np.testing.assert_allclose(quick.parameters, general.parameters, atol=2e-5)
    np.testing.assert_allclose(quick.loglik, general.loglik, atol=1e-4)
    for name in ("se", "coefficients", "se_coefficients", "sigma2"):
        np.testing.assert_allclose(getattr(quick, name), getattr(general, name), rtol=5e-3, atol=1e-5, err_msg=name)


@pytest.mark.parametrize(
    ("model", "difference", "process"),
    [
        (model_of("exact", 1, 1), 0, {"d": 0.3, "ar": 0.5, "ma": 0.3}),
        (model_of("mpl", 1, 0, (-1.499, 0.499)), 1, {"d": 0.3, "ar": 0.5}),
        (model_of("css", 1, 0, (-0.5, 1.5)), 0, {"d": 1.3}),
        (model_of("whittle", 1, 1, (-0.5, 1)), 0, {"d": 0.3, "ar": 0.5, "ma": 0.3}),
    ],
)
def test_random_starts_seldom_find_a_higher_peak(model, difference, process):
    reps, starts = 24, 10
    data = Orthonormal.of(variables(batch_of(reps, 150, **process), 1, difference))
    likelihood = ArfimaLikelihood(model, data.basis)
    ours = likelihood.deviance(fit_model(model, data).parameters, np.arange(reps))
    points = np.random.default_rng(0).uniform(*model.box(), (reps * starts, model.size))
    theirs = peaks_from(likelihood, points, np.arange(reps).repeat(starts))[1].reshape(reps, starts).min(axis=1)
    assert np.sum(ours > theirs + 0.02) <= 1
