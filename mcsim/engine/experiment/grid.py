"""From a grid to its cells.

A grid maps each axis to its values, and its cells are their product. A list of grids is their union. It may stand
for the whole grid or under any key of one, whose name then means nothing, unless an axis of that
name labels the designs. That also serves for linked axes.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from itertools import product
from typing import Any

from mcsim.engine.experiment.expansion import check_size
from mcsim.engine.experiment.expressions import is_lookup, references, resolve
from mcsim.engine.experiment.values import MOST_CELLS
from mcsim.errors import InputError, located
from mcsim.written import canonical

Cell = dict[str, Any]
_MOST_DERIVED = 100_000  # numbers in one value of an axis that refers to others
_RESERVED = ("method", "measure", "value", "mcse", "reps", "failed", "job", "scoring")


def _is_design(value: Any, key: str) -> bool:
    """Whether a value is a grid of its own. A mapping may also be a lookup, or under `dist` a law."""
    is_law = key == "dist" and isinstance(value, dict) and value.keys() & {"name", "_target_", "resample"}
    return isinstance(value, dict) and not is_lookup(value) and not is_law


def _designs(values: Any, key: str = "") -> list[Any] | None:
    """The grids of a union, or None for the values of an axis."""
    if isinstance(values, list) and values and all(_is_design(value, key) for value in values):
        return values
    return None


def _listed(axis: str, values: Any) -> list[Any]:
    listed = values if isinstance(values, list) else [values]
    if not listed:
        raise InputError(f"grid.{axis} has no values. Give at least one.")
    if any(_is_design(value, axis) for value in listed):
        raise InputError(f"grid.{axis} must be a list of values, or a list of designs that are all mappings.")
    laws = [value for value in listed if isinstance(value, dict) and not is_lookup(value)]
    if any(map(callable, [*listed, *(item for law in laws for item in law.values())])):
        raise InputError(
            f"grid.{axis} holds a function, which cannot label a cell. Give the axis names, and choose by them: "
            f"{{'by': '{axis}', 'first': f, 'second': g}}."
        )
    return listed


def _size(grid: Any) -> int:
    if designs := _designs(grid):
        return sum(map(_size, designs))
    if not isinstance(grid, dict):
        raise InputError("grid must map each axis to its values, as in `grid: {T: [100, 500]}`.")
    return math.prod(_size(v) if _designs(v, axis) else len(_listed(axis, v)) for axis, v in grid.items())


def axes_of(grid: Any) -> list[str]:
    """The axes, in the order of their first appearance."""
    if designs := _designs(grid):
        return list(dict.fromkeys(axis for design in designs for axis in axes_of(design)))
    groups = (axes_of(values) if _designs(values, axis) else [axis] for axis, values in grid.items())
    return list(dict.fromkeys(axis for group in groups for axis in group))


def labelling_axes(grid: Any) -> set[str]:
    """The axes that label the designs of a union, which stands under their own name."""
    if designs := _designs(grid):
        return set().union(*map(labelling_axes, designs))
    unions = {key: values for key, values in grid.items() if _designs(values, key)}
    return {key for key, values in unions.items() if key in axes_of(values)}.union(
        *map(labelling_axes, unions.values())
    )


def with_axis(grid: Any, axis: str, values: Any) -> Any:
    """The grid with these values of an axis in every design. With None, the axis is removed."""
    _size(grid)

    def without(part: Any) -> Any:
        if designs := _designs(part):
            return [without(design) for design in designs]
        return {key: without(item) if _designs(item, key) else item for key, item in part.items() if key != axis}

    if _designs(grid):
        return [with_axis(design, axis, values) for design in grid]
    rest = without(grid) | ({} if values is None else {axis: values})
    return {key: rest[key] for key in [*grid, axis] if key in rest}


def _combinations(grid: Any) -> Iterator[Cell]:
    if designs := _designs(grid):
        for design in designs:
            yield from _combinations(design)
        return
    factors = [
        list(_combinations(values)) if _designs(values, axis) else [{axis: value} for value in _listed(axis, values)]
        for axis, values in grid.items()
    ]
    # A design's own value of an axis wins over one given for all designs.
    order = sorted(range(len(factors)), key=[bool(_designs(values, axis)) for axis, values in grid.items()].__getitem__)
    for parts in product(*factors):
        yield {axis: value for index in order for axis, value in parts[index].items()}


def derived(written: Cell) -> Cell:
    """The cell with the values that refer to its other axes worked out."""
    cell = dict(written)
    waiting = {axis: needed for axis, value in cell.items() if (needed := references(value))}
    while waiting:
        ready = [axis for axis, needed in waiting.items() if not needed & waiting.keys()]
        if not ready:
            raise InputError(f"grid: {' and '.join(waiting)} cannot be derived from itself. Give it values.")
        for axis in ready:
            with located(f"grid.{axis}"):
                cell[axis] = resolve(cell[axis], cell)
            check_size(cell[axis], f"grid.{axis}", room=_MOST_DERIVED)
            del waiting[axis]
    return cell


def written_cells(grid: Any) -> list[Cell]:
    """The cells, with values yet to be derived. Each has every axis, with None for one that its design lacks."""
    if (size := _size(grid)) > MOST_CELLS:
        raise InputError(f"the grid has {size:,} cells, and the limit is {MOST_CELLS:,}. Split or coarsen it.")
    blank = dict.fromkeys(axes_of(grid))
    for axis in blank:
        if not isinstance(axis, str) or not axis.isidentifier() or axis in _RESERVED:
            raise InputError(f"grid.{axis}: an axis needs a plain name that is none of {', '.join(_RESERVED)}.")
    return [blank | cell for cell in _combinations(grid)]


def following(written: Sequence[Cell], axes: Collection[str]) -> set[str]:
    """These axes, and all that the written cells derive from them."""
    found = set(axes)
    while more := {axis for cell in written for axis, value in cell.items() if references(value) & found} - found:
        found |= more
    return found


def cells_of(grid: Any) -> list[Cell]:
    """The distinct cells."""
    return list({repr(cell): cell for cell in map(canonical, map(derived, written_cells(grid)))}.values())


def describe(cell: Cell) -> str:
    return ", ".join(f"{axis}={canonical(value)}" for axis, value in cell.items() if value is not None)
