"""Find the work that an earlier release stored for today's jobs. Those releases gave the jobs other keys."""

from dataclasses import replace

from mcsim.engine.planning.jobs import Job
from mcsim.engine.planning.plan import Plan
from mcsim.engine.store import earlier
from mcsim.engine.store.earlier import FIRST_WITH_REVISIONS, Named
from mcsim.engine.store.folder import Folder
from mcsim.engine.store.manifest import Manifest
from mcsim.engine.store.packages.sources import had_same_code
from mcsim.engine.store.parts import Parts
from mcsim.engine.user_code.target import Target
from mcsim.revisions import revision_of


def _unchanged(plan: Plan, folder: Folder, manifest: Manifest) -> dict[Target, Named]:
    """The functions of a plan that are as they were in an earlier run, as that run knew them."""
    found = {}
    for target in plan.targets:
        if target.is_builtin and revision_of(target.load()) == 1:
            found[target] = Named(target.name)
        elif not target.is_builtin and had_same_code(folder, manifest, target):
            found[target] = Named(target.name, manifest.user_functions[target.name])
    return found


def _earlier_key(job: Job, named: dict[Target, Named], manifest: Manifest, editions: dict[str, int]) -> str:
    process, *added = (named[target] for target in job.code[: 1 + len(job.stream.additions)])
    if manifest.format == 1:
        return earlier.key_in_format_1(manifest.code, job.stream.key, process, named[job.target], job.keyed_options)
    pairs = list(zip(job.stream.additions, added, strict=True))
    stream = replace(job.stream, additions=tuple(each._replace(fingerprint=then.fingerprint) for each, then in pairs))
    samplers = [process, *(Named(each.add.__name__, then.fingerprint) for each, then in pairs)]
    return earlier.key_in_format_2(manifest.code, stream.key, samplers, named[job.target], job.keyed_options, editions)


def adoptable(plan: Plan, folder: Folder, parts: Parts) -> dict[str, str]:
    """The earlier key of each job that has work under no other. That work is still to be checked."""
    if min(parts.formats(), default=FIRST_WITH_REVISIONS) >= FIRST_WITH_REVISIONS:
        return {}
    found, editions, adopted = dict[str, str](), folder.editions(), folder.adopted()
    jobs = [job for key, job in plan.jobs.items() if not (key in adopted or job.family in editions or parts.has(key))]
    for manifest in folder.history():
        if jobs and manifest.format < FIRST_WITH_REVISIONS:
            found = _in_run(jobs, _unchanged(plan, folder, manifest), manifest, editions, parts) | found
    return found


def _in_run(
    jobs: list[Job], named: dict[Target, Named], manifest: Manifest, editions: dict[str, int], parts: Parts
) -> dict[str, str]:
    keys = {job.key: _earlier_key(job, named, manifest, editions) for job in jobs if named.keys() >= set(job.code)}
    return {key: earlier_key for key, earlier_key in keys.items() if parts.has(earlier_key)}
