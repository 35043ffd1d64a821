"""The relation among some series, and how much less memory it has than they do."""

from contextlib import suppress
from copy import copy

import numpy as np

from mcsim.arrays import Floats, Mask
from mcsim.errors import InputError
from mcsim.methods.cointegration.fully_modified import fmnbls
from mcsim.methods.common import fits, transforms
from mcsim.methods.common.decisions import interval_of
from mcsim.methods.framework.method import Output, method
from mcsim.methods.framework.tuning import Bandwidth, Exponent, bandwidth
from mcsim.methods.long_memory.cycles import without_seasons
from mcsim.methods.long_memory.one_answer import best_fit
from mcsim.methods.long_memory.restricted import BOUNDS
from mcsim.sampling.batch import Batch, Series

_STRONG = 0.3  # the least b at which fmnbls removes most of the slope's bias


def with_first(batch: Batch, y: int) -> Batch:
    """The batch with this column as y. It has the same series, so that what was computed of each serves every order."""
    turned = copy(batch)
    turned.series, turned.memory = (batch.series[y], *batch.series[:y], *batch.series[y + 1 :]), {}
    return turned


def shows_less_memory(b: Floats, se_d: Floats, is_unequal: Mask) -> Mask:
    """Whether a relation has less memory than each series. If their memories seem to differ, it must clearly have."""
    return b > np.where(is_unequal, 2 * se_d, 0)


def _residual(batch: Batch, beta: Floats) -> Series:
    return Series(transforms.residual_of([series.values for series in batch.series], beta))


@method(estimate="b")
def relation(batch: Batch, *, m: Bandwidth = None, delta_m: Exponent = 0.65) -> Output:
    """The relation y - x'beta, its memory and its strength, as `mcsim test` gives them. It tests nothing.

    d is the `memory` of the residual, and b is the least `memory` of the series less d. So a b of 0 or less shows no
    relation. beta is `nbls` of the series without their seasons. Where that gives a b of 0.3 or more and `fmnbls`
    does not warn of bias, beta is that of `fmnbls`. If b is then above 0.3 + 1.645 se_d, beta has an se and a 95%
    interval from lower to upper. Elsewhere none is valid, and they are None. They presume cointegration.

    `m` is the bandwidth of `memory` and `nbls`, by default floor(T^delta_m). Returns beta, se, lower and upper, each
    with one entry a regressor; b, d, its standard error se_d, m, and residuals, with one entry a row of the data.
    """
    m, plain = bandwidth(batch.T, m, delta_m, least=max(3, batch.p - 1), lost=1), without_seasons(batch)
    least = np.min([best_fit(series, m)[0] for series in batch.series], axis=0)
    beta = fits.slope(plain, m)
    residual, se = _residual(batch, beta), np.ma.array(beta.copy(), mask=True)
    is_strong = least - best_fit(residual, m)[0] >= _STRONG
    if is_strong.any():
        with suppress(InputError):  # too short for its three bands
            modified = fmnbls.method.compute(plain)
            is_valid = (is_strong & ~np.any([*modified.warnings.values()], axis=0))[:, None].repeat(batch.p - 1, 1)
            beta = np.where(is_valid, modified.values["beta"], beta)
            residual, se = _residual(batch, beta), np.ma.array(modified.values["se"], mask=~is_valid)
    d, se_d = best_fit(residual, m)
    se[~(least - d > _STRONG + 1.645 * se_d)] = np.ma.masked  # nearer to that limit, an interval covers too seldom
    values = {"beta": beta, "se": se, **interval_of(beta, se), "b": least - d, "d": d, "se_d": se_d, "m": m}
    return Output(values, warnings=fits.at_bound(d, BOUNDS), details={"residuals": residual.values})
