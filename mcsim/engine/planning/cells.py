"""The cells of an experiment, each with its process and its null cell."""

from collections.abc import Collection
from typing import Any, NamedTuple

from mcsim.engine.experiment.config import Config
from mcsim.engine.experiment.expressions import REFERENCE, resolve
from mcsim.engine.experiment.grid import Cell, derived, following, written_cells
from mcsim.engine.experiment.settings import Settings
from mcsim.engine.experiment.values import as_numbers
from mcsim.engine.planning.process import Process, find_process
from mcsim.errors import unknown
from mcsim.options import Options, checked
from mcsim.written import canonical


class Design(NamedTuple):
    """A cell, with what is needed to simulate it."""

    cell: Cell
    process: Process
    null_cell: Cell  # the axes that turn the cell into its null, if the experiment has one
    written: Cell  # the cell as functions get it, in which 1.0 is not 1


def _numeric_keys(entry: dict[str, Any], options: Options) -> list[str]:
    return [key for key in entry if key in ("calibrate", "truth") or options.refuses_text(key)]


def with_numeric_options(entry: dict[str, Any], options: Options) -> dict[str, Any]:
    """A method entry with quoted numbers as numbers, where an option takes no text."""
    return entry | {key: as_numbers(entry[key], key) for key in _numeric_keys(entry, options)}


def _with_numbers(cell: Cell, axes: Collection[str]) -> Cell:
    found = {axis: as_numbers(value, f"grid.{axis}") if axis in axes else value for axis, value in cell.items()}
    return found | {"T": canonical(found["T"])} if "T" in found else found


def _axes_of_numbers(settings: Settings, options: list[Options]) -> set[str]:
    """The axes that go into arithmetic, a true value or an option that takes no text."""
    entries = zip(settings.methods, options, strict=True)
    values = [entry[key] for entry, own in entries for key in _numeric_keys(entry, own)]
    return {"T", *REFERENCE.findall(repr([values, settings.grid, settings.truth]))}


def _null_cells(given: Any, written: list[Cell], cells: list[Cell], numeric: Collection[str]) -> list[Cell]:
    """The null cell of each cell.

    An axis that is derived from one of `null_cell` follows it, unless the grid has every null cell without that.
    """
    if not given:
        return [{}] * len(cells)
    given = _with_numbers(checked("null_cell", given, dict), numeric)
    for axis in given.keys() - cells[0].keys():
        raise unknown("axis of the null cell", axis, cells[0])
    nulls, known = [canonical(resolve(given, cell)) for cell in cells], set(map(repr, cells))
    if all(repr(cell | null) in known for cell, null in zip(cells, nulls, strict=True)):
        return nulls
    followed = []
    for cell, null in zip(written, nulls, strict=True):
        moved = following([cell], null)
        followed.append(null | {axis: value for axis, value in derived(cell | null).items() if axis in moved})
    return canonical(followed)


def designs_of(config: Config, options: list[Options]) -> list[Design]:
    """The distinct cells, given the `options` of each method.

    Quoted text on an axis stays text, unless a built-in parameter takes it as a number.
    """
    settings, dgp = config.settings, config.settings.dgp or {}
    numeric = _axes_of_numbers(settings, options)
    written = [_with_numbers(cell, numeric) for cell in written_cells(settings.grid)]
    names = [resolve(dgp.get("name"), derived(cell)) for cell in written]
    distinct = {repr(name): name for name in names}
    processes = {key: find_process(name, dgp.get("_target_"), config.folder) for key, name in distinct.items()}
    for process in processes.values():
        if process.target.is_builtin:
            numeric |= {*process.options.names, *REFERENCE.findall(repr(dgp))}
    written = [_with_numbers(cell, numeric) for cell in written]
    as_given = [derived(cell) for cell in written]
    cells = canonical(as_given)
    nulls = _null_cells(settings.null_cell, written, cells, numeric)
    designs = map(Design, cells, (processes[repr(name)] for name in names), nulls, as_given)
    return list({repr(design.cell): design for design in designs}.values())
