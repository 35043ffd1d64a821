"""The null model against a plain version of its recipe, and its draws."""

import numpy as np
import pytest
from scipy.linalg import solve_toeplitz
from scipy.signal import lfilter
from support import cointegrated_pair, direct_difference

import mcsim
from mcsim.sampling.bootstrap import fit_null


def integrated(u, d):
    return np.column_stack([direct_difference(series, -d) for series in u])


def samples():
    u = np.random.default_rng(1).standard_normal((3, 200))
    yield pytest.param(integrated(u[:2], 0.4) + np.array([3, -50]), (0, False), id="white noise")
    yield pytest.param(integrated(lfilter([1], [1, -0.3, 0.6], u), 1.0), (2, False), id="three AR(2)")
    yield pytest.param(integrated([u[0] + 0.8 * np.append(0, u[1, :-1]), u[1]], 0.7), (1, True), id="a lead")


def awkward_samples():
    yield pytest.param(mcsim.simulate("awkward", 200, beta=0, lead=3, lead_weight=0.8), None, id="a long lead")
    yield pytest.param(mcsim.simulate("awkward", 200, beta=0, d=0.7, drift=0.5), None, id="a drift")


def plain_fit(X):
    """d, the levels and the residuals, by loops and library calls."""
    (T, p), fits = X.shape, []
    for d in np.arange(76) * 0.02:
        g = direct_difference(np.ones(T), d)
        z = np.array([direct_difference(x, d) for x in X.T])
        levels = z @ g / (g @ g)
        e = z - np.outer(levels, g)
        c = np.array([[x[j:] @ x[: T - j] / T for j in range(4)] for x in e])
        for k in range(4):
            a = [solve_toeplitz(own[:k], own[1 : k + 1]) if k else np.empty(0) for own in c]
            variances = [own[0] - ar @ own[1 : k + 1] for own, ar in zip(c, a, strict=True)]
            fits.append((T * np.log(variances).sum() + p * k * np.log(T), d, k, levels, e, a))
    _, d, k, levels, e, a = min(fits, key=lambda fit: fit[0])
    own = np.array([lfilter([1, *-ar], [1], x) for x, ar in zip(e, a, strict=True)])
    joint = e.copy()
    joint[:, 1:] -= e[:, 1:] @ e[:, :-1].T @ np.linalg.inv(e @ e.T) @ e[:, :-1]
    bic = [T * np.log(np.linalg.det(r @ r.T)) + q * np.log(T) for r, q in ((own, p * k), (joint, p * p))]
    return d, levels, joint if bic[1] < bic[0] else own


@pytest.mark.parametrize(("X", "shocks"), list(samples()))
def test_the_fit_follows_the_recipe(X, shocks):
    model, (d, levels, residuals) = fit_null(X), plain_fit(X)
    assert (len(model.coefficients), bool(model.cross_lags)) == shocks
    assert model.d == pytest.approx(d)
    np.testing.assert_allclose(model.levels, levels, atol=1e-9)
    np.testing.assert_allclose(model.residuals, residuals, atol=1e-9)


@pytest.mark.parametrize(("X", "shocks"), [*samples(), *awkward_samples()])
def test_plus_signs_give_the_data_and_other_signs_run_the_model(X, shocks):
    model, T = fit_null(X), len(X)
    flipped = np.array([np.zeros(T, bool), np.random.default_rng(1).random(T) < 0.5])
    same, other = model.samples(flipped, keep_trend=False).transpose(1, 2, 0)
    np.testing.assert_allclose(same, X, atol=1e-10)
    e = model.residuals * np.where(flipped[1], -1, 1)
    for t in range(T):
        e[:, t] += sum(A @ e[:, t - lag] for lag, A in enumerate(model.coefficients, 1) if lag <= t)
    trend = model.levels + np.outer(np.arange(1, T + 1), model.drifts)
    np.testing.assert_allclose(other, integrated(e, model.d) + trend, atol=1e-9)

    def gls_slopes(x):
        filtered = integrated(np.vstack([np.ones(T), np.arange(1, T + 1), x.T]), -model.d)
        return np.linalg.lstsq(filtered[:, :2], filtered[:, 2:])[0][1]

    kept = model.samples(flipped)[:, 1].T
    np.testing.assert_allclose(gls_slopes(kept), gls_slopes(X), atol=1e-8)
    np.testing.assert_allclose(np.diff(kept - other, 2, axis=0), 0, atol=1e-8)  # they differ by a line


def test_a_lead_and_a_drift_are_fitted_at_their_true_values():
    model = fit_null(mcsim.simulate("awkward", 4000, beta=0, d=0.6, lead=4, lead_weight=0.7, drift=0.05))
    assert model.cross_lags == (1, 4)
    np.testing.assert_allclose(model.coefficients[3], [[0, 0.7], [0, 0]], atol=0.06)
    np.testing.assert_allclose(model.drifts, 0.05, atol=0.005)


@pytest.mark.parametrize(
    ("parameters", "fired"),
    [
        ({"beta": 0, "lead": 2}, "warn_lead"),
        ({"beta": 0, "b": 0.6}, "warn_memory"),
        ({"beta": 0, "drift": 0.5}, "warn_drift"),
        ({"beta": 0, "d": 0, "add": ["level_shifts"]}, "warn_shifts"),
        ({"b": 0.5}, None),  # cointegration itself must not pass for any of them
    ],
)
def test_each_failure_has_its_own_warning(parameters, fired):
    samples = (mcsim.simulate("awkward", 400, seed=seed, **parameters) for seed in range(20))
    results = [mcsim.r08(sample, calibrate=19) for sample in samples]
    for name in ("warn_lead", "warn_memory", "warn_drift", "warn_shifts"):
        share = np.mean([getattr(result, name) for result in results])
        least = 0.5 if name == "warn_shifts" else 0.9  # five random steps are often small
        assert share >= least if name == fired else fired or share <= 0.2


def test_each_sample_has_fair_signs_of_its_own():
    def signs(seed):
        model = fit_null(np.random.default_rng(seed).standard_normal((300, 2)).cumsum(axis=0))
        assert not len(model.coefficients)
        y = np.vstack([batch.series[0].values for batch in model.draws(150, seed=0)]) - model.levels[0]
        return np.sign([direct_difference(row, model.d) * model.residuals[0] for row in y])[:, 1:]

    first, second = signs(1), signs(2)
    assert len(first) == len(np.unique(first, axis=0)) == 150
    assert max(abs(first.mean()), abs((first * second).mean())) < 4 / np.sqrt(first.size)


def test_a_long_sample_is_fitted_in_parts():
    assert fit_null(cointegrated_pair(1, T=4000, d=0.6, b=0)).d == pytest.approx(0.6, abs=0.041)
