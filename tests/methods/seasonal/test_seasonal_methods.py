"""The seasonal estimators, against their objective computed the plain way and against their own sampling laws."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure

import mcsim
from mcsim.inference.registry import METHODS
from mcsim.processes.seasonal import garma, sarfima
from mcsim.sampling.batch import Batch

OMEGA = 2 * np.pi / 13
PAIR = {"periods": (1, 13), "d1": 0.1, "d2": 0.4}
AS_IN_PROFILE = {"trend": "constant", "seasons": None, "beta_bounds": [-5, 5]}


@pytest.fixture(scope="module")
def pair():
    return mcsim.simulate("sarfima", 1000, **PAIR)


def evaluate(name, data, **options):
    return METHODS[name].evaluate(Batch(data), METHODS[name].options.check(options)).values


def profile(data, m, d1, d2, kappa=np.pi / 2, bound=5):
    """The objective on the grid d1 x d2, at the best beta, by the sums that define it."""
    T, u = len(data), np.arange(1, m + 1) / m
    waves = np.exp(-1j * np.outer(OMEGA + 2 * np.pi * np.arange(1, m + 1) / T, np.arange(1, T + 1)))
    y, x = (waves @ (data - data.mean(axis=0))).T / np.sqrt(2 * np.pi * T)
    u1, u2 = (u ** d[:, None] * np.exp(1j * kappa * d[:, None]) / np.sqrt(m) for d in (d1, d2))
    y1, x1, x2 = u1 * y, u1 * x, u2 * x
    a0, a1, a2 = (np.sum(a * b.conj(), axis=1).real[:, None] for a, b in ((y1, y1), (y1, x1), (x1, x1)))
    g, h, c22 = (y1 @ x2.conj().T).real, (x1 @ x2.conj().T).real, np.sum(np.abs(x2) ** 2, axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        beta = np.clip((c22 * a1 - g * h) / (c22 * a2 - h**2), -bound, bound)
    determinant = (a0 - 2 * beta * a1 + beta**2 * a2) * c22 - (g - beta * h) ** 2
    return np.log(determinant) - 2 * np.add.outer(d1, d2) * np.log(u).mean()


@pytest.mark.parametrize(
    ("T", "m", "parameters", "scale", "kappa"),
    [
        (260, 8, {"d1": 0.0, "d2": 0.0}, 1, np.pi / 2),
        (500, 19, {"d1": 0.1, "d2": 0.2}, 1, np.pi),
        (500, 19, {"d1": 0.4, "d2": 0.1}, 0.02, np.pi / 2),
        (500, 30, {"d1": 0.2, "d2": 0.4, "rho": 0.8}, 3, 2.9),
        (1000, 38, {"d1": -0.4, "d2": 0.7}, 1, np.pi / 2),
    ],
)
def test_the_global_search_never_loses_to_a_fine_grid(T, m, parameters, scale, kappa):
    data = sarfima(np.random.default_rng(0), 60, T, periods=(1, 13), **parameters)
    data[0] *= scale
    fit = evaluate("smlw", data, period=13, m=m, phase=kappa, **AS_IN_PROFILE)
    d1, d2 = np.linspace(-0.25, 0.494, 201), np.linspace(-0.248, 0.496, 201)
    assert (fit["d1"] > -0.25 - 1e-12).all()
    assert (fit["d2"] < 0.496 + 1e-12).all()
    assert (fit["d2"] - fit["d1"] > 0.002 - 1e-12).all()
    for row, sample in enumerate(data.transpose(1, 2, 0)):
        own = profile(sample, m, fit["d1"][[row]], fit["d2"][[row]], kappa).item()
        assert fit["objective"][row] == pytest.approx(own, abs=1e-9)
        assert own <= profile(sample, m, d1, d2, kappa)[np.triu_indices(201)].min() + 1e-9


def test_the_objective_is_accurate_in_a_wide_band_with_wide_bounds():
    data = mcsim.simulate("garma", 4000, omegas=OMEGA, d1=0.2, d2=0.9)
    fit = mcsim.smlw(data, omega=OMEGA, m=600, d_bounds=[-0.5, 1], **AS_IN_PROFILE)
    assert fit.objective == pytest.approx(profile(data, 600, np.array([fit.d1]), np.array([fit.d2])).item(), abs=1e-9)


def test_a_local_search_from_nearby_reaches_the_global_fit(pair):
    best = mcsim.smlw(pair, period=13)
    local = mcsim.smlw(pair, period=13, optimizer="local", start=[0.1, 0.4, 1])
    assert best.interior
    np.testing.assert_allclose([local.d1, local.d2, local.beta], [best.d1, best.d2, best.beta], atol=1e-6)


@given(shift=st.floats(-3, 3), noise=st.sampled_from([1, 1e-5]), level=st.floats(-1e3, 1e3))
def test_adding_a_multiple_of_x_shifts_only_beta(pair, shift, noise, level):
    y, x = pair.T
    usual, moved = (mcsim.smlw(np.column_stack([z, x]), period=13) for z in (y, noise * y + shift * x + level))
    np.testing.assert_allclose(
        [moved.d1, moved.d2, (moved.beta - shift) / noise, moved.se_beta / noise],
        [usual.d1, usual.d2, usual.beta, usual.se_beta],
        atol=1e-5,
    )


def test_with_the_true_phase_the_intervals_cover_under_correlated_shocks():
    data = garma(np.random.default_rng(0), 600, 2000, omegas=1.5, d1=0.0, d2=0.3, rho=0.6, burn=500)
    fit = evaluate("smlw", data, omega=1.5, m=100, phase=np.pi - 1.5)
    for name, truth in (("d1", 0), ("d2", 0.3), ("beta", 1)):
        assert np.mean(np.abs(fit[name] - truth) < fit[f"half_width_{name}"]) == pytest.approx(0.95, abs=0.04)


def test_a_fit_on_a_bound_and_an_undefined_covariance_are_reported(pair):
    bound = mcsim.smlw(pair, period=13, beta_bounds=[2, 3])
    assert (bound.interior, bound.beta) == (False, pytest.approx(2))
    assert any("beta is not inside" in warning for warning in bound.warnings)
    data = mcsim.simulate("sarfima", 1000, periods=13, d1=-0.3, d2=0.45)
    finite, limit = (mcsim.smlw(data, period=13, covariance=each) for each in ("finite", "asymptotic"))
    assert limit.se_beta == finite.se_beta
    assert any("'finite' was used" in warning for warning in limit.warnings)


def test_at_the_frequency_zero_seasonal_lw_is_lw(pair):
    at_zero = mcsim.seasonal_lw(pair[:, 0], omega=0, m=30, trend="constant")
    assert at_zero.d == pytest.approx(mcsim.lw(pair[:, 0], m=30).d, abs=1e-9)


def test_bounds_need_not_enclose_zero(pair):
    free, above = (mcsim.seasonal_lw(pair[:, 1], period=13, bounds=[lower, 1]) for lower in (0.01, 0.9))
    assert free.d == pytest.approx(mcsim.seasonal_lw(pair[:, 1], period=13).d)
    assert above.d == 0.9
    assert "end of the search interval" in above.warnings[-1]


@pytest.mark.parametrize("name", ["seasonal_lw", "seasonal_gph"])
@pytest.mark.parametrize("options", [{}, {"side": "both", "trim": 2}])
def test_the_test_of_short_memory_holds_its_level(name, options):
    values = evaluate(name, np.random.default_rng(0).standard_normal((1, 2000, 600)), period=12, m=25, **options)
    assert values["reject"].mean() == pytest.approx(0.05, abs=0.025)
    np.testing.assert_array_equal(values["reject"], np.abs(values["statistic"]) > values["critical_value"])


@pytest.mark.parametrize("name", ["smlw", "seasonal_lw", "seasonal_gph"])
def test_a_period_and_a_harmonic_name_the_same_frequency_as_omega(pair, name):
    by_period, by_omega = (
        mcsim.apply(name, pair, m=30, seasons=None, **named)
        for named in ({"period": 13, "harmonic": 2}, {"omega": 2 * OMEGA})
    )
    assert by_period.statistic == pytest.approx(by_omega.statistic)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"period": 10, "m": 50}, None),
        ({"period": 10, "m": 51}, "over half way.*at most 50"),
        ({"period": 10, "m": 100, "guard": False}, "badly biased"),
        ({"omega": OMEGA, "m": 39}, "harmonic 1 of period 13.*at most 38"),
        ({"omega": 0.5, "m": 200}, None),
        ({"omega": np.pi, "m": 200}, None),
    ],
)
def test_a_band_that_nears_the_next_pole_is_warned_of(pair, options, words):
    warnings = mcsim.seasonal_gph(pair[:, 0], **options).warnings
    assert [bool(re.search(words, warning)) for warning in warnings] == [True] * bool(words)


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("smlw", {}, "name the frequency"),
        ("smlw", {"omega": 1, "period": 12}, "Give one of them"),
        ("smlw", {"omega": 3.2}, "omega must be"),
        ("smlw", {"period": 12, "harmonic": 7}, r"outside \[0, pi\]"),
        ("smlw", {"period": 10, "m": 100}, "reaches the next pole.*at most 50"),
        ("smlw", {"omega": 3.05, "m": 44}, "reaches the next pole"),
        ("smlw", {"period": 289}, "T of at least 2312"),
        ("smlw", {"period": 13, "m": 3}, "too small"),
        ("smlw", {"period": 13, "optimizer": "local"}, "needs start"),
        ("smlw", {"period": 13, "optimizer": "local", "start": [0, 0.6, 1]}, "outside d_bounds"),
        ("smlw", {"period": 13, "start": [0, 0.4, 1]}, "start is for"),
        ("smlw", {"period": 13, "d_bounds": [0.4, 0]}, "lower < upper"),
        ("smlw", {"period": 13, "min_gap": 0.9}, "no room"),
        ("seasonal_lw", {"omega": 0.1, "side": "left", "m": 44}, "reaches the next pole"),
        ("seasonal_lw", {"period": 2, "side": "both"}, "the same ordinates"),
        ("seasonal_gph", {"period": 13, "m": 10, "trim": 9}, "too small"),
    ],
)
def test_bad_options_are_refused(pair, name, options, words):
    with pytest.raises(ValueError, match=words):
        mcsim.apply(name, pair, **options)


@pytest.mark.parametrize("name", ["smlw", "seasonal_lw", "seasonal_gph"])
def test_a_pure_cycle_has_no_memory_to_estimate(pair, name):
    cycle = np.cos(2 * np.pi * np.arange(1000) / 10)
    with pytest.raises(ValueError, match="undefined for these data"):
        mcsim.apply(name, np.column_stack([cycle, pair[:, 1]]), period=10)


def test_the_plot_shows_the_ordinates_of_the_estimate(pair):
    result = mcsim.seasonal_gph(pair, column=1, period=13, side="both", trim=2, m=20)
    _, used, line = result.plot(Figure().subplots()).lines
    assert len(used.get_xdata()) == 36
    for drawn in (used, line):
        assert np.polyfit(*np.log(drawn.get_data()), 1)[0] == pytest.approx(-2 * result.d)


@pytest.mark.parametrize("name", ["seasonal_lw", "seasonal_gph", "smlw"])
@pytest.mark.parametrize(("trend", "degree"), [("none", 0), ("constant", 0), ("quadratic", 2)])
def test_seasonal_means_are_fitted_together_with_the_trend(pair, name, trend, degree):
    t = np.arange(len(pair))
    X = np.column_stack([t[:, None] % 13 == np.arange(13), np.vander(t / t.size, degree + 1)[:, :-1]])
    residuals = pair - X @ np.linalg.lstsq(X, pair)[0]
    patterned = pair + X @ np.random.default_rng(0).normal(0, 50, (X.shape[1], 2))
    result = mcsim.apply(name, patterned, period=13, trend=trend, seasons=13)
    expected = mcsim.apply(name, residuals, period=13, trend="none")
    assert result.statistic == pytest.approx(expected.statistic, rel=1e-5)


def test_seasonal_means_need_two_cycles(pair):
    with pytest.raises(ValueError, match="two whole cycles"):
        mcsim.seasonal_lw(pair, period=13, seasons=501)
