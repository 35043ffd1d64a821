"""Check backend=slurm and backend=dask on a real Slurm of one node, which this starts on loopback and stops again.

`make slurm-check` runs it. It needs Linux, root, and Debian's packages slurm-wlm, munge, r-base-core and octave.
With the argument `dask` it runs that case alone.
"""

import getpass
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pandas as pd
from support import assert_identical, replications

CONFIG = """\
ClusterName=check
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
SlurmUser={user}
SlurmdUser={user}
AuthType=auth/munge
AuthInfo=socket={home}/munge/socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
ReturnToService=2
MessageTimeout=5
ProctrackType=proctrack/linuxproc
TaskPlugin=task/affinity
SelectType=select/cons_tres
SelectTypeParameters=CR_Core
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
MaxArraySize={array_size}
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=debug Nodes=ALL Default=YES MaxTime=60 State=UP
"""
EXPERIMENT = """\
dgp: triangular
grid: {T: [100, 300], b: [0, 0.2, 0.4]}
methods:
  - {name: mine, _target_: own.unit_root}
  - {method: n10, d: 1, d1: 0.2, draws: 499}  # its null law is simulated
reps: 700
"""
MODULE = """\
import os
import time
from pathlib import Path

import joblib
import threadpoolctl

HERE = Path(__file__).parent
TASK = os.environ.get("SLURM_JOB_ID")
seen = set()


def unit_root(data):
    if TASK and not seen:
        seen.add(max(pool["num_threads"] for pool in threadpoolctl.threadpool_info()))
        (HERE / f"began-{TASK}").write_text(f"{joblib.cpu_count()} {max(seen)}")
        while (HERE / "hold").exists():
            time.sleep(0.1)
    u = data[:, 0] - data[:, 1]
    statistic = len(u) * (u[1:] @ u[:-1] / (u[:-1] @ u[:-1]) - 1)
    return {"statistic": statistic, "reject": statistic < -8}


def slow(data, seconds):
    time.sleep(seconds if TASK else min(seconds, 0.5))
    (HERE / f"slow-{TASK}").touch()
    return {"statistic": data[0, 0]}


def slow_if_stored(data):
    if repr(data[0, 0]) in (HERE / "stored").read_text().split():
        time.sleep(100)
    with (HERE / "computed").open("a") as file:
        print(repr(data[0, 0]), file=file)
    return {"statistic": data[0, 0]}
"""
READING = """\
from pathlib import Path

NUMBER = float(Path(__file__).with_name("number.txt").read_text())


def number(data):
    return {"statistic": NUMBER}
"""
LANGUAGES = {
    "languages.yaml": """\
dgp: {_target_: "it's mine.R::walk"}
grid: {T: [50, 100]}
methods: [kpss, {_target_: "it's mine.R::noisy"}, {_target_: noisy.m}]
reps: 600
""",
    "it's mine.R": """\
walk <- function(T) cumsum(rnorm(T))
noisy <- function(x) if (x[1] > 2.6) quit() else x[1] + runif(1)
""",
    "noisy.m": "function r = noisy(x)\n  r = x(1) + randn() + randg(2);\nend\n",
}


def output(*command):
    return subprocess.run(command, capture_output=True, text=True).stdout


def until(condition, what, seconds=600):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        time.sleep(0.3)
    return result


def queue(*options):
    return output("squeue", "--noheader", "--array", "--format=%i", *options).split()


def free_ports():
    with socket.create_server(("127.0.0.1", 0)) as first, socket.create_server(("127.0.0.1", 0)) as second:
        return first.getsockname()[1], second.getsockname()[1]


