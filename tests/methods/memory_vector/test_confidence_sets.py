"""The searches over a grid against exhaustive ones, and volume and volatility of the S&P 500."""

import re

import numpy as np
import pytest
from arch.data import sp500
from matplotlib.figure import Figure
from scipy.stats import chi2

import mcsim
from mcsim.methods.memory_vector.model import Model
from mcsim.methods.memory_vector.regression import Regression
from mcsim.methods.memory_vector.search import surface
from mcsim.sampling.batch import Batch

TRENDS = ["quadratic", "constant"]
PUBLISHED = {"trend": TRENDS, "lags": "schwert"}


@pytest.fixture(scope="module")
def market():
    """Log volume and log Garman-Klass variance. The expected numbers are from an independent NumPy prototype."""
    days = sp500.load()
    variance = 0.5 * np.log(days.High / days.Low) ** 2 - (2 * np.log(2) - 1) * np.log(days.Close / days.Open) ** 2
    data = np.log(np.column_stack([days.Volume, variance]))
    np.testing.assert_allclose(data.mean(axis=0), [21.649293, -10.144219], atol=1e-6)
    return data


@pytest.mark.parametrize(
    ("d", "statistic"), [(0, 73.395558), (1, 140.110612), (0.5, 11.775187), (0.51, 11.607997), ([0.4, 0.6], 6.918817)]
)
def test_the_statistic_of_the_market(market, d, statistic):
    assert mcsim.lm_fgls(market, d=d, **PUBLISHED).statistic == pytest.approx(statistic, abs=1e-6)


@pytest.mark.parametrize(
    ("level", "points", "projections"),
    [
        (0.90, 151, [[0.41, 0.53], [0.52, 0.68]]),
        (0.95, 201, [[0.40, 0.54], [0.51, 0.69]]),
        (0.99, 316, [[0.38, 0.56], [0.49, 0.71]]),
    ],
)
def test_the_confidence_set_of_the_market(market, level, points, projections):
    result = mcsim.confidence_set(market, level=level, **PUBLISHED)
    assert (result.d, result.lags, result.points_inside, result.projections) == ([0.47, 0.6], 10, points, projections)
    assert (result.common_d, result.touches_edge, result.warnings) == (None, False, [])
    assert (result.statistic, result.residual_correlation[0][1]) == pytest.approx((0.014690, 0.409173), abs=1e-6)


def test_the_default_lags_of_a_long_sample_give_nearly_that_set(market):
    assert mcsim.confidence_set(market, trend=TRENDS).d == pytest.approx([0.47, 0.6], abs=0.03)


def test_the_memories_of_the_market_differ(market):
    result = mcsim.equal_d(market, trend=TRENDS, delta_m=0.6)
    assert (result.m, result.statistic, *result.d) == pytest.approx((166, 6.3691, 0.46392, 0.59527), abs=1e-4)


def sample(T=200, **parameters):
    return np.array(mcsim.simulate("fivar", T, **{"d": [0.3, 0.6], "rho": 0.6} | parameters))


def awkward(kind):
    """Data and options whose surface is far from a parabola."""
    data = sample(seed=len(kind))
    if kind == "outlier":
        data[120, 0] += 300
    return {
        "lags": (data, 5, "quadratic"),
        "outlier": (data, 1, "constant"),
        "ignored mean": (data + 1000, 1, "none"),
        "beyond the grid": (sample(d=[1.8, -0.6]), 2, "constant"),
        "cointegrated": (data @ [[0.01, 0], [1, 1]], 0, "linear"),
        "three": (sample(d=[0.2, 0.5, 0.9], dist="t5", garch_alpha=0.15, garch_beta=0.8), 1, "constant"),
    }[kind]


@pytest.mark.parametrize("kind", ["lags", "outlier", "ignored mean", "beyond the grid", "cointegrated", "three"])
def test_interpolation_changes_no_answer(kind):
    data, lags, trend = awkward(kind)
    k = data.shape[1]
    batch, model = Batch(data.T[:, None, :]), Model(lags, (trend,) * k)
    values = np.linspace(-0.2, 1.2, 71 if k == 2 else 29)
    filtered = model.filtered(batch, np.zeros(values.size, int), [values] * k)
    points = np.indices((values.size,) * k).reshape(k, -1).T.copy()
    exact = Regression.of(filtered, lags, points).fit("fgls").statistic()
    critical_values = [*chi2.ppf([0.5, 0.95], k), np.median(exact) + 1e-4]
    found = surface(batch, 0, model, values, critical_values, np.ones((k, values.size), bool)).ravel()
    assert (found.argmin(), found.min()) == (exact.argmin(), pytest.approx(exact.min()))
    for critical_value in critical_values:
        np.testing.assert_array_equal(found <= critical_value, exact <= critical_value)


@pytest.mark.parametrize("estimator", ["fgls", "ols"])
@pytest.mark.parametrize("kind", ["lags", "outlier", "ignored mean", "beyond the grid", "three"])
def test_the_common_search_finds_the_least_ratios(kind, estimator):
    data, lags, trend = awkward(kind)
    options, values = {"lags": lags, "trend": trend, "estimator": estimator}, np.linspace(-0.2, 1.2, 71)
    squares = np.array(
        [np.divide(fit.phi, fit.se) ** 2 for fit in (mcsim.lm_fgls(data, d=g, **options) for g in values)]
    )
    result = mcsim.dmin(data, search="common", grid=[-0.2, 1.2, 0.02], **options)
    assert result.d == pytest.approx(values[squares.argmin(axis=0)])
    assert result.statistic == pytest.approx(squares.min(axis=0).sum())


