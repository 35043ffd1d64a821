"""A multirun and a search use one version of the user's code and data, or refuse; and what no key can see."""

import os
import signal
import time
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pytest
from support import replications

import mcsim
from mcsim.engine.running.runner import BegunRun

MODULE = """
from pathlib import Path

def f(data):
    return {"statistic": 100.0 * float(Path("factor" + ".txt").read_text()) + data[0, 0] / 1e3 + len(data) / 1e3}
"""
SWEEP = ["run", "-m", "e.yaml", "seed=1,2,3", "out=a"]


@pytest.fixture
def study(here):
    Path("own.py").write_text(MODULE)
    Path("factor.txt").write_text("1")
    Path("e.yaml").write_text(
        "{dgp: independent, grid: {T: 9}, methods: [{name: m, _target_: own.f}], measures: ['mean:statistic'],"
        " reps: 20, n_jobs: 1}"
    )


def edit_code():
    Path("own.py").write_text(MODULE.replace("100.0", "1.0"))


def edit_data():
    Path("factor.txt").write_text("0.01")


def after_the_first_run(monkeypatch, action):
    complete, waiting = BegunRun.complete, [action]

    def completed(run, **options):
        summary = complete(run, **options)
        while waiting:
            waiting.pop()()
        return summary

    monkeypatch.setattr(BegunRun, "complete", completed)


def values():
    return pd.read_parquet("a/summary.parquet").value.round().tolist()


@pytest.mark.parametrize("edit", [edit_code, edit_data])
def test_a_multirun_refuses_an_edit_between_its_runs(cli, study, monkeypatch, edit):
    after_the_first_run(monkeypatch, edit)
    code, printed, said = cli(*SWEEP)
    assert (code, printed, "after the run began" in said) == (2, "", True)
    cli("status", "a")
    assert not Path("a/summary.parquet").exists()
    assert (cli(*SWEEP)[0], values()) == (0, [1, 1, 1])


@pytest.mark.parametrize("edit", [edit_code, edit_data])
def test_a_search_refuses_an_edit_between_its_rounds(cli, study, monkeypatch, edit):
    after_the_first_run(monkeypatch, edit)
    search = ["--for", "T", "--between", "10,90", "--target", "100.05", "--measure", "mean:statistic"]
    code, printed, said = cli("solve", "e.yaml", *search)
    assert (code, printed, "after the run began" in said) == (2, "", True)


def test_the_runs_of_an_earlier_multirun_do_not_complete_a_later_one(cli, study, monkeypatch):
    def stop():
        raise KeyboardInterrupt

    cli(*SWEEP)
    edit_code()
    after_the_first_run(monkeypatch, stop)
    assert cli(*SWEEP)[0] == 130
    printed = cli("status", "a")[1]
    assert (printed.count("is complete"), printed.count("not begun")) == (1, 2)
    assert not Path("a/summary.parquet").exists()
    cli(*SWEEP)
    assert (cli("status", "a")[1].count("is complete"), values()) == (3, [1, 1, 1])


def test_a_file_that_the_code_or_an_option_names_gets_a_notice_until_it_is_declared(cli, study):
    Path("own.py").write_text(
        'def f(data, table):\n    """Not e.yaml."""\n    return {"statistic": len(f"sh {table}/helper.sh")}\n'
        "def other(): return 'own.py', 'factor.txt'"
    )
    for name in ("helper.sh", "my table.csv"):
        Path(name).touch()
    run = ["run", "e.yaml", "methods.m.table='my table.csv'"]
    assert "own.f may read helper.sh, my table.csv, in which" in cli(*run)[2]
    assert "may read" not in cli(*run, "methods.m.files=[]")[2]


def test_redo_computes_one_method_anew_and_keeps_the_earlier_run(cli, study):
    run = [
        "run",
        "e.yaml",
        "out=a",
        "+methods.other={method:gph,m:4,measures:[mean]}",
        "+methods.gph={measures:[mean]}",
    ]
    cli(*run, "grid.T=40")
    assert "other is computed anew" in cli(*run, "grid.T=40", "--redo", "other")[2]
    assert (len(replications("a")), len(list(Path("a/history").glob("*/summary.parquet")))) == (80, 2)
    cli(*run, "grid.T=40")
    assert len(replications("a")) == 80
    assert "Did you mean 'other'" in cli(*run, "--redo", "othre")[2]
    assert "without shard" in cli(*run, "--redo", "m", "shard=1/2")[2]


def test_ctrl_c_stops_a_run_though_it_is_swallowed(here):
    def swallowing(data):
        if not Path("pressed").exists():
            Path("pressed").touch()
            with suppress(KeyboardInterrupt):
                os.kill(os.getpid(), signal.SIGINT)
                time.sleep(1)
        time.sleep(0.02)
        return {"statistic": 1}

    with pytest.raises(KeyboardInterrupt):
        mcsim.run({"dgp": "independent", "grid": {"T": 9}, "methods": [swallowing]}, reps=500, n_jobs=1, out="a")
    assert not Path("a/summary.parquet").exists()
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
