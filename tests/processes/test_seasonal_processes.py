"""The seasonal generators, against 50-digit values, closed forms and their own spectra."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter
from scipy.special import gamma, gammaln
from support import GOLDEN, direct_difference

import mcsim
from mcsim.processes import seasonal
from mcsim.processes.fractional_noise import fractional_noise
from mcsim.processes.long_memory_filter import Filter

FILTERS = json.loads((GOLDEN / "voges2019" / "filters.json").read_text())


def draw(name, reps, T, **parameters):
    return getattr(seasonal, name)(np.random.default_rng(1), reps, T, **parameters)


def harmonics(period):
    return tuple(2 * np.pi * np.arange(period // 2 + 1) / period)


@pytest.mark.parametrize("case", FILTERS)
def test_golden_weights_and_spectra(case):
    expected, tolerance = case["expected"], {"rtol": case["rtol"], "atol": case["atol"]}
    weights = Filter(**{name: tuple(value) for name, value in case["params"].items()}).weights(20)
    np.testing.assert_allclose(weights, expected["coefficients"], **tolerance)
    density = mcsim.spectral_density(case["filter"], expected["frequencies"], **case["params"])
    np.testing.assert_allclose(density, expected["spectral_density"], **tolerance)


@pytest.mark.parametrize("period", [13, 289])
@pytest.mark.parametrize("d", [-1.0, 0.4])
def test_the_gegenbauer_factors_of_an_odd_period_multiply_to_two_differences(period, d):
    n, omegas = 3000, harmonics(period)
    spaced = np.zeros(n)
    spaced[::period] = direct_difference(np.eye(1, len(spaced[::period]))[0], -d)
    expected = direct_difference(spaced, -d)
    np.testing.assert_allclose(Filter((d,) * len(omegas), omegas=omegas).weights(n), expected, rtol=0, atol=1e-11)
    np.testing.assert_allclose(Filter((d, d), periods=(1, period)).weights(n), expected, rtol=0, atol=1e-11)


def test_the_weights_stay_accurate_for_a_million_lags():
    cyclical = Filter((0.4,) * 7, omegas=harmonics(13)).weights(10**6)
    np.testing.assert_allclose(cyclical, Filter((0.4, 0.4), periods=(1, 13)).weights(10**6), rtol=1e-8)


@given(T=st.integers(1, 60), burn=st.integers(0, 60), d=st.floats(-1, 1.5), ar=st.floats(-0.9, 0.9))
def test_a_type_two_sample_is_the_end_of_its_filtered_shocks(T, burn, d, ar):
    shocks = np.random.default_rng(1).standard_normal((9, burn + T))
    expected = [lfilter([1, 0.3], [1, -ar], direct_difference(row, -d))[burn:] for row in shocks]
    np.testing.assert_allclose(draw("arfima", 9, T, d=d, ar=ar, ma=0.3, burn=burn)[0], expected, atol=1e-9)


@pytest.mark.parametrize(("T", "burn"), [(40_000, 0), (100, 33_001)])
def test_a_long_sample_is_the_same_filter(T, burn):
    shocks = np.random.default_rng(1).standard_normal((2, burn + T))
    expected = mcsim.fracdiff(shocks.T, -0.4).T[:, burn:]
    np.testing.assert_allclose(draw("arfima", 2, T, d=0.4, burn=burn)[0], expected, atol=1e-10)


def test_a_long_burn_is_drawn_in_groups_that_differ():
    x = draw("arfima", 5, 10, d=0.3, burn=50_000, demean=True)[0]
    assert len(np.unique(x)) == x.size
    np.testing.assert_allclose(x.mean(axis=1), 0, atol=1e-14)


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("arfima", {"d": 0.3, "ar": (0.5, -0.2), "ma": 0.4, "type": "I"}),
        ("garma", {"omegas": (0.5, 2.0), "d": (0.3, -0.2), "burn": 500}),
        ("garma", {"period": 13, "d1": 0.1, "d2": 0.2, "beta": -2.0, "rho": 0.6}),
        ("sarfima", {"periods": (1, 13), "d1": 0.0, "d2": 0.2, "rho": -0.7, "type": "mixed", "burn": 250}),
        ("sarfima", {"periods": 4, "d1": -0.2, "d2": 0.3, "beta": 0.0, "rho": 0.8, "type": "I"}),
    ],
)
def test_mean_periodograms_match_the_spectral_density_away_from_the_poles(name, parameters):
    T, reps = 1300, 400
    w = np.fft.rfft(draw(name, reps, T, **parameters))
    frequencies = 2 * np.pi * np.arange(w.shape[2]) / T
    poles = getattr(seasonal, name).__wrapped__(**parameters).filters[0].poles()
    away = np.abs(frequencies[:, None] - poles).min(axis=1) > 0.1
    mean = np.einsum("arj,brj->jab", w, w.conj())[away] / (2 * np.pi * T * reps)
    f = mcsim.spectral_density(name, frequencies[away], **parameters).reshape(mean.shape)
    scale = np.sqrt(np.einsum("jaa,jbb->jab", f, f).real)
    error = (mean - f) / scale
    assert np.abs(error.mean(axis=0)).max() < 0.015
    assert np.abs(error).max() < 5 / np.sqrt(reps)


def covariances(d_a, d_b, lags):
    """E a_(t+k) b_t of two fractional noises with the same shocks, for k = 0..lags-1."""
    k = np.arange(lags)
    return gamma(1 - d_a - d_b) / (gamma(d_a) * gamma(1 - d_a)) * np.exp(gammaln(k + d_a) - gammaln(k + 1 - d_b))


class UnitShocks:
    """Stands in for a generator: replication r has 1 as its r-th normal, so sums of products are covariances."""

    def __init__(self, reps):
        self.reps, self.bit_generator = reps, None

    def standard_normal(self, shape):
        normals = np.eye(self.reps, np.prod(shape) // self.reps)
        return normals.reshape(self.reps, shape[0], -1).swapaxes(0, 1).reshape(shape).copy()


@pytest.mark.parametrize(("period", "T"), [(1, 14), (3, 14), (20, 14), (1, 201), (2, 401)])
def test_type_one_has_the_closed_form_covariances_from_its_first_date(period, T):
    d, rho = (0.1, 0.45), 0.8
    x = fractional_noise(UnitShocks(5 * T), 5 * T, T, d, period, rho)
    lag = np.subtract.outer(np.arange(T), np.arange(T))
    for a, b in np.ndindex(2, 2):
        ahead, behind = covariances(d[a], d[b], T), covariances(d[b], d[a], T)
        expected = np.where(lag > 0, ahead[lag // period], behind[-lag // period]) * (lag % period == 0)
        np.testing.assert_allclose(x[a].T @ x[b], expected * (1 if a == b else rho), atol=1e-12)


def test_type_one_with_an_autoregression_is_stationary_from_its_first_date():
    x = seasonal.arfima(UnitShocks(400), 400, 5, d=0.3, ar=0.6, type="I")[0]
    k = np.arange(1, 200)
    noise = covariances(0.3, 0.3, 200)
    np.testing.assert_allclose(np.sum(x**2, axis=0), (noise[0] + 2 * noise[1:] @ 0.6**k) / (1 - 0.36), rtol=1e-10)


@pytest.mark.parametrize("T", [1, 100, 40_000])
@pytest.mark.parametrize("type", ["I", "II"])
def test_an_empty_batch_has_its_shape(T, type):
    assert draw("sarfima", 0, T, periods=4, d1=0.1, d2=0.3, rho=0.5, type=type).shape == (2, 0, T)


def test_the_density_at_a_pole():
    f = mcsim.spectral_density("sarfima", [0, np.pi / 2, np.pi], periods=[1, 4], d=[-0.3, 0.3])
    np.testing.assert_allclose(f, [4**-0.6 / (2 * np.pi), np.inf, np.inf])
    pair = mcsim.spectral_density("arfima", 0, d1=0, d2=0.3, beta=0)
    np.testing.assert_allclose(np.diag(pair), [1 / (2 * np.pi), np.inf])
    assert np.isnan(pair[0, 1])


def test_the_command_writes_the_sample_that_python_gives(cli):
    code, *_ = cli("simulate", "dgp=garma", "T=50", "omegas=[0.5,2]", "d1=0", "d2=[0.3,0.1]", "out=pair.csv")
    expected = mcsim.simulate("garma", 50, omegas=[0.5, 2], d1=0, d2=[0.3, 0.1])
    assert code == 0
    np.testing.assert_allclose(pd.read_csv("pair.csv"), expected, rtol=1e-12)


@pytest.mark.parametrize(
    ("name", "parameters", "words"),
    [
        ("arfima", {"ar": 1, "type": "I"}, "on or inside the unit circle"),
        ("garma", {"ar": [2, -1], "type": "I"}, "on or inside the unit circle"),
        ("sarfima", {"ar": [1.5, 0.6]}, "the series grows over"),
        ("arfima", {"d": 0.5, "type": "I"}, "below 1/2 at each pole, but it is 0.5"),
        ("sarfima", {"d": 0.3, "type": "I"}, "it is 0.6 at the frequency 0"),
        ("garma", {"omegas": np.pi, "d": 0.25, "type": "I"}, "it is 0.5 at the frequency 3.142"),
        ("garma", {"omegas": 1, "type": "I"}, "exact only for one factor"),
        ("sarfima", {"type": "I"}, "or type mixed"),
        ("sarfima", {"d": [0.1, 0.5], "type": "mixed"}, "of period 12, needs a memory"),
        ("arfima", {"d1": 0, "d2": 0.4, "rho": 0.95, "type": "I"}, r"\|rho\| up to 0.91"),
        ("garma", {"omegas": [1, 3.2]}, "omegas must be"),
        ("garma", {"period": 12, "harmonics": 7}, r"outside \[0, pi\]"),
        ("garma", {"omegas": 1, "period": 12}, "Give one of them"),
        ("garma", {"omegas": []}, "needs 1 to 5000"),
        ("sarfima", {"d": [0.1, 0.2, 0.3]}, "length 3, for 2 periods"),
        ("arfima", {"d1": 0.1}, "both d1"),
        ("arfima", {"rho": 0.5}, "belong to a pair"),
        ("garma", {"omegas": [0, 0], "d": 3}, "rounding error would swamp"),
    ],
)
def test_impossible_parameters_are_refused(name, parameters, words):
    with pytest.raises(ValueError, match=words):
        mcsim.simulate(name, 300, **parameters)


@pytest.mark.parametrize(
    ("name", "frequencies", "words"),
    [
        ("arfima", [1, 4], r"frequency 4 is outside \[0, pi\]"),
        ("arfima", np.nan, "outside"),
        ("arfima", "high", "real numbers"),
        ("triangular", 1, "These do: arfima, garma, sarfima"),
    ],
)
def test_a_density_that_does_not_exist_is_refused(name, frequencies, words):
    with pytest.raises(ValueError, match=words):
        mcsim.spectral_density(name, frequencies)
