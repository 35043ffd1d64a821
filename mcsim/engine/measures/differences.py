"""Each method's measures less those of one method, or over them, on the same samples.

To first order, the error of a measure is a sum of one term for each replication: its influence. Replications are
independent, so the variance of a difference is the sum of the squared differences of two methods' influences.
A ratio a / b has the influence (da - db a / b) / b.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from mcsim.arrays import Floats
from mcsim.engine.experiment.scores import MEDIANS, RATES, Measure
from mcsim.engine.measures.adjusting import AdjustedTest, warp_speed
from mcsim.engine.measures.estimates import Estimate, quantile, se_ratio
from mcsim.engine.measures.observations import USUAL_LEVEL
from mcsim.engine.measures.replications import Replications
from mcsim.engine.measures.summarising import SummaryLine, assembled, tally
from mcsim.engine.store.record import Record, Row, cell_key
from mcsim.engine.store.summary import Summary
from mcsim.errors import InputError, unknown

_CLEAR_OF_ZERO = 3  # standard errors; a ratio to anything nearer to 0 is far from normal


class Paired(NamedTuple):
    """One measure of two methods on their common samples. `terms` has a row of influences for each method."""

    values: Floats
    terms: Floats
    reps: int
    remarks: tuple[str, ...] = ()

    def error(self, first: float, second: float) -> float:
        """The standard error of the sum of the two values with these weights."""
        return float(np.linalg.norm(first * self.terms[0] + second * self.terms[1]))


def _centred(x: Floats) -> Floats:
    """The influences on the mean of x."""
    return (x - x.mean()) / x.size


def _influences(measure: Measure, observed: Floats) -> tuple[float, Floats]:
    """A measure other than adjusted power, and the influence of each replication on it."""
    kind, x = measure.kind, observed[0]
    if kind == "se_ratio":
        return se_ratio(*observed)
    if kind == "quantile" or kind in MEDIANS:
        p = measure.probability or 0.5
        value, se = quantile(x, p)
        return value, _centred(1.0 * (x > value)) * se / math.sqrt(p * (1 - p) / x.size)
    if kind in ("sd", "var"):
        x = (x - x.mean()) ** 2 * x.size / (x.size - 1)
    if kind in ("sd", "rmse") and (root := math.sqrt(x.mean())):
        return root, _centred(x) / (2 * root)
    return x.mean(), _centred(x)


def _on_common_samples(stored: Replications, rows: list[Row], measure: Measure) -> tuple[Any, list[Floats]]:
    """The replications in which both methods gave a number, and what each gave in them."""
    observed = [stored.observed(row, measure) for row in rows]
    common = np.flatnonzero(~np.isnan(observed[0][0]) & ~np.isnan(observed[1][0]))
    return common, [each[:, common] for each in observed]


def _in_one_cell(stored: Replications, record: Record, rows: list[Row], measure: Measure) -> Paired:
    common, observed = _on_common_samples(stored, rows, measure)
    null_common, null_observed = common, observed
    if is_adjusted := measure.kind == "adjusted_power":
        null_rows = list(filter(None, map(record.null_row, rows)))
        null_common, null_observed = _on_common_samples(stored, null_rows, measure)
    undefined = Paired(np.full(2, np.nan), np.full((2, 1), np.nan), common.size)
    if min(common.size, null_common.size) < 2:
        return undefined
    if not is_adjusted and any(np.isinf(x).any() for x in observed):
        return undefined._replace(remarks=("nan, since the value is infinite in some replications",))
    # Terms are added by the number of the replication, which is right also where cells share their shocks.
    values, terms = np.empty(2), np.zeros((2, max(common[-1], null_common[-1]) + 1))
    for side, (row, x, null) in enumerate(zip(rows, observed, null_observed, strict=True)):
        if is_adjusted:
            test, level = AdjustedTest.of(measure, row.scores, x, null), stored.observer(row).level_of(measure)
            rejected = test.rejected(level)
            values[side], influences = rejected.mean(), _centred(rejected)
            terms[side, null_common] += test.null_influences(level)
        elif measure.kind == "warp_speed":
            values[side], influences = warp_speed(measure, row.scores, x, stored.observer(row).level_of(measure))
        else:
            values[side], influences = _influences(measure, x)
        terms[side, common] += influences
    return Paired(values, terms * math.sqrt(common.size / (common.size - 1)), common.size)


def paired(stored: Replications, record: Record, couples: Sequence[list[Row]], measure: Measure) -> Paired:
    """The mean of a measure over some cells, each of which is given by the rows of the two methods."""
    cells = [_in_one_cell(stored, record, rows, measure) for rows in couples]
    terms = np.zeros((2, max(cell.terms.shape[1] for cell in cells)))
    for cell in cells:
        terms[:, : cell.terms.shape[1]] += cell.terms / len(cells)
    values, reps = np.mean([cell.values for cell in cells], axis=0), sum(cell.reps for cell in cells) // len(cells)
    return Paired(values, terms, reps, tuple(dict.fromkeys(remark for cell in cells for remark in cell.remarks)))


def _difference(pair: Paired) -> tuple[float, float, tuple[str, ...]]:
    return float(pair.values[0] - pair.values[1]), pair.error(1, -1), ()


def _ratio(pair: Paired) -> tuple[float, float, tuple[str, ...]]:
    """With its standard error, and any remark."""
    own, other = map(float, pair.values)
    if other == 0:
        return math.nan, math.nan, ("nan, since the benchmark's number is 0",)
    ratio = own / other
    if (error := pair.error(1, -ratio) / abs(other)) and abs(other) < _CLEAR_OF_ZERO * pair.error(0, 1):
        remark = f"A ratio to a number within {_CLEAR_OF_ZERO} standard errors of 0 says little, and is given no error."
        return ratio, math.nan, (remark,)
    return ratio, error, ()


def _compared(measure: Measure, pair: Paired, alone: list[Estimate], rival: str, is_relative: bool) -> Estimate:
    """The difference or the ratio, with the remarks on the two methods' own estimates, of which the rival's is last."""
    value, mcse, remarks = _ratio(pair) if is_relative else _difference(pair)
    own = alone[0].remarks
    of_rival = [f"{remark}: {rival}." for remark in alone[-1].remarks if remark not in own]
    lacking, remarks = sum(each.lacking for each in alone), (*pair.remarks, *remarks, *own, *of_rival)
    return Estimate(measure.name, value, mcse, pair.reps, measure.kind in RATES, lacking, remarks)


def _lines(stored: Replications, record: Record, couples: list[list[Row]], is_relative: bool) -> Iterator[SummaryLine]:
    """A line for each measure that both methods have."""
    (row, rival), is_null = couples[0], all(row.is_null for row, _ in couples)
    rows = [each for couple in couples for each in couple[: 1 if row is rival else 2]]
    tallies = [tally(each, stored.parts, stored.reps(each)) for each in rows]
    failed, warned = sum(each.failed for each in tallies), sum(each.warned for each in tallies)
    alone = [{estimate.measure: estimate for estimate in each.tally.estimates()} for each in tallies]
    offered = [stored.observer(each).measures for each in rows]
    for measure in (each for each in offered[0] if all(each in others for others in offered)):
        pair, estimates = paired(stored, record, couples, measure), [each[measure.name] for each in alone]
        estimate = _compared(measure, pair, estimates, rival.method, is_relative)
        yield SummaryLine(row.cell, row.method, estimate, failed, warned, USUAL_LEVEL, is_null)


def _couples(record: Record, method: str, is_relative: bool) -> list[list[list[Row]]]:
    """For each number of the summary, its rows, each followed by the row of `method` in that cell if there is one."""
    pooled = dict.fromkeys(record.about.average_over if is_relative else ())  # a ratio is that of the two means
    groups: dict[Any, list[list[Row]]] = {}
    for rows in record.cells.values():
        rivals = [row for row in rows if row.method == method]
        for row in rows:
            if is_relative or row.method != method:
                groups.setdefault((cell_key(row.cell | pooled), row.method), []).append([row, *rivals])
    return list(groups.values())


def versus(stored: Replications, record: Record, method: str, *, is_relative: bool = False) -> Summary:
    """The summary of the differences from `method`, or of the ratios to it. Its own ratios of 1 are there too."""
    methods = dict.fromkeys(row.method for row in record.rows)
    if method not in methods:
        raise InputError(f"--{'relative' if is_relative else 'versus'}: {unknown('method', method, methods)}")
    lines, left_out = list[SummaryLine](), dict[str, None]()
    for couples in _couples(record, method, is_relative):
        has_rival = all(len(couple) == 2 for couple in couples)
        found = list(_lines(stored, record, couples, is_relative)) if has_rival else []
        lines += found
        if not found:
            left_out[couples[0][0].method] = None
    if all(line.method == method for line in lines):
        raise InputError(
            f"no other method has a cell and a measure in common with {method}. "
            "Choose another, or name a measure for all, as in `--measures rmse`."
        )
    causes = {"no measure in common with the rival": list(left_out)}
    return replace(assembled(record, lines), versus=method, is_relative=is_relative, left_out=causes)
