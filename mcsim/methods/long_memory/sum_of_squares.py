"""The parametric estimate of memory that the `wwc_` tests make in each window, for one whole series."""

import math
from typing import Annotated

import numpy as np

from mcsim.kernels.windows.css_scan import css_memory
from mcsim.methods.common import fits, transforms
from mcsim.methods.framework.method import Output, method
from mcsim.methods.framework.tuning import Column, ConstantOrNone, interval
from mcsim.options import Within
from mcsim.sampling.batch import Batch

Bounds = tuple[Annotated[float, Within(-1, 2.5)], ...]
BOUNDS = (-0.5, 1.5)


@method(estimate="d")
def css(batch: Batch, *, column: Column = None, trend: ConstantOrNone = "constant", bounds: Bounds = BOUNDS) -> Output:
    """Conditional-sum-of-squares estimate of memory, an approximate maximum likelihood (Beran 1995).

    d is the global minimiser within `bounds` of sum_t ((1 - L)^d (x_t - mu))^2, with zeros before the sample, and
    se = sqrt(6 / (pi^2 T)). The shocks must be white noise: any autocorrelation passes for memory, so on data
    compare it with `elw`.

    `trend="constant"` fits mu together with d. "none" takes mu = 0, for a series that starts at zero.
    `column` is the series, by position or name. Returns d and se.
    """
    series, (lower, upper) = batch.series[int(column or 0)], interval("bounds", bounds)
    level = trend == "constant"
    d = css_memory(transforms.centred(series) if level else series.values, level, (lower, upper))
    d = np.where(d < lower + 1e-9, lower, np.where(d > upper - 1e-9, upper, d))  # the search stops just short
    return Output({"d": d, "se": math.sqrt(6 / batch.T) / math.pi}, warnings=fits.at_bound(d, (lower, upper)))
