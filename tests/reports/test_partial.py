"""A look at a run that is not finished."""

import numpy as np
import pandas as pd
import pytest
from support import assert_identical

import mcsim

EXPERIMENT = """
dgp: triangular
grid: {T: [60, 80], b: [0, 0.4]}
methods: [r08, gph, lw]
null_cell: {b: 0}
reps: 2000
n_jobs: 1
"""


@pytest.fixture
def begun(here, cli):
    """Two shards of nine, so that each cell has gaps."""
    (here / "a.yaml").write_text(EXPERIMENT)
    for shard in (3, 6):
        cli("run", "a.yaml", "out=a", f"shard={shard}/9")
    return mcsim.load("a", partial=True)


def test_each_number_is_that_of_the_stored_replications(begun):
    mcsim.run("a.yaml", out="whole")
    seen, places = begun.replications(), ["T", "b", "method", "replication"]
    assert_identical(seen, seen[places].merge(mcsim.load("whole").replications()))
    assert seen.replication.diff().max() > 1
    expected = seen.query("method == 'gph'").groupby(["T", "b"]).d.agg(["mean", "sem", "size"])
    found = begun.summary.query("method == 'gph' and measure == 'mean'")
    np.testing.assert_allclose(found[["value", "mcse", "reps"]], expected)
    wide = seen.pivot(index=["T", "b", "replication"], columns="method", values="d")
    paired = (wide.lw - wide.gph).groupby(["T", "b"]).agg(["mean", "sem", "size"])
    versus = begun.table(versus="gph", where={"measure": "mean"}).to_frame()
    np.testing.assert_allclose(versus[["value", "mcse", "reps"]], paired)


def test_the_commands_say_that_it_is_unfinished_and_write_no_summary(begun, cli, here):
    for command in (["table"], ["plot"], ["export", "x.csv"]):
        code, _, said = cli(command[0], "a", *command[1:])
        assert (code, "--partial" in said) == (2, True)
    first, share = begun.summary.iloc[0], 100 * len(begun.replications()) // 24_000
    printed = cli("table", "a", "--partial")[1]
    assert f"unfinished: {share}% of the replications" in printed
    assert f"({first.mcse:.3f}; {first.reps})" in printed
    assert "unfinished" in cli("table", "a", "--partial", "--alpha", "0.1")[1]
    assert "unfinished" in cli("export", "a", "x.csv", "--partial")[2]
    assert len(pd.read_csv("x.csv")) == len(begun.replications())
    assert "needs a finished run" in cli("export", "a", "x.zip", "--partial")[2]
    assert "unfinished" in " ".join(text.get_text() for text in begun.plot(kind="pvalues", where="method=r08").texts)
    assert not list(here.rglob("summary.parquet"))
    cli("run", "a.yaml", "out=a")
    assert cli("table", "a", "--partial") == cli("table", "a")


def test_a_mean_over_an_axis_waits_for_all_its_values(here, cli):
    (here / "a.yaml").write_text(EXPERIMENT)
    cli("run", "a.yaml", "out=a", "reps=10", "grid.T=60")
    cli("run", "a.yaml", "out=a", "reps=10", "grid.T=80", "grid.b=0")
    for averaged in ("T", "[]"):
        cli("run", "a.yaml", "out=a", "reps=10", f"average_over={averaged}", "shard=99/99")
        assert set(mcsim.load("a", partial=True).summary.b) == ({0} if averaged == "T" else {0, 0.4})
    cli("run", "a.yaml", "out=a", "reps=10", "seed=2", "shard=99/99")
    assert "nothing to measure yet" in cli("table", "a", "--partial")[2]


def test_a_multirun_shows_the_runs_that_have_begun(here, cli):
    (here / "a.yaml").write_text(EXPERIMENT)
    cli("run", "-m", "a.yaml", "out=a", "seed=1,2", "shard=1/4")
    summary = mcsim.load("a", partial=True).summary
    assert_identical(summary.query("seed == 2").drop(columns="seed"), mcsim.load("a/seed=2", partial=True).summary)
