"""What the answers of a method mean is settled once, from all its cells, and written into the scores of its rows.

That is the value of its plain measures, the tail of its statistic, the bounds of its p-values, and which of its
numbers are vectors of length 1. Nothing is refused here: a measure that needs what is in doubt refuses later.
"""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from mcsim.arrays import Floats, Mask
from mcsim.engine.experiment.scores import Measure, Scores, shorthand
from mcsim.engine.measures.estimands import the_one
from mcsim.engine.measures.observations import USUAL_LEVEL, Observer, Values
from mcsim.engine.store.parts import Parts
from mcsim.engine.store.record import Row
from mcsim.errors import InputError
from mcsim.sampling.tails import Tail

_MOST_READ, _FEWEST_IN_A_CELL = 1_000_000, 256  # the replications of one method that are looked at
_OF_TESTS = re.compile(r"(statistic|pvalue|reject|critical_value)(_\w+)?|alpha|calibrate")
_FEWEST_AT_A_BOUND = 5
_SIDES: dict[tuple[bool, bool], Tail] = {(True, False): "lower", (False, True): "upper", (True, True): "both"}


def _run_of_rejections(ordered: Mask) -> int:
    return int(np.argmin(ordered))


def tail_shown(cells: Sequence[tuple[Floats, Mask]]) -> Tail | None:
    """The tail in which a test rejects, from the statistics and the decisions of each cell, or None if none shows.

    It rejects on a side if the statistics at that end of some cell all reject. If rejections also lie among the
    accepted statistics, as with a bootstrap, there must be more of them at the end than chance explains.
    """
    accepted = [statistics[~rejects] for statistics, rejects in cells if not rejects.all()]
    if not accepted:
        return None
    least, most = min(each.min() for each in accepted), max(each.max() for each in accepted)
    surprises, is_clean = np.zeros(2), True
    for statistics, rejects in cells:
        if rejects.all():
            middle = np.median(statistics)
            surprises[[middle < least, middle > most]] = math.inf
        elif rejects.any():
            ordered = rejects[np.lexsort([rejects, statistics])]
            runs = np.array([_run_of_rejections(ordered), _run_of_rejections(ordered[::-1])])
            surprises = np.maximum(surprises, -runs * math.log(rejects.mean()))
            is_clean &= bool(runs.sum() == rejects.sum())
    lower, upper = surprises > (0 if is_clean else math.log(200 * len(cells)))
    return _SIDES.get((bool(lower), bool(upper)))


def _smaller_half(pvalues: Floats) -> Mask:
    """P-values as decisions. Unless they are all the same, some reject and some do not."""
    if pvalues.min() == pvalues.max():
        return pvalues <= USUAL_LEVEL
    return (pvalues < np.median(pvalues)) | (pvalues == pvalues.min())


def pvalue_cap(pvalues: Floats) -> float | None:
    """The largest p-value, if they pile up there as they do at the end of a table. A bootstrap's thin out instead."""
    distinct, counts = np.unique(pvalues, return_counts=True)
    is_pile = counts[-1] >= max(_FEWEST_AT_A_BOUND, 3 * counts[1:-1].max(initial=0))
    return float(distinct[-1]) if is_pile and (distinct[-1] >= 0.1 or distinct.size > 10) else None


