"""What the benchmarks share."""

import json
import math
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mcsim.engine.backends.local.worker import Worker
from mcsim.engine.experiment.config import load
from mcsim.engine.planning.pieces import missing
from mcsim.engine.planning.plan import build
from mcsim.engine.planning.tasks import Task


@dataclass
class Figure:
    """A measured value, and the bounds that it is meant to keep."""

    what: str
    value: float
    at_most: float = math.inf
    at_least: float = -math.inf

    @property
    def is_met(self) -> bool:
        return self.at_least <= self.value <= self.at_most

    def __str__(self) -> str:
        bounds = [f"at most {self.at_most:g}"] * math.isfinite(self.at_most)
        bounds += [f"at least {self.at_least:g}"] * math.isfinite(self.at_least)
        target = f" ({', '.join(bounds)}{'' if self.is_met else '; MISSED'})" if bounds else ""
        return f"{self.value:>9.{2 if self.value < 10 else 1 if self.value < 100 else 0}f}  {self.what}{target}"


def seconds(*functions: Callable[[], object], rounds: int = 7) -> list[float]:
    """The least CPU time of each function. They take turns, after one call each to warm up."""
    best = [math.inf] * len(functions)
    for turn in range(rounds + 1):
        for index, function in enumerate(functions):
            began = time.process_time()
            function()
            if turn:
                best[index] = min(best[index], time.process_time() - began)
    return best


def peak(call: Callable[[], object]) -> int:
    """The most that Python, NumPy and the kernels hold at once, which leaves out the libraries' own footprint."""
    tracemalloc.start()
    call()
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return most


def replicating(experiment: str | dict, *overrides: str) -> tuple[Callable[[], object], int]:
    """A call that does a worker's whole job for an experiment, storing included, and its number of samples."""
    config = load(experiment, overrides)
    pieces = missing(dict.fromkeys(build(config).jobs.values(), config.settings.reps), None)

    def call() -> None:
        with tempfile.TemporaryDirectory() as folder:
            Worker().do(Task(pieces, {}, Path(folder)))

    return call, sum(piece.stop - piece.start for piece in pieces)


def drawing(samples: int, normals: int) -> Callable[[], object]:
    """A call in which NumPy's default generator draws so many normals for each sample, 32 samples at a time."""
    rng = np.random.default_rng(0)

    def call() -> None:
        for start in range(0, samples, 32):
            rng.standard_normal((min(32, samples - start), normals))

    return call


def cost_in_draws(normals: int, experiment: str | dict, *overrides: str) -> float:
    """The time of a replication over that of drawing its normals."""
    call, samples = replicating(experiment, *overrides)
    ours, floor = seconds(call, drawing(samples, normals))
    return ours / floor


_MEASURED = """
import json, os, resource, sys, time
began = time.perf_counter()
exec(sys.argv[1])
elapsed = time.perf_counter() - began
from mcsim.engine.backends.local.pool import idle_workers
idle_workers(os.getpid()).retire()
own = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
print(json.dumps([elapsed, max(own, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss) / 1024]))
"""


def in_new_process(code: str, folder: str | Path) -> tuple[float, float]:
    """The seconds that some code takes in a new process, and the peak megabytes of it or of a worker (Linux)."""
    done = subprocess.run([sys.executable, "-c", _MEASURED, code], cwd=folder, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(done.stderr)
    elapsed, megabytes = json.loads(done.stdout.splitlines()[-1])
    return elapsed, megabytes
