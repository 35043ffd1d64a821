"""Run an experiment from its config to its summary."""

import platform
import time
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from typing import Any

import mcsim
from mcsim.engine.config import Config
from mcsim.engine.folder import Folder
from mcsim.engine.local import Worklist, usable_cpus
from mcsim.engine.parts import FORMAT, DamagedPart
from mcsim.engine.pieces import Share, missing, shares
from mcsim.engine.plan import Plan, build
from mcsim.engine.progress import notice
from mcsim.engine.published import excerpt
from mcsim.engine.summary import Summary, summarise
from mcsim.errors import InputError

_PACKAGES = ("numpy", "scipy", "numba", "rocket-fft", "pyarrow", "joblib", "hydra-core")
_DESIGN = ("seed", "dgp", "share_shocks")


def _manifest(config: Config, plan: Plan) -> dict[str, Any]:
    packages = {"mcsim": mcsim.__version__, "python": platform.python_version()}
    return {
        "format": FORMAT,
        "run": plan.record.id,
        "experiment": config.name,
        "folder": str(config.folder),
        "seed": config.settings["seed"],
        "config": config.settings,
        "code": plan.versions,
        "versions": packages | {name: version(name) for name in _PACKAGES},
        "started": time.strftime("%Y-%m-%dT%H:%M:%S%z"),
        "finished": None,
    }


def _tell_changes(folder: Folder, manifest: dict[str, Any]) -> None:
    """Name what differs from the last run in this folder in a way that its replications cannot serve."""
    last = folder.manifest()
    if not last or last.get("run") == manifest["run"]:
        return
    before, now = last.get("config", {}), manifest["config"]
    changed = [key for key in _DESIGN if before.get(key) != now[key] and "function" not in str(now[key])]
    changed += [name for name, value in manifest["code"].items() if last.get("code", {}).get(name, value) != value]
    entries = {entry["name"]: entry for entry in before.get("methods", ())}
    changed += [
        f"methods.{entry['name']}"
        for entry in now["methods"]
        if entries.get(entry["name"], entry) != entry and not callable(entry.get("_target_"))
    ]
    if changed:
        notice(
            f"Changed since the last run here: {', '.join(changed)}. What depends on that is computed anew. "
            f"The earlier run stays in {folder.of_run(last['run'])}."
        )


def _share(config: Config, plan: Plan) -> Share | None:
    """Shards divide all the work, done or not, so that they agree whenever each one starts."""
    if not config.shard:
        return None
    index, count = config.shard
    everything = missing(dict.fromkeys(plan.jobs.values(), config.settings["reps"]), None)
    return shares(everything, count, whole=bool(config.settings["mcse"]))[index - 1]


@contextmanager
def _writing(folder: Folder) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"cannot write to {folder.path}: {error.strerror or error}. What is finished is kept. "
            "Make room or choose another `out`, and run the command again."
        ) from error


def execute(config: Config) -> Summary | None:
    """Compute what the folder `out` lacks, and summarise. None if other shards or Slurm tasks have yet to end."""
    began, plan, folder = time.monotonic(), build(config), Folder(config.out)
    published = excerpt(config.published, config.name) if config.published else None
    folder.check_writable()
    parts, share = folder.parts(repair=True), _share(config, plan)
    worklist = Worklist(plan, parts, share)
    worklist.pieces()  # a bad option stops the run here, before anything is written
    manifest = _manifest(config, plan)
    n_jobs = config.settings["n_jobs"]
    workers = n_jobs if n_jobs and n_jobs > 0 else usable_cpus()
    _tell_changes(folder, manifest)
    with _writing(folder):
        folder.begin(plan.record, manifest, published)
        while True:
            worklist.complete(workers)
            parts.refresh()
            if any(parts.missing(job, 0, reps) for job, reps in worklist.targets.of_jobs(parts).items()):
                if share is None:
                    continue
                return None
            try:
                summary = summarise(plan.record, parts, worklist.targets.reps)
                break
            except DamagedPart:
                continue
        if parts.damaged:
            notice(f"Damaged parts were set aside, and what was needed of them redone: {len(parts.damaged)}.")
        folder.finish(summary, manifest | {"seconds": round(time.monotonic() - began, 2)})
    return summary