def test_the_set_follows_the_series_when_they_are_scaled_reordered_and_given_trends():
    data, options = sample(400, d=[0.3, 0.4, 0.35]), {"lags": 0, "grid": [0, 0.8, 0.02]}
    usual = mcsim.confidence_set(data, trend=["linear", "constant", "none"], **options)
    changed = (data + np.outer(np.arange(400), [3, 0, 0]) + [1e4, -50, 0]) * [1e-6, -1, 1e5]
    other = mcsim.confidence_set(changed[:, ::-1], trend=["none", "constant", "linear"], **options)
    assert (other.d[::-1], other.projections[::-1]) == (usual.d, usual.projections)
    assert (other.points_inside, other.common_d) == (usual.points_inside, usual.common_d)
    for g, outside in zip(usual.common_d, (-0.02, 0.02), strict=True):
        statistics = [mcsim.lm_fgls(data, d=d, lags=0, trend=usual.trend).statistic for d in (g, g + outside)]
        assert statistics[0] <= chi2.ppf(0.95, 3) < statistics[1]


def test_a_grid_that_cuts_or_misses_the_set_is_warned_of():
    cut = mcsim.confidence_set(sample(), lags=0, grid=[0.3, 0.9, 0.05])
    assert cut.touches_edge
    assert "touches the edge" in cut.warnings[0]
    missed = mcsim.confidence_set(sample(), lags=0, grid=[1, 1.5, 0.05])
    assert (missed.points_inside, missed.projections, missed.common_d) == (0, None, None)
    assert "No point" in missed.warnings[0]
    assert "edge of the grid" in mcsim.dmin(sample(), lags=0, grid=[1, 1.5, 0.05]).warnings[0]


def test_too_large_a_grid_is_refused_with_one_that_fits():
    data = sample(40, d=[0.4] * 4)
    with pytest.raises(ValueError, match="too large") as refusal:
        mcsim.confidence_set(data, lags=0, grid=[-0.2, 1.2, 0.01])
    grid = [float(number) for number in re.search(r"grid=\[(.*)\]", str(refusal.value))[1].split(",")]
    assert mcsim.confidence_set(data, lags=0, grid=grid).points_inside


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"grid": [0, 1]}, "lower, upper, step"),
        ({"grid": [1, 0, 0.1]}, "lower, upper, step"),
        ({"grid": [0, 1, 0]}, "step above 0"),
        ({"grid": [0, 1, 1e-300]}, "too large"),
        ({"estimator": "ols"}, "set search=common"),
    ],
)
def test_impossible_searches_are_refused(options, words):
    with pytest.raises(ValueError, match=words):
        mcsim.dmin(sample(), **options)


def test_the_plot_outlines_the_projections_of_the_chosen_pair():
    result = mcsim.confidence_set(sample(500, d=[0.2, 0.5, 0.8]), lags=0, grid=[-0.1, 1.1, 0.02])
    ax = result.plot(Figure().subplots(), pair=(2, 0), levels=[0.95, 0.5])
    outline = ax.collections[0].get_paths()[-1].vertices
    ends = np.column_stack([outline.min(axis=0), outline.max(axis=0)])
    np.testing.assert_allclose(ends, [result.projections[2], result.projections[0]], atol=0.02)
    assert [text.get_text() for text in ax.get_legend().get_texts()][:2] == ["50%", "95%"]
    for options, words in [({"pair": (0, 3)}, "from 0 to 2"), ({"levels": [95]}, "between 0 and 1")]:
        with pytest.raises(ValueError, match=words):
            result.plot(ax, **options)


def test_the_pieces_at_the_edge_are_told_apart():
    data = mcsim.simulate("fivar", 1500, d=[0.4, 0.6], seed=4)
    whole, cut = (mcsim.confidence_set(data, lags=2, trend="constant", grid=[lower, 1, 0.02]) for lower in (-0.5, 0.1))
    assert (whole.pieces, cut.pieces, cut.touches_edge) == (4, 1, False)
    assert whole.piece_projections == cut.projections == cut.piece_projections != whole.projections
    assert any("several pieces" in warning for warning in whole.warnings)


def test_an_empty_set_has_no_piece_and_the_coarsest_grid_one():
    missed = mcsim.confidence_set(sample(), lags=0, grid=[1, 1.5, 0.05])
    assert (missed.pieces, missed.piece_projections) == (0, None)
    coarse = mcsim.confidence_set(mcsim.simulate("fivar", 200, p=4, d=0.4), lags=0, grid=[0.35, 0.45, 0.1])
    assert (coarse.pieces, coarse.piece_projections) == (1, coarse.projections)


def test_the_set_and_its_plot_ignore_seasonal_means():
    data = sample()
    patterned = data + 30 * (np.arange(len(data)) % 5 == 0)[:, None]
    usual, result = (mcsim.confidence_set(each, lags=0, seasons=5) for each in (data, patterned))
    assert result.projections == usual.projections
    assert result.plot(Figure().subplots()).get_xlim() == usual.plot(Figure().subplots()).get_xlim()
