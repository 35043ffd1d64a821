"""`holdout` and `transform`: what a method sees, and the truth of its forecast."""

import numpy as np
import pytest

import mcsim
from mcsim.engine.experiment.config import load
from mcsim.engine.experiment.transforms import transformed
from mcsim.engine.planning.plan import build

WALK = {"name": "independent", "d": 1}


def run(*methods, **keys):
    study = {"dgp": WALK, "grid": {"T": 40}, "methods": list(methods), "reps": 512, "n_jobs": 1}
    return mcsim.run(study | keys, out="out")


def assert_near(rows, expected):
    assert (abs(rows.value - expected) <= 3.3 * rows.mcse).all(), rows


def no_change(data):
    path = np.repeat(data[..., -1:, 0], 3, axis=-1)
    return {"forecast": path, "forecast_se": 0 * path + np.sqrt([1, 2, 3]), "rows": data.shape[-2]}


def of_both_series(data):
    path = np.repeat(data[..., -1:, :], 3, axis=-2)
    half = 1.96 * np.sqrt([[1], [2], [3]])
    return {"forecast": path, "forecast_lower": path - half, "forecast_upper": path + half, "rows": data.shape[-2]}


@pytest.mark.parametrize("function", [no_change, of_both_series])
def test_the_error_of_a_random_walks_forecast_grows_as_the_root_of_the_horizon(here, function):
    entries = [
        {"name": "plain", "_target_": function, "holdout": 5},
        {"name": "batched", "_target_": mcsim.batched(lambda data: function(data)), "holdout": 5},
    ]
    summary = run(*entries, measures=["rmse:forecast1", "rmse:forecast3", "coverage:forecast3", "mean:rows"])
    assert_near(summary, [1, 3**0.5, 0.95, 35] * 2)
    assert summary.value[:4].tolist() == summary.value[4:].tolist()
    loaded = mcsim.load("out")
    assert "The method sees the sample without its last 5 rows" in loaded.table()
    assert loaded.replications().true_forecast3[0] == mcsim.simulate("independent", 40)[37, 0]
    assert_near(loaded.table(measures="mse:forecast2").to_frame(), 2)


def test_a_built_ins_forecast_of_several_series_counts_the_steps_of_the_first(here):
    options = {"rank": 1, "lags": 0, "horizon": 2}
    run({"method": "fcvar", "holdout": 2, **options}, grid={"T": 102}, measures="coverage:forecast2", reps=1)
    sample, (row,) = mcsim.simulate("independent", 102), mcsim.load("out").replications().itertuples()
    assert row.forecast2 == pytest.approx(mcsim.fcvar(sample[:100], **options).forecast[1][0])
    assert row.true_forecast2 == sample[101, 0]


def test_one_step_of_a_transformed_series(here):
    entry = {"name": "m", "_target_": lambda data: {"forecast": 0}, "transform": "2 * diff(x[:, 1])", "holdout": 4}
    assert_near(run(entry, measures=["rmse", "rmse:forecast1"]), 2)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("log(x**2)", lambda x: np.log(x**2)),
        ("abs(diff(x))", lambda x: np.abs(x[1:] - x[:-1])),
        ("x[:, 0]", lambda x: x[:, :1]),
        ("x[:, [2, 0]]", lambda x: x[:, [2, 0]]),
        ("x[:, 1:] - x[:, 0] / 2", lambda x: x[:, 1:] - x[:, :1] / 2),
        ("x[4:] - x[:-4]", lambda x: x[4:] - x[:-4]),
        ("cumsum((x > 0) - (x < 0)) - x[0]", lambda x: np.sign(x).cumsum(axis=0) - x[0]),
    ],
)
def test_a_transform_is_that_of_each_sample(text, expected):
    samples = np.random.default_rng(1).standard_normal((3, 3, 9))
    np.testing.assert_allclose(transformed(text, samples)[:, 1].T, expected(samples[:, 1].T))


def test_built_ins_see_the_transform_and_share_its_fits(here):
    methods = [
        {"method": "elw", "transform": "${cell.f}"},
        {"name": "same", "method": "lw", "transform": "diff( x )"},
        {"method": "hv08", "transform": "x[10:]", "calibrate": 19},
        {"name": "whole", "method": "hv08", "calibrate": 19},
    ]
    study = {"dgp": WALK, "grid": {"T": 128, "f": ["diff(x)"]}, "methods": methods, "reps": 2, "n_jobs": 1}
    mcsim.run(study, out="out")
    first, sample = mcsim.load("out").replications().query("replication == 0"), mcsim.simulate("independent", 128)
    assert first.d.iloc[0] == pytest.approx(mcsim.elw(np.diff(sample[:, 0])).d)
    assert first.statistic.iloc[2:].tolist() == pytest.approx([mcsim.hv08(x).statistic for x in (sample[10:], sample)])
    elw, lw, *_ = build(load(study)).jobs.values()
    batch, _ = next(elw.stream.blocks(0, 1))
    assert elw.view.of(batch) is lw.view.of(batch)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"transform": "__import__('os').getcwd()"}, "is not allowed"),
        ({"transform": "x.sum()"}, "is not allowed"),
        ({"transform": "log(y)"}, "`y` is not allowed"),
        ({"transform": "lg(x)"}, "Did you mean 'log'"),
        ({"transform": "x[:, 2]"}, "outside the sample"),
        ({"transform": "x[0]"}, "leaves no series"),
        ({"transform": "x - diff(x)"}, "equally many rows"),
        ({"transform": "diff(x, 2)"}, "takes one argument"),
        ({"transform": np.abs}, "must be text"),
        ({"holdout": 40}, "leaves none of the 40 rows"),
        ({"holdout": 0.2}, "holdout must be a whole number"),
        ({"holdout": 2}, "true value of forecast3 is not known.*`holdout`"),
    ],
)
def test_a_bad_view_gets_a_message(here, keys, words):
    with pytest.raises(ValueError, match=words):
        run({"_target_": no_change, **keys}, measures="rmse:forecast3", reps=2)


def test_a_functions_own_parameters_keep_their_values(here):
    def own(data, transform, holdout):
        return {"got": (transform, holdout, len(data)) == ("log", 3, 40)}

    def takes_any(data, **options):
        return {"forecast": 0, "got": (options, len(data)) == ({}, 36)}

    entry = {"_target_": own, "transform": "log", "holdout": 3}
    summary = run(
        entry,
        entry | {"name": "passes_on", "_target_": lambda data, **options: own(data, **options)},
        {"_target_": takes_any, "transform": "diff(x)", "holdout": 3, "measures": ["mean:got", "rmse:forecast"]},
        measures="mean:got",
        reps=5,
    )
    assert summary.value[:3].tolist() == [1, 1, 1]
