"""Breaks in the memory or the mean of one series, beyond their golden cases."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from support import ordinary

import mcsim

TESTS = [("mr14", {}), ("sk09", {}), *(("mean_break", {"test": test}) for test in ("fixed_b", "wilcoxon", "cusum"))]
STEP = np.arange(250) >= 100


@pytest.mark.parametrize(("name", "options"), TESTS, ids=str)
@settings(max_examples=3)
@given(seed=st.integers(0, 1000), level=st.floats(-1e3, 1e3), scale=st.sampled_from([-3, 1e-8, 1e8]))
def test_level_scale_and_an_allowed_trend_do_not_matter(name, options, seed, level, scale):
    x = ordinary(seed, 1, 120, d=0.6).ravel()
    for trend, slope in ((None, 0), ("linear", 0.1)):
        usual, moved = (
            mcsim.apply(name, each, trend=trend, draws=0, **options)
            for each in (x, (x + level + slope * np.arange(120)) * scale)
        )
        assert (moved.statistic, moved.d) == pytest.approx((usual.statistic, usual.d), rel=1e-5, abs=1e-6)
        assert moved.index == usual.index


@pytest.mark.parametrize("name", ["mr14", "sk09", "mean_break"])
@pytest.mark.parametrize(("d", "ar", "drift"), [(0.4, 0.3, 0.9), (1, 0, 0), (1, -0.3, 0.15), (1.2, 0.3, 3)])
def test_the_size_holds_on_ordinary_data(name, d, ar, drift):
    """A trend that is weak beside a stationary series is left out: mean_break cannot tell it from a step."""
    samples = ordinary(1, 250, d=d, ar=[ar], drift=drift)
    assert 0.005 < mcsim.apply_many(name, samples, draws=255)["reject"].mean() <= 0.12


@pytest.mark.parametrize("name", ["mr14", "sk09"])
def test_a_rise_and_a_fall_in_memory_are_dated(name):
    for d1, d2 in ((0.5, 1.2), (1.2, 0.5)):
        samples = [mcsim.simulate("memory_break", 400, d1=d1, d2=d2, fraction=0.4, seed=seed) for seed in range(30)]
        found = mcsim.apply_many(name, samples, draws=0)
        assert np.median(found["increase"]) == (d2 > d1)
        assert np.median(found["fraction"]) == pytest.approx(0.4, abs=0.05)


def test_a_shift_is_dated_and_drawn():
    months = pd.period_range("2000-01", periods=250, freq="M")
    result = mcsim.mean_break(pd.Series(ordinary(2, 1, d=0).ravel() + 0.2 * STEP, months), draws=99)
    assert (result.reject, result.detrended, result.index, result.date) == (True, False, 100, "2008-04")
    assert result.plot(Figure().subplots()).get_legend().texts[0].get_text() == "break after 2008-04"


def test_a_shift_beside_a_trend_is_that_of_least_squares():
    x = ordinary(3, 1, d=0, drift=0.1).ravel() + 0.2 * STEP
    result = mcsim.mean_break(x, draws=99)
    assert (result.reject, result.detrended, result.index) == (True, True, 100)
    assert result.shift == pytest.approx(
        np.linalg.lstsq(np.column_stack([STEP, np.arange(250), np.ones(250)]), x)[0][0]
    )


@pytest.mark.parametrize("b", [0, 0.033, 1])
def test_fixed_b_is_its_quadratic_form(b):
    x, t = ordinary(4, 1, 80, d=0.2).ravel(), np.arange(80)
    W, ratios = np.maximum(1 - np.abs(t[:, None] - t) / (80 * b + 1), 0), []
    for k in range(12, 69):
        u = np.append(x[:k] - x[:k].mean(), x[k:] - x[k:].mean())
        ratios.append(abs(np.sum(x[:k] - x.mean())) / np.sqrt(u @ W @ u))
    assert mcsim.mean_break(x, b=b, draws=0).statistic == pytest.approx(max(ratios))


def test_wilcoxon_averages_the_ranks_of_ties():
    x = np.random.default_rng(0).integers(0, 3, 100)
    up, down = (mcsim.mean_break(each, test="wilcoxon", draws=0).statistic for each in (x, -x))
    assert up == pytest.approx(down)


def test_each_test_warns_of_its_weakness():
    noise, walk = ordinary(5, 1, d=0).ravel(), ordinary(5, 1).ravel()
    assert "variance" in mcsim.mr14(mcsim.simulate("memory_break", 250, d1=0, d2=1), draws=99).warnings[0]
    assert "below 0.5" in mcsim.sk09(noise, draws=99).warnings[0]
    assert "nonstationary" in mcsim.mean_break(walk, draws=99).warnings[0]
    assert (
        "linear trend"
        in mcsim.mean_break(noise + np.linspace(0, 0.03, 250), trend="constant", d=0, draws=99).warnings[0]
    )


def test_what_is_too_short_too_long_or_flat_is_refused():
    with pytest.raises(ValueError, match="does not move in its first or last"):
        mcsim.sk09(np.append(np.full(30, 7.0), ordinary(6, 1, 70, d=0)), draws=0)
    with pytest.raises(ValueError, match="regime of 9 observations"):
        mcsim.sk09(ordinary(6, 1, 49)[0])
    with pytest.raises(ValueError, match="Lower draws to 4166"):
        mcsim.mean_break(np.random.default_rng(0).standard_normal(60_000))
