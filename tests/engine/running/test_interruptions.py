"""Runs that are stopped, starved of space, split or doubled, and what `mcsim status` says of them."""

import errno
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pytest
from support import assert_identical

import mcsim

EXPERIMENT = """
dgp: {_target_: own.normal}
grid: {T: 8, mu: [0, 0.5, 1]}
methods: [{_target_: own.mean}]
reps: 1000
n_jobs: 1
"""
MODULE = """
import os
import time
from pathlib import Path

def normal(rng, T, mu):
    return mu + rng.standard_normal(T)

def mean(data):
    while "HOLD" in os.environ and list(Path("a/replications").glob("*.parquet")) and not Path("go").exists():
        Path(f"held-{os.getpid()}").touch()
        time.sleep(0.02)
    return {"mu": data.mean()}
"""
AS_ON_WINDOWS = """
import ctypes, os, sys, time

def mean(data):
    parent = os.getppid()
    if parent != int(os.environ["TESTER"]):  # in a worker
        os.getppid = lambda: parent  # Windows keeps the id of a dead parent
        if sys.platform == "linux":
            ctypes.CDLL(None).prctl(1, 0)  # and sends no signal at its death
        open("held", "w").close()
        time.sleep(60)
    time.sleep(0.005)
    return {"mu": data.mean()}
"""


@pytest.fixture
def reference(here):
    (here / "a.yaml").write_text(EXPERIMENT)
    (here / "own.py").write_text(MODULE)
    return mcsim.run("a.yaml", out="reference")


@pytest.fixture
def held(reference):
    """A real process that has stored some of the run, and stays in the middle of it until there is a file `go`."""
    command = [sys.executable, "-m", "mcsim", "run", "a.yaml", "out=a"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    # A shell's background job inherits an ignored Ctrl-C.
    usual = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(command, env=os.environ | {"HOLD": "1"}, preexec_fn=usual, **pipes) as process:
        try:
            while not list(Path().glob("held-*")):
                assert process.poll() is None, process.stderr.read()
                time.sleep(0.05)
            yield process
        finally:
            process.kill()


@pytest.mark.parametrize(("stop", "code"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_a_run_that_was_stopped_goes_on_to_the_same_numbers(cli, reference, held, stop, code):
    held.send_signal(stop)
    assert "Traceback" not in held.communicate()[1]  # the pipes close only once the worker has ended too
    assert held.returncode == code
    assert "mu=0: 1-999 of mean" in cli("status", "a")[1]
    assert "not finished" in cli("table", "a")[2]
    assert_identical(mcsim.run("a.yaml", out="a"), reference)
    assert sum(len(pd.read_parquet(path)) for path in Path("a/replications").glob("*.parquet")) == 3000


def test_workers_end_with_a_killed_parent_where_the_system_does_not_tell_them(here):
    (here / "a.yaml").write_text("{dgp: independent, grid: {T: 8}, methods: [{_target_: own.mean}], reps: 5000}")
    (here / "own.py").write_text(AS_ON_WINDOWS)
    command = [sys.executable, "-m", "mcsim", "run", "a.yaml", "n_jobs=2"]
    environment = os.environ | {"TESTER": str(os.getpid())}
    with subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, start_new_session=True) as process:
        try:
            while not (here / "held").exists():
                assert process.poll() is None, process.stderr.read()
                time.sleep(0.05)
            process.kill()
            assert b"Traceback" not in process.communicate(timeout=20)[1]  # the pipe closes once all have ended
        finally:
            with suppress(OSError):
                os.killpg(process.pid, signal.SIGKILL)


def test_two_runs_at_once_in_one_folder_do_no_harm(reference, held):
    assert_identical(mcsim.run("a.yaml", out="a"), reference)
    other = mcsim.run("a.yaml", seed=2, out="a")
    Path("go").touch()
    assert held.wait() == 0
    assert_identical(pd.read_parquet("a/summary.parquet"), reference)
    assert_identical(mcsim.run("a.yaml", seed=2, out="a"), other)


@pytest.mark.parametrize("files", [0, 2])
def test_a_full_disk_loses_nothing_that_was_finished(cli, here, monkeypatch, files):
    (here / "a.yaml").write_text("{dgp: independent, grid: {T: [40, 50]}, methods: [gph], n_jobs: 1}")
    reference, room = mcsim.run("a.yaml", out="reference"), iter(range(files))

    def sync(_):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", sync)
        code, _, error = cli("run", "a.yaml", "out=a")
    assert (code, "No space left" in error) == (2, True)
    assert not list(here.rglob("*.tmp"))
    assert_identical(mcsim.run("a.yaml", out="a"), reference)


def test_status_names_the_shards_that_are_left(cli, reference):
    for index in (2, 5):
        cli("run", "a.yaml", "out=a", f"shard={index}/6")
    printed = cli("status", "a")[1]
    assert "Shards with work left, of 6: 1, 3-4, 6." in printed
    assert "33% of the replications" in printed


def test_status_merges_and_finds_damage_without_the_users_code(cli, here, reference):
    mcsim.run("a.yaml", out="a")
    (here / "own.py").write_text("raise SystemExit('imported')")
    (here / "a" / "summary.parquet").unlink()
    assert "is complete: 3 of 3 cells" in cli("status", "a")[1]
    assert_identical(pd.read_parquet("a/summary.parquet"), reference)
    part = max((here / "a" / "replications").iterdir(), key=lambda path: path.stat().st_size)
    data = part.read_bytes()
    part.write_bytes(data[: len(data) // 2] + b"\xff" * 8 + data[len(data) // 2 + 8 :])
    printed = cli("status", "a")[1]
    assert ("Missing:" in printed, "sets aside: 1" in printed) == (True, True)
    assert "no results in nowhere" in cli("status", "nowhere")[2]
