"""The tests and estimators for level shifts and noise, against plain versions and against each other."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.signal import lfilter
from support import cointegrated_pair, direct_difference

import mcsim


def contaminated(seed, T=400, d=0.2, shifts=5, noise=0.5):
    rng = np.random.default_rng(seed)
    u, steps, errors = rng.standard_normal((3, T))
    return direct_difference(u, -d) + np.cumsum(steps * (rng.random(T) < shifts / T)) + noise * errors


def periodogram(x, m):
    return 2 * np.pi * np.arange(1, m + 1) / len(x), np.abs(np.fft.fft(x)[1 : m + 1]) ** 2


def whittle(ordinates, g):
    return np.log(np.mean(ordinates / g, axis=-1)) + np.mean(np.log(g), axis=-1)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("name", "options"), [("lw_shifts", {}), ("lw_noise", {}), ("lw_shifts", {"noise": True})])
def test_no_point_of_a_fine_grid_fits_better(name, options, seed):
    x = contaminated(seed, shifts=5 * (seed % 3), noise=seed % 2)
    result = mcsim.apply(name, x, **options).to_dict()
    frequencies, ordinates = periodogram(x, result["m"])

    def objective(d, shifts, noise):
        return whittle(ordinates, frequencies ** (-2 * d) + shifts / (len(x) * frequencies**2) + noise)

    weights = np.append(0, np.logspace(-2, 4, 25))
    shifts = weights[:, None, None] if "theta_shifts" in result else 0
    noise = weights[:, None] if "theta_noise" in result else 0
    memories = np.linspace(0.01 if "theta_noise" in result else -0.49, 0.99, 50)
    found = objective(result["d"], result.get("theta_shifts", 0), result.get("theta_noise", 0))
    assert found <= min(objective(d, shifts, noise).min() for d in memories) + 1e-10


@pytest.mark.parametrize(("ar", "ma"), [(0.6, 0), (0, 0.6), (0.7, -0.5)])
def test_prewhitening_is_the_whittle_fit_and_its_filter(ar, ma):
    x = lfilter([1, -ma], [1, -ar], contaminated(1, T=1500, d=0.3, shifts=0, noise=0))
    result = mcsim.qu11(x, prewhiten=True, draws=0)
    frequencies, ordinates = periodogram(x, 749)
    z = np.exp(1j * frequencies)

    def objective(point):
        d, a, c = point
        return whittle(ordinates, np.abs((1 - c * z) / (1 - a * z) / (1 - z) ** d) ** 2)

    bounds = [(0, 0.5), *((-0.99, 0.99) if true else (0, 0) for true in (ar, ma))]
    best = minimize(objective, [0.3, ar, ma], bounds=bounds, tol=1e-14).x
    assert (result.ar, result.ma) == pytest.approx(best[1:], abs=1e-4)
    filtered = lfilter([1, -result.ar], [1, -result.ma], x - x.mean())
    assert result.statistic == pytest.approx(mcsim.qu11(filtered, draws=0).statistic)


def test_prewhitening_warns_where_it_fails():
    assert "above 1/2" in mcsim.qu11(contaminated(1, d=0.9), prewhiten=True, draws=0).warnings[0]


def test_the_simulated_law_is_that_of_white_noise(here):
    experiment = {"dgp": "independent", "grid": {"T": 250, "d": 0}, "methods": ["qu11"], "reps": 4000}
    assert mcsim.run(experiment, n_jobs=1).value.item() == pytest.approx(0.05, abs=0.013)


@given(st.integers(0, 100), st.floats(-100, 100))
def test_for_one_series_mlws_is_qu11_and_both_ignore_a_constant(seed, level):
    x = contaminated(seed, T=200)
    joint, single = mcsim.mlws(x + level, draws=99), mcsim.qu11(x, draws=99)
    assert (joint.statistic, joint.pvalue, *joint.d) == pytest.approx((single.statistic, single.pvalue, single.d))


def test_the_slope_of_mlws_is_in_the_units_of_the_data():
    data = cointegrated_pair(1, T=1000, d=0.45, b=0.45)
    usual, scaled = (mcsim.mlws(data * units, cointegrated=True, draws=0) for units in (1, [1e3, -1e-2]))
    assert usual.beta == pytest.approx([1], abs=0.1)
    assert (scaled.statistic, *scaled.beta) == pytest.approx((usual.statistic, -1e5 * usual.beta[0]), rel=1e-5)


@given(st.integers(0, 100), st.booleans())
def test_gph_trimmed_is_gph_from_its_first_frequency(seed, adaptive):
    x = contaminated(seed, d=seed / 80)
    result = mcsim.gph_trimmed(x, adaptive=adaptive)
    plain = mcsim.gph(x, m=result.m, first=result.first)
    assert (result.d, result.se) == pytest.approx((plain.d, plain.se))


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("lw_shifts", {"bounds": [0.9, 0.1]}, "lower < upper"),
        ("lw_noise", {"m": 3}, "too small"),
        ("gph_trimmed", {"delta_m": 0.5}, "Raise m or delta_m"),
        ("mlws", {"cointegrated": True}, "two or more"),
        ("qu11", {"trim": 5}, "from 0 to 0.5"),
    ],
)
def test_an_option_that_cannot_work_is_refused(name, options, words):
    with pytest.raises(ValueError, match=words):
        mcsim.apply(name, contaminated(1), **options)
