"""Each method's measures less those of one method, on the same samples.

To first order, the error of a measure is a sum of one term for each replication: its influence. Replications are
independent, so the variance of a difference is the sum of the squared differences of two methods' influences.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from mcsim.arrays import Floats
from mcsim.engine.experiment.scores import MEDIANS, RATES, Measure
from mcsim.engine.measures.adjusting import AdjustedTest, warp_speed
from mcsim.engine.measures.estimates import Estimate, quantile, se_ratio
from mcsim.engine.measures.observations import USUAL_LEVEL
from mcsim.engine.measures.replications import Replications
from mcsim.engine.measures.summarising import SummaryLine, assembled, tally
from mcsim.engine.store.record import Record, Row
from mcsim.engine.store.summary import Summary
from mcsim.errors import InputError, unknown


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


def _difference(stored: Replications, record: Record, rows: list[Row], measure: Measure) -> Estimate:
    common, observed = _on_common_samples(stored, rows, measure)
    null_common, null_observed = common, observed
    if is_adjusted := measure.kind == "adjusted_power":
        null_rows = list(filter(None, map(record.null_row, rows)))
        null_common, null_observed = _on_common_samples(stored, null_rows, measure)
    if min(common.size, null_common.size) < 2:
        return Estimate(measure.name, math.nan, math.nan, common.size, measure.kind in RATES)
    if not is_adjusted and any(np.isinf(x).any() for x in observed):
        remark = "nan, since the value is infinite in some replications"
        return Estimate(measure.name, math.nan, math.nan, common.size, measure.kind in RATES, remarks=(remark,))
    # Terms are added by the number of the replication, which is right also where cells share their shocks.
    difference, terms = 0.0, np.zeros(max(common[-1], null_common[-1]) + 1)
    for sign, row, x, null in zip((1, -1), rows, observed, null_observed, strict=True):
        if is_adjusted:
            test, level = AdjustedTest.of(measure, row.scores, x, null), stored.observer(row).level_of(measure)
            rejected = test.rejected(level)
            value, influences = rejected.mean(), _centred(rejected)
            terms[null_common] += sign * test.null_influences(level)
        elif measure.kind == "warp_speed":
            value, influences = warp_speed(measure, row.scores, x, stored.observer(row).level_of(measure))
        else:
            value, influences = _influences(measure, x)
        difference += sign * value
        terms[common] += sign * influences
    mcse = math.sqrt(terms @ terms * common.size / (common.size - 1))
    return Estimate(measure.name, float(difference), mcse, common.size, measure.kind in RATES)


def _lines(stored: Replications, record: Record, row: Row, rival: Row) -> Iterator[SummaryLine]:
    """A line for each measure that both methods have."""
    theirs = {each.name: each for each in stored.observer(rival).measures}
    both = [tally(each, stored.parts, stored.reps(each)) for each in (row, rival)]
    failed, warned = sum(each.failed for each in both), sum(each.warned for each in both)
    alone = [{estimate.measure: estimate for estimate in each.tally.estimates()} for each in both]
    for measure in stored.observer(row).measures:
        if theirs.get(measure.name) == measure:
            own, other = (each[measure.name] for each in alone)
            estimate = _difference(stored, record, [row, rival], measure)
            of_rival = (f"{remark}: {rival.method}." for remark in other.remarks if remark not in own.remarks)
            remarks = (*estimate.remarks, *own.remarks, *of_rival)
            estimate = estimate._replace(lacking=own.lacking + other.lacking, remarks=remarks)
            yield SummaryLine(row.cell, row.method, estimate, failed, warned, USUAL_LEVEL, row.is_null)


def versus(stored: Replications, record: Record, method: str) -> Summary:
    """The summary of the differences from `method`."""
    methods = dict.fromkeys(row.method for row in record.rows)
    if method not in methods:
        raise InputError(f"--versus: {unknown('method', method, methods)}")
    lines, left_out = list[SummaryLine](), dict[str, None]()
    for rows in record.cells.values():
        rival = next((row for row in rows if row.method == method), None)
        for row in (row for row in rows if row is not rival):
            found = list(_lines(stored, record, row, rival)) if rival else []
            lines += found
            if not found:
                left_out[row.method] = None
    if not lines:
        raise InputError(
            f"no other method has a cell and a measure in common with {method}. "
            "Choose another, or name a measure for all, as in `--measures rmse`."
        )
    return replace(
        assembled(record, lines), versus=method, left_out={"no measure in common with the rival": list(left_out)}
    )
