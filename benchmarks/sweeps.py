"""What one process does alone, and how files and planning grow with shards and tasks. It needs no cluster."""

import io
import os
import resource
import shutil
import tempfile
import time
from contextlib import redirect_stderr
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import numpy as np

import mcsim
from benchmarks.measuring import Figure, in_new_process
from mcsim.engine.backends.local import schedule
from mcsim.engine.backends.local.pool import idle_workers
from mcsim.engine.experiment.config import load
from mcsim.engine.planning.pieces import missing
from mcsim.engine.planning.plan import build
from mcsim.engine.planning.tasks import Timing
from mcsim.engine.store.compaction import OwnParts
from mcsim.engine.store.parts import Parts, write_part
from mcsim.engine.store.row_groups import Footer
from mcsim.engine.store.segments import Segment

CHEAP = {
    "dgp": "triangular",
    "grid": {"T": 100, "b": [0, 0.1, 0.2, 0.3], "rho": [0, 0.2, 0.4, 0.6]},
    "methods": ["srfb18", "r08", "gph"],
}
SWEEP = {"dgp": "triangular", "grid": {"T": 100}, "methods": ["srfb18", "r08"], "reps": 256, "n_jobs": 1}
MANY = ("grid.b=range(0,1,0.005)", "grid.rho=range(0,1,0.005)")
FEW = ("grid.b=range(0,0.2,0.005)", "grid.rho=0")
SLURM = {"sbatch": "echo Submitted batch job 1", "srun": "", "squeue": "", "scontrol": "echo MaxArraySize = 1001"}


def _parts(out):
    return {path.absolute() for path in Path(out, "replications").glob("*.parquet")}


def _cpu():
    """The seconds of this process, and of the workers that it has had."""
    idle_workers(os.getpid()).retire()
    return np.array([sum(resource.getrusage(who)[:2]) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)])


def _long_run(folder):
    spent = []
    for reps in (10, 50_000, 500_000):
        before = _cpu()
        mcsim.run(CHEAP, reps=reps, n_jobs=2, out=(out := folder / str(reps)))
        spent.append(_cpu() - before)
    added = spent[2] - spent[1]
    what = "percent of the CPU time added from 50,000 to 500,000 replications that is the parent's"
    yield Figure(what, 100 * added[0] / added.sum(), at_most=1)
    yield Figure("parts left by the run of 500,000, on two workers", len(_parts(out)), at_most=24)


def _late_shard(folder):
    for shard in range(1, 19):
        mcsim.run(CHEAP, reps=5000, n_jobs=1, shard=f"{shard}/20", out=folder)
    others = _parts(folder)
    with mock.patch.object(Footer, "read", wraps=Footer.read) as read:
        mcsim.run(CHEAP, reps=5000, n_jobs=1, shard="19/20", out=folder)
    opened = {call.args[0] for call in read.call_args_list} & others
    yield Figure(f"parts that the 19th of 20 shards opens, of the {len(others)} of the others", len(opened), at_most=0)


def _one_of_many_shards(folder):
    def run(*overrides):
        before = _cpu()
        megabytes = in_new_process(f"import mcsim; mcsim.run({SWEEP!r}, *{overrides!r})", folder)[1]
        return (_cpu() - before)[1], megabytes

    first = run(*MANY, "out=many", "shard=1/1000")
    turns = [(run(*MANY, "out=many", f"shard={turn}/1000"), run(*FEW, f"out=few{turn}")) for turn in (2, 500, 1000)]
    later, alone = np.min(turns, axis=0)
    yield Figure("one shard in 1000 of 40,000 cells, over a run of its 40 cells alone", later[0] / alone[0], at_most=2)
    yield Figure("  the one that begins first, and plans the run for all", first[0] / alone[0])
    yield Figure("  peak MB of a later one", later[1])
    yield Figure("  peak MB of the first", first[1])


def _submitted(folder, *overrides):
    """The CPU seconds of a submission, to programs that only say what Slurm's would."""
    for name, script in SLURM.items():
        (folder / name).write_text(f"#!/bin/sh\n{script}\n")
        (folder / name).chmod(0o700)
    with mock.patch.dict(os.environ, PATH=f"{folder}{os.pathsep}{os.environ['PATH']}"):
        began = time.process_time()
        mcsim.run(SWEEP, *overrides, "backend=slurm", "backend.wait=false", out=folder / "out")
        return time.process_time() - began


def _submission(folder):
    _submitted(folder, *FEW)  # for the imports
    shutil.rmtree(folder / "out")
    began = time.process_time()
    build(load(SWEEP, MANY))
    planning = time.process_time() - began
    ratio = _submitted(folder, *MANY, "backend.tasks=1000") / planning
    yield Figure("submitting 40,000 cells in 1,000 tasks, over planning them once", ratio, at_most=2)


def _parts_of_a_day(folder):
    """The parts that a task writes and keeps, on a simulated clock, if a replication takes a tenth of a second."""
    pieces, clock = missing(dict.fromkeys(build(load(CHEAP)).jobs.values(), 10**6)), SimpleNamespace(now=0.0)
    own, written, most = OwnParts(Parts(folder)), 0, 0
    with mock.patch.object(schedule, "time", SimpleNamespace(monotonic=lambda: clock.now)):
        left = schedule.Schedule(pieces, 1)
        while clock.now < 86_400:
            task = left.next_task()[0]
            left.finish(task, [Timing(piece.stop, 0.1 * piece.reps, 0.0) for piece in task])
            clock.now += sum(0.1 * piece.reps for piece in task)
            done = [Segment(each.jobs[0].key, each.start, each.stop, {"x": np.zeros(each.reps)}, {}) for each in task]
            own.add(write_part(folder, done))
            for merge in iter(own.due, None):
                own.merged(merge, merge.do())
            written, most = written + 1, max(most, len(list(folder.iterdir())))
    return written, most


def _day(folder):
    (folder / "parts").mkdir()
    written, kept = _parts_of_a_day(folder / "parts")
    _submitted(folder, *FEW, "reps=10000", "backend.tasks=500")
    at_first = sum(path.is_file() for path in (folder / "out").rglob("*"))
    yield Figure("parts that a task writes in a simulated day", written)
    yield Figure("files after that day with 500 tasks", at_first + 500 * (kept + 2), at_most=10_000)  # log, result


def figures():
    for measure in (_long_run, _late_shard, _one_of_many_shards, _submission, _day):
        with tempfile.TemporaryDirectory() as folder, redirect_stderr(io.StringIO()):
            found = list(measure(Path(folder)))
        yield from found
