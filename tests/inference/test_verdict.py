"""The verdict: its rule, what it ignores, and the error rates that are stated for it."""

import re
from collections import Counter
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ROOT, replications

import mcsim
from mcsim.inference.conclusion import ERROR_RATES, PLAIN_FALSE_RATE
from mcsim.sampling.bootstrap import fit_null


@settings(max_examples=8)
@given(st.integers(0, 1000), st.sampled_from([2, 3]), st.sampled_from([0, 0.3]))
def test_the_order_and_the_units_of_the_series_do_not_matter(seed, p, b):
    data = mcsim.simulate("triangular", 150, seed=seed, p=p, b=b, rho=0.3)
    expected = mcsim.verdict(data, draws=39).to_dict()
    for order in list(permutations(range(p)))[1:]:
        moved = (data * [1e3, -0.1, 7][:p] + 50)[:, order]
        found = mcsim.verdict(moved, draws=39).to_dict()
        assert found == expected | {key: pytest.approx(expected[key], abs=1e-5) for key in ("pvalue_coherence", "gap")}


def test_the_null_model_is_fitted_in_one_order_of_the_columns():
    """In these samples its choice of lags depends on the order."""
    for seed in (149, 167, 191):
        pair = mcsim.simulate("triangular", 320, d=0.85, b=0.3, dist="t5", seed=seed)
        assert fit_null(pair).cross_lags != fit_null(pair[:, ::-1]).cross_lags
        one, other = mcsim.verdict(pair), mcsim.verdict(pair[:, ::-1])
        assert (one.conclusion, one.pvalue_hv08) == (other.conclusion, other.pvalue_hv08)


def rate(samples):
    return mcsim.apply_many("verdict", samples, draws=39)["reject"].mean()


def shocks(*shape):
    return np.random.default_rng(3).standard_normal((80, 250, *shape))


def test_a_walk_and_its_own_lag_are_cointegrated():
    x, noise = shocks(2)[..., 0].cumsum(1), shocks(2)[..., 1]
    assert rate(np.dstack([x[:, :-1] + 0.1 * noise[:, 1:], x[:, 1:]])) > 0.85


def test_a_shared_quadratic_trend_is_no_cointegration_and_hides_none():
    trend = (np.arange(250) ** 2 / 250)[:, None]
    assert rate(shocks(2).cumsum(1) + trend) < 0.12
    assert rate(shocks(3)[:20, :, :1].cumsum(1) + shocks(3)[:20, :, 1:] + trend) > 0.85


def test_noise_on_correlated_series_is_seldom_taken_for_cointegration():
    signals = [mcsim.simulate("independent", 250, d=0.6, rho=0.9, seed=seed) for seed in range(80)]
    assert rate(signals + shocks(2)) < 0.25


def test_a_strong_relation_has_an_interval_that_covers_its_slope_and_a_weak_one_has_none():
    samples = [mcsim.simulate("triangular", 250, b=0.8, beta=2, rho=0.6, seed=seed) for seed in range(200)]
    found = mcsim.apply_many("relation", samples)
    has_one = np.isfinite(found["se"])
    assert has_one.mean() > 0.9
    assert 0.88 < np.mean(((found["lower"] < 2) & (found["upper"] > 2))[has_one]) < 0.99
    assert found["b"].mean() == pytest.approx(0.8, abs=0.1)
    weak = mcsim.simulate("triangular", 250)
    assert (mcsim.relation(weak).se, mcsim.relation(weak).beta) == ([None], pytest.approx(mcsim.nbls(weak).beta))


def test_its_hv08_is_the_rank_of_the_larger_statistic_among_the_draws():
    def larger(x):
        return max(mcsim.hv08(columns, delta_m=0.7, calibrate=0).statistic for columns in (x, x[:, ::-1]))

    data = mcsim.simulate("awkward", 200, b=0.15)
    (draws,) = fit_null(data).draws(39, 3, keep_trend=False)
    count = sum(larger(draws.sample(row)) >= larger(data) for row in range(39))
    result = mcsim.verdict(data, draws=39, seed=3)
    assert (result.pvalue_hv08, result.pvalue_coherence) == ((1 + count) / 40, mcsim.lw_coherence(data).pvalue)


