"""The entries of `dgp.add`."""

from pathlib import Path
from typing import Any

from mcsim.batching import is_batched
from mcsim.engine.experiment.expressions import references, resolve
from mcsim.engine.experiment.grid import Cell
from mcsim.engine.experiment.values import as_numbers
from mcsim.engine.user_code.builtin import BuiltinTarget
from mcsim.engine.user_code.finding import find_target
from mcsim.engine.user_code.inputs import with_files, with_functions
from mcsim.engine.user_code.target import Target
from mcsim.errors import InputError, located, unknown
from mcsim.options import Options, PlainOptions
from mcsim.processes.additions import ADDITIONS
from mcsim.processes.plain import PlainAddition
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


def additions_of(value: Any, cell: Cell, folder: Path) -> list[tuple[Addition, Target]]:
    """The additions of a cell, with their functions. One that refers only to axes which the cell lacks is left out."""
    found = []
    for written in value if isinstance(value, list) else [value]:
        axes = references(written)
        if not axes or any(cell.get(axis, "unknown") is not None for axis in axes):
            with located("add"):
                found += [_addition(entry, folder) for entry in _entries(resolve(written, cell))]
    return found


def _addition(entry: dict[str, Any], folder: Path) -> tuple[Addition, Target]:
    given = {key: value for key, value in entry.items() if key not in ("name", "_target_") and value is not None}
    if "_target_" in entry:
        target = find_target(entry["_target_"], folder).as_process()
        function = target.load()
        known = PlainOptions(function, f"option of {function.__name__}", skipped=2)
        target, given = with_files(target, known, given, folder)
        target, options = with_functions(target, known.check(given))
        return Addition(PlainAddition(target, function.__name__, is_batched(function)), options, target.version), target
    name = entry.get("name")
    if name is None:
        raise InputError(f"the entry {entry} needs a `name` or a `_target_`, as in {{name: noise, sd: 0.5}}.")
    if str(name) not in ADDITIONS:
        raise unknown("addition", name, ADDITIONS)
    options = Options(ADDITIONS[name], f"option of {name}").check(as_numbers(given, ""))
    return Addition(ADDITIONS[name], options), BuiltinTarget.of(ADDITIONS[name])
