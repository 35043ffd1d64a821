"""backend=dask on a real Dask, with every port on 127.0.0.1. Each summary must equal the local one."""

import os
import re
import shutil
import signal
import socket
import stat
import subprocess
import sys
import threading
from contextlib import ExitStack
from pathlib import Path

import pandas as pd
import psutil
import pytest
from distributed import Client, LocalCluster, Security
from support import assert_identical, replications, until

import mcsim
from mcsim.engine.backends.dask import backend, clusters, pool
from mcsim.engine.backends.local import schedule
from mcsim.errors import InputError

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
BUILT_IN = ["methods=[gph]", "measures=[mean]"]
EXPERIMENT = """\
dgp: independent
grid: {T: [40, 50]}
methods: [{name: mine, _target_: own.mine, files: ../data/*.txt}]
measures: ["mean:statistic"]
reps: 100
"""
MODULE = """\
import ctypes, os, signal, time
from pathlib import Path

from helpers.scales import SCALE

HERE = Path(__file__).parent


def mine(data):
    return {"statistic": SCALE * data[0, 0] + float((HERE / "../data/shift.txt").read_text())}


def undeclared(data):
    return {"statistic": float((HERE / "undeclared.txt").read_text())}


def fragile(data, crash, hang):
    if data[0, 0] == crash:
        ctypes.string_at(0)
    time.sleep(1000 * (data[0, 0] == hang))
    return {"statistic": data[0, 0]}


def waits(data, mark):
    Path(mark).write_text(str(os.getpid()))
    time.sleep(1000)


def leaves(data, marks):
    for name, pid, number in (("limit", os.getpid(), signal.SIGTERM), ("lost", os.getppid(), signal.SIGKILL)):
        if os.environ.get("UNSEEN") and data[-1, 0] == float(Path(marks, "at").read_text()):
            if not Path(marks, name).exists():
                Path(marks, name).touch()
                os.kill(pid, number)
                time.sleep(1000)
    return {"statistic": data[-1, 0]}
"""
# Every process of the worker runs this first.
BLIND = """\
import os, sys

def refuse(event, arguments):
    if event in ("open", "os.scandir", "os.listdir", "os.chdir") and str(arguments[0]).startswith(os.environ["UNSEEN"]):
        raise FileNotFoundError(2, "No such file or directory", arguments[0])

sys.addaudithook(refuse)
"""


def listening(process):
    found = (each for one in (process, *process.children(recursive=True)) for each in one.net_connections())
    return {each.laddr.ip for each in found if each.status == psutil.CONN_LISTEN}


@pytest.fixture(scope="module")
def homes(tmp_path_factory):
    return tmp_path_factory.mktemp("unseen")


@pytest.fixture(scope="module")
def remote(tmp_path_factory, homes):
    """A scheduler with TLS, and under a nanny one worker that cannot see the users' folders."""
    folder = tmp_path_factory.mktemp("node")
    (folder / "sitecustomize.py").write_text(BLIND)
    with ExitStack() as stack:
        keys = clusters._keys_in(folder, stack)
        cluster = stack.enter_context(LocalCluster(n_workers=0, security=keys, **LOOPBACK))
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address, "--name=node7"]
        command += ["--nthreads=1", "--host=127.0.0.1", "--dashboard-address=127.0.0.1:0", "--no-dashboard"]
        command += [f"--tls-ca-file={keys.tls_ca_file}", f"--tls-cert={keys.tls_worker_cert}"]
        command += [f"--tls-key={keys.tls_worker_key}", f"--local-directory={folder}"]
        variables = {"UNSEEN": str(homes), "PYTHONPATH": str(folder)}
        worker = stack.enter_context(subprocess.Popen(command, cwd=folder, env=os.environ | variables))
        stack.callback(worker.terminate)
        yield stack.enter_context(Client(cluster, set_as_default=False))


