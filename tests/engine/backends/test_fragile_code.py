"""A user's method that is slow, crashes, hangs or meets a failing machine."""

import os
import re
import sys
from pathlib import Path

import pandas as pd
import pytest
from support import assert_identical, replications

import mcsim
from mcsim.engine.backends.local import backend as local
from mcsim.engine.backends.local import pool
from mcsim.engine.backends.local.worker import Worker
from mcsim.engine.experiment.config import load
from mcsim.engine.planning.pieces import missing
from mcsim.engine.planning.plan import build
from mcsim.engine.planning.tasks import Task

EXPERIMENT = """
dgp: {_target_: own.normal}
grid: {T: 40}
methods: [{name: mine, _target_: own.fragile, how: raising}, gph]
reps: 20
n_jobs: 1
"""
MODULE = """
import ctypes, errno, os, signal, time
from pathlib import Path
import numba

def normal(rng, T):
    if "PROCESS" in os.environ and os.getpid() != int(os.environ["PROCESS"]):
        os._exit(0)
    return rng.standard_normal(T)

def fragile(data, how):
    if data[0, 0] == float(Path("fatal").read_text()) and not Path("mended").exists():
        globals()[how]()
    return {"statistic": data[0, 0], "reject": data[0, 0] > 0}

def raising(): raise ValueError
def segv(): ctypes.string_at(0)
def bus(): os.kill(os.getpid(), signal.SIGBUS)
def stop(): ctypes.CDLL(None).exit(0)
def hang(): time.sleep(1000)
def killed(): os.kill(os.getpid(), signal.SIGKILL)
def memory(): raise MemoryError
def disk():
    try:
        raise OSError(errno.ENOSPC, "No space left on device")
    except OSError as error:
        raise RuntimeError("cannot fit") from error
def cache(): numba.core.caching.IndexDataCacheFile(".", "own", 0)._load_data("fatal")

def slow(data):
    time.sleep(0.05)
    Path(f"worker-{os.getpid()}").touch()
    return {"statistic": data[0, 0]}
"""


@pytest.fixture
def reference(here):
    """The run in which replication 13 merely raises."""
    (here / "a.yaml").write_text(EXPERIMENT)
    (here / "own.py").write_text(MODULE)
    (here / "fatal").write_text("9")
    mcsim.run("a.yaml", "methods=[mine]", out="sound")
    (here / "fatal").write_text(repr(float(replications("sound").statistic[13])))
    return mcsim.run("a.yaml", out="reference")


@pytest.mark.parametrize(
    ("how", "words"),
    [
        ("segv", "crashed with SIGSEGV"),
        ("bus", "crashed with SIGBUS"),
        ("stop", "crashed with the exit code 0"),
        ("hang", "timed out after 0.5 s"),
    ],
)
def test_a_crash_is_that_replications_failure_and_the_run_goes_on(cli, here, reference, how, words):
    run = ["run", "a.yaml", "out=a", f"methods.mine.how={how}", "timeout=0.5" if how == "hang" else "seed=1"]
    code, _, said = cli(*run)
    assert (code, f"mine at T=40, in replication 13: {words}" in said) == (0, True)
    assert_identical(pd.read_parquet("a/summary.parquet"), reference)
    assert "replication 13:" not in cli(*run)[2]
    if how in ("segv", "hang"):
        assert f"Replication 13 of T=40\nmine failed: {words}" in cli("replay", "a")[1]
    if how == "hang":  # a longer limit tries that one again
        (here / "mended").touch()
        assert "tried again: 1" in cli(*run[:-1], "timeout=9")[2]
        assert (pd.read_parquet("a/summary.parquet").failed.sum(), len(pd.read_parquet("a/summary.parquet"))) == (0, 3)
        assert len(replications("a")) == 40


def test_a_notebooks_function_gets_a_worker_once_a_run_has_not_finished(here):
    caller = os.getpid()

    def method(data):
        if os.getpid() == caller:
            raise KeyboardInterrupt  # stands for the crash that would end the notebook
        return {"statistic": 1}

    experiment = {"dgp": "independent", "grid": {"T": 9}, "methods": [method], "reps": 3}
    with pytest.raises(KeyboardInterrupt):
        mcsim.run(experiment)
    assert mcsim.run(experiment).reps[0] == 3


