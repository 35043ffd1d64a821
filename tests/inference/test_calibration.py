"""Calibrated p-values: of mcsim's tests and a user's, for one sample and in an experiment."""

import json

import numpy as np
import pytest
from support import assert_identical, cointegrated_pair, replications

import mcsim
from mcsim.inference.analysis import calibrate_together
from mcsim.inference.registry import METHODS
from mcsim.methods.framework.method import NO_COINTEGRATION, SHORT
from mcsim.sampling.bootstrap import fit_null

pytestmark = pytest.mark.usefixtures("published")

TESTS = [name for name, method in METHODS.items() if method.hypotheses == NO_COINTEGRATION]
PAIR = cointegrated_pair(3, T=120, b=0.15)


def drawn(data, count, seed):
    return [batch.sample(row) for batch in fit_null(data).draws(count, seed) for row in range(batch.reps)]


@pytest.mark.parametrize("name", [*TESTS, "hb_rolling", "wwc_split"])
def test_the_pvalue_is_the_rank_among_the_draws(name):
    quick, off = ({"draws": draws} if METHODS[name].simulates else {} for draws in (19, 0))
    plain = mcsim.apply(name, PAIR, **quick, seed=4)
    result = getattr(mcsim, name)(PAIR, **quick, calibrate=19, seed=4, alpha=0.1)
    sign = -1 if METHODS[name].tail == "lower" else 1
    draws = np.sort([sign * mcsim.apply(name, x, **off).statistic for x in drawn(PAIR, 19, 4)])
    assert (result.statistic, result.asymptotic_pvalue) == (plain.statistic, plain.pvalue)
    assert result.pvalue == (1 + np.sum(draws >= sign * plain.statistic)) / 20
    assert result.critical_value == pytest.approx(sign * draws[-2], rel=1e-6)
    assert result.reject == (result.pvalue <= 0.1) == (sign * result.statistic > sign * result.critical_value)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["null_model"] in repr(result)


def test_a_two_sided_option_ranks_the_absolute_value():
    result = mcsim.srfb18(PAIR, tail="both", calibrate=19)
    assert result.critical_value == pytest.approx(max(abs(mcsim.srfb18(x).statistic) for x in drawn(PAIR, 19, 0)))


def test_a_seed_repeats_the_answer_in_any_units():
    first, again, other = (mcsim.hv08(PAIR, calibrate=99, seed=seed) for seed in (1, 1, 2))
    assert first.to_dict() == again.to_dict()
    assert first.critical_value != other.critical_value
    moved = mcsim.hv08(PAIR * [1e-4, -1e5] + [7, 1e6], calibrate=99, seed=1)
    assert (moved.pvalue, moved.critical_value) == pytest.approx((first.pvalue, first.critical_value), rel=1e-5)


def test_methods_calibrated_together_answer_as_they_do_alone():
    methods = {"hv08": {}, "ch06": {"m3": 10}, "r08": {"alpha": 0.1}}
    for name, result in calibrate_together(PAIR, methods, 39, seed=2).items():
        assert result.to_dict() == mcsim.apply(name, PAIR, calibrate=39, seed=2, **methods[name]).to_dict()


@pytest.mark.parametrize(
    "shown",
    [
        lambda result: {"statistic": result.statistic},
        lambda result: {"statistic": -result.statistic, "pvalue": result.pvalue},
        lambda result: {"statistic": -result.statistic, "reject": result.statistic > 1},
        lambda result: {"statistic": result.statistic * np.sign(np.sin(1e6 * result.d)), "pvalue": result.pvalue},
        lambda result: {"pvalue": result.pvalue},
    ],
    ids=["upper", "lower", "lower by reject", "both", "no statistic"],
)
def test_a_plain_function_is_calibrated_in_its_own_tail(shown):
    result = mcsim.apply(lambda data, m: shown(mcsim.r08(data, m=m)), PAIR, m=20, calibrate=39, seed=1, alpha=0.2)
    expected = mcsim.r08(PAIR, m=20, calibrate=39, seed=1, alpha=0.2)
    assert (result.pvalue, result.reject, result.alpha) == (expected.pvalue, expected.reject, 0.2)


