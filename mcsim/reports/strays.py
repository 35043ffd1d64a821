"""Printed rows that match no cell of a run, as after a slip in published.csv or with a smaller grid."""

from collections import Counter
from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher
from typing import Any

from mcsim.engine.store.published import NOT_AXES
from mcsim.engine.store.summary import Summary
from mcsim.reports.comparison import candidates, comparable
from mcsim.reports.names import label


def _nearest(text: str, values: Sequence[Any]) -> Any:
    numbers = [value for value in values if type(value) in (int, float)]
    if numbers and isinstance(number := comparable(text), float):
        return min(numbers, key=lambda value: abs(value - number))
    return max(values, key=lambda value: SequenceMatcher(None, text.lower(), label(value).lower()).ratio())


def _cause(theirs: Mapping[str, str], ours: Mapping[str, list[Any]], found: list[int]) -> str:
    """`ours` has the columns of the summary, each value as it is compared, and `found` the rows that fit."""
    if found:
        open_axes = [axis for axis, column in ours.items() if len({column[index] for index in found}) > 1]
        return f"{label(theirs['method'])} fits several cells (give {' and '.join(open_axes)})"
    given = {key: theirs[key] for key in ours if theirs.get(key) or key in ("method", "measure")}
    if absent := [key for key, text in given.items() if comparable(text) not in ours[key]]:
        absent = absent[:1]  # so that the rows of a value which the grid leaves out are named together
        nearest = {key: _nearest(given[key], list(dict.fromkeys(ours[key]))) for key in absent}
    else:  # each label exists, but not all in one row
        rows = [dict(zip(given, row, strict=True)) for row in zip(*(ours[key] for key in given), strict=True)]
        others = ({key: row[key] for key in given if row[key] != comparable(given[key])} for row in rows)
        nearest, absent = min(others, key=len), list(given)
    printed = ", ".join(f"{key}={label(given[key])}" for key in absent)
    return f"{printed} (nearest: {', '.join(f'{key}={label(value)}' for key, value in nearest.items())})"


def strays(summary: Summary, printed: Sequence[Mapping[str, str]], most: int = 6) -> list[str]:
    """A sentence that names up to `most` causes, each with the nearest label of the run. No sentence if all match."""
    if summary.about.departures or not len(summary.table):
        return []
    lost = [(theirs, found) for theirs, found in candidates(summary, printed) if len(found) != 1]
    if not lost:
        return []
    keys = [*(axis for axis in summary.about.axes if axis not in NOT_AXES), "method", "measure"]
    ours = {key: [comparable(value) for value in summary.table[key].to_pylist()] for key in keys}
    causes = Counter(_cause(theirs, ours, found) for theirs, found in lost)
    rarest_first = sorted(causes, key=causes.__getitem__)  # a slip is rare, and a smaller grid leaves out many
    named = [cause if causes[cause] == 1 else f"{causes[cause]} with {cause}" for cause in rarest_first[:most]]
    if len(causes) > most:
        named.append("and others, which `mcsim compare` lists")
    count = "1 printed row matches" if len(lost) == 1 else f"{len(lost)} printed rows match"
    return [f"{count} no cell of this run: {'; '.join(named)}."]
