"""Reach a Dask cluster, or start one that nobody else can use.

Dask runs any code that reaches its port, so a cluster that is started here has TLS. Dask always serves HTTP too,
even without a dashboard, so that is bound to loopback.
"""

import asyncio
import logging
import math
import shlex
import shutil
import signal
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from importlib import import_module
from os.path import expandvars
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Any, NamedTuple

import dask
from distributed import Client, LocalCluster, Security, Status

from mcsim.engine.backends.dask import site
from mcsim.engine.backends.dask.options import DaskOptions
from mcsim.engine.backends.local.backend import workers_for
from mcsim.engine.progress import notice
from mcsim.errors import InputError, counted, unknown
from mcsim.options import Within, checked

_HTTP = "127.0.0.1:0"
_CONNECTING = 10  # seconds
_PATIENCE, _PATIENCE_IN_QUEUE = 60, 1800  # seconds without any worker
_USUAL_WORKERS = 16
SETTINGS = {
    "distributed.scheduler.http.routes": [],  # others on a login node can reach loopback
    "distributed.worker.http.routes": [],
    "distributed.worker.profile.enabled": False,  # this and the rest serve a dashboard, and cost time
    "distributed.admin.tick.interval": "500ms",
    "distributed.admin.system-monitor.interval": "5s",
}


class Connection(NamedTuple):
    client: Client
    patience: float
    advice: str  # for when no worker comes
    replace_workers: Callable[[], None] = lambda: None  # that have left, as at their time limit


def _cause(error: BaseException) -> str:
    return " ".join(str(error.__cause__ or error).split()).rstrip(".") or type(error).__name__


@contextmanager
def _unlogged(name: str) -> Iterator[None]:
    """Keep back a traceback of Dask's, where mcsim has a message of its own."""
    log = logging.getLogger(name)
    usual, log.disabled = log.disabled, True
    try:
        yield
    finally:
        log.disabled = usual


def _client_of(cluster: Any, stack: ExitStack, **options: Any) -> Client:
    client = Client(cluster, set_as_default=False, **options)
    stack.callback(_unlogged("distributed.client")(client.close))  # it may be trying to reach a lost scheduler
    return client


def _reach(address: str, stack: ExitStack) -> Client:
    if address.startswith("tls://") and not (Security().tls_ca_file and Security().tls_client_cert):
        raise InputError(
            f"{address} needs certificates. Set distributed.comm.tls.ca-file, .client.cert and .client.key in Dask's "
            "configuration, as in ~/.config/dask/distributed.yaml."
        )
    try:
        return _client_of(address, stack, timeout=_CONNECTING)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(
            f"no Dask scheduler answers at {address} ({_cause(error)}). Check that it runs, its address with "
            "tcp:// or tls://, and any certificates."
        ) from None


def _local_cluster(workers: int) -> LocalCluster:
    """One worker in this process, since its threads only wait. Dask's own processes would run a user's script again."""
    return LocalCluster(
        n_workers=1,
        threads_per_worker=workers,
        processes=False,
        memory_limit=0,
        host="127.0.0.1",
        protocol="tls://",
        security=Security.temporary(),
        dashboard_address=_HTTP,
        scheduler_kwargs={"dashboard": False},
        silence_logs=logging.CRITICAL,
    )


def _jobqueue_class(name: Any) -> Any:
    on_ctrl_c = signal.getsignal(signal.SIGINT)
    import dask_jobqueue

    if signal.getsignal(signal.SIGINT) is not on_ctrl_c:  # its import makes Ctrl-C exit with 0, as if all were done
        signal.signal(signal.SIGINT, on_ctrl_c)
    module, _, attribute = str(name).rpartition(".")
    try:
        found = name if callable(name) else getattr(import_module(module), attribute)
    except (ImportError, AttributeError, TypeError, ValueError):
        names = [f"dask_jobqueue.{each}" for each in dir(dask_jobqueue) if each.endswith("Cluster")]
        raise unknown("class", name, names) from None
    if not (isinstance(found, type) and issubclass(found, dask_jobqueue.JobQueueCluster) and hasattr(found, "job_cls")):
        raise InputError(
            f"{name} is no class of dask-jobqueue for a scheduler. Start such a cluster yourself, and give "
            "backend.address, or from Python backend=client."
        )
    return found


