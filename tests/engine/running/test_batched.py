"""Users' functions of many samples at once, and those that draw random numbers."""

from functools import partial

import numpy as np
import pytest
from support import assert_identical

import mcsim

DESIGN = {"dgp": "triangular", "grid": {"T": 100, "b": 0.3}, "reps": 300, "n_jobs": 1}
MODULE = """
import ctypes
import mcsim

def one(data, rng):
    return {"statistic": rng.standard_normal()}

@mcsim.batched
def many(samples, rng):
    return {"statistic": rng.standard_normal(len(samples))}

@mcsim.batched
def crashing(samples):
    ctypes.string_at(0)

@mcsim.batched
def choosy(samples):
    if (samples[:, 0, 0] > 2).any():
        raise ValueError(f"too high among {len(samples)}")
    return {"statistic": samples[:, 0, 0]}

def first(data):
    return {"statistic": data[0, 0]}
"""


@pytest.fixture
def own(here):
    (here / "own.py").write_text(MODULE)


def values(method, name="statistic", out="a"):
    return mcsim.load(out).replications(method=method)[name].to_numpy()


def test_a_batched_method_gives_the_numbers_of_the_method_that_it_applies(here):
    @mcsim.batched
    def mine(samples, m):
        return mcsim.apply_many("hv08", samples, delta_m=m)

    methods = [{"_target_": mine, "m": 0.7}, {"method": "hv08", "delta_m": 0.7}]
    summary = mcsim.run(DESIGN, methods=methods, out="a")
    np.testing.assert_allclose(values("mine"), values("hv08"), rtol=1e-9)
    assert summary.value[0] == summary.value[1]


def test_a_sample_that_it_refuses_costs_the_others_nothing(own, cli):
    mcsim.run(DESIGN, methods=[{"_target_": "own.choosy"}, {"_target_": "own.first"}], out="a")
    expected = np.where(values("first") > 2, np.nan, values("first"))
    assert 1 < np.isnan(expected).sum() < 100
    np.testing.assert_array_equal(values("choosy"), expected)
    assert cli("replay", "a", "--method", "choosy")[1].endswith("ValueError: too high among 1\n")
    assert "Traceback" not in cli("replay", "a", "--replication", np.nanargmin(expected))[1]


def test_its_crash_is_the_failure_of_its_block(own):
    summary = mcsim.run(DESIGN, methods=[{"_target_": "own.crashing"}, "r08"], measures=["q50"], reps=20)
    assert list(summary.failed) == [20, 0]


def test_an_answer_without_a_row_for_each_sample_is_a_failure(here):
    short = mcsim.batched(lambda samples: {"statistic": samples[1:, 0, 0]})
    summary = mcsim.run(DESIGN, methods=[{"name": "short", "_target_": short}, "r08"], measures=["q50"])
    assert "a row for each sample" in summary.attrs["failures"][0]["message"]


def test_the_stream_of_a_method_repeats_however_the_work_is_cut(own):
    design = DESIGN | {"methods": [{"_target_": "own.one"}, {"_target_": "own.many"}, {"_target_": "own.first"}]}
    mcsim.run(design, reps=70, out="a")
    assert_identical(mcsim.run(design, n_jobs=2, out="a"), mcsim.run(design, out="b"))
    mcsim.run(design, seed=2, out="c")
    for method in ("one", "many"):
        drawn = values(method)
        np.testing.assert_array_equal(drawn, values(method, out="b"))
        assert len({*drawn, *values(method, out="c")}) == 600
        assert abs(np.corrcoef(drawn, values("first"))[0, 1]) < 0.2


def test_an_rng_that_the_user_gives_is_left_alone(here):
    def mine(data, rng):
        return {"x": rng}

    methods = [{"_target_": mine, "rng": 5}, {"name": "bound", "_target_": partial(mine, rng=7)}]
    assert list(mcsim.run(DESIGN, methods=methods, measures=["mean:x"], reps=3).value) == [5, 7]


def test_a_process_and_an_addition_may_be_batched(here):
    def first(data):
        return {"x": data[3, 1]}

    plain = {"_target_": lambda rng, T: np.arange(T)[:, None] + rng.random(2)}
    plain["add"] = [{"_target_": lambda rng, data: np.floor(data) * 2 + rng.random() / 4}]
    many = {"_target_": mcsim.batched(lambda rng, reps, T: np.arange(T)[:, None] + rng.random((reps, 1, 2)))}
    many["add"] = [{"_target_": mcsim.batched(lambda rng, x: np.floor(x) * 2 + rng.random((len(x), 1, 1)) / 4)}]
    for out, dgp in {"a": plain, "b": many}.items():
        mcsim.run({"dgp": dgp, "grid": {"T": 5}, "methods": [first]}, reps=300, out=out)
        drawn = values("first", "x", out)
        assert (len(set(drawn)), drawn.min() > 6, drawn.max() < 6.25) == (300, True, True)


@pytest.mark.parametrize(
    "process",
    [
        lambda rng, T: mcsim.simulate("triangular", T),
        mcsim.batched(lambda rng, reps, T: np.tile(rng.standard_normal(T), (reps, 1))),
    ],
)
def test_a_process_whose_samples_do_not_vary_is_refused(here, process):
    with pytest.raises(ValueError, match="the same sample in every replication"):
        mcsim.run({"dgp": process, "grid": {"T": 50}, "methods": ["gph"]})
