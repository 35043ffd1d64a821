"""What a run consists of, as plain data: enough to summarise its replications without any of its code."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import pyarrow as pa

from mcsim.digest import digest
from mcsim.engine.experiment.expressions import is_lookup
from mcsim.engine.experiment.grid import Cell, describe
from mcsim.errors import InputError

_decoded = lru_cache(maxsize=1024)(json.loads)


class Row(NamedTuple):
    """One method in one cell. `job` names its stored replications; `scoring` is JSON from `measures.scoring`."""

    cell: Cell
    method: str
    job: str
    scoring: str

    @property
    def scores(self) -> dict[str, Any]:
        return _decoded(self.scoring)

    @property
    def is_null(self) -> bool:
        """Whether the cell is its own null cell, so that a rate of rejection in it is a size."""
        return "null_cell" in self.scores and self.cell | self.scores["null_cell"] == self.cell


def axis_column(values: Sequence[Any]) -> pa.Array:
    """The values of an axis as whole numbers, numbers or booleans, or else as text."""
    kinds = {type(value) for value in values if value is not None}
    if kinds in ({int}, {bool}) and all(abs(value or 0) < 2**63 for value in values):
        return pa.array(values)
    if kinds <= {int, float}:
        return pa.array([None if value is None else float(value) for value in values], pa.float64())
    return pa.array([v if v is None or isinstance(v, str) else json.dumps(v) for v in values], pa.string())


def cell_key(cell: Cell) -> tuple[Any, ...]:
    return tuple(json.dumps(value) if isinstance(value, list | dict) else value for value in cell.values())


def _restored(value: Any) -> Any:
    if isinstance(value, list):
        return [_restored(item) for item in value]
    if not isinstance(value, dict):
        return value
    restored = {}
    for key, item in value.items():
        with suppress(ValueError):
            if is_lookup(value) and not isinstance(json.loads(key), list | dict | str):
                key = json.loads(key)
        restored[key] = _restored(item)
    return restored


def settings_of(manifest: Mapping[str, Any]) -> dict[str, Any]:
    """The settings of a run, as they were before JSON made text of the keys of lookups."""
    return _restored(manifest["config"])


@dataclass(frozen=True)
class Record:
    """`about` has the experiment's name, its axes, seed, reps, mcse and the layout of its table."""

    about: dict[str, Any]
    rows: list[Row]

    @cached_property
    def id(self) -> str:
        running = digest(self.about)
        for start in range(0, len(self.rows), 1000):
            running = digest(running, self.rows[start : start + 1000])
        return running[:12]

    @cached_property
    def cells(self) -> dict[tuple[Any, ...], list[Row]]:
        """The rows of each cell."""
        grouped: dict[tuple[Any, ...], list[Row]] = {}
        for row in self.rows:
            grouped.setdefault(cell_key(row.cell), []).append(row)
        return grouped

    def null_row(self, row: Row) -> Row | None:
        """The same method in the cell against which this row's power is adjusted, if it is."""
        if all(measure["kind"] != "adjusted_power" for measure in row.scores["measures"] or ()):
            return None
        null = row.cell | row.scores["null_cell"]
        for other in self.cells.get(cell_key(null), ()):
            if other.method == row.method:
                return other
        raise InputError(f"{row.method} does not run in the null cell {describe(null)}. Add that cell to the grid.")

    def to_table(self) -> pa.Table:
        columns = {axis: axis_column([row.cell[axis] for row in self.rows]) for axis in self.about["axes"]}
        return pa.table(columns | {name: [getattr(row, name) for row in self.rows] for name in Row._fields[1:]})

    @classmethod
    def from_table(cls, about: dict[str, Any], table: pa.Table) -> "Record":
        cells = table.select(about["axes"]).to_pylist()
        return cls(about, list(map(Row, cells, *(table[name].to_pylist() for name in Row._fields[1:]))))
