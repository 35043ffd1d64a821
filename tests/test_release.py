"""What the first release gave and wrote still serves. Never remake the files in released/."""

import json
import pickle
import shutil

import numpy as np
import pandas as pd
import pytest
from support import ROOT

import mcsim

RELEASED = ROOT / "tests" / "released"
SAMPLES = json.loads((RELEASED / "samples.json").read_text())
FORMER_LAWS = {  # as the changelog says to write them
    "t3": {"name": "t3", "variance": 3},
    "t5": {"name": "t5", "shared_scale": True},
    "chi2": {"name": "chi2", "variance": 2},
    "uniform": {"name": "uniform", "variance": 3},
}


@pytest.mark.parametrize("case", SAMPLES, ids=lambda case: case["dgp"])
def test_a_seed_gives_the_same_sample(case):
    parameters = {name: FORMER_LAWS[value] if name == "dist" else value for name, value in case["parameters"].items()}
    sample = mcsim.simulate(case["dgp"], 24, seed=7, **parameters)
    np.testing.assert_allclose(sample.T, case["sample"], rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("target", ["methods.variance_ratio.n10_null", "methods.n10_null", "methods.elw"])
def test_a_built_in_is_found_by_its_name_wherever_it_lies(here, target):
    methods = [{"_target_": f"mcsim.{target}"}]
    assert mcsim.run({"dgp": "independent", "grid": {"T": 100}, "methods": methods}, reps=8).value.gt(0).all()


def test_a_stored_run_replays(cli, here):
    old = shutil.copytree(ROOT / "tests" / "stored" / "format1", here / "old")
    code, printed, _ = cli("replay", old, "b=0", "--method", "r08", "--replication", 3)
    plan = pd.read_parquet(next(old.glob("history/*/plan.parquet"))).query("b == 0 and method == 'r08'")
    stored = pd.read_parquet(old / "replications").merge(plan[["job"]]).query("replication == 3")
    assert code == 0
    assert f"{stored.statistic.item():.4f}"[:-1] in printed


def test_a_method_can_be_sent_to_another_process():
    assert pickle.loads(pickle.dumps(mcsim.hv08)) is mcsim.hv08
