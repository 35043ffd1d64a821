"""Run an experiment from its config to its summary."""

import math
import sys
import time
from collections.abc import Iterator
from contextlib import chdir, contextmanager, redirect_stdout, suppress
from dataclasses import replace
from pathlib import Path

from mcsim.caller_state import numpy_defaults
from mcsim.engine.backends.interface import Backend, one_command
from mcsim.engine.backends.local.backend import recheck, summary_of, trial_pool
from mcsim.engine.backends.local.pool import why_not_sendable
from mcsim.engine.backends.registry import backend_of
from mcsim.engine.experiment.config import Config
from mcsim.engine.interrupts import insisting_on_ctrl_c
from mcsim.engine.measures.precision import RepsNeeded
from mcsim.engine.planning.adoption import adoptable
from mcsim.engine.planning.plan import Plan
from mcsim.engine.planning.recheck import ChangedFamily
from mcsim.engine.planning.retrying import passed_failures
from mcsim.engine.planning.worklist import Worklist
from mcsim.engine.progress import notice
from mcsim.engine.running.one_version import OneVersion
from mcsim.engine.running.provenance import manifest_of, tell_changes
from mcsim.engine.running.shards import Shard, turn_to_deal
from mcsim.engine.store.compaction import remove
from mcsim.engine.store.folder import Folder
from mcsim.engine.store.ownership import check_free
from mcsim.engine.store.packages.sources import keep_sources
from mcsim.engine.store.parts import DamagedPart, Parts
from mcsim.engine.store.published import excerpt
from mcsim.engine.store.summary import Summary
from mcsim.errors import InputError, unknown


class BegunRun:
    """A run that has begun: its stored work is checked, and its folder says what it is to compute."""

    def __init__(self, config: Config, version: OneVersion, plan: Plan | None = None) -> None:
        """`plan` is one that `version` made of the config earlier. A bad option stops it before any writing."""
        self._began, self.backend = time.monotonic(), backend_of(config)
        self._config, self._folder = config, self.backend.folder
        self._shard: Shard | None = None
        with apart_from_caller():
            if config.shard:
                self._worklist = self._begin_shard(version, plan, *config.shard)
            else:
                self._worklist = self._begin(plan or version.plan(config))
        version.note(self._worklist, self.backend)

    def _begin(self, plan: Plan) -> Worklist:
        config, folder = self._config, self._folder
        published = excerpt(config.published, config.name) if config.published else None
        with folder.writing():
            check_free(folder, run_of=config.name)
        parts = folder.parts(repair=True)
        with folder.writing():
            worklist = _checked_worklist(plan, parts, self.backend)
            self._manifest = manifest_of(config, worklist.plan, folder)
            tell_changes(folder, self._manifest, plan)
            folder.begin(worklist.plan.record, self._manifest, published)
            keep_sources(folder, self._manifest)
        return worklist

    def _begin_shard(self, version: OneVersion, plan: Plan | None, number: int, count: int) -> Worklist:
        """Take up what has been dealt to this shard. If nothing has, or that no longer holds, begin the run anew."""
        config, folder = self._config, self._folder
        if config.redo:
            raise InputError(
                "each shard would begin anew. Give --redo once without shard, as with reps=1, and then them."
            )
        with folder.writing():
            check_free(folder, run_of=config.name)
            while True:
                shard, changes = Shard.found(config, folder), []
                if shard and (own := shard.plan(config, version)):
                    worklist = shard.worklist(own, needs_own_process(own, self.backend))
                    if not (changes := shard.changes(worklist)):
                        self._shard, self._manifest = shard, folder.of_history(shard.dealing.run).latest()
                        return worklist
                with turn_to_deal(folder):
                    if Shard.found(config, folder) == shard:  # or else another shard has just dealt
                        _begin_editions(changes, self.backend)
                        whole = self._begin(plan or version.plan(config))
                        self._shard = Shard.dealt(config, folder, whole, number, count)
                        break
            worklist = self._shard.worklist(whole.plan, whole.needs_own_process)
            worklist.parts.damaged += whole.parts.damaged
            for change in self._shard.witnessed(worklist):
                raise InputError(f"{change.words}, so this shard adds nothing. Give the command again.")
        return worklist

    def complete(self, *, may_wait: bool = True) -> Summary | None:
        """Compute what the folder lacks, and summarise it. None if work elsewhere has yet to end.

        Without `may_wait`, a backend that has a queue only submits the work. A further call then waits for it.
        """
        with apart_from_caller(), self._folder.writing():
            if summary := self._completed(may_wait):
                if damaged := self._worklist.parts.damaged:
                    notice(f"Damaged parts were set aside, and what was needed of them redone: {len(damaged)}.")
                self._folder.finish(summary, replace(self._manifest, seconds=round(time.monotonic() - self._began, 2)))
        return summary

    def _completed(self, may_wait: bool) -> Summary | None:
        own = self._worklist
        while self.backend.complete(own, may_wait=may_wait):
            own.parts.refresh()
            record, parts, needed = own.plan.record, own.parts, own.needed
            if self._shard:
                if not (whole := self._shard.end()):
                    return None
                record, parts, needed = whole, self._folder.parts(repair=True), RepsNeeded(whole)
                parts.damaged = own.parts.damaged
            if not any(parts.missing(job, 0, reps) for job, reps in needed.of_jobs(parts).items()):
                with suppress(DamagedPart):  # it has been set aside, so its replications are missing now
                    return summary_of(record, parts, needed.reps, self._config.settings.n_jobs)
            elif not own.pieces():  # the rest belongs to other shards
                break
        return None


