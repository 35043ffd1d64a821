import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy.optimize import minimize_scalar
from support import cointegrated_pair, direct_difference

import mcsim
from mcsim.inference.registry import find
from mcsim.methods.markets.drivers import fixed_b
from mcsim.sampling.batch import Batch


def slow_memory(x):
    """Exact local Whittle of x - x[0], by its definition."""
    n, m = len(x), int(len(x) ** 0.7)

    def objective(d):
        periodogram = np.abs(np.fft.fft(direct_difference(x - x[0], d))[1 : m + 1]) ** 2
        return np.log(periodogram.mean()) - 2 * d * np.log(2 * np.pi * np.arange(1, m + 1) / n).mean()

    best = min(np.arange(-1, 3.5, 0.1), key=objective)
    return minimize_scalar(objective, bounds=(best - 0.1, best + 0.1), options={"xatol": 1e-8}).x


@pytest.fixture(scope="module")
def markets():
    """`near` is tied to the benchmark for 300 days and then drifts off; `far` never is."""
    shocks = np.random.default_rng(3).standard_normal((3, 600))
    benchmark, far = shocks[:2].cumsum(axis=1)
    near = benchmark + np.append(direct_difference(shocks[2, :300], -0.2), shocks[2, 300:].cumsum())
    return pd.DataFrame({"near": near, "far": far, "base": benchmark}, pd.date_range("2001-01-01", periods=600))


def test_each_subperiod_is_a_sample_of_its_own(markets):
    result = mcsim.subperiod_d(markets, breaks="2001-10-28", names=["calm", "crisis"])
    assert (result.windows, result.m, result.se[0]) == ([[0, 300], [300, 600]], [54, 54], 0.5 / 54**0.5)
    later = markets[300:].to_numpy()
    expected = [slow_memory(x) for x in (*later.T, *(later[:, :2] - later[:, 2:]).T)]
    np.testing.assert_allclose(result.d[1], expected, atol=1e-6)
    assert mcsim.subperiod_d(markets.to_numpy(), breaks=[300]).d == result.d
    assert ["crisis", "near", "-", "base", f"{expected[3]:.3f}", "0.068", "54"] in map(
        str.split, repr(result).split("\n")
    )


def test_the_rolling_estimate_is_that_of_each_window_dated_at_its_end(markets):
    result = mcsim.rolling_d(markets[["near", "base"]], step=50)
    spread = (markets.near - markets.base).to_numpy()
    np.testing.assert_allclose(
        result.estimates, [slow_memory(spread[k : k + 250]) for k in range(0, 351, 50)], atol=1e-6
    )
    assert result.dates[:2] == ["2001-09-07", "2001-10-27"]
    below = [date for date, d in zip(result.dates, result.estimates, strict=True) if d < result.lower]
    assert result.spells_below == [[below[0], below[-1]]]
    assert (result.m, round(result.se, 4), round(result.lower, 3), round(result.upper, 3)) == (47, 0.0833, 0.837, 1.163)
    assert mcsim.rolling_d(spread).estimates[::50] == pytest.approx(result.estimates, abs=1e-9)


@pytest.mark.parametrize(
    ("theta", "outside", "below", "theirs"), [(0, 0.064, 0.030, 20_000), (-0.3, 0.177, 0.176, 5000)]
)
def test_the_band_has_its_known_rejection_rates(theta, outside, below, theirs):
    shocks = np.random.default_rng(0).standard_normal((10_000, 251))
    walks = (shocks[:, 1:] + theta * shocks[:, :-1]).cumsum(axis=1)
    values = find("rolling_d").evaluate(Batch(walks[None]), {}).values
    for ours, known in ((values["share_below"] + values["share_above"], outside), (values["share_below"], below)):
        assert abs(ours.mean() - known) < 3.3 * np.sqrt(known * (1 - known) * (1 / 10_000 + 1 / theirs))


def test_strength_is_the_memory_that_the_procedures_own_residual_has_lost():
    data = cointegrated_pair(2, d=1, b=0.6) * [2, 1]
    result = mcsim.benchmark_strength(data, draws=0)
    b, found = (dict(zip(result.tests, each[0][0], strict=True)) for each in (result.b, result.cointegrated))
    centred = data - data.mean(axis=0)
    sums = np.column_stack([direct_difference(x, -0.1) for x in centred.T])
    ratios, vectors = np.linalg.eig(np.linalg.solve(sums.T @ sums, centred.T @ centred))
    w = np.fft.fft(np.diff(centred, axis=0, prepend=0), axis=0)[1:26] * np.sin(np.pi * np.arange(1, 26) / 300)[:, None]
    narrow = [1, -mcsim.nbls(data, delta_m=0.75).beta[0]]
    own = {
        **{"ns07": [1, -1], "r08": [1, -1], "hv08": narrow, "wwc15": narrow},
        "mv04": [1, -np.polyfit(data[:, 1], data[:, 0], 1)[0]],
        "n10": vectors[:, ratios.argmax()],
        "ch06": np.linalg.eigh((w.conj().T @ w).real).eigenvectors[:, 0],
    }
    levels = np.mean([slow_memory(x) for x in data.T])
    for test, vector in own.items():
        assert b[test] == pytest.approx(levels - slow_memory(data @ vector), abs=1e-5), test
    assert b["srfb18"] == mcsim.srfb18(data, calibrate=0).b
    assert found["ns07"] == (mcsim.ns07(data, trend="none").rank > 0)
    assert found["r08"] == mcsim.r08(data, calibrate=0).reject


