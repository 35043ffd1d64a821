"""What a command costs before any work, and what a second worker gains."""

import os
import subprocess
import sys
import tempfile
import time

import numpy as np

import mcsim
from benchmarks.measuring import Figure

IMPORTS = ["-c", "import numba, pandas, pyarrow.parquet, hydra, joblib"]
FIRST_FIT = ["-c", "import mcsim, numpy; mcsim.elw(numpy.random.default_rng(0).standard_normal(1000))"]
TABLE = "leschinski2020/table1"
WORK = (TABLE, "reps=3000")
# Once it is warm it says so, waits for the word, and prints the time of one worker.
ALONE = f"""
import mcsim, time
mcsim.run(*{WORK!r}, reps=64, n_jobs=1)
print(flush=True), input()
began = time.perf_counter()
mcsim.run(*{WORK!r}, n_jobs=1, seed=2)
print(time.perf_counter() - began)
"""


def _least_times(*commands, compiles=False):
    """The commands take turns, each in a new folder. The first turn warms the caches, that of bytecode too.

    If each `compiles`, its folder is also the cache of the kernels.
    """
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    times = []
    for _ in range(5):
        for command in commands:
            with tempfile.TemporaryDirectory() as folder:
                environment |= {"NUMBA_CACHE_DIR": folder} if compiles else {}
                began = time.perf_counter()
                subprocess.run([sys.executable, *command], cwd=folder, env=environment, capture_output=True, check=True)
                times.append(time.perf_counter() - began)
    return [min(times[len(commands) + index :: len(commands)]) for index in range(len(commands))]


def _side_by_side(count):
    """The mean time of so many separate processes that each do all the work at once."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    with tempfile.TemporaryDirectory() as folder:
        processes = [
            subprocess.Popen([sys.executable, "-c", ALONE], cwd=tempfile.mkdtemp(dir=folder), **pipes)
            for _ in range(count)
        ]
        for process in processes:
            process.stdout.readline()
        for process in processes:
            print(file=process.stdin, flush=True)
        return sum(float(process.communicate()[0]) for process in processes) / count


def _two_workers():
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        mcsim.run(*WORK, n_jobs=2, seed=2, out=folder)
        return time.perf_counter() - began


def figures():
    run = ["-m", "mcsim", "run", TABLE, "reps=10", "grid.T=100"]
    imports, helping, running = _least_times(IMPORTS, ["-m", "mcsim", "--help"], run)
    yield Figure(
        "mcsim --help, over importing numba, pandas, pyarrow, hydra and joblib", helping / imports, at_most=0.5
    )
    yield Figure("a warm run of 10 replications at T = 100, over the same", running / imports, at_most=3)

    report = ["-m", "mcsim", "test", "us-macro", "--columns", "tbilrate,infl", "--from", "1960"]
    imports, testing, fitting = _least_times(IMPORTS, report, FIRST_FIT, compiles=True)
    yield Figure("mcsim test with an empty cache, over the same", testing / imports)
    yield Figure("a first elw, over the same", fitting / imports)

    _two_workers()  # this starts them
    turns = np.array([(_side_by_side(1), _two_workers(), _side_by_side(2) / 2) for _ in range(5)])
    one, workers, separate = turns.T  # the machine's speed drifts, so each turn gives its own ratios
    yield Figure("speed of two separate processes over that of one", np.median(one / separate))
    yield Figure(
        "speed of two workers over that of two separate processes", np.median(separate / workers), at_least=0.95
    )
