"""What the residual-based tests share: the OLS residuals, and the null of independent random walks."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from mcsim.arrays import Floats
from mcsim.methods.common import fits, transforms
from mcsim.methods.framework.simulated import NullLaw
from mcsim.processes.cointegration import independent
from mcsim.sampling.batch import Batch, Series, shared

DRAWS = 10_000
_LONGEST_NULL = 2000


@shared
def residuals(batch: Batch) -> Series:
    """Those of OLS of y on a constant and the other series."""
    return Series(transforms.residual_of([transforms.centred(x) for x in batch.series], fits.slope(batch, None)))


@shared
def residual_changes(batch: Batch) -> Series:
    """Their first differences; NaN where these vary by no more than the rounding error of y."""
    changes = transforms.differences(residuals(batch))
    _, mean, variance = transforms.moments(batch.series[0])
    constant = transforms.moments(changes)[2] < 1e-28 * (variance + mean**2)
    return Series(np.where(constant[:, None], np.nan, changes.values)) if constant.any() else changes


def random_walk_law(
    statistic: Callable[..., Floats],
    p: int,
    T: int,
    draws: int,
    seed: int,
    *,
    m: int | None = None,
    lags: int | str | None = None,
    tail: Literal["upper", "lower"] = "lower",
) -> NullLaw:
    """The law of the statistic, at `m` or `lags` if one is given, on p independent Gaussian random walks.

    Shorter walks stand in for long ones. Their differences are white noise, so what matters of a bandwidth is the
    number of frequencies, and of lags their share of the sample.
    """
    length, options = min(T, _LONGEST_NULL), dict[str, int | str]()
    if m is not None:
        options["m"] = m if length == T else min(m, (length - 1) // 2)
    if lags is not None:
        options["lags"] = lags if isinstance(lags, str) else min(round(lags * length / T), length - 2)
    return NullLaw(statistic, options, independent, {"p": p}, length, draws, seed, tail)
