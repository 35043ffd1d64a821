"""The numbers belong to the seed, the process and the replication, and to nothing else."""

import json

import numpy as np
import pytest
from support import assert_identical, replications

import mcsim
from mcsim.engine.backends.local import backend as local

EXPERIMENT = {
    "extends": "leschinski2020/table2",
    "grid": {"T": [100, 257], "rho": 0.45, "d": [0.4, 0.7]},
    "methods": ["elw", {"name": "simulated", "method": "n10", "d1": 0.2, "draws": 99}],
    "reps": 700,
    "n_jobs": 1,
}


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    out = tmp_path_factory.mktemp("reference")
    return mcsim.run(EXPERIMENT, out=out), replications(out)


def test_two_workers_give_the_bits_of_one(here, reference, monkeypatch):
    monkeypatch.setattr(local, "WORTH_WORKERS", 0)
    assert_identical(mcsim.run(EXPERIMENT, n_jobs=2, out="two"), reference[0])
    assert_identical(replications("two"), reference[1])


def test_three_shards_in_any_order(here, reference):
    assert mcsim.run(EXPERIMENT, shard="3/3", out="a").empty
    assert mcsim.run(EXPERIMENT, shard="1/3", out="a").empty
    assert not (here / "a" / "summary.parquet").exists()
    assert_identical(mcsim.run(EXPERIMENT, shard="2/3", out="a"), reference[0])


def test_more_replications_extend_a_run_and_fewer_need_no_work(here, reference):
    mcsim.run(EXPERIMENT, out="a")
    before = {path: path.stat().st_mtime_ns for path in (here / "a" / "replications").iterdir()}
    assert_identical(mcsim.run(EXPERIMENT, reps=2000, out="a"), mcsim.run(EXPERIMENT, reps=2000, out="b"))
    assert before == {path: path.stat().st_mtime_ns for path in before}
    after = set((here / "a" / "replications").iterdir())
    assert_identical(mcsim.run(EXPERIMENT, out="a"), reference[0])
    assert after == set((here / "a" / "replications").iterdir())


def test_other_cells_and_methods_move_no_number(here, reference):
    alone = mcsim.run(EXPERIMENT, "grid.T=257", "grid.d=0.7", "methods=[wwc15]")
    assert_identical(alone, reference[0].query("T == 257 and d == 0.7 and method == 'wwc15'"))


def test_another_seed_is_named_and_loses_nothing(here, reference, capsys):
    mcsim.run(EXPERIMENT, out="a")
    first = json.loads((here / "a" / "manifest.json").read_text())["run"]
    other = mcsim.run(EXPERIMENT, seed=2, out="a")
    assert "Changed since the last run here: seed" in capsys.readouterr().err
    assert (other.value != reference[0].value).mean() > 0.5
    assert (here / "a" / "history" / first / "summary.parquet").is_file()


@pytest.mark.parametrize("damage", [lambda data: data[:100], lambda data: data[:2000] + b"\xff" * 8 + data[2008:]])
def test_a_damaged_part_is_found_and_redone(here, reference, damage, capsys):
    mcsim.run(EXPERIMENT, out="a")
    part = max((here / "a" / "replications").iterdir(), key=lambda path: path.stat().st_size)
    part.write_bytes(damage(part.read_bytes()))
    assert_identical(mcsim.run(EXPERIMENT, out="a"), reference[0])
    assert "Damaged" in capsys.readouterr().err


def test_a_run_stores_what_apply_gives_on_the_same_sample(here):
    mcsim.run({"dgp": "triangular", "grid": {"T": 200, "b": 0.3}, "methods": ["hv08"], "reps": 3}, seed=5, out="a")
    single = mcsim.hv08(mcsim.simulate("triangular", 200, b=0.3, seed=5), calibrate=0)
    np.testing.assert_allclose(
        replications("a").loc[0, ["statistic", "pvalue"]].tolist(), [single.statistic, single.pvalue]
    )


def test_cells_with_different_null_laws_may_stop_at_different_times(here):
    grid = {"designs": [{"T": 100, "b": 0.4}, {"T": 257, "b": 1}]}
    methods = [{"method": "n10", "d": 1, "d1": 0.2, "draws": 99}]
    summary = mcsim.run({"dgp": "triangular", "grid": grid, "methods": methods}, mcse=0.02, n_jobs=1)
    assert summary.reps[0] > summary.reps[1] == 256


def test_cells_stop_at_their_precision_wherever_the_work_is_done(here, monkeypatch):
    experiment = {"dgp": "triangular", "grid": {"T": 100, "b": [0, 0.3, 1]}, "methods": ["hv08"], "reps": 20_000}
    one = mcsim.run(experiment, mcse=0.005, n_jobs=1, out="one")
    assert (one.mcse <= 0.005).all()
    assert (one.mcse[:2] > 0.004).all()
    assert one.value[2] == 1
    assert 256 < one.reps[2] < one.reps[0] < one.reps[1] < 20_000
    monkeypatch.setattr(local, "WORTH_WORKERS", 0)
    assert_identical(mcsim.run(experiment, mcse=0.005, n_jobs=2, out="two"), one)
    mcsim.run(experiment, mcse=0.005, shard="2/2", out="shards")
    assert_identical(mcsim.run(experiment, mcse=0.005, shard="1/2", out="shards"), one)
    assert mcsim.run(experiment, mcse=0.005, reps=300, out="capped").reps.tolist() == [300] * 3
