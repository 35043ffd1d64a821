"""Stored work is used while it is valid, and never mixed with another study's."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from support import ROOT, assert_identical, replications

import mcsim
from mcsim.engine.running import provenance
from mcsim.sampling.streams import Stream

EXPERIMENT = """
dgp: {_target_: own.normal}
grid: {T: [40, 50]}
methods: [{name: mine, _target_: own.test}, gph]
reps: 300
n_jobs: 1
"""
MODULE = """
import json, random, time
from pathlib import Path

SETTINGS = json.loads(Path("settings.json").read_text())

def normal(rng, T):
    return SETTINGS.get("mean", 0) + rng.standard_normal(T) ** SETTINGS.get("power", 1)

def test(data):
    z = data[0, 0] * SETTINGS.get("scale", 1)
    noise = {"noise": random.SystemRandom().random()} if "noisy" in SETTINGS else {}
    return {"statistic": z, "reject": z > SETTINGS.get(str(len(data)), 1.645) + 0 * SETTINGS.get("one", 1), **noise}
"""


def settle(**settings):
    Path("settings.json").write_text(json.dumps(settings))


def stored():
    return len(pd.concat(map(pd.read_parquet, Path("a/replications").glob("*.parquet"))))


@pytest.fixture
def first(here):
    (here / "a.yaml").write_text(EXPERIMENT)
    (here / "own.py").write_text(MODULE)
    settle()
    return mcsim.run("a.yaml", out="a")


@pytest.mark.parametrize(
    ("change", "more"),
    [
        ({"50": 1.9}, "reps=300"),
        ({"50": 1.9}, "grid.T=[40,50,60]"),
        ({"scale": 1.001}, "reps=400"),
        ({"power": 3}, "reps=400"),
    ],
)
def test_a_changed_data_file_is_named_and_never_mixed_in(cli, here, first, more, change):
    earlier = here / "a" / "history" / json.loads((here / "a" / "manifest.json").read_text())["run"]
    settle(**change)
    said = cli("run", "a.yaml", "out=a", more)[2]
    assert ("Changed since it was stored: mine at" in said, "stored: gph" in said) == (True, "power" in change)
    assert_identical(pd.read_parquet("a/summary.parquet"), mcsim.run("a.yaml", more, out="fresh"))
    assert_identical(pd.read_parquet(earlier / "summary.parquet"), first)
    count = stored()
    assert ("Changed" in cli("run", "a.yaml", "out=a", more)[2], stored()) == (False, count)
    assert "changed" not in cli("replay", "a", "T=40", "--replication", 0)[2]


def test_a_data_file_that_is_read_at_each_call_is_not_spliced_in(here):
    (here / "own.py").write_text("def level(data):\n    return {'statistic': float(open('level.txt').read())}\n")
    experiment = {"dgp": "independent", "grid": {"T": 9}, "methods": [{"_target_": "own.level"}], "n_jobs": 1}
    for level, reps in [(1, 10), (2, 20)]:
        (here / "level.txt").write_text(str(level))
        assert mcsim.run(experiment, reps=reps, out="a").value[0] == level


def test_rounding_a_comment_and_another_function_lose_nothing(cli, here, first):
    settle(scale=1 + 1e-12)
    (here / "own.py").write_text(f'"""A study."""\n{MODULE}\n# to do\ndef other(data):\n    return 1\n')
    assert "Changed" not in cli("run", "a.yaml", "out=a", "reps=400")[2]
    assert stored() == 4 * 400


def test_only_a_new_revision_of_a_built_in_method_computes_it_anew(here):
    (here / "a.yaml").write_text("{dgp: independent, grid: {T: 40}, methods: [r08, gph], reps: 20, n_jobs: 1}")
    mcsim.run("a.yaml", out="a")
    for folder in ("mcsim", "configs", "dgp"):
        shutil.copytree(ROOT / folder, here / "edited" / folder)
    command = [sys.executable, "-m", "mcsim", "run", "a.yaml", "out=a"]
    for added, count in (("UNUSED = 1", 40), ("r08.revision = r08.method.compute.revision = 99", 60)):
        with (here / "edited/mcsim/methods/cointegration/whittle_score.py").open("a") as file:
            print(added, file=file)
        subprocess.run(command, env=os.environ | {"PYTHONPATH": str(here / "edited")}, check=True)
        assert stored() == count


def test_a_method_with_random_values_is_extended_with_a_word(cli, first):
    settle(noisy=True)
    cli("run", "a.yaml", "out=b")
    assert "gives another noise each time" in cli("run", "a.yaml", "out=b", "reps=400")[2]
    assert len(replications("b")) == 4 * 400
    settle(noisy=True, scale=2)
    assert "Changed since it was stored" in cli("run", "a.yaml", "out=b")[2]


def test_a_method_that_only_fails_now_costs_no_stored_work(cli, first):
    settle(one=None)
    code, _, said = cli("run", "a.yaml", "out=a", "reps=400")
    assert (code, "fails now (TypeError" in said) == (2, True)
    settle()
    mcsim.run("a.yaml", out="a", reps=400)
    assert stored() == 4 * 400


def test_a_library_with_other_random_numbers_is_found_and_its_version_named_once(cli, here, monkeypatch):
    run = ["run", "leschinski2020/table1", "grid.T=100", "grid.rho=0", "grid.d=1", "methods=[r08]", "out=a"]
    cli(*run, "reps=10")
    before = json.loads((here / "a" / "manifest.json").read_text())
    real = provenance.version
    monkeypatch.setattr(provenance, "version", lambda name: "9.9" if name == "numpy" else real(name))
    assert [f"numpy {real('numpy')} (now 9.9)" in cli(*run, "reps=10")[2] for _ in range(2)] == [True, False]
    generator = Stream.generator
    monkeypatch.setattr(Stream, "generator", lambda self, *place: generator(self, 7, *place))
    said = cli(*run, "reps=20")[2]
    assert ("Changed since it was stored: r08" in said, "9.9" in said) == (True, False)
    assert_identical(pd.read_parquet("a/summary.parquet"), mcsim.run(*run[1:-1], reps=20))
    assert (
        json.loads((here / "a/history" / before["run"] / "manifest.json").read_text())["versions"] == before["versions"]
    )
    latest = json.loads((here / "a/manifest.json").read_text())
    assert (latest["versions"]["numpy"], latest["other_versions"]) == ("9.9", [before["versions"]])