def test_an_undefined_draw_counts_against_rejection():
    def fragile(data, limit):
        if np.array_equal(data, PAIR):
            return {"statistic": 1.0}
        return {"statistic": 0.0 if data[-1, 0] <= limit else np.nan}

    ends = np.sort([x[-1, 0] for x in drawn(PAIR, 99, 0)])
    assert mcsim.apply(fragile, PAIR, limit=ends[-4], calibrate=99).pvalue == 0.04
    with pytest.raises(ValueError, match="undefined in too many"):
        mcsim.apply(fragile, PAIR, limit=ends[50], calibrate=99)


@pytest.mark.parametrize(
    ("name", "data", "options", "words"),
    [
        ("elw", PAIR, {"calibrate": 99}, "elw cannot be calibrated"),
        ("ns07", PAIR, {"calibrate": 99}, "ns07 cannot be calibrated"),
        ("equal_d", PAIR, {"calibrate": 99}, "only a test of that null"),
        ("verdict", PAIR, {"calibrate": 99}, "of its own.*draws"),
        ("hv08", PAIR, {"calibrate": 18}, "calibrate=18 can never reject.* 19 or more"),
        ("hv08", PAIR, {"calibrate": 19, "alpha": 0.01}, "99 or more"),
        ("hv08", PAIR, {"calibrate": True}, "whole number"),
        ("hv08", PAIR, {"calibrate": 10**7}, "to 1000000"),
        ("hv08", PAIR, {"calibration": 99}, "Did you mean 'calibrate'"),
        ("r08", PAIR[:15], {"calibrate": 99}, "needs 20 observations"),
    ],
)
def test_what_cannot_be_calibrated_is_refused(name, data, options, words):
    with pytest.raises(ValueError, match=words):
        mcsim.apply(name, data, **options)


def test_a_short_sample_warns_once_whoever_wrote_the_test():
    for test in ("r08", lambda data: {"statistic": np.ptp(data[:, 1]) / np.ptp(data[:, 0] - data[:, 1])}):
        warnings = mcsim.apply(test, PAIR[:60], calibrate=19).warnings
        assert [warning for warning in warnings if SHORT in warning] == [SHORT]


def test_a_plain_function_that_is_no_test_is_refused():
    with pytest.raises(ValueError, match="no test"):
        mcsim.apply(lambda data: {"mean": data.mean()}, PAIR, calibrate=19)
    with pytest.raises(ValueError, match="2 to 20 series"):
        mcsim.apply(lambda data: {"statistic": data.mean()}, PAIR[:, 0], calibrate=19)


def largest_gap(data):
    if data[0, 0] > 1:
        raise ValueError("unlucky")
    return {"statistic": -np.ptp(data[:, 0] - data[:, 1]) / np.ptp(data[:, 1])}


def test_an_experiment_gives_the_same_numbers_however_it_is_cut(here):
    def run(out, reps, *names):
        entries = {"hv08": {}, "r08": {}, "mine": {"_target_": largest_gap}}
        methods = [{"name": name, "calibrate": 19, "alpha": 0.5, **entries[name]} for name in names]
        return mcsim.run({"dgp": "triangular", "grid": {"T": 60}, "methods": methods}, reps=reps, n_jobs=1, out=out)

    whole = run("whole", 12, "hv08", "r08", "mine")
    run("cut", 5, "r08")
    run("cut", 7, "mine", "hv08")
    assert_identical(run("cut", 12, "hv08", "r08", "mine"), whole)
    assert_identical(replications("cut"), replications("whole"))
    assert list(whole["failed"] > 0) == [False, False, True]


def test_an_experiment_stores_what_apply_gives(here):
    experiment = {"dgp": "triangular", "grid": {"T": 80}, "methods": [{"method": "hv08", "calibrate": 39}]}
    mcsim.run(experiment, reps=1, n_jobs=1, out="out")
    stored = replications("out").dropna(subset="pvalue").iloc[0]  # the rest is the null law for warn_shifts
    result = mcsim.hv08(mcsim.simulate("triangular", 80), calibrate=39)
    for name in ("pvalue", "critical_value", "asymptotic_pvalue", "null_d", "warn_lead"):
        assert stored[name] == pytest.approx(float(getattr(result, name)), rel=1e-6)


