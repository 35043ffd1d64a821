"""Keep the runs of one command, such as a multirun or a search, to one version of the user's code and data."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path

from mcsim.engine.backends.interface import Backend
from mcsim.engine.backends.local.backend import recheck
from mcsim.engine.experiment import catalog, yaml_file
from mcsim.engine.experiment.config import Config
from mcsim.engine.planning.plan import Plan, build
from mcsim.engine.planning.worklist import Worklist
from mcsim.engine.progress import notice
from mcsim.engine.store.packages.sources import critical_value_files
from mcsim.engine.user_code.inputs import BoundTarget
from mcsim.engine.user_code.objects import ObjectTarget
from mcsim.engine.user_code.target import Target
from mcsim.errors import InputError
from mcsim.processes.distributions import PreparedLaw
from mcsim.written import leaves

_AGAIN = "Give the command again: it keeps what still holds."
_WORD = re.compile(r"[\w.+~/-]+")


def _sources(config: Config, plan: Plan) -> Iterator[tuple[str, object]]:
    """All on the disk that a plan was made from, each by its name, with a value that changes with it."""
    for target in plan.targets:
        code = target.unbound if isinstance(target, BoundTarget) else target
        if not isinstance(code, ObjectTarget):  # which is in memory, and may note each call in a list
            yield code.description, code.fingerprint
        if declared := target.declared:
            yield f"files: [{', '.join(declared.patterns)}] in {declared.folder}", declared.digests
    yield from files_read(config)


def files_read(config: Config) -> Iterator[tuple[str, object]]:
    """The user's processes and tables of critical values, each by its path, with its content."""
    for path in set(catalog.processes(config.folder).values()) - set(catalog.processes().values()):
        with suppress(InputError):  # then it is not used
            yield str(path), yaml_file.read(path)
    for holder, key, _ in critical_value_files(config.settings.methods):
        for folder in (config.folder, Path.cwd()):
            with suppress(OSError, ValueError):  # it may name no file
                yield str(folder / holder[key]), (folder / holder[key]).read_bytes()


def _texts_given(plan: Plan) -> dict[Target, set[str]]:
    """The user's functions that declare no files, each with the texts among its options."""
    given = {target: set[str]() for target in plan.targets if not target.is_builtin and not target.declared}
    for job in plan.jobs.values() if given else ():
        for target, options in ((job.target, job.options), (job.code[0], job.stream.parameters)):
            if target in given:
                values = [
                    value for name, value in options.items() if name != "files" and not isinstance(value, PreparedLaw)
                ]
                given[target].update(text for text in leaves(values).values() if isinstance(text, str))
    return given


def _named_files(texts: set[str], folder: Path) -> Iterator[str]:
    """Those of the texts, and of the words in them, that name a file in the folder."""
    for name in texts | {word.lstrip("/") for text in texts for word in _WORD.findall(text)}:
        with suppress(OSError, ValueError):  # it is too long or too odd for a path
            if not Path(name).is_absolute() and (folder / name).is_file():
                yield Path(name).as_posix()


class OneVersion:
    """The user's code and data as the first run of a command met them."""

    def __init__(self) -> None:
        self._sources: dict[str, object] = {}
        self._told: set[str] = set()
        self._witnessed: set[str] = set()  # the user's functions that have work in `_witnesses`
        self._witnesses: list[tuple[Worklist, Backend]] = []

    def plan(self, config: Config, cells: Collection[str] | None = None) -> Plan:
        """Build the plan of a further run. Raises InputError if it would see other code or files than the earlier."""
        plan = build(config, cells)
        for name, value in _sources(config, plan):
            if self._sources.setdefault(name, value) != value:
                raise InputError(f"{name} was edited after the run began. {_AGAIN}")
        self._tell_undeclared(plan, config.folder)
        return plan

    def _tell_undeclared(self, plan: Plan, folder: Path) -> None:
        for target, given in _texts_given(plan).items():
            if target.name in self._told:
                continue
            self._told.add(target.name)
            if names := sorted(set(_named_files(given | target.texts(), folder)) - target.files().keys()):
                notice(
                    f"Note: {target.name} may read {', '.join(names)}, in which a change can go unseen. "
                    f"Say so in its entry with `files: [{', '.join(names)}]`, or else write `files: []`."
                )

    def note(self, worklist: Worklist, backend: Backend) -> None:
        """Keep a run's work for `confirm`, if it is the first with one of the user's functions."""
        names = {target.name for target in worklist.plan.targets if not target.is_builtin}
        if names - self._witnessed:
            self._witnessed |= names
            self._witnesses.append((worklist, backend))

    def confirm(self) -> None:
        """Raise InputError if the first runs' work cannot be repeated now, as after a change in an undeclared file."""
        for worklist, backend in self._witnesses:
            worklist.parts.refresh()
            for change in recheck(worklist, seconds=backend.seconds_for_checks):
                if backend.runs_here or not change.only_fails:  # or else it may need what only other machines have
                    raise InputError(f"a file or a library changed after the run began: {change.words}. {_AGAIN}")
