"""`python -m tools.quantiles DIR` prints a run's quantiles as the CSV that a method ships."""

import sys
from pathlib import Path

from mcsim.engine.store.folder import Folder
from mcsim.engine.store.summary import Summary


def as_csv(summary: Summary) -> str:
    """A line for each cell, with its axes other than T, and a column for each quantile."""
    axes = [axis for axis in summary.about.axes if axis != "T"]
    lines: dict[str, dict[str, float]] = {}
    for row in summary.table.to_pylist():
        lines.setdefault(",".join(str(row[axis]) for axis in axes), {})[row["measure"]] = row["value"]
    header = ",".join([*axes, *next(iter(lines.values()))])
    body = (",".join([cell, *(f"{value:.6g}" for value in values.values())]) for cell, values in lines.items())
    return "\n".join([header, *body])


if __name__ == "__main__":
    print(as_csv(Folder(Path(sys.argv[1])).summary()))
