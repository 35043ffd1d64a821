"""Compute one replication of one cell again, with the code as it stands now."""

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import wraps
from pathlib import Path
from types import TracebackType
from typing import Any, NamedTuple

from mcsim.arrays import Floats
from mcsim.engine.backends.local.pool import Pool
from mcsim.engine.experiment.config import Config, load
from mcsim.engine.experiment.grid import Cell, describe
from mcsim.engine.experiment.overrides import parse
from mcsim.engine.experiment.target_names import foreign_name
from mcsim.engine.planning.adoption import adoptable
from mcsim.engine.planning.jobs import Job
from mcsim.engine.planning.pieces import Piece
from mcsim.engine.planning.plan import build
from mcsim.engine.planning.tasks import Interruption, Task
from mcsim.engine.progress import notice
from mcsim.engine.store.earlier import moved_projects
from mcsim.engine.store.failures import FailureKind
from mcsim.engine.store.folder import Folder
from mcsim.engine.store.manifest import Manifest, functions_by_value
from mcsim.engine.store.ownership import stored_paths
from mcsim.engine.store.parts import DamagedPart
from mcsim.engine.store.record import Record, Row, cell_key
from mcsim.engine.user_code.inputs import paths_read
from mcsim.engine.user_code.objects import ObjectTarget
from mcsim.errors import InputError, unknown
from mcsim.sampling.batch import Batch, rows_of
from mcsim.sampling.global_generators import Seeder
from mcsim.written import canonical


class Replayed(NamedTuple):
    """What a method gave. If a user's function raised, `error` has the traceback from that function on."""

    values: dict[str, float]
    failure: str | None
    error: BaseException | None
    warnings: Sequence[str] = ()


@dataclass(frozen=True)
class Replay:
    cell: Cell
    replication: int
    jobs: dict[str, Job]  # by the name of the method
    batch: Batch
    wanted: slice
    fatal: set[str]  # the methods that crashed or timed out in it
    inputs: list[Path]  # the files that it reads

    @property
    def sample(self) -> Floats:
        return self.batch.sample(self.wanted.start)

    def outcome(self, method: str) -> Replayed:
        job, errors = self.jobs[method], list[tuple[BaseException, TracebackType | None]]()
        if method in self.fatal:  # a worker tries first, and prints the line at which it ends
            with Pool(1) as pool:
                tried = pool.do(Task([Piece((job,), self.replication, self.replication + 1)], {}, is_traced=True))
            if isinstance(tried, Interruption):
                return Replayed({}, tried.why, None)
        if job.method.is_users:
            function = job.method.compute

            @wraps(function)
            def watched(*arguments: Any, **options: Any) -> Any:
                try:
                    return function(*arguments, **options)
                except BaseException as error:
                    errors.append((error, error.__traceback__ and error.__traceback__.tb_next))
                    raise

            job = replace(job, target=ObjectTarget(job.target.name, job.target.fingerprint, watched))
        values, failures, warnings = job.seeded_answer(self.batch, self.wanted, Seeder())
        numbers = {name: float(column[0]) for name, column in values.items()}
        if errors and not job.method.by_sample:  # which may have raised for other replications of the block
            errors.clear()
            if failures:
                job.answer(rows_of(self.batch, self.wanted.start, self.wanted.stop), slice(0, 1))
        error = errors[0][0].with_traceback(errors[0][1]) if errors else None
        return Replayed(numbers, failures.get(0), error, list(warnings))


def _left_out(data: Any, **options: Any) -> None:
    """Stands for a method from a notebook, so that the plan is the same without it."""


def _code_paths(manifest: Manifest) -> list[str]:
    """The paths at which the user's code may lie, relative to the project."""
    names = [name for name in manifest.user_functions if "." in name]
    modules = {name.partition(".")[0] for name in names if "::" not in name} - {""}
    foreign = [foreign_name(name, Path(manifest.folder)) for name in names]
    in_python = [path for module in modules for path in (module, f"{module}.py")]
    return in_python + [each.source for each in foreign if each and not each.is_package]


def _project(manifest: Manifest, out: Path) -> Path:
    """Where the experiment's code lies. If `out` was copied or moved with its project, that is the project now."""
    recorded, out = Path(manifest.folder), out.resolve()
    if manifest.folder_from_out:
        nearby = [(out / manifest.folder_from_out).resolve()]
    else:
        nearby = moved_projects(recorded, Path(manifest.settings.out or f"results/runs/{manifest.experiment}"), out)
    wanted = _code_paths(manifest)
    for folder in [*nearby, recorded, Path.cwd()]:
        is_plain = folder == recorded and not wanted and folder.is_dir()
        if is_plain or any((folder / path).exists() for path in wanted or ["dgp"]):
            return folder
    return Path.cwd()


