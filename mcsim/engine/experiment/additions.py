"""The entries of `dgp.add`."""

from copy import deepcopy
from pathlib import Path
from typing import Any

import numpy as np

from mcsim.arrays import Floats
from mcsim.engine.experiment.expressions import references, resolve
from mcsim.engine.experiment.grid import Cell
from mcsim.engine.experiment.user_code import Target, find_target
from mcsim.engine.experiment.values import as_numbers
from mcsim.errors import InputError, located, unknown
from mcsim.options import Options, PlainOptions
from mcsim.processes.additions import ADDITIONS
from mcsim.processes.plain import PlainProcess
from mcsim.sampling.streams import Addition


def _entries(value: Any) -> list[dict[str, Any]]:
    listed = value if isinstance(value, list) else [value]
    return [
        each if isinstance(each, dict) else {"_target_" if callable(each) else "name": each}
        for each in listed
        if each is not None
    ]


def are_additions(value: Any) -> bool:
    entries = _entries(value)
    return bool(entries) and all("_target_" in each or str(each.get("name")) in ADDITIONS for each in entries)


def additions_of(value: Any, cell: Cell, folder: Path) -> tuple[Addition, ...]:
    """The additions of a cell. One that refers only to axes which the cell's design lacks is left out."""
    found = []
    for written in value if isinstance(value, list) else [value]:
        axes = references(written)
        if not axes or any(cell.get(axis, "unknown") is not None for axis in axes):
            with located("add"):
                found += [_addition(entry, folder) for entry in _entries(resolve(written, cell))]
    return tuple(found)


def _addition(entry: dict[str, Any], folder: Path) -> Addition:
    given = {key: value for key, value in entry.items() if key not in ("name", "_target_") and value is not None}
    if "_target_" in entry:
        target = find_target(entry["_target_"], folder)
        function = target.load()
        options = PlainOptions(function, f"option of {function.__name__}", skipped=2).check(given)
        return Addition(PlainAddition(target, function.__name__), options, target.version)
    name = entry.get("name")
    if name is None:
        raise InputError(f"the entry {entry} needs a `name` or a `_target_`, as in {{name: noise, sd: 0.5}}.")
    if str(name) not in ADDITIONS:
        raise unknown("addition", name, ADDITIONS)
    return Addition(ADDITIONS[name], Options(ADDITIONS[name], f"option of {name}").check(as_numbers(given, "")))


class PlainAddition:
    """A user's `function(rng, data, **options) -> data`, called with each sample (T, p)."""

    def __init__(self, function: Target, name: str) -> None:
        self.function, self.__name__ = function, name

    def __call__(self, rng: np.random.Generator, x: Floats, /, **options: Any) -> Floats:
        p, reps, T = x.shape
        if not reps:  # any sample serves to try the function
            trial = rng.standard_normal((T, p))
            return PlainProcess(lambda rng, T: self._added(rng, trial, options), self.__name__)(rng, 0, T)
        samples = iter(x.transpose(1, 2, 0))
        return PlainProcess(lambda rng, T: self._added(rng, next(samples), options), self.__name__)(rng, reps, T)

    def _added(self, rng: np.random.Generator, sample: Floats, options: dict[str, Any]) -> Any:
        return self.function(rng, sample.copy(), **deepcopy(options))
