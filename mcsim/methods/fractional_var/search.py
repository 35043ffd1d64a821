"""The search for d and b, and the choice among the likelihood's peaks."""

from typing import NamedTuple

import numpy as np

from mcsim.arrays import Floats, Integers, Mask
from mcsim.kernels.fractional_var.profile import RegressionColumns
from mcsim.methods.fractional_var.likelihood import Samples, loglik
from mcsim.methods.fractional_var.peaks import Points, peaks, scan
from mcsim.methods.fractional_var.specification import Specification

_ON_BOUND = (
    "d or b is on a bound, where standard errors and p-values do not hold. Widen `bounds`, or change the lags; "
    "if b has reached d, take equal=True."
)
_PASSED_OVER = (
    "The likelihood is higher at a peak or bound that was passed over for the peak with the largest b. Spare lags "
    "often make one near d/2. maximum='global' takes it."
)


class Maxima(NamedTuple):
    """The maximum that was taken, as (replications, models). `profile` and `peaks` are along b, for each of them."""

    d: Floats
    b: Floats
    loglik: Floats
    is_on_bound: Mask
    is_passed_over: Mask
    profile: Points
    peaks: Points

    @property
    def warnings(self) -> dict[str, Mask]:
        return {_ON_BOUND: self.is_on_bound.sum(axis=1) > 0, _PASSED_OVER: self.is_passed_over.sum(axis=1) > 0}


def maximise(
    samples: Samples, specification: Specification, regression: RegressionColumns, lags: Integers, ranks: Integers
) -> Maxima:
    """Fit the models whose `lags` and `ranks` broadcast to (replications, models).

    The search is along b. At each b, d is known, or equals b, or is found by a search of its own.
    """
    columns = np.broadcast_arrays(np.arange(len(samples.scale))[:, None], lags, ranks)
    shape, models = columns[0].shape, np.stack(columns, axis=2).reshape(-1, 3)
    is_tied = specification.is_tied(models[:, 1], models[:, 2])
    (least, greatest), known = specification.bounds, specification.d
    searches_d = known is None and not specification.equal

    def best_d(which: Integers, b: Floats) -> Points:
        def along_d(rows: Integers, d: Floats) -> Floats:
            return loglik(samples, regression, models[which[rows]], d, b[rows])

        found = peaks(along_d, scan(along_d, b, np.where(is_tied[which], b, greatest), 0.1))
        return found.best(found.y)

    def along_b(which: Integers, b: Floats) -> Floats:
        if searches_d:
            return best_d(which, b).y
        return loglik(samples, regression, models[which], b if known is None else np.full(b.size, known), b)

    high = np.full(len(models), known or greatest)
    low = np.where(is_tied, known or least, least)
    profile = scan(along_b, low, high, 0.1 if searches_d else 0.05)
    found = peaks(along_b, profile)
    highest = found.best(found.y)
    taken = highest
    if not specification.takes_global:  # the inner peak with the largest b, or else the higher end
        taken = found.best(~found.is_end, np.where(found.is_end, found.y, found.x))

    d, is_on_bound = (taken.x if known is None else high), taken.is_end & (low < high)
    if searches_d:
        inner = best_d(taken.function, taken.x)
        d, is_on_bound = inner.x, is_on_bound | (inner.is_end & ~is_tied)
    each = (d, taken.x, taken.y, is_on_bound, highest.y > taken.y)
    d, b, value, is_on_bound, is_passed_over = (np.reshape(flat, shape) for flat in each)
    return Maxima(d, b, value, is_on_bound, is_passed_over, profile, found)