@pytest.fixture
def study(cli, homes, monkeypatch, request):
    """The current folder is above the experiment's."""
    folder = homes / re.sub(r"\W", "", request.node.name)
    for name, text in {
        "study/e.yaml": EXPERIMENT,
        "study/own.py": MODULE,
        "study/helpers/__init__.py": "",
        "study/helpers/scales.py": "SCALE = 2",
        "study/undeclared.txt": "1",
        "data/shift.txt": "10",
    }.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    monkeypatch.chdir(folder)
    monkeypatch.setattr(pool, "_PAUSE", 0.1)
    monkeypatch.setattr(backend, "_FOR_WITNESS", 120)  # however busy the machine is


def as_local(*overrides, backend, **settings):
    summary = mcsim.run("study/e.yaml", *overrides, backend=backend, out="dask", **settings)
    assert_identical(summary, mcsim.run("study/e.yaml", *overrides, n_jobs=1, out="local", **settings))
    return summary


def test_a_local_cluster_serves_a_whole_multirun_with_tls_on_loopback(cli, study, monkeypatch):
    started, usual = [], clusters._local_cluster

    def noted(workers):
        cluster = usual(workers)
        started.append((cluster, cluster.scheduler_address, listening(psutil.Process())))
        return cluster

    monkeypatch.setattr(clusters, "_local_cluster", noted)
    run = ["run", "-m", "study/e.yaml", "seed=1,2", "+methods.adf={}", "grid.T=40", "mcse=0.1", "reps=2000"]
    for code, _, said in (
        cli(*run, "backend=dask", "backend.workers=2", "out=dask"),
        cli(*run, "out=local", "n_jobs=1"),
    ):
        assert code == 0, said
    assert_identical(pd.read_parquet("dask/summary.parquet"), pd.read_parquet("local/summary.parquet"))
    ((cluster, address, interfaces),) = started
    assert (address.startswith("tls://127.0.0.1:"), interfaces, cluster.status.name) == (True, {"127.0.0.1"}, "closed")
    stored = sum(len(pd.read_parquet(path)) for path in Path("dask/seed=1/replications").glob("*.parquet"))
    assert stored == len(replications("local/seed=1")) > 10_000 + 2 * 256  # the null law once, and a further round


def test_code_and_files_travel_and_a_second_run_has_their_edits(study, remote):
    first = as_local(backend=remote).value
    Path("study/helpers/scales.py").write_text("SCALE = 4")
    Path("data/shift.txt").write_text("20")
    assert as_local(backend=remote).value.tolist() == pytest.approx((2 * first).tolist())
    until(lambda: not remote.cluster.scheduler.tasks)  # nothing is left with the scheduler


@pytest.mark.parametrize(("most_merges", "is_merged"), [(4, True), (0, False)])
def test_the_client_merges_parts_unless_it_is_behind(study, remote, monkeypatch, most_merges, is_merged):
    monkeypatch.setattr(schedule, "_MOST_ROWS", 256)
    monkeypatch.setattr(pool, "_MOST_MERGES", most_merges)
    as_local(*BUILT_IN, backend=remote, reps=2048)
    assert (len(list(Path("dask").glob("replications/*.parquet"))) < 16) == is_merged


def test_a_function_in_memory_travels_too_and_may_tell_its_process(study, remote):
    summary = as_local(backend=remote, methods=[lambda data: {"statistic": 7.0, "pid": os.getpid()}])
    assert summary.value.tolist() == [7, 7]
    assert not set(replications("dask").pid) & set(replications("local").pid)


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_an_r_file_travels_with_what_it_sources_and_may_end_its_interpreter(study, remote):
    Path("study/f.R").write_text('source("g.R")\nf <- function(x) if (x[1, 1] > 2) quit() else g(x)\n')
    Path("study/g.R").write_text("g <- function(x) x[1, 1]\n")
    assert as_local(backend=remote, methods=[{"_target_": "f.R::f"}], grid={"T": 40}).failed.item() > 0


def test_a_worker_that_lacks_a_file_stores_no_failures(study, remote):
    with pytest.raises(InputError, match=r"node7: undeclared .* fails \(FileNotFoundError.*undeclared.txt.*`files`"):
        mcsim.run("study/e.yaml", backend=remote, methods=[{"_target_": "own.undeclared"}], out="dask")
    assert not list(Path("dask").glob("replications/*.parquet"))