def test_the_strengths_rest_on_calibrated_tests_and_that_of_ch06_has_no_units():
    data = cointegrated_pair(2, d=1, b=0.25)
    usual, scaled = (mcsim.benchmark_strength(each, draws=39) for each in (data, data * [100, 1]))
    assert usual.cointegrated[0][0][1:] == [mcsim.apply(test, data, calibrate=39).reject for test in usual.tests[1:]]
    assert scaled.b[0][0][1] == pytest.approx(usual.b[0][0][1])


def test_the_heat_map_is_blank_without_a_rejection(markets):
    result = mcsim.pairwise_strength(markets, test="hv08", breaks=300)
    assert np.argwhere(result.cointegrated).tolist() == [[0, 0, 2], [0, 2, 0]]
    assert result.b[0][0][2] == pytest.approx(0.8, abs=0.2)
    figure = Figure()
    result.plot(figure.subplots())
    first, second = (ax.images[0] for ax in figure.axes if ax.images)
    assert first.get_array().compressed().tolist() == [result.b[0][0][2]] * 2
    assert (second.get_array().count(), second.get_clim()) == (0, first.get_clim())


@pytest.mark.parametrize(
    ("f", "five", "ten"), [(0.2, 2.566, 2.092), (0.21, 2.597, 2.115), (0.23, 2.658, 2.160), (1, 4.813, 3.802)]
)
def test_the_fixed_b_values(f, five, ten):
    assert (fixed_b(f, 5), fixed_b(f, 10)) == pytest.approx((five, ten), abs=0.0006)


def test_the_regression_centres_the_window_and_has_newey_west_errors(markets):
    noise = np.random.default_rng(1).standard_normal(600)
    data = markets.assign(noise=noise, crisis=np.arange(600) >= 300)
    result = mcsim.driver_regression(data, benchmark="BASE", regime="crisis", interact=["far"], window=100)
    y, rows = np.array(mcsim.rolling_d(markets[["near", "base"]], window=100).estimates), slice(49, 550)
    far = direct_difference(markets.far - markets.far.iloc[0], mcsim.elw(markets.far, delta_m=0.7).d)
    far, noise = ((x[rows] - x[rows].mean()) / x[rows].std() for x in (far, noise))
    crisis = data.crisis.to_numpy(float)[rows]
    X = np.column_stack([np.ones(501), crisis, far, noise, crisis * far])
    beta = np.linalg.lstsq(X, y)[0]
    scores, bread = X * (y - X @ beta)[:, None], np.linalg.inv(X.T @ X)
    weights = np.maximum(0, 1 - np.abs(np.subtract.outer(np.arange(501), np.arange(501))) / 200)
    np.testing.assert_allclose(result.beta, beta, rtol=1e-6)
    np.testing.assert_allclose(result.se, np.sqrt(np.diag(bread @ scores.T @ weights @ scores @ bread)), rtol=1e-6)
    assert (result.f, result.critical_value_5) == (200 / 501, fixed_b(200 / 501, 5))
    assert [row["term"] for row in result.table] == ["constant", "crisis", "far", "noise", "crisis x far"]


def test_the_nowcast_is_hamiltons_filter_at_parameters_near_the_true_ones():
    rng, bear = np.random.default_rng(0), [False]
    for draw in rng.random(2499):
        bear.append(bear[-1] ^ (draw > (0.9746 if bear[-1] else 0.9884)))
    returns = np.where(bear, -0.14, 0.08) + np.where(bear, 2.0, 0.89) * rng.standard_normal(2500)
    prices = np.exp(np.append(0, returns).cumsum() / 100)
    result = mcsim.regime_nowcast(prices, prices=True)
    assert result.mean == pytest.approx([0.08, -0.14], abs=0.15)
    assert result.sd == pytest.approx([0.89, 2.0], rel=0.06)
    assert result.stay == pytest.approx([0.9884, 0.9746], abs=0.015)
    filtered, (mean, sd, stay) = result.probabilities[:1], np.array([result.mean, result.sd, result.stay])
    for r in returns:
        prior = filtered[-1] * stay[0] + (1 - filtered[-1]) * (1 - stay[1])
        joint = [prior, 1 - prior] * np.exp(-(((r - mean) / sd) ** 2) / 2) / sd
        filtered.append(joint[0] / joint.sum())
    np.testing.assert_allclose(result.probabilities, filtered, atol=1e-8)
    assert result.warnings == []

    data = np.column_stack([rng.standard_normal(2501).cumsum(), prices, filtered])
    given = mcsim.driver_regression(data[:, [0, 2]], regime=1)
    assert mcsim.driver_regression(data[:, :2], nowcast=1, prices=True).t == pytest.approx(given.t)


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("subperiod_d", {"breaks": ["2002-01", "2001-06"]}, "must ascend"),
        ("subperiod_d", {"breaks": 2002}, "a year or a row"),
        ("subperiod_d", {"breaks": "01/02/2002"}, "no date"),
        ("subperiod_d", {"breaks": 300, "names": ["one"]}, "2 subperiods but 1 names"),
        ("pairwise_strength", {"breaks": 30}, "subperiod 2001-01-01 to 2001-01-30, near and base"),
        ("rolling_d", {"window": 601}, "Lower `window`"),
        ("driver_regression", {}, "at most 200"),
        ("driver_regression", {"window": 50, "regime": "bas"}, "Did you mean 'base'"),
        ("driver_regression", {"window": 50, "benchmark": 1}, "nothing to regress on"),
        ("driver_regression", {"window": 50, "interact": 1}, "needs a `regime`"),
        ("regime_nowcast", {"prices": True}, "must be positive"),
    ],
)
def test_a_bad_option_is_named(markets, name, options, words):
    with pytest.raises(ValueError, match=words):
        mcsim.apply(name, markets[["near", "base"]], **options)


