"""The nonparametric variance ratio test."""

from typing import Annotated, Literal

import numpy as np

from mcsim.arrays import Floats
from mcsim.errors import InputError
from mcsim.kernels.filters.difference import fractional_difference
from mcsim.kernels.filters.filter_bank import LOWEST_D
from mcsim.kernels.spectra.fourier import periodogram_sum
from mcsim.methods.common import fits, transforms
from mcsim.methods.framework.method import NO_COINTEGRATION, Output, method
from mcsim.methods.framework.tabulated import MOST_SERIES, QuantileTable
from mcsim.methods.framework.tuning import (
    Alpha,
    Bandwidth,
    ConstantOrNone,
    Count,
    Draws,
    Exponent,
    KnownMemory,
    Mean,
    bandwidth,
)
from mcsim.options import Seed, Within
from mcsim.sampling.batch import Batch

Integration = Annotated[float, Within(0.001, 2)]
_BOUNDS = (0.51, 1.49)
_LONGEST_BAND = 2**14  # beyond it, the filter bank at all frequencies would take megabytes


def _integrated_products(batch: Batch, d1: float, trend: str) -> Floats:
    """S'S. By Parseval's identity it follows from the transforms that the fits of d have left."""
    T, means = batch.T, [transforms.mean_of(series) for series in batch.series] if trend == "none" else None
    if -d1 < LOWEST_D or T > _LONGEST_BAND:
        return transforms.products([fractional_difference(x, -d1) for x in _levels(batch, trend)])
    w = transforms.differenced_fouriers(batch.series, np.full(batch.reps, -d1), 0, T // 2, means)
    sides = np.where(2 * np.arange(T // 2 + 1) % T, 2, 1)  # 0 and pi are their own mirror images
    return periodogram_sum(w, sides[None] / T).real


def _levels(batch: Batch, trend: str) -> list[Floats]:
    return [series.values if trend == "none" else transforms.centred(series) for series in batch.series]


def _traces(batch: Batch, d1: float, trend: str) -> Floats:
    """trace(r0) for r0 = 0..p-1."""
    factor = np.linalg.cholesky(_integrated_products(batch, d1, trend))
    half = np.linalg.solve(factor, transforms.products(_levels(batch, trend)))
    eigenvalues = np.linalg.eigvalsh(np.linalg.solve(factor, half.swapaxes(1, 2)))
    return batch.T ** (2 * d1) * np.cumsum(eigenvalues, axis=1)[:, ::-1]


def _null_statistic(batch: Batch, d1: float, trend: str) -> Floats:
    return _traces(batch, d1, trend)[:, 0]


@method(series=(1, MOST_SERIES))
def n10_null(batch: Batch, *, d1: Integration = 0.1, trend: ConstantOrNone = "constant") -> Output:
    """The statistic whose quantiles, on independent series, are the critical values of n10."""
    return Output({"statistic": _null_statistic(batch, d1, trend)})


@method(series=(2, MOST_SERIES), hypotheses=NO_COINTEGRATION)
def n10(
    batch: Batch,
    *,
    m: Bandwidth = None,
    delta_m: Exponent = 0.75,
    d1: Integration = 0.1,
    trend: ConstantOrNone = "constant",
    d: KnownMemory = None,
    d_columns: Count | Literal["all"] = "all",
    elw_mean: Mean = "mean",
    alpha: Alpha = 0.05,
    draws: Draws = 2000,
    seed: Seed = 0,
) -> Output:
    """Variance ratio test of no cointegration (Nielsen 2010).

    Null: no fractional cointegration among series with d > 1/2. Alternative: the rank is positive.

    W is the centred data, or with `trend="none"` data that start at zero, and S = (1 - L)^-d1 W. trace(r0) is
    T^(2 d1) times the sum of the p - r0 least eigenvalues of W'W (S'S)^-1. The statistic is trace(0), and the
    rank the first r0 that is not rejected, at most p - 1.

    The null law depends on d: unless given, the mean `elw` of the first `d_columns` series, at `m` (by default
    floor(T^delta_m)) and with `elw_mean`. Quantiles are shipped for d1 = 0.1 and up to five series. Otherwise
    `draws` samples are simulated from `seed`, and `draws=0` gives the statistic alone.
    Returns the test, rank, trace, d and m.
    """
    m = bandwidth(batch.T, m, delta_m)
    if d_columns != "all" and d_columns > batch.p:
        raise InputError(f"d_columns must be at most the number of series, {batch.p}, not {d_columns}.")
    memory = fits.average_elw(batch.series[: None if d_columns == "all" else d_columns], m, elw_mean, d)
    trace = _traces(batch, d1, trend)
    table = QuantileTable("n10", _null_statistic, {"d1": d1, "trend": trend}, _BOUNDS, draws, seed)
    tests = [table.test(trace[:, r0], batch.p - r0, memory, alpha) for r0 in range(batch.p - 1)]
    output = tests[0]
    if "reject" in output.values:
        output.values["rank"] = np.cumprod([test.values["reject"] for test in tests], axis=0).sum(axis=0)
    output.values |= {"trace": trace, "d": memory, "m": m}
    return output
