"""Memory, time and files as a run grows."""

import tempfile
from pathlib import Path

from benchmarks.measuring import Figure, in_new_process

SWEEP = {"dgp": "triangular", "grid": {"T": 100}, "methods": ["srfb18", "r08"]}


def _run(experiment, *overrides):
    with tempfile.TemporaryDirectory() as folder:
        elapsed, megabytes = in_new_process(f"import mcsim; mcsim.run({experiment!r}, *{overrides!r})", folder)
        return elapsed, megabytes, sum(path.is_file() for path in Path(folder).rglob("*"))


def _growth(what, smaller, larger, factor):
    yield Figure(f"{what}: peak MB of a process", larger[1], at_most=500)
    yield Figure(f"{what}: peak memory over that at 1/{factor} of the work", larger[1] / smaller[1])
    yield Figure(f"{what}: time over that at 1/{factor} of the work", larger[0] / smaller[0], at_most=1.1 * factor)
    yield Figure(f"{what}: files", larger[2], at_most=2000)


def figures():
    cell = ("leschinski2020/table1", "grid.T=100", "grid.d=1", "grid.rho=0")
    _run(*cell, "reps=10")  # compile first
    runs = [_run(*cell, f"reps={reps}") for reps in (250_000, 1_000_000)]
    yield from _growth("1,000,000 replications of the nine procedures", *runs, 4)
    runs = [_run(SWEEP, "reps=256", "grid.b=range(0,1,0.01)", f"grid.rho=range(0,1,{step})") for step in (0.04, 0.01)]
    yield from _growth("10,000 cells", *runs, 4)
