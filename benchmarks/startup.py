"""What a command costs before any work, and what a second worker gains."""

import os
import subprocess
import sys
import tempfile
import time

import mcsim
from benchmarks.measuring import Figure

IMPORTS = ["-c", "import numba, pandas, pyarrow.parquet, hydra, joblib"]
TABLE = "leschinski2020/table1"
WORK = (TABLE, "grid.T=1000", "grid.rho=0,0.9", "reps=6400")
# Once it is warm it says so, waits for the word, and prints the time of one worker.
ALONE = f"""
import mcsim, time
mcsim.run(*{WORK!r}, reps=64, n_jobs=1)
print(flush=True), input()
began = time.perf_counter()
mcsim.run(*{WORK!r}, n_jobs=1, seed=2)
print(time.perf_counter() - began)
"""


def _least_times(*commands):
    """The commands take turns, each in a new folder. The first turn warms the caches, that of bytecode too."""
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    times = []
    for _ in range(5):
        for command in commands:
            with tempfile.TemporaryDirectory() as folder:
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


def _two_workers(**settings):
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        mcsim.run(*WORK, n_jobs=2, seed=2, out=folder, **settings)
        return time.perf_counter() - began


def figures():
    run = ["-m", "mcsim", "run", TABLE, "reps=10", "grid.T=100"]
    imports, helping, running = _least_times(IMPORTS, ["-m", "mcsim", "--help"], run)
    yield Figure(
        "mcsim --help, over importing numba, pandas, pyarrow, hydra and joblib", helping / imports, at_most=0.5
    )
    yield Figure("a warm run of 10 replications at T = 100, over the same", running / imports, at_most=3)

    _two_workers(reps=1280)  # this starts them
    turns = [(_side_by_side(1), _two_workers(), _side_by_side(2) / 2) for _ in range(2)]
    one, workers, separate = map(min, zip(*turns, strict=True))
    yield Figure("speed of two separate processes over that of one", one / separate)
    yield Figure(
        "speed of two workers over that of one", one / workers, at_least=min(1.8, round(0.92 * one / separate, 2))
    )
