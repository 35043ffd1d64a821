"""What a run consists of, as plain data: enough to summarise its replications without any of its code."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import MISSING, dataclass, field, fields, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, Self

import pyarrow as pa

from mcsim.digest import digest
from mcsim.engine.experiment.grid import Cell, describe
from mcsim.engine.experiment.scores import Scores
from mcsim.errors import InputError

_decoded = lru_cache(maxsize=1024)(Scores.from_json)


@lru_cache(maxsize=1024)
def _as_null(own: str, of_alternative: str) -> str:
    """The scoring of a null row that ranks its samples as the alternative does, whatever is measured in it."""
    scores = _decoded(of_alternative)
    measures = [measure for measure in scores.measures or () if measure.kind == "adjusted_power"]
    return replace(_decoded(own), measures=measures, tail=scores.tail, tail_basis=scores.tail_basis).to_json()


class Row(NamedTuple):
    """One method in one cell. `job` names its stored replications; `scoring` is the JSON of its `scores`."""

    cell: Cell
    method: str
    job: str
    scoring: str

    @property
    def scores(self) -> Scores:
        return _decoded(self.scoring)

    def with_scores(self, **changes: Any) -> Self:
        return self._replace(scoring=replace(self.scores, **changes).to_json())

    @property
    def is_null(self) -> bool:
        """Whether the cell is its own null cell, so that a rate of rejection in it is a size."""
        return bool(self.scores.null_cell) and self.cell | self.scores.null_cell == self.cell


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


@dataclass(frozen=True)
class About:
    """What a run's plan and summary say of its experiment."""

    format: int
    experiment: str
    description: str
    seed: int | str  # a multirun lists its seeds
    reps: int
    mcse: float | None
    axes: list[str]
    average_over: list[str]
    share_shocks: list[str]
    table: dict[str, Any]  # the experiment's layout: rows, columns and digits
    departures: list[str]  # the overrides that changed the design
    plot: list[dict[str, Any]] = field(default_factory=list)
    labels: dict[str, str] = field(default_factory=dict)

    def to_json(self) -> dict[str, Any]:
        """As it is stored and hashed. A field that has a default is left out while it is empty."""
        required = {each.name for each in fields(self) if each.default is each.default_factory is MISSING}
        return {key: value for key, value in vars(self).items() if value or key in required}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        return cls(**{each.name: stored[each.name] for each in fields(cls) if each.name in stored})


@dataclass(frozen=True)
class Record:
    """A run as plan.parquet holds it: a row for each method in each cell."""

    about: About
    rows: list[Row]

    @cached_property
    def id(self) -> str:
        running = digest(self.about.to_json())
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

    def with_rows(self, rows: list[Row]) -> "Record":
        """The same run, under the same id, with its rows scored in another way."""
        record = Record(self.about, rows)
        record.__dict__["id"] = self.id
        return record

    def null_row(self, row: Row) -> Row | None:
        """The same method in the cell against which this row's power is adjusted, if it is."""
        if not row.scores.has("adjusted_power"):
            return None
        null = row.cell | row.scores.null_cell
        for other in self.cells.get(cell_key(null), ()):
            if other.method == row.method:
                return other._replace(scoring=_as_null(other.scoring, row.scoring))
        raise InputError(f"{row.method} does not run in the null cell {describe(null)}. Add that cell to the grid.")

    def to_table(self) -> pa.Table:
        columns = {axis: axis_column([row.cell[axis] for row in self.rows]) for axis in self.about.axes}
        return pa.table(columns | {name: [getattr(row, name) for row in self.rows] for name in Row._fields[1:]})

    @classmethod
    def from_table(cls, about: About, table: pa.Table) -> "Record":
        cells = table.select(about.axes).to_pylist()
        return cls(about, list(map(Row, cells, *(table[name].to_pylist() for name in Row._fields[1:]))))