@contextmanager
def daemon(home, *command):
    with (home / f"{command[0]}.log").open("w") as log, subprocess.Popen(command, stdout=log, stderr=log) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def slurm(home, array_size):
    for name in ("state", "spool", "munge"):
        (home / name).mkdir(mode=0o755, parents=True)
    host, munge = socket.gethostname().partition(".")[0], home / "munge"
    settings = {"host": host, "ports": free_ports(), "user": getpass.getuser(), "array_size": array_size}
    (home / "slurm.conf").write_text(CONFIG.format(home=home, **settings))
    os.environ["SLURM_CONF"] = str(home / "slurm.conf")  # so that no command reaches any other cluster
    subprocess.run(["mungekey", "--create", f"--keyfile={munge}/key"], check=True)
    with ExitStack() as daemons:
        files = [f"--{name}-file={munge}/{name}" for name in ("key", "pid", "seed")]
        daemons.enter_context(daemon(home, "munged", "--foreground", f"--socket={munge}/socket", *files))
        until((munge / "socket").exists, "munged", 60)
        controller = daemons.enter_context(daemon(home, "slurmctld", "-D"))
        daemons.enter_context(daemon(home, "slurmd", "-D"))
        until(lambda: "idle\n" in output("sinfo", "--noheader", "--format=%t"), f"the node; see the logs in {home}", 90)
        try:
            yield controller
        finally:
            controller.send_signal(signal.SIGCONT)
            if left := queue():
                output("scancel", *left)
                until(lambda: not queue(), "the tasks to be cancelled", 90)


def start(*arguments, **variables):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    return subprocess.Popen([sys.executable, "-m", "mcsim", *arguments], env=os.environ | variables, **pipes)


def ended(process, code=0):
    said = process.communicate(timeout=900)[0]
    print(f"\n$ mcsim {' '.join(process.args[3:])}\n{said}", end="", flush=True)
    assert process.returncode == code
    return said


def mcsim(*arguments, code=0):
    return ended(start(*arguments), code)


def assert_as_local(out):
    assert_identical(pd.read_parquet(Path(out, "summary.parquet")), pd.read_parquet("local/summary.parquet"))
    assert_identical(replications(out), replications("local"))
    stored = sum(len(pd.read_parquet(path)) for path in Path(out, "replications").glob("*.parquet"))
    assert stored == len(replications("local")), "something was computed twice"