def test_a_crash_and_a_hang_fail_their_replications_and_no_worker(study, remote, monkeypatch):
    monkeypatch.setattr(backend, "_FOR_WITNESS", 0)
    remote.wait_for_workers(1)
    workers = remote.nthreads()
    crash, hang = (mcsim.simulate("independent", T)[0, 0] for T in (40, 50))
    settings = {"methods": [{"_target_": "own.fragile", "crash": crash, "hang": hang}], "timeout": 1}
    failures = as_local(backend=remote, **settings).attrs["failures"]
    assert ("SIGSEGV" in str(failures), "after 1 s" in str(failures), remote.nthreads()) == (True, True, workers)


def test_a_worker_that_is_killed_or_meets_its_time_limit_costs_no_replication(study, remote, tmp_path):
    settings = {"methods": [{"_target_": "own.leaves", "marks": str(tmp_path)}], "grid": {"T": 40}}
    mcsim.run("study/e.yaml", out="local", **settings)
    (tmp_path / "at").write_text(str(replications("local").statistic[90]))
    assert as_local(backend=remote, **settings).failed.item() == 0
    assert {"limit", "lost"} <= {path.name for path in tmp_path.iterdir()}


def test_a_client_that_goes_away_frees_the_worker_from_its_task(study, remote, tmp_path, monkeypatch):
    monkeypatch.setattr(backend, "_FOR_WITNESS", 0)
    client, mark = Client(remote.cluster, set_as_default=False), tmp_path / "pid"
    threading.Thread(target=lambda: (until(mark.exists), client.close())).start()
    with pytest.raises(InputError, match="no longer answers"):
        mcsim.run("study/e.yaml", backend=client, methods=[{"_target_": "own.waits", "mark": str(mark)}])
    until(lambda: not psutil.pid_exists(int(mark.read_text())))


def test_one_broken_connection_to_the_scheduler_stops_nothing(study, remote, monkeypatch):
    def broken():
        monkeypatch.setattr(remote, "nthreads", usual)
        raise BrokenPipeError

    usual = remote.nthreads
    monkeypatch.setattr(remote, "nthreads", broken)
    as_local(*BUILT_IN, backend=remote)


def test_a_worker_with_another_version_is_refused_by_name(study, remote, monkeypatch):
    theirs = mcsim.__version__
    monkeypatch.setattr(mcsim, "__version__", "9.9")
    with pytest.raises(InputError, match=f"worker node7 has mcsim {theirs}, and this machine has 9.9"):
        mcsim.run("study/e.yaml", *BUILT_IN, backend=remote)


def test_an_address_with_tls_takes_the_right_certificate_and_no_other(cli, study, remote, monkeypatch, tmp_path):
    def run(keys, address=remote.scheduler.address):
        names = {"ca-file": "tls_ca_file", "client.cert": "tls_client_cert", "client.key": "tls_client_key"}
        settings = {f"distributed.comm.tls.{key}": keys and getattr(keys, name) for key, name in names.items()}
        with clusters.dask.config.set(settings):
            return cli("run", "study/e.yaml", "backend=dask", f"backend.address={address}", "out=dask")

    monkeypatch.setattr(clusters, "_CONNECTING", 0.5)
    stranger = Security.temporary()
    stranger.tls_ca_file = remote.security.tls_ca_file  # it trusts the scheduler, which does not trust it
    for (code, _, said), words in (
        (run(None), "needs certificates"),
        (run(stranger), "no Dask scheduler answers"),
        (run(None, remote.scheduler.address.replace("tls", "tcp")), "no Dask scheduler answers"),
    ):
        assert (code, words in said) == (2, True)
    monkeypatch.setattr(clusters, "_CONNECTING", 30)
    assert run(remote.security)[0] == 0
    assert_identical(mcsim.load("dask").summary, mcsim.run("study/e.yaml"))


