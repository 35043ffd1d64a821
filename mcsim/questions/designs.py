"""What remains of a grid when some of its axes are searched or fitted."""

from typing import NamedTuple

from mcsim.engine.experiment.grid import Cell, derived, following, with_axis, written_cells
from mcsim.engine.experiment.settings import Settings
from mcsim.errors import InputError
from mcsim.options import checked
from mcsim.written import canonical


class Group(NamedTuple):
    """A remaining cell. Its `designs`, whose derived axes are still formulas, are several if there is an average."""

    cell: Cell
    designs: list[Cell]


def _null_cell(settings: Settings) -> Cell:
    return checked("null_cell", settings.null_cell or {}, dict)


def with_null_cells(designs: list[Cell], settings: Settings) -> list[Cell]:
    """Adjusted power needs the null of each design beside it. A misspelt axis is left for the engine to name."""
    null = {axis: value for axis, value in _null_cell(settings).items() if axis in designs[0]}
    return designs + [design | null for design in designs]


def groups_of(settings: Settings, centre: Cell, is_adjusted: bool) -> list[Group]:
    """The cells that remain without the axes of `centre`. A null cell has no adjusted power to ask about."""
    grid = settings.grid
    for axis, value in centre.items():
        grid = with_axis(grid, axis, value)
    hidden = following(written_cells(grid), centre) | set(settings.average_over)
    null = _null_cell(settings)
    skips_null = is_adjusted and null and not null.keys() & hidden
    groups: dict[str, Group] = {}
    for design in written_cells(grid):
        cell = {axis: canonical(value) for axis, value in derived(design).items() if axis not in hidden}
        if not (skips_null and cell | null == cell):
            groups.setdefault(repr(cell), Group(cell, [])).designs.append(design)
    if not groups:
        raise InputError("every cell is a null cell, where power cannot be adjusted. Add an alternative to the grid.")
    return list(groups.values())


def as_grid(designs: list[Cell]) -> list[Cell]:
    """The union of some designs. Each value stands in a list, since it may be a list itself."""
    return [{axis: [value] for axis, value in design.items()} for design in designs]
