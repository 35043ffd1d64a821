"""Run an experiment from its config to its summary."""

import json
import platform
import sys
import time
from contextlib import chdir, redirect_stdout
from importlib.metadata import version
from pathlib import Path
from typing import Any

import mcsim
from mcsim.engine.experiment.config import Config
from mcsim.engine.progress import notice
from mcsim.engine.running.local import Worklist, usable_cpus
from mcsim.engine.running.pieces import missing, shares
from mcsim.engine.running.plan import Plan, build
from mcsim.engine.running.slurm.cluster import Cluster, check_cluster
from mcsim.engine.running.slurm.request import Request
from mcsim.engine.store.folder import Folder, as_json
from mcsim.engine.store.packages.sources import keep_sources
from mcsim.engine.store.parts import FORMAT, DamagedPart, Share
from mcsim.engine.store.published import excerpt
from mcsim.engine.store.summary import Summary, summarise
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
    before, now = last.get("config", {}), json.loads(as_json(manifest["config"]))
    changed = [key for key in _DESIGN if before.get(key) != now[key]]
    changed += [name for name, value in manifest["code"].items() if last.get("code", {}).get(name, value) != value]
    entries = {entry["name"]: entry for entry in before.get("methods", ())}
    changed += [f"methods.{entry['name']}" for entry in now["methods"] if entries.get(entry["name"], entry) != entry]
    if changed:
        notice(
            f"Changed since the last run here: {', '.join(changed)}. What depends on that is computed anew. "
            f"The earlier run stays in {folder.of_run(last['run'])}."
        )


def _shards(config: Config, plan: Plan) -> list[Share]:
    """Shards divide all the work, done or not, so that they agree whenever each one starts."""
    if not config.shard:
        return []
    everything = missing(dict.fromkeys(plan.jobs.values(), config.settings["reps"]))
    return shares(everything, config.shard[1], whole=bool(config.settings["mcse"]))


def _request(config: Config) -> Request | None:
    """What is asked of Slurm, if anything is."""
    if config.settings["backend"]["name"] != "slurm":
        return None
    if config.shard:
        raise InputError("backend=slurm divides the work itself. Leave out shard, and set backend.tasks.")
    request = Request.of(config.settings["backend"])
    check_cluster(Folder(config.out))
    return request


def execute(config: Config) -> Summary | None:
    """Compute what the folder `out` lacks, and summarise. None if other shards or Slurm tasks have yet to end."""
    # A user's code may print, which is no part of the results, and may change the working folder.
    with redirect_stdout(sys.stderr), chdir(Path.cwd()):
        return _execute(config, Folder(config.out.absolute()))


def _execute(config: Config, folder: Folder) -> Summary | None:
    began, request, plan = time.monotonic(), _request(config), build(config)
    published = excerpt(config.published, config.name) if config.published else None
    with folder.writing():
        folder.check_writable()
    parts, shards = folder.parts(repair=True), _shards(config, plan)
    worklist = Worklist(plan, parts, shards[config.shard[0] - 1] if config.shard else None)
    worklist.pieces()  # a bad option stops the run here, before anything is written
    manifest = _manifest(config, plan)
    n_jobs = config.settings["n_jobs"]
    _tell_changes(folder, manifest)
    with folder.writing():
        folder.begin(plan.record, manifest, published)
        keep_sources(folder, manifest)
        if shards:
            folder.note_shards(plan.record.id, shards)
        while True:
            if request:
                Cluster(request, plan, folder, parts, worklist).complete()
            else:
                worklist.complete(n_jobs if n_jobs and n_jobs > 0 else usable_cpus())
            parts.refresh()
            if any(parts.missing(job, 0, reps) for job, reps in worklist.targets.of_jobs(parts).items()):
                if request or (shards and not worklist.pieces()):
                    return None
                continue
            try:
                summary = summarise(plan.record, parts, worklist.targets.reps)
                break
            except DamagedPart:
                continue
        if parts.damaged:
            notice(f"Damaged parts were set aside, and what was needed of them redone: {len(parts.damaged)}.")
        folder.finish(summary, manifest | {"seconds": round(time.monotonic() - began, 2)})
    return summary
