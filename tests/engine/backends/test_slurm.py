"""backend=slurm, with submitit's own executors in place of a cluster. slurm_check.py uses a real one."""

import os
import re
import shlex
import shutil
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
import submitit
from support import assert_identical, replications

import mcsim
from mcsim.engine.backends.slurm import cluster as slurm
from mcsim.engine.backends.slurm import queue, sbatch
from mcsim.engine.backends.slurm.options import SlurmOptions
from mcsim.engine.store.row_groups import Footer

EXPERIMENT = """
dgp: triangular
grid: {T: 100, b: [0, 0.2, 0.4]}
methods: [{name: mine, _target_: own.spread}, {method: n10, d: 1, d1: 0.2, draws: 99}]
reps: 600
n_jobs: 1
"""
MODULE = "def spread(data):\n    return {'reject': (data[:, 0] - data[:, 1]).std() < 2}\n"
RUN = ["run", "a.yaml", "out=a", "backend=slurm", "backend.tasks=3"]
REAL_EXECUTOR = sbatch._executor
SUBMIT = [*RUN, "backend.wait=false"]


class Cluster:
    """Its tasks are pending until they are released, and then run in this process."""

    def __init__(self):
        self.jobs, self.states, self.parameters, self.array_size = {}, {}, [], 1001

    def executor(self, folder, parameters):
        folder.mkdir(parents=True)
        self.parameters.append(parameters)
        self.name = parameters["job_name"]
        return self

    def map_array(self, function, arguments):
        jobs = []
        for index, argument in enumerate(arguments):
            jobs.append(submitit.LocalJob("unused", f"{len(self.parameters)}_{index}"))
            self.jobs[jobs[-1].job_id] = self.name, function, argument
            self.states[jobs[-1].job_id] = "PENDING|Priority"
        return jobs

    def release(self, but=()):
        for job, (_, function, argument) in self.jobs.items():
            if self.states[job].startswith("PENDING"):
                self.states[job] = "CANCELLED|None" if job in but else "COMPLETED|None"
                if job not in but:
                    function(argument)

    def ask(self, program, *_):
        if program == "scontrol":
            return f"MaxArraySize            = {self.array_size}\n"
        return "".join(f"{self.jobs[job][0]}|{job}|{state}\n" for job, state in self.states.items())


@pytest.fixture
def cluster(here, monkeypatch):
    (here / "a.yaml").write_text(EXPERIMENT)
    (here / "own.py").write_text(MODULE)
    cluster = Cluster()
    monkeypatch.setattr(shutil, "which", lambda name: name)
    monkeypatch.setattr(slurm.signal, "signal", lambda *_: None)
    monkeypatch.setattr(sbatch, "_executor", cluster.executor)
    monkeypatch.setattr(queue, "_ask", cluster.ask)
    return cluster


def clock(meanwhile):
    """Stands for the module `time`. Nobody really sleeps."""
    slept = []
    return SimpleNamespace(monotonic=lambda: sum(slept), sleep=lambda seconds: (slept.append(seconds), meanwhile()))


def assert_as_local(*overrides):
    """The same bits, and nothing computed twice."""
    assert_identical(pd.read_parquet("a/summary.parquet"), mcsim.run("a.yaml", *overrides, out="local"))
    assert_identical(replications("a"), replications("local"))
    assert sum(len(pd.read_parquet(path)) for path in Path("a/replications").glob("*.parquet")) == len(
        replications("a")
    )


def test_tasks_in_other_processes_give_the_local_numbers(cluster, monkeypatch):
    jobs, shift = [], 0.25

    class Executor(submitit.LocalExecutor):
        def map_array(self, *arguments):
            jobs.extend((self.folder.name, job) for job in super().map_array(*arguments))
            return [job for _, job in jobs]

    def executor(folder, _):
        local = Executor(folder)
        local.update_parameters(timeout_min=10)
        return local

    monkeypatch.setattr(sbatch, "_executor", executor)
    running = lambda _: {(name, job.job_id): ("RUNNING", "") for name, job in jobs if not job.done()}  # noqa: E731
    monkeypatch.setattr(queue, "states", running)
    experiment = {
        "dgp": lambda rng, T: shift + rng.standard_normal((T, 2)),
        "grid": {"T": [10, 20]},
        "methods": [{"_target_": "own.spread"}, {"name": "mean", "_target_": lambda data: {"mu": data.mean()}}],
    }
    summary = mcsim.run(experiment, backend={"name": "slurm", "tasks": 2}, out="a b, 5%")
    assert len(jobs) == 2
    assert_identical(summary, mcsim.run(experiment, n_jobs=1))