@one_command()
def execute(config: Config, version: OneVersion | None = None) -> Summary | None:
    """Begin a run and complete it. The runs of one command share a `version`."""
    return BegunRun(config, version or OneVersion()).complete()


@contextmanager
def apart_from_caller() -> Iterator[None]:
    """A user's code may print, which is no part of the results, change the working folder, or swallow Ctrl-C."""
    with insisting_on_ctrl_c(), redirect_stdout(sys.stderr), chdir(Path.cwd()), numpy_defaults():
        yield


def _checked_worklist(plan: Plan, parts: Parts, backend: Backend) -> Worklist:
    """The work that is left once stored work that no longer holds is put out of use."""
    config, folder = backend.config, backend.folder
    offered = adoptable(plan, folder, parts)
    is_isolated = needs_own_process(plan, backend)

    def worklist_now() -> Worklist:
        stored = plan.as_stored(folder.editions(), folder.adopted() | offered)
        return Worklist(stored, parts, needs_own_process=is_isolated)

    if config.redo:
        _redo(plan, config, folder)
    worklist = worklist_now()
    is_changed = _begin_editions(recheck(worklist, set(offered.values()), backend.seconds_for_checks), backend)
    if offered:
        folder.note_adopted(offered)
    if reopened := parts.reopen(dict.fromkeys(worklist.plan.jobs, config.settings.timeout or math.inf)):
        notice(f"Replications that met a shorter timeout are tried again: {reopened}.")
    if is_changed or reopened:
        worklist = worklist_now()
    if not config.shard and _reopen_passed_failures(worklist, backend):  # other shards may be at work on them
        return worklist_now()
    return worklist


def _reopen_passed_failures(worklist: Worklist, backend: Backend) -> bool:
    """Have the failures that no longer occur computed again, and say whether there are any."""
    with trial_pool(worklist) as pool:
        passed = passed_failures(worklist, pool.do, backend.seconds_for_checks)
    if passed:
        notice(f"Replications whose failure has passed are computed again: {sum(map(len, passed.values())):,}.")
        remove(worklist.parts, passed)
    return bool(passed)


def variants_to_redo(plan: Plan, config: Config) -> set[str]:
    names = dict.fromkeys(row.method for row in plan.record.rows)
    for name in set(config.redo) - names.keys():
        raise InputError(f"--redo: {unknown('method of this experiment', name, names)}")
    return {plan.jobs[row.job].variant for row in plan.record.rows if row.method in config.redo}


def _redo(plan: Plan, config: Config, folder: Folder) -> None:
    """Begin a new edition of the methods that are to be computed anew."""
    variants = variants_to_redo(plan, config)
    if folder.manifest():
        editions = folder.editions()
        folder.note_editions((variant, editions.get(variant, 0) + 1) for variant in variants)
        notice(
            f"{', '.join(config.redo)} is computed anew, and the earlier run stays in history/. "
            "To go on after an interruption, leave out --redo."
        )


def needs_own_process(plan: Plan, backend: Backend) -> bool:
    """Whether the user's code runs only in workers, where it can crash or be stopped and the run go on.

    Functions that were passed as objects begin in the caller's process, where a debugger or a list can see them,
    unless the last run here did not finish.
    """
    settings, last = backend.config.settings, backend.folder.manifest()
    jobs = [job for job in plan.jobs.values() if job.has_users_code]
    written = [entry.get("_target_") for entry in (settings.dgp, *settings.methods)]
    are_objects = any(map(callable, written)) and not any(isinstance(each, str) for each in written)
    has_finished = last is None or last.finished
    if not jobs or (are_objects and has_finished and backend.runs_here and not settings.timeout):
        return False
    if (reason := why_not_sendable(jobs)) and settings.timeout:
        raise InputError(f"timeout needs a worker, but {reason}")
    return not reason


def _begin_editions(changes: list[ChangedFamily], backend: Backend) -> bool:
    """Begin a new edition of each family whose stored work cannot be repeated, and say whether there was one."""
    editions, new = backend.folder.editions(), []
    for family, words, only_fails in changes:
        if only_fails and backend.runs_here:
            raise InputError(f"{words}, as did all that were tried. Mend that to go on, or choose another `out`.")
        if only_fails:  # it may need what only the other machines have
            notice(f"The stored work cannot be checked on this machine: {words}.")
        else:
            notice(
                f"Changed since it was stored: {words}. Your code is the same, so a file, a library or mcsim may "
                "differ. It is computed anew, and the earlier run stays in history/."
            )
            new.append((family, editions.get(family, 0) + 1))
    if new:
        backend.folder.note_editions(new)
    return bool(new)