def test_a_stale_spread_is_refused(markets):
    with pytest.raises(ValueError, match="constant throughout a window"):
        mcsim.rolling_d(markets.near.where(np.arange(600) > 100, 1.0), window=50)


def test_without_statsmodels_the_message_says_what_to_install(markets, monkeypatch):
    monkeypatch.setitem(sys.modules, "statsmodels.regression.linear_model", None)
    with pytest.raises(ValueError, match="pip install statsmodels"):
        mcsim.driver_regression(markets, window=50)


def test_several_markets_get_a_path_each_and_the_subperiods_are_drawn(markets):
    result = mcsim.rolling_d(markets, window=100, step=20, breaks="2001-10-28", names=["calm", "$crisis"])
    for k, market in enumerate(["near", "far"]):
        alone = mcsim.rolling_d(markets[[market, "base"]], window=100, step=20)
        assert result.estimates[k] == pytest.approx(alone.estimates)
        assert (result.share_below[k], result.spells_below[k]) == (alone.share_below, alone.spells_below)
    spreads = markets[["near", "far"]].sub(markets.base, axis=0)
    assert mcsim.rolling_d(spreads, window=100, step=20, spreads=True).estimates == result.estimates
    ax = result.plot(Figure().subplots())
    assert [text.get_text() for text in ax.get_legend().texts[1:]] == ["near - base", "far - base"]
    assert [text.get_text() for text in ax.texts] == ["calm", "$crisis"]
    assert [line.get_xdata()[0] for line in ax.lines if line.get_linestyle() == "--"] == [markets.index[300]]


def test_the_nowcast_draws_the_subperiods_too(markets):
    ax = mcsim.regime_nowcast(np.diff(markets.near), breaks=[200, 400]).plot(Figure().subplots())
    assert [line.get_xdata()[0] for line in ax.lines] == [200, 400]


@pytest.fixture(scope="module")
def days():
    """Sixteen whole quarters, and a few days before and after them."""
    dates = pd.bdate_range("2000-12-20", "2005-01-10")
    shocks = np.random.default_rng(5).standard_normal((3, dates.size))
    columns = {"spread": shocks[0].cumsum(), "rate": shocks[1].cumsum(), "noise": shocks[2]}
    return pd.DataFrame(columns | {"bull": 1.0 * (dates < "2003-02-15")}, dates)


def test_the_regression_by_quarter_averages_the_drivers_before_it_differences_them(days):
    result = mcsim.driver_regression(days, regime="bull", window="quarter")
    quarters = days["2001":"2004"].groupby(lambda day: day.to_period("Q"))
    y, means = quarters.spread.apply(lambda x: slow_memory(x.to_numpy())).to_numpy(), quarters.mean()
    order = mcsim.elw(means.rate, delta_m=0.7).d
    drivers = [direct_difference(means.rate - means.rate.iloc[0], order), means.noise.to_numpy()]
    X = np.column_stack([np.ones(16), means.bull, *((x - x.mean()) / x.std() for x in drivers)])
    beta = np.linalg.lstsq(X, y)[0]
    scores, bread = X * (y - X @ beta)[:, None], np.linalg.inv(X.T @ X)
    weights = np.maximum(0, 1 - np.abs(np.subtract.outer(np.arange(16), np.arange(16))) / 3)
    np.testing.assert_allclose(result.beta, beta, atol=1e-6)
    np.testing.assert_allclose(result.se, np.sqrt(np.diag(bread @ scores.T @ weights @ scores @ bread)), rtol=1e-5)
    assert (result.n, result.f) == (16, 3 / 16)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda days: days.to_numpy(), "no dates"),
        (lambda days: days[::-1], "must ascend"),
        (lambda days: days[::5], "2001Q1 has 13 rows"),
        (lambda days: days[:"2003-06"], "10 quarters are too short"),
    ],
)
def test_data_without_enough_whole_quarters_are_refused(days, change, words):
    with pytest.raises(ValueError, match=words):
        mcsim.driver_regression(change(days), window="quarter")