def _config(manifest: Manifest, out: Path) -> Config:
    settings = manifest.settings
    if any(functions_by_value(settings.dgp)):
        raise InputError("the process was passed as a Python function. To replay it, name it in a module by _target_.")
    for entry in settings.methods:
        if any(functions_by_value(entry)):
            entry["_target_"] = _left_out
    project = _project(manifest, out)
    if manifest.environment:  # its references are resolved anew
        return load(manifest.as_experiment() | {"methods": settings.methods}, folder=project)
    return Config(manifest.experiment, project, settings)


def _chosen(record: Record, words: Sequence[str], method: str | None) -> list[Row]:
    rows = record.rows
    for word in words:
        (key, value), typed = parse(word), word.partition("=")[2]
        axis = key.removeprefix("grid.")
        if axis not in record.about.axes:
            raise unknown("axis", axis, record.about.axes)
        known = list(dict.fromkeys(str(canonical(row.cell[axis])) for row in rows))
        spellings = (value, json.dumps(canonical(value)))  # a stored plan has lists, and numbers among text, as JSON
        as_typed = [row for row in rows if row.cell[axis] == typed]  # the label 1.10 is not the label 1.1
        if not (rows := as_typed or [row for row in rows if row.cell[axis] in spellings]):
            raise InputError(f"no such cell has {axis}={value}. Choose from: {', '.join(known[:30])}.")
    names = dict.fromkeys(row.method for row in rows)
    if method is not None and method not in names:
        raise unknown("method of this cell", method, names)
    return [row for row in rows if method in (None, row.method)]


def _failed(folder: Folder, rows: list[Row], reps: int) -> Iterator[tuple[Row, int, str]]:
    parts = folder.parts()
    for row in rows:
        with suppress(DamagedPart):
            for segment in parts.read(row.job, reps, past_gaps=True):
                yield from ((row, *failure) for failure in sorted(segment.failures.items()))


def _check_one_cell(rows: list[Row]) -> None:
    if open_axes := [axis for axis in rows[0].cell if any(row.cell[axis] != rows[0].cell[axis] for row in rows)]:
        example = " ".join(f"{axis}={canonical(rows[0].cell[axis])}" for axis in open_axes)
        raise InputError(f"several cells fit. Name one, as in {example}.")


def _jobs_today(folder: Folder, manifest: Manifest, rows: list[Row]) -> dict[str, Job]:
    """The job of each row's method, planned with the code as it stands now."""
    plan = build(_config(manifest, folder.root))
    plan = plan.as_stored(folder.editions(), folder.adopted() | adoptable(plan, folder, folder.parts()))
    rebuilt = Record.from_table(plan.record.about, plan.record.to_table())  # so that its cells read as the stored do
    keys = {row.method: row.job for row in rebuilt.cells.get(cell_key(rows[0].cell), ())}
    if any(row.method not in keys for row in rows):
        raise InputError(f"the experiment no longer has the cell {describe(rows[0].cell)}. Run it again first.")
    return {row.method: plan.jobs[keys[row.method]] for row in rows}


def prepare(folder: Folder, words: Sequence[str], method: str | None, replication: int | None) -> Replay:
    """The replication of the cell that AXIS=VALUE words name. With no number, the first that failed in such a cell."""
    manifest = folder.latest()
    record = folder.record(manifest.run)
    rows, reps = _chosen(record, words, method), record.about.reps
    if replication is None:
        if not (first := next(_failed(folder, rows, reps), None)):
            raise InputError("no stored replication of these has failed. Choose one, as in --replication 0.")
        rows, replication = [first[0]], first[1]
    if not 0 <= replication < reps:
        raise InputError(f"--replication must be from 0 to {reps - 1}, not {replication}.")
    _check_one_cell(rows)
    jobs = _jobs_today(folder, manifest, rows)
    batch, wanted = next(jobs[rows[0].method].stream.blocks(replication, replication + 1))
    for row in rows:
        if jobs[row.method].target.name == _left_out.__name__:
            notice(f"{row.method} was passed as a Python function. Save the sample with --save, and call it on that.")
            del jobs[row.method]
    if any(row.method in jobs and jobs[row.method].key != row.job for row in rows):
        notice("The code has changed since the run. This is what it gives now.")
    failed = _failed(folder, rows, replication + 1)
    fatal = {row.method for row, at, why in failed if at == replication and FailureKind.of_stored(why).ends_process}
    project, inputs = _project(manifest, folder.root), stored_paths(folder)
    for job in jobs.values():
        inputs += paths_read(job.code, [job.options, job.stream.parameters], project)
    return Replay(canonical(rows[0].cell), replication, jobs, batch, wanted, fatal, inputs)
