"""A run stored by each released format opens, whole, and can be extended. Never remake these folders."""

import json
import shutil

import pandas as pd
import pytest
from support import ROOT, replications

import mcsim
from mcsim.engine.running import jobs
from mcsim.engine.store.parts import FORMAT

STORED = ROOT / "tests" / "stored"
EXPERIMENT = STORED / "experiment.yaml"


@pytest.fixture(params=range(1, FORMAT + 1))
def old(request, here):
    return shutil.copytree(STORED / f"format{request.param}", here / "old")


def test_its_summary_follows_again_from_its_replications(old, cli):
    kept, printed = pd.read_parquet(old / "summary.parquet"), cli("table", old)[1]
    assert all(f"{value:.3f}" in printed for value in kept.value)
    assert cli("table", old, "--alpha", "0.1", "--adjusted")[0] == 0
    (old / "summary.parquet").unlink()
    assert cli("status", old)[0] == 0
    pd.testing.assert_frame_equal(pd.read_parquet(old / "summary.parquet"), kept, rtol=1e-12)


def test_it_is_extended_while_the_numerics_are_the_same(old, monkeypatch):
    fresh = mcsim.run(EXPERIMENT, reps=300, out="fresh")
    fingerprint = json.loads((old / "manifest.json").read_text())["code"]["mcsim's numerics"]
    monkeypatch.setattr(jobs, "numerics", lambda: fingerprint)
    before = set((old / "replications").iterdir())
    pd.testing.assert_frame_equal(mcsim.run(EXPERIMENT, reps=300, out=old), fresh, rtol=1e-6)
    added = set((old / "replications").iterdir()) - before
    assert pd.concat(map(pd.read_parquet, added)).replication.min() == 40


def test_it_stays_whole_beside_a_run_with_other_numerics(old, cli, monkeypatch):
    run, stored, printed = (
        json.loads((old / "manifest.json").read_text())["run"],
        replications(old),
        cli("table", old)[1],
    )
    monkeypatch.setattr(jobs, "numerics", lambda: "a later release")
    mcsim.run(EXPERIMENT, out=old)
    assert cli("table", old / "history" / run)[1] == printed
    assert len(replications(old)) == 2 * len(stored)