def _keys_in(parent: Path, stack: ExitStack) -> Security:
    """Temporary certificates in a folder that only the user can read. A job script names their files."""
    if shlex.quote(str(parent)) != str(parent) or not parent.is_dir():
        raise InputError(
            f"the workers' keys cannot lie in {parent}. Set backend.cluster.shared_temp_directory to a folder that "
            "the nodes share, with no spaces or special characters in its path."
        )
    folder = Path(stack.enter_context(TemporaryDirectory(prefix=".mcsim-keys-", dir=parent)))
    made = Security.temporary()
    files: dict[str, str] = {}
    for kind, text in (("cert", made.tls_worker_cert), ("key", made.tls_worker_key)):
        (folder / kind).touch(mode=0o600)
        (folder / kind).write_text(text)
        files |= {f"tls_{role}_{kind}": str(folder / kind) for role in ("client", "scheduler", "worker")}
    return Security(require_encryption=True, tls_ca_file=str(folder / "cert"), **files)


def job_options(kind: Any, written: Mapping[str, Any], stack: ExitStack) -> dict[str, Any]:
    """The arguments for a class of dask-jobqueue: as they are written, or in Dask's configuration, or else safe."""
    options = {key: value for key, value in written.items() if key != "_target_" and value is not None}
    if options.get("security", True) is not True or not str(options.get("protocol", "tls")).startswith("tls"):
        raise InputError("mcsim always uses TLS, with keys of its own. Leave out `security` and `protocol`")
    section = options.get("config_name", kind.job_cls.config_name)

    def given(key: str, default: Any) -> Any:
        return options.get(key, dask.config.get(f"jobqueue.{section}.{key}", None)) or default

    keys = Path(expandvars(given("shared_temp_directory", "~"))).expanduser().absolute()
    return options | {
        "cores": checked("cores", given("cores", 1), Annotated[int, Within(1)]),
        "processes": options.get("processes", 1),  # each thread has a process of its own in any case
        "python": given("python", shlex.quote(sys.executable)),
        "protocol": "tls://",
        "security": _keys_in(keys, stack),
        "scheduler_options": {"dashboard": False, "dashboard_address": _HTTP, **given("scheduler_options", {})},
        "worker_extra_args": ["--no-dashboard", "--dashboard-address", _HTTP, *given("worker_extra_args", [])],
    }


async def _submitted(cluster: Any, jobs: int) -> None:
    """Raise if a job is refused. Dask itself would only log a traceback."""
    with _unlogged("tornado.application"):
        cluster.scale(jobs=jobs)
        try:
            await cluster
        finally:
            await asyncio.sleep(0.01)


def _close_jobs(cluster: Any) -> None:
    for job in cluster.workers.values():
        job.status = Status.closing  # Dask asserts that, and dask-jobqueue does not say it
    cluster.close()


def _queue_jobs(written: Mapping[str, Any], workers: int, stack: ExitStack) -> tuple[Any, int]:
    """A cluster of dask-jobqueue, and the number of jobs that it has submitted."""
    kind = _jobqueue_class(written["_target_"])
    program = (kind.job_cls.submit_command or sys.executable).split()[0]
    if kind.job_cls.submit_command and not shutil.which(program):
        raise InputError(f"{kind.__name__} needs {program}. Run mcsim on a login node of that cluster.")
    try:
        options = job_options(kind, written, stack)
        stack.callback(_close_jobs, cluster := kind(**options))
        jobs = math.ceil(workers / options["cores"])
        cluster.sync(_submitted, cluster, jobs)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"backend.cluster: {_cause(error)}.") from None
    notice(f"Submitted {counted(jobs, 'job')} for {counted(jobs * options['cores'], 'worker')}.")
    return cluster, jobs


def _opened(options: DaskOptions, n_jobs: int | None, stack: ExitStack) -> Connection:
    if options.client is not None:
        has_queue = hasattr(options.client.cluster, "job_cls")
        return Connection(options.client, _PATIENCE_IN_QUEUE if has_queue else _PATIENCE, "Scale the cluster up")
    if options.address:
        return Connection(_reach(options.address, stack), _PATIENCE, f"Start some with `dask worker {options.address}`")
    stack.enter_context(dask.config.set(SETTINGS))
    if not options.cluster:
        cluster = stack.enter_context(_local_cluster(options.workers or workers_for(n_jobs)))
        stack.callback(site.close_all)
        return Connection(_client_of(cluster, stack), _PATIENCE, "Use backend=local")
    cluster, jobs = _queue_jobs(options.cluster, options.workers or _USUAL_WORKERS, stack)
    advice = (
        "The jobs are still queued, or have failed. Their logs (backend.cluster.log_directory) tell whether they lack "
        "Python or the keys, or cannot reach this machine (backend.cluster.interface). Mend that"
    )
    return Connection(_client_of(cluster, stack), _PATIENCE_IN_QUEUE, advice, lambda: cluster.scale(jobs=jobs))


@contextmanager
def connected(options: DaskOptions, n_jobs: int | None) -> Iterator[Connection]:
    """Closes what it has started, and leaves all else running."""
    with ExitStack() as stack:
        connection = _opened(options, n_jobs, stack)
        yield connection._replace(patience=options.patience or connection.patience)
