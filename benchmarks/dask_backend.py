"""Two Dask workers against two local ones on a run of a minute, and what a task costs the client."""

import tempfile
import time
from pathlib import Path
from unittest import mock

import dask
from distributed import Client, LocalCluster

import mcsim
from benchmarks.measuring import Figure, in_new_process
from mcsim.engine.backends.dask.clusters import SETTINGS
from mcsim.engine.backends.dask.pool import DaskPool
from mcsim.engine.store.compaction import Merge

NINE = ("leschinski2020/table1", "grid.T=[500,1000]")
CHEAP = {"dgp": "independent", "grid": {"T": 100}, "methods": ["gph"]}
# As on a cluster: the workers are processes under nannies, and the scheduler shares the client's process.
WORKERS = {"n_workers": 2, "threads_per_worker": 1, "security": True, "host": "127.0.0.1"}
WORKERS |= {"dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}


def _command(experiment, *overrides, **settings):
    """Seconds and peak megabytes, with the start of the workers."""
    with tempfile.TemporaryDirectory() as folder:
        return in_new_process(f"import mcsim; mcsim.run({experiment!r}, *{overrides!r}, **{settings!r})", folder)


def _on_workers(experiment, *overrides, **settings):
    """The run's seconds; and of its computing the seconds, the client's CPU seconds for tasks and merges, and tasks."""
    clocks, tasks, merges = [], [], []
    enter, leave, begin, attempt = DaskPool.__enter__, DaskPool.__exit__, DaskPool.begin, Merge.attempt

    def clocked(method):
        return lambda *given: clocks.append((time.perf_counter(), time.process_time())) or method(*given)

    def counted(pool, task):
        tasks.extend([None] if task.pieces else [])
        begin(pool, task)

    def merged(merge):
        began = time.thread_time()
        successor = attempt(merge)
        merges.append(time.thread_time() - began)
        return successor

    patch = mock.patch.multiple(DaskPool, __enter__=clocked(enter), __exit__=clocked(leave), begin=counted)
    began = time.perf_counter()
    with (
        tempfile.TemporaryDirectory() as folder,
        dask.config.set(SETTINGS),
        patch,
        mock.patch.object(Merge, "attempt", merged),
        LocalCluster(**WORKERS) as cluster,
        Client(cluster) as client,
    ):
        mcsim.run(experiment, *overrides, backend=client, out=Path(folder, "out"), **settings)
        elapsed, idle = time.perf_counter() - began, time.process_time()
        time.sleep(5)
        idle = (time.process_time() - idle) / 5
    (first, first_cpu), (last, last_cpu) = clocks[-2:]
    return elapsed, last - first, last_cpu - first_cpu - idle * (last - first) - sum(merges), sum(merges), len(tasks)


def _of_client(what, seconds, cpu, merging, tasks):
    yield Figure(f"{what}: seconds of a task", 2 * seconds / tasks)
    yield Figure(f"{what}: ms of CPU for a task, client and scheduler together", 1000 * cpu / tasks)
    yield Figure(f"{what}: ms more for merging parts, which is skipped if it falls behind", 1000 * merging / tasks)
    yield Figure(f"{what}: workers that one core of the client could feed", 2 * seconds / cpu)


def figures():
    _command(*NINE, reps=10)  # compile first
    short, long = (_command(*NINE, reps=reps, n_jobs=2)[0] for reps in (1000, 4000))
    reps = round(1000 + 3000 * (60 - short) / (long - short), -2)
    local = _command(*NINE, reps=reps, n_jobs=2)[0]
    yield Figure(f"seconds of two local workers for {reps:,.0f} replications of the nine procedures", local)
    here = _command(*NINE, "backend=dask", "backend.workers=2", reps=reps)[0]
    yield Figure("time of backend=dask with two workers over that", here / local, at_most=1.15)
    elapsed, *costs = _on_workers(*NINE, reps=reps)
    yield Figure("time of two Dask workers in processes of their own over that", elapsed / local, at_most=1.15)
    yield from _of_client("nine procedures", *costs)
    yield from _of_client("gph at T = 100", *_on_workers(CHEAP, reps=5_000_000)[1:])
    fewer, more = (_command(CHEAP, "backend=dask", "backend.workers=2", reps=reps)[1] for reps in (2e6, 8e6))
    yield Figure("peak memory at 8,000,000 replications over that at a quarter of them", more / fewer, at_most=1.15)