def test_the_draws_stop_when_the_decision_is_clear_and_later_if_more_are_allowed():
    data = mcsim.simulate("awkward", 200, b=1)
    # No draw is larger. At a level of 7.5% that has the chance 0.02 in 50 draws, and 0.0004 in 100.
    assert [mcsim.verdict(data, draws=draws).pvalue_hv08 for draws in (199, 999)] == [1 / 51, 1 / 101]


@pytest.mark.parametrize(
    ("parameters", "conclusion", "words"),
    [
        ({"b": 0.6}, "cointegrated", "both reject"),
        ({}, "no evidence", "Neither"),
        ({"beta": 0, "b": 0.2, "rho": 0.9}, "undecided", "memories are equal"),
        ({"lead": 2}, "undecided", "A lead"),
        ({"beta": 0, "d": 0, "add": [{"name": "level_shifts", "shifts": 8}]}, "undecided", "level shifts could"),
        ({"beta": 0, "add": [{"name": "trend", "curvature": 0.01}]}, "undecided", "curved trend is removed"),
        ({"rho": 0.9, "add": ["noise"]}, "undecided", "measurement noise"),
    ],
)
def test_each_situation_mostly_gets_its_own_reason(parameters, conclusion, words):
    results = [mcsim.verdict(mcsim.simulate("awkward", 400, seed=seed, **parameters), draws=19) for seed in range(15)]
    ((found, reason), _), *_ = Counter((each.conclusion, each.reason) for each in results).most_common()
    assert found == conclusion
    assert words in reason
    for each in results:
        assert (each.reject, each.undecided) == (each.conclusion == "cointegrated", each.conclusion == "undecided")


def test_an_experiment_stores_what_apply_gives(here, monkeypatch):
    monkeypatch.setattr("mcsim.sampling.streams.block_size", lambda T: 4)  # a block is computed whole
    summary = mcsim.run({"dgp": "awkward", "grid": {"T": 120}, "methods": [{"method": "verdict", "draws": 19}]}, reps=1)
    stored = replications(next(here.glob("results/runs/*"))).iloc[0]
    result = mcsim.verdict(mcsim.simulate("awkward", 120), draws=19)
    assert list(summary.measure) == ["rejection"]
    for name in ("reject", "undecided", "pvalue_coherence", "pvalue_hv08"):
        assert stored[name] == pytest.approx(float(getattr(result, name)), rel=1e-6)


def test_lw_coherence_keeps_its_size_when_the_memories_differ(here):
    grid = {"T": 250, "beta": 0, "b": 0.3, "rho": 0.9}
    size = mcsim.run({"dgp": "awkward", "grid": grid, "methods": ["lw_coherence"]}, reps=1000, n_jobs=1).value.item()
    assert 0.02 < size < 0.09


def test_the_report_states_the_stored_error_rates():
    race, limits = (
        pd.read_parquet(ROOT / "results" / name / "summary.parquet").query("measure == 'rejection' and T == 250")
        for name in ("race/verdict", "checks/verdict_limits")
    )
    cells = pd.concat([race, limits]).query("situation != 'noise and correlation'")
    false, missed = cells.query("b == 0 or beta == 0").value, 1 - cells.query("b == 0.4 and beta != 0").value
    expected = [false.min(), false.max(), limits.query("noise > 0").value.max(), missed.min(), missed.max()]
    stated = re.findall(r"\d+(?=%|-)", ERROR_RATES)
    assert stated == [f"{100 * share:.0f}" for share in expected]
    assert race.query("situation == 'plain' and d == 1 and b == 0").value.item() == pytest.approx(
        PLAIN_FALSE_RATE, abs=0.005
    )
