"""Run an experiment from its config to its summary."""

import math
import sys
import time
from contextlib import chdir, redirect_stdout
from pathlib import Path

from mcsim.engine.experiment.config import Config
from mcsim.engine.progress import notice
from mcsim.engine.running.local import Worklist
from mcsim.engine.running.manifest import manifest_of, tell_changes
from mcsim.engine.running.pieces import missing, shares
from mcsim.engine.running.plan import Plan, build
from mcsim.engine.running.pool import obstacle, usable_cpus
from mcsim.engine.running.recheck import differences
from mcsim.engine.running.slurm.cluster import Cluster, check_cluster
from mcsim.engine.running.slurm.request import Request
from mcsim.engine.store.folder import Folder
from mcsim.engine.store.packages.sources import keep_sources
from mcsim.engine.store.parts import DamagedPart, Parts, Share
from mcsim.engine.store.published import excerpt
from mcsim.engine.store.summary import Summary, summarise
from mcsim.errors import InputError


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


def _is_apart(config: Config, plan: Plan, folder: Folder) -> bool:
    """Whether the user's code runs only in workers, where it can crash or be stopped and the run go on.

    Functions that were passed as objects begin in the caller's process, where a debugger or a list can see them,
    unless the last run here did not finish.
    """
    settings, jobs = config.settings, [job for job in plan.jobs.values() if job.has_users_code]
    targets = [entry.get("_target_") for entry in (settings["dgp"], *settings["methods"])]
    is_named = any(isinstance(each, str) for each in targets) or not any(map(callable, targets))
    is_unfinished = not (folder.manifest() or {}).get("finished", True)
    if not jobs or not (is_named or is_unfinished or settings.get("timeout") or settings["backend"]["name"] != "local"):
        return False
    if (reason := obstacle(jobs)) and settings.get("timeout"):
        raise InputError(f"timeout needs a worker, but {reason}")
    return not reason


def _worklist(config: Config, plan: Plan, folder: Folder, parts: Parts) -> tuple[Worklist, list[Share]]:
    plan = plan.in_editions(folder.editions())
    shards = _shards(config, plan)
    share = shards[config.shard[0] - 1] if config.shard else None
    return Worklist(plan, parts, share, apart=_is_apart(config, plan, folder)), shards


def _discard_changed(worklist: Worklist, folder: Folder, is_for_slurm: bool) -> bool:
    """Begin a new edition of each family whose stored work cannot be repeated, and say whether there was one."""
    editions, changed = folder.editions(), []
    for family, words, only_fails in differences(worklist, worklist.pieces()):
        if only_fails and not is_for_slurm:
            raise InputError(f"{words}, as did all that were tried. Mend that to go on, or choose another `out`.")
        if only_fails:  # it may need what `backend.setup` provides
            notice(f"The stored work cannot be checked on this machine: {words}.")
        else:
            notice(
                f"Changed since it was stored: {words}. Its code is the same, so a file or a library may differ. "
                "It is computed anew, and the earlier run stays in history/."
            )
            changed.append((family, editions.get(family, 0) + 1))
    if changed:
        folder.note_editions(changed)
    return bool(changed)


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
    parts = folder.parts(repair=True)
    with folder.writing():
        worklist, shards = _worklist(config, plan, folder, parts)
        is_changed = _discard_changed(worklist, folder, bool(request))  # a bad option stops it, before any writing
        limits = dict.fromkeys(worklist.plan.jobs, config.settings.get("timeout") or math.inf)
        if reopened := parts.reopen(limits):
            notice(f"Replications that met a shorter timeout are tried again: {reopened}.")
        if is_changed or reopened:
            worklist, shards = _worklist(config, plan, folder, parts)
        plan, n_jobs = worklist.plan, config.settings["n_jobs"]
        manifest = manifest_of(config, plan, folder)
        tell_changes(folder, manifest)
        folder.begin(plan.record, manifest, published)
        keep_sources(folder, manifest)
        if shards:
            folder.note_shards(plan.record.id, shards)
        while True:
            if request:
                Cluster(request, folder, worklist).complete()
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
