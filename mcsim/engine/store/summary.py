"""summary.parquet: a row for each measure of each method in each cell, and what a report must know of them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import pyarrow as pa

from mcsim.engine.store.failures import CountedMessage
from mcsim.engine.store.record import About
from mcsim.sampling.tails import Tail

if TYPE_CHECKING:
    import pandas as pd

_NOT_STORED = {"stored": False}


class Completion(NamedTuple):
    """How far an unfinished run has come."""

    stored: int  # replications, summed over the methods in each cell
    wanted: int  # the same, as far as is known
    left_out: int  # methods in cells that cannot be measured yet
    absent_runs: int = 0  # of a multirun, which have nothing yet


@dataclass(frozen=True)
class Summary:
    """`table` has the axes, and then method, measure, value, mcse, reps and failed. Rows are counted from 0."""

    table: pa.Table = field(metadata=_NOT_STORED)
    about: About = field(metadata=_NOT_STORED)
    run: str  # its id
    rates: list[str]  # the measures that are shares
    own_measures: list[str] | None = None  # those that the user defined; None in a summary that does not say
    null_axes: list[str] = field(default_factory=list)  # those of `null_cell`
    null_rows: list[int] = field(default_factory=list)  # the rows in a null cell
    levels: dict[str, list[int]] = field(default_factory=dict)  # the rows of each nominal level other than 5%
    remarks: dict[str, list[int]] = field(default_factory=dict)  # the rows of each thing that a table must say
    tails: dict[str, Tail] = field(default_factory=dict)  # of the methods whose answers showed one, if it was needed
    estimates: dict[str, str] = field(default_factory=dict)  # of the methods whose entry names one
    failures: list[CountedMessage] = field(default_factory=list)
    warnings: list[CountedMessage] = field(default_factory=list)
    warned_rows: list[list[int]] = field(default_factory=list)  # each row that has warnings, and its count of them
    # Only a report sets these:
    unfinished: Completion | None = field(default=None, metadata=_NOT_STORED)
    versus: str | None = field(default=None, metadata=_NOT_STORED)  # the method from which each number differs
    is_relative: bool = field(default=False, metadata=_NOT_STORED)  # whether each is a ratio to that method instead
    left_out: dict[str, list[str]] = field(default_factory=dict, metadata=_NOT_STORED)  # the methods, by the cause
    strays: list[str] = field(default_factory=list, metadata=_NOT_STORED)  # on printed rows that match no cell

    def messages(self) -> dict[str, Any]:
        """The failures and the warnings, as plain data."""
        return {
            "failures": [dict(vars(each)) for each in self.failures],
            "warnings": [dict(vars(each)) for each in self.warnings],
        }

    def to_frame(self) -> "pd.DataFrame":
        frame = self.table.to_pandas()
        frame.attrs = self.messages()
        return frame

    def to_json(self) -> dict[str, Any]:
        """What the file holds beside the table."""
        return self.about.to_json() | {name: getattr(self, name) for name in _stored_fields()} | self.messages()

    @classmethod
    def from_json(cls, table: pa.Table, stored: Mapping[str, Any]) -> Self:
        found = {name: stored[name] for name in _stored_fields() if name in stored}
        for name in ("failures", "warnings"):
            found[name] = [CountedMessage(**each) for each in stored.get(name, ())]
        return cls(table, About.from_json(stored), **found)


def _stored_fields() -> list[str]:
    return [each.name for each in fields(Summary) if each.metadata != _NOT_STORED]