def test_an_experiment_refuses_a_bad_calibration_before_any_work(here):
    for entry, words in [({"method": "lw", "calibrate": 99}, "cannot"), ({"method": "r08", "calibrate": 9}, "never")]:
        with pytest.raises(ValueError, match=words):
            mcsim.run({"dgp": "triangular", "grid": {"T": 80}, "methods": [entry]}, n_jobs=1, out="out")
    assert not list(here.glob("out/replications/*.parquet"))


def test_an_experiments_rule_of_rejection_gives_the_tail(here):
    def dickey_fuller(data):
        u = data[:, 0] - data[:, 1]
        return {"statistic": len(u) * (u[:-1] @ np.diff(u)) / (u[:-1] @ u[:-1])}

    entry = {"_target_": dickey_fuller, "reject": "statistic < -8", "calibrate": 39}
    design = {"dgp": "triangular", "grid": {"T": 100, "d": 1, "b": [0, 0.6]}, "null_cell": {"b": 0}, "methods": [entry]}
    mcsim.run(design, measures=["adjusted_power"], reps=40, out="a")
    run = mcsim.load("a")
    assert run.summary.value.iloc[-1] > 0.7
    assert run.replications(b=0.6).pvalue.median() <= 0.05


@pytest.mark.parametrize(("draws", "alpha"), [(99, 0.05), (50, 0.05), (299, 0.1)])
def test_stopping_early_gives_the_pvalue_of_besag_and_clifford(draws, alpha):
    enough, stops = int(alpha * (draws + 1)), 0
    for seed in range(6):
        data = cointegrated_pair(seed, T=100, b=0.4 * (seed % 3))
        result = mcsim.hv08(data, calibrate=draws, alpha=alpha, stop_early=True)
        larger = np.cumsum([mcsim.hv08(x).statistic >= result.statistic for x in drawn(data, draws, 0)])
        if larger[-1] < enough:
            assert (result.draws_used, result.pvalue) == (draws, (1 + larger[-1]) / (draws + 1))
        else:
            stops += 1
            assert result.draws_used == 1 + np.argmax(larger == enough)
            assert result.pvalue == max(enough / result.draws_used, (1 + enough) / (draws + 1)) > alpha
        assert "critical_value" not in result.to_dict()
    assert 0 < stops < 6


def test_stopping_early_keeps_every_decision_however_the_work_is_cut(here):
    def lower_tail(data, rng):
        """Only its p-value tells its tail, and it draws a number of its own."""
        statistic = np.log(np.ptp(data[:, 0] - data[:, 1]) / np.ptp(data[:, 1])) + 0.1 * rng.normal()
        return {"statistic": statistic, "pvalue": 1 / (1 + np.exp(-statistic))}

    def stored(out, reps, stop_early, names=("hv08", "eg_pp_t", "mine")):
        entries = {"hv08": {}, "eg_pp_t": {"draws": 0}, "mine": {"_target_": lower_tail}}
        methods = [{"name": name, "calibrate": 59, "stop_early": stop_early, **entries[name]} for name in names]
        design = {"dgp": "triangular", "grid": {"T": 100, "b": [0, 0.4]}, "methods": methods}
        mcsim.run(design, reps=reps, n_jobs=1, out=out)
        return mcsim.load(out).replications()

    full, early = stored("full", 40, False), stored("early", 40, True)
    assert early.reject.tolist() == full.reject.tolist()
    assert early.groupby("method").reject.mean().between(0.1, 0.9).all()
    assert early.pvalue[early.reject == 1].tolist() == full.pvalue[full.reject == 1].tolist()
    assert early.query("b == 0").draws_used.mean() < 59 / 3
    stored("cut", 7, True, ["hv08"])
    assert_identical(stored("cut", 40, True), early)


def test_stopping_early_spares_the_calls_of_a_users_test():
    calls = []

    def counted(data):
        calls.append(1)
        return {"statistic": abs(data[-1, 0] - data[-1, 1])}

    assert not mcsim.apply(counted, cointegrated_pair(0, T=100, b=1), calibrate=199, stop_early=True).reject
    assert len(calls) < 30