def test_a_crash_in_a_process_stops_the_run_with_a_message(cli, reference, monkeypatch):
    monkeypatch.setenv("PROCESS", str(os.getpid()))
    code, _, said = cli("run", "a.yaml", "out=a")
    assert (code, "Look for the fault in your process" in said) == (2, True)


@pytest.mark.parametrize("how", ["memory", "disk", "cache", "killed"])
def test_a_failure_of_the_machine_leaves_work_missing(cli, here, reference, how):
    run = ["run", "a.yaml", "out=a", f"methods.mine.how={how}"]
    code, _, said = cli(*run)
    assert (code, "mine at T=40, in replication 13" in said, "failure of the machine" in said) == (2, True, True)
    assert "T=40: 13-19 of mine\n" in cli("status", "a")[1]
    (here / "mended").touch()
    assert cli(*run)[0] == 0
    assert pd.read_parquet("a/summary.parquet").reps.tolist() == [20] * 3


def test_one_block_of_a_slow_method_is_shared_and_stored_bit_by_bit(here, reference, monkeypatch):
    monkeypatch.setattr(local, "WORTH_WORKERS", 0)
    slow = {"dgp": {"_target_": "own.normal"}, "grid": {"T": 40}, "methods": [{"_target_": "own.slow"}, "gph"]}
    with pool.Pool(2) as warm:  # both workers are ready, however busy the machine is
        while not (warm.has_room() and all(each.is_ready for each in warm._processes)):
            warm.ended()
    mcsim.run(slow, reps=20, n_jobs=2, out="two")
    assert len(list(here.glob("worker-*"))) == 2
    assert len(list(here.glob("two/replications/*.parquet"))) > 2
    assert_identical(replications("two").dropna(subset="d")[["d"]], replications("reference").dropna(subset="d")[["d"]])
    for shard in (1, 2, 3):
        mcsim.run(slow, reps=20, shard=f"{shard}/3", out="shards")
        assert len(replications("shards")) == pytest.approx(40 * shard / 3, abs=5)
    assert_identical(replications("shards"), replications("two"))


def test_a_slow_method_shows_progress_within_its_first_block(here, capsys, monkeypatch):
    (here / "own.py").write_text(MODULE)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)  # a terminal is told soonest
    mcsim.run({"dgp": "independent", "grid": {"T": 9}, "methods": [{"_target_": "own.slow"}]}, reps=20, n_jobs=1)
    assert re.search(r": \d\d?% after", capsys.readouterr().err)


def test_a_task_that_takes_longer_than_was_thought_stores_what_it_has(reference):
    plan = build(load({"dgp": "independent", "grid": {"T": 9}, "methods": [{"_target_": "own.slow"}]}))
    done = Worker().do(Task(missing(dict.fromkeys(plan.jobs.values(), 100_000)), {}, seconds=0.1))
    assert 1 <= done.segments[0].stop == done.timings[0].stop < 256


def test_calibration_gives_the_same_bits_however_it_is_cut(here):
    methods = [{"method": "r08", "calibrate": 19}]
    experiment = {"dgp": "triangular", "grid": {"T": 100}, "methods": methods, "n_jobs": 1}
    for reps in (1, 2, 7, 12):
        mcsim.run(experiment, reps=reps, out="cut")
    mcsim.run(experiment, reps=12, out="whole")
    assert_identical(replications("cut"), replications("whole"))


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize("command", [["list"], ["--help"], ["simulate", "dgp=independent", "T=5000"]])
def test_a_full_standard_output_gets_a_message(cli, monkeypatch, command):
    with Path("/dev/full").open("w") as full, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", full)
        code, _, said = cli(*command)
    assert (code, "No space left" in said) == (2, True)


@pytest.mark.parametrize("command", ["simulate dgp=independent T=9", "run leschinski2020/table1 methods=[r08]"])
def test_too_little_memory_gets_a_message(cli, monkeypatch, command):
    def blocks(*_):
        raise MemoryError("Unable to allocate 8 GiB")

    monkeypatch.setattr("mcsim.sampling.streams.Stream.blocks", blocks)
    code, _, said = cli(*command.split())
    assert (code, "too little memory (Unable to allocate 8 GiB)" in said) == (2, True)