def test_a_cancelled_task_is_named_and_only_its_work_is_sent_again(cluster, cli):
    assert cli(*SUBMIT)[:2] == (0, "")
    assert list(cluster.jobs) == ["1_0", "2_0", "2_1", "2_2"]
    assert cluster.parameters[1]["additional_parameters"]["dependency"] == "afterany:1"
    assert "4 pending (Priority)" in cli("status", "a")[1]
    cluster.release(but=["2_1"])
    assert re.findall(r"task (\S+: \w+)", cli("status", "a")[1]) == ["2_1: cancelled"]
    cli(*SUBMIT)
    assert "ended short" not in cli("status", "a")[1]
    cluster.release()
    assert "is complete" in cli("status", "a")[1]
    assert_as_local()


def test_queued_work_is_not_submitted_twice_even_by_a_larger_run(cluster, cli):
    cli(*SUBMIT, "methods=[n10]")
    assert "not submitted again: 4 pending" in cli(*SUBMIT, "methods=[n10]")[2]
    assert len(cluster.parameters) == 2
    cli(*SUBMIT, "reps=900")
    assert [each["additional_parameters"].get("dependency") for each in cluster.parameters[2:]] == ["afterany:1"]
    cluster.release()
    cli("status", "a")
    assert_as_local("reps=900")


def test_cells_stop_at_the_same_precision_in_an_array_of_limited_size(cluster, cli):
    cluster.array_size, precise = 2, ["mcse=0.012", "reps=5000"]
    assert "allows 2 tasks" in cli(*SUBMIT, *precise)[2]
    cli(*SUBMIT, *precise)
    assert list(cluster.jobs) == ["1_0", "2_0", "2_1"]
    cluster.release(but=["1_0"])  # without the null law, a task makes its own
    cli("status", "a")
    assert_as_local(*precise)


def test_waiting_ends_when_a_task_is_lost_or_can_never_start(cluster, cli, monkeypatch):
    monkeypatch.setattr(slurm, "time", clock(lambda: cluster.release(but=["2_0"])))
    code, _, error = cli(*RUN)
    assert (code, "task 2_0: cancelled" in error) == (2, True)
    cli(*SUBMIT)
    monkeypatch.setattr(slurm, "time", clock(lambda: None))
    never = [
        "PartitionTimeLimit",
        "JobHoldMaxRequeue",
        "InvalidQOS",
        "QOSMaxCpuPerNode",
        "AssocGrpCPUMinutesLimit",
        "New",
    ]
    for reason in [*never, "QOSMaxCpuPerUserLimit", "ReqNodeNotAvail, UnavailableNodes:a"]:
        cluster.states["3_0"] = f"PENDING|{reason}"
        verdict = "will not" if reason in never else "may never"
        assert f"{verdict} start task 3_0 ({reason}). Run `scancel 3`" in cli(*RUN)[2]
    for reason in ("Priority", "Resources", "QOSMaxJobsPerUserLimit", "AssocGrpJobsLimit", "JobArrayTaskLimit"):
        assert not queue.ArrayTask("1", None, {}, "PENDING", reason).is_stuck
    for reason in ("MaxPoweredUpNodes", "MpiPortsBusy", "MaxCpuRunMinsPerAccount", "Constraints", "PartitionDown"):
        assert not queue.ArrayTask("1", None, {}, "PENDING", reason).is_stuck
    assert cli(*RUN[:3])[0] == 0
    assert_as_local()


