"""The process that a `dgp` entry names, and its stream in a cell."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from mcsim.batching import is_batched
from mcsim.engine.experiment import catalog, yaml_file
from mcsim.engine.experiment.catalog import parameters_of
from mcsim.engine.experiment.expressions import resolve
from mcsim.engine.experiment.grid import Cell
from mcsim.engine.experiment.values import as_numbers, tidy
from mcsim.engine.planning.additions import additions_of, are_additions
from mcsim.engine.planning.laws import NORMAL, find_law, names_code_or_file, prepared_as_written
from mcsim.engine.user_code.finding import find_target
from mcsim.engine.user_code.inputs import with_files, with_functions
from mcsim.engine.user_code.target import Target
from mcsim.errors import InputError, located, unknown
from mcsim.options import Options, PlainOptions, Within, checked
from mcsim.processes.plain import PlainProcess
from mcsim.sampling.streams import Drawn, Stream

Length = Annotated[int, Within(1, 10_000_000)]


class CellSamples(NamedTuple):
    """The stream of a cell, and the functions that draw it: the process, its additions, and its law."""

    stream: Stream
    targets: tuple[Target, ...]


@dataclass(frozen=True)
class Process:
    """A function with the parameters that its file in dgp/ gives it."""

    target: Target
    draw: Callable[..., Drawn]
    options: Options
    defaults: dict[str, Any]
    folder: Path

    def added(self, given: Mapping[str, Any]) -> Any:
        """What `add` asks for, unless it is a parameter of a user's process."""
        value = {**self.defaults, **given}.get("add")
        is_parameter = "add" in self.options.names or (self.options.takes("add") and not are_additions(value))
        return None if is_parameter else value

    def samples(
        self, given: Mapping[str, Any], cell: Cell, seed: int, share_shocks: tuple[str, ...] = ()
    ) -> CellSamples:
        """The samples of a cell. Its axes go to the process by name, unless `given` sets that parameter."""
        added = self.added(given)
        from_axes = {axis: value for axis, value in cell.items() if axis != "T" and self.options.takes(axis)}
        parameters: dict[str, Any] = {}
        for layer, is_written in ((self.defaults, True), (from_axes, False), (given, True)):
            own = {name: value for name, value in layer.items() if name != "add" or added is None}
            own = resolve(own, cell) if is_written else own
            parameters |= {name: value for name, value in own.items() if value is not None}
        target, parameters = with_files(self.target, self.options, parameters, self.folder)
        if target.is_builtin:
            dist = parameters.pop("dist", NORMAL) if self.options.takes("dist") else NORMAL
            parameters = as_numbers(parameters, "")
        T, additions = checked("T", cell["T"], Length), additions_of(added, cell, self.folder)
        bound, parameters = with_functions(target, self.options.check(parameters))
        draw = self.draw if bound is target else PlainProcess(bound, self.draw.__name__, is_batched(bound.load()))
        stream = Stream(
            draw, T, parameters, seed, share_shocks, tuple(each for each, _ in additions), not target.is_builtin
        )
        samples = CellSamples(stream, (bound, *(each for _, each in additions)))
        return _with_law(samples, dist, self.folder) if target.is_builtin else _with_users_law(samples, self.folder)


def _with_law(samples: CellSamples, dist: Any, folder: Path) -> CellSamples:
    """The samples of a built-in process under a law. Like any default, the normal law enters no key."""
    law, own = find_law(dist, folder), samples.stream.parameters
    if law.dist == NORMAL:
        return samples
    seeds_as = own if law.seeds_as == NORMAL else {**own, "dist": law.seeds_as}
    stream = replace(samples.stream, parameters={**own, "dist": law.dist}, seeds_as=seeds_as)
    return CellSamples(stream, (*samples.targets, *law.targets))


def _with_users_law(samples: CellSamples, folder: Path) -> CellSamples:
    """A user's process gets `dist` as it is written. If that names a law's function or file, the law comes with it."""
    own = samples.stream.parameters
    if not names_code_or_file(own.get("dist")):
        return samples
    law, targets = prepared_as_written(own["dist"], folder)
    return CellSamples(replace(samples.stream, parameters={**own, "dist": law}), (*samples.targets, *targets))


def find_process(name: Any, target: Any, folder: Path) -> Process:
    """The process of a `_target_`, or else the one called `name`."""
    defaults: dict[str, Any] = {}
    if target is None:
        files = catalog.processes(folder)
        if name is None:
            raise InputError(f"dgp is missing. Name a process, as in `dgp: triangular`: {', '.join(files)}.")
        if isinstance(name, str) and Path(name).is_absolute() and Path(name).is_file():  # from a --config-dir
            path = Path(name)
            name, files = path.stem, {path.stem: path}
        if not isinstance(name, str) or name not in files:
            raise unknown("dgp", name, files)
        with located(f"dgp/{files[name].name}"):
            document = tidy(yaml_file.read(files[name]))
            if "_target_" not in document:
                raise InputError("a process needs `_target_: MODULE.FUNCTION`.")
        target, defaults = document["_target_"], parameters_of(document)
        folder = folder if files[name].is_relative_to(catalog.ROOT / "dgp") else files[name].parent.parent
    found = find_target(target, folder).as_process()
    function = found.load()
    kind = f"parameter of {name or function.__name__}"
    if found.is_builtin:
        return Process(found, function, Options(function, kind), defaults, folder)
    draw = PlainProcess(found, function.__name__, is_batched(function))
    options = PlainOptions(function, kind, skipped=3 if is_batched(function) else 2)
    return Process(found, draw, options, defaults, folder)