def test_an_address_that_does_not_answer_is_named(cli, study, monkeypatch):
    monkeypatch.setattr(clusters, "_CONNECTING", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        code, _, said = cli("run", "study/e.yaml", *BUILT_IN, "backend=dask", f"backend.address={address}")
    assert (code, f"no Dask scheduler answers at {address}" in said) == (2, True)


def test_workers_may_arrive_late_but_are_not_awaited_for_ever(cli, study):
    with LocalCluster(n_workers=0, processes=False, threads_per_worker=1, protocol="tcp", **LOOPBACK) as cluster:
        run = ["run", "study/e.yaml", *BUILT_IN, "backend=dask"]
        run += [f"backend.address={cluster.scheduler_address}"]
        code, _, said = cli(*run, "backend.patience=0.1")
        assert (code, "has had no workers" in said) == (2, True)
        threading.Timer(0.5, cluster.scale, [1]).start()
        assert cli(*run)[0] == 0


@pytest.mark.parametrize(("name", "directive"), [("PBSCluster", "#PBS -q short"), ("SGECluster", "#$ -q short")])
def test_a_job_script_has_tls_with_private_keys_and_http_on_loopback(name, directive, tmp_path):
    kind = clusters._jobqueue_class(f"dask_jobqueue.{name}")
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    written = {"cores": 4, "memory": "4GB", "queue": "short", "shared_temp_directory": str(tmp_path)}
    with ExitStack() as stack:
        options = clusters.job_options(kind, written | {"worker_extra_args": ["--lifetime", "55m"]}, stack)
        assert options.pop("scheduler_options") == {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
        with kind(**options, scheduler_options=LOOPBACK) as cluster:
            script = cluster.job_script()
        for words in (
            directive,
            " tls://127.0.0.1:",
            "--nthreads 4",
            "--dashboard-address 127.0.0.1:0",
            "--lifetime 55m",
        ):
            assert words in script
        key = Path(re.search(r"--tls-key (\S+)", script)[1])
        assert [stat.S_IMODE(path.stat().st_mode) for path in (key, key.parent)] == [0o600, 0o700]
    assert not key.parent.exists()


@pytest.fixture
def pbs(tmp_path, monkeypatch):
    """The overrides for a PBS whose jobs never start. Its commands note their calls."""
    for name, text in (("qsub", 'grep -q "q none" $1 && echo Unknown queue >&2 && exit 1; echo 7'), ("qdel", "")):
        (tmp_path / name).write_text(f"#!/bin/sh\necho {name} >> {tmp_path}/calls\n{text}\n")
        (tmp_path / name).chmod(0o700)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    cluster = "{_target_:dask_jobqueue.PBSCluster,cores:4,memory:4GB,walltime:01:00:00}"
    keys = [f"shared_temp_directory={tmp_path}", "scheduler_options.host=127.0.0.1"]
    return [*BUILT_IN, "backend=dask", f"backend.cluster={cluster}", *(f"backend.cluster.{key}" for key in keys)]


def test_jobs_are_submitted_for_the_workers_and_cancelled_at_the_end(cli, study, pbs, tmp_path):
    code, _, said = cli("run", "study/e.yaml", *pbs, "backend.workers=7", "backend.patience=0.1")
    assert (code, "The jobs are still queued, or have failed" in said) == (2, True)
    assert (tmp_path / "calls").read_text().split() == ["qsub", "qsub", "qdel", "qdel"]


@pytest.mark.parametrize(
    ("override", "words"),
    [
        ("backend.cluster.queue=none", "Unknown queue"),
        ("backend.cluster.qeue=short", "qeue"),
        ("backend.cluster._target_=dask_jobqueue.PBSCuster", "Did you mean 'dask_jobqueue.PBSCluster'"),
        ("backend.cluster._target_=distributed.SSHCluster", "is no class of dask-jobqueue"),
        ("backend.cluster._target_=dask_jobqueue.OARCluster", "needs oarsub"),
        ("backend.cluster.security=false", "always uses TLS"),
        ("backend.cluster.shared_temp_directory='a b'", "keys cannot lie in"),
        ("backend.address=tcp://127.0.0.1:1", "only one of"),
        ("backend.workers=0", "backend.workers must be"),
    ],
)
def test_a_bad_key_is_refused(cli, study, pbs, override, words):
    code, _, said = cli("run", "study/e.yaml", *pbs, override)
    assert (code, words in said, len(said) < 400) == (2, True, True), said


def test_without_dask_it_says_what_to_install(cli, study, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    code, _, said = cli("run", "study/e.yaml", "backend=dask")
    assert (code, 'pip install ".[dask]"' in said) == (2, True)