def test_a_task_opens_no_part_of_another_task_or_run(cluster, cli, here, monkeypatch):
    cli("run", "a.yaml", "out=a", "seed=2", "reps=10")
    cli(*SUBMIT)
    opened, read = [], Footer.read
    monkeypatch.setattr(Footer, "read", lambda path: opened.append(path) or read(path))
    for _, task, work in cluster.jobs.values():
        others = {path for path in here.glob("a/replications/*.parquet") if not path.name.startswith("laws-")}
        opened.clear()
        task(work)
        assert opened
        assert not others.intersection(opened)


def test_a_task_refuses_a_module_that_was_edited_while_it_waited(cluster, cli, here):
    from mcsim.engine.backends.local import pool
    from mcsim.engine.planning import jobs
    from mcsim.engine.user_code import modules

    cli(*SUBMIT, "methods=[mine]")
    (here / "own.py").write_text(MODULE.replace("2", "3"))
    for cache in (modules._loaded, jobs.method_of):  # as in a new process
        cache.cache_clear()
    pool.idle_workers(os.getpid()).retire()
    with pytest.raises(SystemExit, match="edited after the run began"):
        cluster.release()
    assert not list((here / "a" / "replications").glob("*.parquet"))


def test_a_task_refuses_a_data_file_that_was_changed_while_it_waited(cluster, cli, here):
    (here / "own.py").write_text("def spread(data):\n    return {'statistic': float(open('cv.txt').read())}\n")
    (here / "cv.txt").write_text("1")
    cli(*RUN[:3], "methods=[mine]", "reps=10")
    cli(*SUBMIT, "methods=[mine]")
    (here / "cv.txt").write_text("2")
    with pytest.raises(SystemExit, match="gives statistic=2, not 1, so this task adds nothing"):
        cluster.release()
    assert len(replications("a")) == 30


@pytest.mark.parametrize("runs_on_login_node", [True, False])
def test_a_task_refuses_other_data_than_the_tasks_with_other_cells_had(cluster, cli, here, runs_on_login_node):
    (here / "own.py").write_text("def spread(data):\n    return {'statistic': float(open('cv.txt').read())}\n")
    (here / "cv.txt").write_text("1" if runs_on_login_node else "")
    cli(*SUBMIT, "methods=[mine]", "reps=5", "grid.b=range(0,0.4,0.01)", "backend.tasks=2")
    (here / "cv.txt").write_text("1")
    (_, function, first), (_, _, second) = cluster.jobs.values()
    function(first)
    (here / "cv.txt").write_text("2")
    with pytest.raises(SystemExit, match="gives statistic=2, not 1, so this task adds nothing"):
        function(second)
    assert set(replications("a").statistic) == {1}


def test_the_check_of_stored_work_keeps_to_its_share_of_the_time(cluster, cli, here, monkeypatch):
    (here / "own.py").write_text(
        "import os, time\ndef spread(data):\n    time.sleep(1000 * (repr(data[0, 0]) in open('slow').read()))\n"
        "    print(repr(data[0, 0]), file=open('seen', 'a'))\n    return {'statistic': 1}\n"
    )
    one = ["methods=[mine]", "grid.b=0"]
    (here / "slow").touch()
    cli(*RUN[:3], *one, "reps=2")
    (here / "seen").replace(here / "slow")  # only the stored replications are slow
    monkeypatch.setattr(SlurmOptions, "seconds_for_checks", 0.4)
    monkeypatch.setattr(slurm, "_MOMENT", 0.2)
    assert "is not checked against earlier work" in cli(*SUBMIT, *one, "reps=4", "backend.tasks=1")[2]
    cluster.release()
    assert len(replications("a")) == 4


