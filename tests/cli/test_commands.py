import json

import numpy as np
import pandas as pd

import mcsim
from mcsim.engine.store.parts import FORMAT

CORNER = ["leschinski2020/table1", "reps=200", "grid.T=100", "grid.rho=0,0.9", "n_jobs=1"]
QUICK = [*CORNER, "methods=hv08"]
OUT = "results/runs/leschinski2020/table1"


def test_run_prints_the_papers_layout_and_table_prints_it_again(cli, here):
    code, printed, _ = cli("run", *CORNER)
    lines = [[word.rstrip("+-") for word in line.split()] for line in printed.splitlines()]
    assert code == 0
    assert lines[2:4] == [["rho", "0", "0.9"], ["d", *["0.4", "0.7", "1"] * 2]]
    ours = pd.read_parquet(f"{OUT}/summary.parquet").query("method == 'hv08'").value
    assert ["hv08", "100", "ours", *(f"{value:.3f}" for value in ours)] in lines
    verdict = printed[printed.rindex("\n", 0, printed.index("of 50 printed numbers match")) :]
    assert cli("table", OUT)[1] == printed
    assert cli("compare", OUT)[1].endswith(verdict)
    assert [path.name for path in here.iterdir()] == ["results"]
    manifest = json.loads((here / OUT / "manifest.json").read_text())
    assert (manifest["format"], manifest["seed"], manifest["config"]["reps"]) == (FORMAT, 1, 200)
    assert manifest["versions"]["numpy"] == np.__version__


def test_a_changed_design_or_another_T_is_not_compared(cli):
    assert "do not apply" in cli("run", *QUICK, "methods.hv08.demean=all")[2]
    assert cli("compare", OUT)[0] == 2
    code, printed, _ = cli("run", *QUICK, "grid.T=123")
    assert (code, "paper" in printed) == (0, False)


def test_a_wrong_folder_gets_a_suggestion(cli):
    cli("run", *QUICK)
    assert f"Did you mean {OUT}?" in cli("table", "results/runs")[2]
    assert "no results in nowhere" in cli("compare", "nowhere")[2]


def test_a_run_does_not_replace_files_that_are_not_its_own(cli, here):
    (here / "manifest.json").write_text('{"name": "my app"}')
    assert cli("run", *CORNER, "out=.")[0] == 2
    assert cli("run", *CORNER, "out=manifest.json")[0] == 2
    assert (here / "manifest.json").read_text() == '{"name": "my app"}'


def test_simulate_writes_every_digit(cli):
    assert cli("simulate", "dgp=triangular", "T=500", "dgp.b=0.3", "d=0.8", "out=a b,c.csv")[0] == 0
    assert list(pd.read_csv("a b,c.csv").columns) == ["y", "x"]
    np.testing.assert_array_equal(
        np.loadtxt("a b,c.csv", delimiter=",", skiprows=1), mcsim.simulate("triangular", 500, b=0.3, d=0.8)
    )
    assert "rho must be" in cli("simulate", "dgp=triangular", "T=500", "rho=-1.2")[2]
    assert "needs dgp and T" in cli("simulate", "dgp=triangular")[2]