def cancel_and_resubmit(out, tasks, cpus, *overrides):
    """Cancel a task that runs and one that is pending, while a second command waits for them."""
    run = ["run", "a_b & 5%.yaml", f"out={out}", "backend=slurm", "backend.partition=debug", "backend.time=0:20:00"]
    run += ["backend.memory=1G", "backend.account=mine", f"backend.cpus={cpus}", "backend.tasks=5", *overrides]
    Path("hold").touch()
    said = mcsim(*run, "backend.wait=false")
    array = re.search(rf"Submitted {tasks} tasks for the replications as job (\d+)", said)[1]
    waiting = start(*run)
    until(lambda: len(list(Path().glob("began-*"))) == 2 // cpus, "the first tasks to begin")
    until(lambda: "Already with Slurm" in waiting.stdout.readline(), "the second command")
    assert f"{2 // cpus} running" in mcsim("status", out)
    cancelled = [f"{array}_0", f"{array}_{tasks - 1}"]
    output("scancel", *cancelled)
    until(lambda: not set(cancelled) & set(queue()), "the tasks to be cancelled", 25)
    Path("hold").unlink()
    assert "Submitted" not in ended(waiting, code=2)
    assert re.findall(r"task (\S+): ", mcsim("status", out)) == cancelled
    assert "null laws as job" not in mcsim(*run, f"backend.tasks={2 // cpus}")  # one task is a job, not an array
    assert_as_local(out)
    for path in Path().glob("began-*"):
        assert path.read_text() == f"{cpus} 1", "a task has the CPUs that it asked for, and one BLAS thread"
        path.unlink()


def refusals():
    run = ["run", "a_b & 5%.yaml", "out=refused", "backend=slurm", "backend.tasks=2", "methods=[mine]"]
    assert "nvalid partition" in mcsim(*run, "backend.partition=none", code=2)
    assert "PartitionTimeLimit" in mcsim(*run, "backend.time=2-0", code=2)
    output("scancel", *queue())
    assert "JobHeldUser" in mcsim(*run, "out=held", "backend.sbatch=--hold", code=2)
    output("scancel", *queue())


def slow_method():
    """A fraction of one block keeps both tasks busy, and a time limit that is too short is named."""
    Path("slow.yaml").write_text("{dgp: triangular, grid: {T: 100}, methods: [{_target_: own.slow, seconds: 0.5}]}")
    run = ["run", "slow.yaml", "backend=slurm", "backend.tasks=2", "backend.time=1"]
    mcsim(*run, "out=slow", "reps=24")
    assert len(set(Path().glob("slow-*")) - {Path("slow-None")}) == 2
    assert len(list(Path("slow/replications").glob("*.parquet"))) > 4
    assert "Raise backend.time" in mcsim(*run, "out=slower", "reps=2", "methods.slow.seconds=999", code=2)


def data_that_change_in_the_queue():
    """The second task has other cells than the first, and must still see that a file has changed."""
    Path("reading.py").write_text(READING)
    Path("number.txt").write_text("1")
    Path("data.yaml").write_text("{dgp: independent, grid: {T: 'range(50,90)'}, methods: [{_target_: reading.number}]}")
    run = ["run", "data.yaml", "out=data", "reps=20", "backend=slurm", "backend.tasks=2"]
    array = re.search(r"as job (\d+)", mcsim(*run, "backend.sbatch=--hold", "backend.wait=false"))[1]
    output("scontrol", "release", f"{array}_0")
    until(lambda: len(queue()) == 1, "the first task to end")
    Path("number.txt").write_text("2")
    output("scontrol", "release", f"{array}_1")
    until(lambda: not queue(), "the second task to end")
    assert "so this task adds nothing" in mcsim("status", "data")
    assert set(replications("data").statistic) == {1}
    assert "Changed since it was stored" in mcsim(*run)
    assert set(pd.read_parquet("data/summary.parquet").query("measure == 'mean'").value) == {2}


def checks_that_would_take_all_the_time():
    """The stored replications take 100 s each, and a task has a minute."""
    Path("stored").touch()
    Path("long.yaml").write_text("{dgp: triangular, grid: {T: 100}, methods: [{_target_: own.slow_if_stored}]}")
    mcsim("run", "long.yaml", "out=long", "reps=2")
    Path("computed").replace("stored")
    said = mcsim("run", "long.yaml", "out=long", "reps=4", "backend=slurm", "backend.tasks=1", "backend.time=1")
    assert "is not checked against earlier work" in said
    assert len(replications("long")) == 4


def r_and_octave():
    """Tasks give the local numbers, also where R quits. A node that lacks R says so."""
    for name, text in LANGUAGES.items():
        Path(name).write_text(text)
    mcsim("run", "languages.yaml", "out=languages here", "n_jobs=1")
    run = ["run", "languages.yaml", "backend=slurm", "backend.tasks=2"]
    assert "R ended with the exit code 0" in mcsim(*run, "out=languages")
    assert_identical(replications("languages"), replications("languages here"))
    said = mcsim(*run, "out=no R", "backend.setup=export MCSIM_RSCRIPT=absent", code=2)
    assert "MCSIM_RSCRIPT is 'absent'" in said + mcsim("status", "no R")


def cancelled_in_a_multirun():
    run = ["run", "-m", "a_b & 5%.yaml", "seed=1,2", "out=sweep", "methods=[mine]", "reps=20", "backend=slurm"]
    waiting = start(*run, "backend.tasks=1", "backend.sbatch=--begin=now+3600")
    first, second = sorted(until(lambda: len(found := queue()) == 2 and found, "both runs to be submitted"), key=int)
    output("scancel", second)
    output("scontrol", "update", f"jobid={first}", "starttime=now")
    said = ended(waiting, code=2)
    assert (said.count("Submitted"), f"task {second}: cancelled" in said) == (2, True)
    for path in Path().glob("began-*"):
        path.unlink()


def through_dask():
    """dask-jobqueue's SLURMCluster. One of its two jobs is cancelled at work, and another takes its place."""
    Path("keys").mkdir()
    cluster = "_target_=dask_jobqueue.SLURMCluster queue=debug memory=1GB walltime=00:20:00 shared_temp_directory=keys"
    cluster += " scheduler_options.host=127.0.0.1 worker_extra_args=[--host,127.0.0.1]"
    Path("hold").touch()
    run = ["run", "a_b & 5%.yaml", "out=dask", "backend=dask", "backend.workers=2"]
    waiting = start(*run, *(f"backend.cluster.{key}" for key in cluster.split()))

    def have_begun(count):
        assert waiting.poll() is None, waiting.stdout.read()
        return len(list(Path().glob("began-*"))) == count

    until(lambda: have_begun(2), "both jobs to compute")
    output("scancel", queue()[0])
    until(lambda: have_begun(3), "a third job")
    Path("hold").unlink()
    ended(waiting)
    until(lambda: not queue(), "the jobs to be cancelled", 90)
    assert_as_local("dask")
    assert not list(Path("keys").iterdir())
    for path in Path().glob("began-*"):
        assert path.read_text() == "1 1"
        path.unlink()


def variables_and_a_paused_controller(controller):
    """sbatch gives up while the controller stands still, which then takes the array after all."""
    Path("bin").mkdir()
    Path("bin/sbatch").write_text(
        f'#!/bin/sh\nkill -STOP {controller.pid}\n{shutil.which("sbatch")} "$@"\ncode=$?\n'
        f"kill -CONT {controller.pid}\nexit $code\n"
    )
    Path("bin/sbatch").chmod(0o755)
    variables = {"SBATCH_TIMELIMIT": "2-0", "SBATCH_PARTITION": "none", "SBATCH_JOB_NAME": "hidden"}
    variables |= {"SBATCH_CLUSTERS": "none", "SLURM_CLUSTERS": "none", "PATH": f"{Path.cwd()}/bin:{os.environ['PATH']}"}
    run = ["run", "a_b & 5%.yaml", "out=paused", "backend=slurm", "backend.tasks=2"]
    said = ended(start(*run, "backend.partition=debug", "backend.time=20", **variables))
    assert "sbatch got no answer" in said
    assert_as_local("paused")
    for path in Path().glob("began-*"):
        path.unlink()


def main():
    os.environ["PATH"] += ":/usr/sbin"
    programs = ("munged", "slurmctld", "slurmd", "sbatch", "Rscript", "octave-cli")
    if absent := [name for name in programs if not shutil.which(name)]:
        packages = "slurm-wlm munge r-base-core octave"
        sys.exit(f"{', '.join(absent)} not found. On Debian: apt-get install --no-install-recommends {packages}")
    home = Path(tempfile.mkdtemp(prefix="mcsim-slurm-"))  # kept if the check fails
    home.chmod(0o755)
    os.chdir(home)
    Path("a_b & 5%.yaml").write_text(EXPERIMENT)
    Path("own.py").write_text(MODULE)
    mcsim("run", "a_b & 5%.yaml", "out=local", "n_jobs=1")
    with slurm(home / "for-dask", array_size=1001):
        through_dask()
    if sys.argv[1:] == ["dask"]:
        shutil.rmtree(home)
        return
    with slurm(home / "usual", array_size=1001) as controller:
        cancel_and_resubmit("it's #1, 5% & $x 9%u", 5, 1, f"backend.setup=export NUMBA_CACHE_DIR={home}/cold")
        refusals()
        variables_and_a_paused_controller(controller)
        slow_method()
        data_that_change_in_the_queue()
        checks_that_would_take_all_the_time()
        cancelled_in_a_multirun()
        r_and_octave()
    with slurm(home / "small", array_size=4):
        cancel_and_resubmit("small arrays", 4, 2)
    shutil.rmtree(home)
    print("\nSlurm gave the numbers of the local run, bit for bit, also with MaxArraySize=4.")


if __name__ == "__main__":
    main()