def test_tasks_are_packed_by_measured_time_and_a_short_limit_is_named(cluster, cli, here):
    (here / "own.py").write_text("import time\ndef spread(data, s):\n    time.sleep(s)\n    return {'statistic': 1}\n")
    methods = "methods: [{_target_: own.spread, s: {by: b, 0: 0, 0.2: 0, 0.4: 0.3}}]"
    (here / "a.yaml").write_text(re.sub("methods.*", methods, EXPERIMENT))
    assert "over its time limit" not in cli(*SUBMIT, "reps=60")[2]
    plan = pd.read_parquet(next(here.glob("a/history/*/plan.parquet")))
    tasks, slow = queue.submitted(here / "a"), plan.job[2]
    counts = [sum(stop - start for start, stop in task.share.get(slow, ())) for task in tasks]
    assert (sum(counts), len(counts), max(counts) <= 30) == (60, 3, True)
    cluster.states = dict.fromkeys(cluster.states, "TIMEOUT|None")
    assert "stored nothing within its time limit" in cli("status", "a")[1]
    said = cli(*SUBMIT, "reps=6000", "backend.time=1")[2]
    assert "Raise backend.time" in said
    assert int(re.search(r"over its time limit.* backend.time=(\d+)", said)[1]) >= 15


@pytest.fixture
def script(cluster, here, monkeypatch):
    """Real submitit, with an sbatch that runs the given shell commands after it has noted its environment."""
    monkeypatch.setattr(sbatch, "_executor", REAL_EXECUTOR)
    monkeypatch.setattr(sbatch, "time", clock(lambda: None))
    monkeypatch.setenv("PATH", f"{here}{os.pathsep}{os.environ['PATH']}")

    def write(commands):
        (here / "sbatch").write_text(f"#!/bin/sh\nenv > environment\n{commands}\n")
        (here / "sbatch").chmod(0o755)

    return write


def test_variables_for_sbatch_beat_no_key(script, cli, here, monkeypatch):
    script("echo Submitted batch job 7")
    beating = "TIMELIMIT PARTITION JOB_NAME CLUSTERS ARRAY_INX OUTPUT WAIT MEM_PER_CPU QOS"
    for name in ["SLURM_CLUSTERS", *(f"SBATCH_{each}" for each in [*beating.split(), "ACCOUNT"])]:
        monkeypatch.setenv(name, "x")
    assert cli(*SUBMIT, "methods=[mine]", "backend.partition=a", "backend.memory=1G", "backend.sbatch=--qos=b")[0] == 0
    assert re.findall(r"(?m)^(?:SBATCH|SLURM)_\w+(?==x)", (here / "environment").read_text()) == ["SBATCH_ACCOUNT"]


@pytest.mark.parametrize("answer", ["echo 'Socket timed out on send/recv operation' >&2; exit 1", "echo 7"])
def test_an_array_is_kept_if_slurm_has_it_whatever_sbatch_says(script, cli, here, monkeypatch, answer):
    script(answer)
    answers = iter([False])  # the controller reads the question before the submission
    monkeypatch.setattr(
        queue, "states", lambda names: {(next(iter(names)), "7_0"): ("PENDING", "None")} if next(answers, True) else {}
    )
    assert "Submitted 3 tasks for the replications as job 7" in cli(*SUBMIT, "methods=[mine]")[2]
    for task in queue.submitted(here / "a"):
        delayed = submitit.core.utils.DelayedSubmission.load(task.folder / f"{task.id}_submitted.pkl")
        delayed.result()
        stored = set(replications("a")[["job", "replication"]].itertuples(index=False, name=None))
        assert all((job, start) in stored for job, stretches in task.share.items() for start, _ in stretches)
    cli("status", "a")
    assert_as_local("methods=[mine]")


def test_an_array_over_the_limit_on_submitted_jobs_is_made_smaller(script, cli):
    script("grep -q 'array=0-1%' \"$1\" && echo Submitted batch job 7 && exit; echo AssocMaxSubmitJobLimit >&2; exit 1")
    assert "Submitted 2 tasks" in cli(*SUBMIT, "methods=[mine]", "backend.tasks=8")[2]


