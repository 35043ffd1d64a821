"""The tests of a memory vector against the regressions written out, and what they must ignore or refuse."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import block_diag
from scipy.signal import fftconvolve
from support import direct_difference

import mcsim
from mcsim.inference.registry import find
from mcsim.methods.memory_vector.model import Model
from mcsim.sampling.batch import Batch

TRENDS = ["none", "constant", "linear", "quadratic"]
TESTS = ["lm_fgls", "lm_mle", "bh"]


@st.composite
def cases(draw):
    """A sample, and options that suit it."""
    k, T = draw(st.integers(1, 3)), draw(st.integers(60, 130))
    d = draw(st.lists(st.floats(-1, 2.6) | st.sampled_from([0, 0.5, 1]), min_size=k, max_size=k))
    trend = draw(st.lists(st.sampled_from(TRENDS), min_size=k, max_size=k))
    data = mcsim.simulate("fivar", T, d=d, theta=0.2, rho=0.4, dist="t5", pi=0.3, seed=draw(st.integers(0, 99)))
    seasons = draw(st.sampled_from([None, None, 2, 7]))
    return np.asarray(data), {"d": d, "trend": trend, "seasons": seasons, "lags": draw(st.integers(0, 4))}


def powers(T, trend):
    return np.vander(np.arange(1, T + 1) / T, TRENDS.index(trend), increasing=True)


def deterministic(T, trend, seasons):
    if seasons is None:
        return powers(T, trend)
    return np.column_stack([np.eye(seasons)[np.arange(T) % seasons], powers(T, trend)[:, 1:]])


def residuals(y, X):
    return y - X @ np.linalg.lstsq(X, y)[0]


def harmonic(x):
    weights = np.append(0, 1 / np.arange(1, len(x)))
    return np.column_stack([np.convolve(column, weights)[: len(x)] for column in x.T])


def differences_and_lags(data, d, trend, seasons, lags, first):
    T, columns = len(data), []
    for y, memory, own in zip(data.T, d, trend, strict=True):
        both = np.apply_along_axis(direct_difference, 0, np.column_stack([y, deterministic(T, own, seasons)]), memory)
        columns.append(residuals(both[:, 0], both[:, 1:]))
    e = np.column_stack(columns)
    return e, np.hstack([e[first:, :0], *(e[first - lag : T - lag] for lag in range(1, lags + 1))])


@given(cases(), st.sampled_from(["fgls", "ols"]))
def test_the_robust_test_is_the_stacked_system_of_the_paper(case, estimator):
    data, options = case
    k, first = data.shape[1], max(options["lags"], 1)
    e, W = differences_and_lags(data, first=first, **options)
    X, y = block_diag(*(np.column_stack([z, W]) for z in harmonic(e)[first:].T)), e[first:].T.ravel()
    V = residuals(y, X).reshape(k, -1)
    weight = np.kron(np.linalg.inv(V @ V.T) if estimator == "fgls" else np.eye(k), np.eye(len(W)))
    bread = np.linalg.inv(X.T @ weight @ X)
    beta = bread @ X.T @ weight @ y
    scores = (X * (weight @ (y - X @ beta))[:, None]).reshape(k, len(W), -1).sum(axis=0)
    own = slice(None, None, 1 + W.shape[1])
    phi, C = beta[own], (bread @ scores.T @ scores @ bread)[own, own]

    result = mcsim.lm_fgls(data, estimator=estimator, **options)
    np.testing.assert_allclose([result.phi, result.se], [phi, np.sqrt(np.diag(C))], rtol=1e-6)
    assert result.statistic == pytest.approx(phi @ np.linalg.solve(C, phi), rel=1e-6)


@given(cases())
def test_the_gaussian_tests_filter_the_residuals_of_the_var(case):
    data, options = case
    e, W = differences_and_lags(data, first=options["lags"], **options)
    U = residuals(e[options["lags"] :], W)
    Z, P = harmonic(U), np.linalg.inv(U.T @ U / len(U))
    S10, S11 = Z.T @ U, Z.T @ residuals(Z, W)
    trace, score = np.trace(P @ S10.T @ np.linalg.solve(S11, S10)), np.diag(S10 @ P)
    assert mcsim.bh(data, **options).statistic == pytest.approx(trace, rel=1e-6)
    informations = {"opg": P * S11}
    if not options["lags"]:
        informations["hessian"] = P * S11 + np.diag(np.diag(harmonic(Z).T @ U @ P))
    for name, J in informations.items():
        result = mcsim.lm_mle(data, information=name, **options)
        assert result.statistic == pytest.approx(score @ np.linalg.solve(J, score), rel=1e-6)


@pytest.mark.parametrize("name", TESTS)
@given(case=cases(), seed=st.integers(0, 99))
def test_the_trend_and_the_scale_and_order_of_the_series_do_not_matter(name, case, seed):
    (data, options), rng = case, np.random.default_rng(seed)
    (T, k), expected = data.shape, pytest.approx(mcsim.apply(name, data, **options).statistic, rel=1e-6)
    trends = np.column_stack([powers(T, own) @ rng.normal(0, 1e4, TRENDS.index(own)) for own in options["trend"]])
    assert mcsim.apply(name, data + trends, **options).statistic == expected
    assert (
        mcsim.apply(name, data * rng.choice([-1, 1], k) * 10 ** rng.uniform(-8, 8, k), **options).statistic == expected
    )
    order = rng.permutation(k)
    reordered = {key: [options[key][a] for a in order] for key in ("d", "trend")}
    assert mcsim.apply(name, data[:, order], **options | reordered).statistic == expected


@pytest.mark.parametrize("d", [-0.5, 0.5, 0.8])
def test_the_filters_stay_accurate_in_a_long_series(d):
    T = 100_000
    e = np.random.default_rng(0).standard_normal(T)
    batch = Batch(mcsim.fracdiff(e, -d)[None, None])
    filtered = Model(0, ("none",)).filtered(batch, np.arange(1), [np.array([d])])[0, 0]
    np.testing.assert_allclose(filtered, [e, fftconvolve(e, np.append(0, 1 / np.arange(1, T)))[:T]], atol=1e-6)


def test_a_negative_hessian_statistic_does_not_reject():
    result = mcsim.lm_mle([0, 0, 0, 0, 0, 1, 0, -100], d=0, lags=0, trend="none", information="hessian")
    assert result.statistic < 0
    assert (result.pvalue, result.reject) == (1, False)


NOISE = np.random.default_rng(0).standard_normal((500, 2))
TIME = np.arange(500.0)


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (NOISE, {"d": [0, 0, 0]}, "d has length 3, for 2 series"),
        (NOISE[:30], {"d": 0, "seasons": 24}, "too short for 2 series and seasons=24"),
        (NOISE, {"d": 0, "trend": ["linear"]}, "trend has length 1, for 2 series"),
        (NOISE, {}, "d, an option of .* has no default"),
        (NOISE, {"d": 0, "lags": 165}, "too short for lags=165.* at most 164"),
        (np.c_[NOISE[:, 0], TIME], {"d": 0.3, "trend": "linear"}, "singular"),
        (np.c_[NOISE[:, 0], NOISE[:, 0] + TIME], {"d": 0.3, "trend": "linear", "lags": 0}, "singular"),
        (np.c_[NOISE[1:, 0], NOISE[:-1, 0]], {"d": 0, "trend": "none", "lags": 1}, "singular"),
        (np.c_[NOISE[:, 0].cumsum(), NOISE[:, 0]], {"d": [1, 0], "trend": "none", "lags": 0}, "singular"),
    ],
)
@pytest.mark.parametrize("name", TESTS)
def test_what_cannot_be_tested_is_refused(name, data, options, words):
    with pytest.raises(ValueError, match=words):
        mcsim.apply(name, data, **options)


def test_the_hessian_is_refused_with_lags():
    with pytest.raises(ValueError, match="hessian needs lags=0, not bic"):
        mcsim.lm_mle(NOISE, d=0, information="hessian")


def test_a_singular_sample_costs_the_others_nothing():
    samples = np.stack([NOISE, np.c_[NOISE[:, 0], TIME]]).transpose(2, 0, 1)
    output = find("lm_fgls").evaluate(Batch(samples), {"d": 0.0, "trend": "linear"})
    assert all(failed.tolist() == [False, True] for failed in output.failures.values())
    assert output.values["statistic"][0] == pytest.approx(mcsim.lm_fgls(NOISE, d=0, trend="linear").statistic)


@pytest.mark.parametrize(
    ("trend", "lags", "warns"), [("quadratic", 5, True), ("quadratic", 0, False), ("constant", 5, False)]
)
def test_a_rich_trend_with_lags_in_a_short_sample_is_warned_of(trend, lags, warns):
    assert bool(mcsim.lm_fgls(NOISE, d=0, trend=trend, lags=lags).warnings) == warns