class _MethodRows:
    """The rows of one method in which any replication gave a value."""

    def __init__(self, rows: list[Row], parts: Parts, reps: Callable[[Row], int]) -> None:
        self._parts, self._reps = parts, reps
        observers = ((row, Observer(row.scores, row.cell, parts.names(row.job, reps(row)))) for row in rows)
        self._observed = [(row, observer) for row, observer in observers if observer.names]
        self._share = max(_MOST_READ // len(rows), _FEWEST_IN_A_CELL)
        self.names = list(dict.fromkeys(name for _, observer in self._observed for name in observer.names))
        # Rows that differ only in the values of their axes are read alike.
        self._kinds = {
            (row.scoring, *observer.stored, *(isinstance(value, int | float) for value in row.cell.values())): observer
            for row, observer in self._observed
        }.values()

    def _cells(self, *names: str) -> Iterator[tuple[Observer, Values]]:
        """The first replications of each cell that has these values. They are NaN in a failed one."""
        for row, observer in self._observed:
            if set(names) <= set(observer.stored):
                pieces = [each.values for each in self._parts.read(row.job, min(self._reps(row), self._share))]
                if pieces and set(names) <= pieces[0].keys():
                    yield observer, {name: np.concatenate([each[name] for each in pieces]) for name in pieces[0]}

    def absent(self, scores: Scores, stored: Sequence[str]) -> list[str]:
        """The values that only other cells have. Those of a test may be absent by design, unless a rate needs them."""
        is_undecided = scores.has("rejection") and not scores.reject and not {"pvalue", "reject"} & set(stored)
        return [name for name in self.names if name not in stored and (is_undecided or not _OF_TESTS.fullmatch(name))]

    def vectors(self) -> list[str]:
        """The vectors that have length 1 now and then. These never come as NAME and as NAME1 at once."""
        return [
            name
            for name in self.names
            if {f"{name}1", f"{name}2"} <= set(self.names)
            and all(np.isnan(each[name] + each[f"{name}1"]).all() for _, each in self._cells(name, f"{name}1"))
        ]

    def main_value(self) -> dict[str, str]:
        """The `main` value of the plain measures, or the `doubt` about it, as changes to the scores."""
        lacks, measures = dict[str, str](), list[Measure]()
        try:
            for each in self._kinds:
                scores = replace(each.scores, absent=self.absent(each.scores, each.stored))
                observer = Observer(scores, each.cell, each.stored)
                if observer.plain_measures:
                    measures += observer.plain_measures
                    found = observer.estimands.lacks(observer.plain_measures)
                    lacks |= {name: lacks.get(name) or lack for name, lack in found.items()}
            return {"main": the_one(lacks, measures), "doubt": ""} if measures else {}
        except InputError as error:
            return {"doubt": str(error)}

    def _decided(self) -> Iterator[tuple[Floats, Mask]]:
        for observer, values in self._cells("statistic"):
            by_pvalue = "pvalue" in values
            if by_pvalue or observer.decides:
                values = observer.completed(values, values["statistic"].size)
                answers = values["pvalue"] if by_pvalue else observer.rejections(shorthand("rejection"), values)
                known = ~np.isnan(values["statistic"] + answers)
                answers = np.broadcast_to(answers, known.size)[known]
                if known.any():
                    yield values["statistic"][known], _smaller_half(answers) if by_pvalue else answers != 0

    def tail(self) -> dict[str, Any]:
        """The `tail` and its basis, as changes to the scores, if a measure needs one and none is known."""
        if not any(
            each.scores.has("adjusted_power", "warp_speed", "quantile") and not each.scores.tail_basis
            for each in self._kinds
        ):
            return {}
        if not any(observer.is_test for observer in self._kinds):
            return {"tail": "upper", "tail_basis": "definition"}
        return {"tail": tail_shown(list(self._decided())), "tail_basis": "answers"}

    def _levels(self) -> dict[str, list[float]]:
        """The levels at which each p-value is read."""
        levels: dict[str, list[float]] = {}
        for observer in self._kinds:
            for measure in observer.measures:
                if measure.kind == "rejection" and (name := observer.pvalue_read_by(measure)):
                    levels.setdefault(name, []).append(observer.level_of(measure))
        return levels

    def _pvalues_unless_around(self, name: str, levels: list[float]) -> Floats:
        """The p-values of all cells, or none as soon as some lie below all the levels and some above."""
        found, has_lower, has_higher = [np.empty(0)], False, False
        for _, values in self._cells(name):
            found.append(pvalues := values[name][~np.isnan(values[name])])
            has_lower |= bool(np.any(pvalues <= min(levels)))
            has_higher |= bool(np.any(pvalues > max(levels)))
            if has_lower and has_higher:
                return np.empty(0)
        return np.concatenate(found)

    def pvalue_bounds(self) -> dict[str, dict[str, float]]:
        """Where a level reaches the value at which p-values are held, as changes to the scores."""
        caps, floors = {}, {}
        for name, levels in self._levels().items():
            if (pvalues := self._pvalues_unless_around(name, levels)).size:
                least = float(pvalues.min())
                if "calibrate" not in self.names and (cap := pvalue_cap(pvalues)) and cap <= max(levels):
                    caps[name] = cap
                if min(levels) < least < pvalues.max() and np.count_nonzero(pvalues == least) >= _FEWEST_AT_A_BOUND:
                    floors[name] = least
        return {"pvalue_caps": caps, "pvalue_floors": floors}


def _of_method(rows: list[Row], parts: Parts, reps: Callable[[Row], int]) -> Iterator[Row]:
    method = _MethodRows(rows, parts, reps)
    changes: dict[str, Any] = {"vectors": method.vectors(), **method.main_value(), **method.pvalue_bounds()}
    tail = method.tail()

    @cache
    def scoring(before: str, stored: tuple[str, ...]) -> str:
        scores = Scores.from_json(before)
        own_tail = {} if scores.tail_basis else tail
        return replace(scores, absent=method.absent(scores, stored) if stored else [], **changes, **own_tail).to_json()

    return (row._replace(scoring=scoring(row.scoring, tuple(parts.names(row.job, reps(row))))) for row in rows)


def settled(rows: Sequence[Row], parts: Parts, reps: Callable[[Row], int]) -> list[Row]:
    """The rows, with what the first `reps(row)` replications of all rows of a method show. A settled tail stays."""
    by_method: dict[str, list[Row]] = {}
    for row in rows:
        by_method.setdefault(row.method, []).append(row)
    found = {method: _of_method(own, parts, reps) for method, own in by_method.items()}
    return [next(found[row.method]) for row in rows]