def test_names_stay_text_in_the_job_script(cluster, cli, here):
    (here / "a.yaml").rename(here / "a_b & 5% $(x).yaml")
    keys = ["backend.time=1-02:03:04", "backend.memory=4gb", "backend.sbatch=--qos=long --comment='a b'"]
    cli("run", "a_b & 5% $(x).yaml", "backend=slurm", "backend.wait=false", "methods=[mine]", *keys)
    (folder,) = (here / "results" / "runs" / "a_b & 5% $(x)" / "slurm").iterdir()
    executor = submitit.SlurmExecutor(folder)
    executor.update_parameters(**cluster.parameters[0])
    lines = [
        shlex.split(line)
        for line in executor._make_submission_file_text(executor._submitit_command_str, "").split("\n")
    ]
    flags = dict(line[1].split("=", 1) for line in lines if line[:1] == ["#SBATCH"])
    assert [flags[f"--{name}"] for name in ("time", "mem", "qos", "comment")] == ["1564", "4G", "long", "a b"]
    assert re.fullmatch(r"mcsim-a_b_5_x-\w+", flags["--job-name"])
    assert flags["--output"].startswith(str(folder).replace("%", "%%"))
    assert lines[-2][-1] == str(folder)


@pytest.mark.parametrize(("time", "minutes"), [(90, 90), ("90:30", 91), ("1:30:00", 90), ("2-0", 2880), ("0-1:5", 65)])
def test_a_time_limit_is_read_as_slurm_reads_it(time, minutes):
    backend = dict.fromkeys(["partition", "account", "memory", "sbatch", "setup"]) | {"cpus": "2", "tasks": "1e2"}
    request = SlurmOptions.of(backend | {"time": time, "wait": "False"})
    assert (request.parameters["time"], request.cpus, request.tasks, request.wait) == (minutes, 2, 100, False)


@pytest.mark.parametrize(
    ("override", "words"),
    [
        ("backend.time=soon", "backend.time must be minutes"),
        ("backend.memory=4", "with its unit"),
        ("backend.cpus=0", "backend.cpus must be a whole number"),
        ("backend.wait=maybe", "backend.wait must be true or false"),
        ("backend.partiton=a", "Did you mean 'backend.partition'"),
        ("backend.account=a\nb", "backend.account must be"),
        ("backend.sbatch=-p long", "long options"),
        ("backend.sbatch=--array=1-4", "Leave it out"),
        ("shard=1/2", "divides the work itself"),
        ("out=5%j", "Choose another `out`"),
    ],
)
def test_a_bad_key_is_refused_before_anything_is_written(cluster, cli, here, override, words):
    code, _, error = cli(*RUN, override)
    assert (code, words in error) == (2, True)
    assert not [path for path in here.iterdir() if path.is_dir()]


def test_without_slurm_the_remedy_is_named(cluster, cli, monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda name: None)
    assert "backend=local" in cli(*RUN)[2]


def test_a_waiting_multirun_does_not_submit_a_cancelled_task_again(cli, cluster, monkeypatch):
    monkeypatch.setattr(slurm, "time", clock(lambda: cluster.release(but=["2_0"])))
    code, _, said = cli("run", "-m", *RUN[1:], "methods=[gph]", "seed=1,2", "reps=50")
    assert (code, "task 2_0: cancelled" in said, len(cluster.parameters)) == (2, True, 2)


def test_a_multirun_submits_all_its_runs_before_it_waits(cli, cluster, monkeypatch):
    submitted = []
    monkeypatch.setattr(slurm, "time", clock(lambda: (submitted.append(len(cluster.parameters)), cluster.release())))
    sweep = ["run", "-m", "a.yaml", "methods=[mine]", "seed=1,2,3", "reps=50"]
    assert cli(*sweep, "out=a", "backend=slurm")[0] == 0
    assert submitted[0] == 3
    cli(*sweep, "out=local")
    assert_identical(pd.read_parquet("a/summary.parquet"), pd.read_parquet("local/summary.parquet"))

    assert cli(*sweep, "out=b", "backend=slurm", "backend.wait=false")[0] == 0
    assert "is complete" not in cli("status", "b")[1]
    cluster.release()
    assert cli("status", "b")[1].count("is complete") == 3
    assert_identical(pd.read_parquet("b/summary.parquet"), pd.read_parquet("local/summary.parquet"))
