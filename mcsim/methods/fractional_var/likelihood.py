"""The likelihood of a batch, as a function of d and b."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft

from mcsim.arrays import Complexes, Floats, Integers
from mcsim.errors import InputError
from mcsim.kernels.filters.difference import fractional_weights
from mcsim.kernels.fractional_var.moments import chebyshev_orders, fill_moments
from mcsim.kernels.fractional_var.profile import RegressionColumns, logliks
from mcsim.methods.common.transforms import unit_diagonal
from mcsim.methods.fractional_var.specification import Specification
from mcsim.sampling.batch import Batch


class Samples(NamedTuple):
    """The data as (X - origin) / scale, filtered as `kernels.fractional_var.moments` needs them."""

    origin: Floats  # (replications, p)
    scale: Floats
    orders: Floats
    filtered: Floats  # (replications, orders, p + 1, T)

    def only(self, sample: int) -> "Samples":
        rows = slice(sample, sample + 1)
        return Samples(self.origin[rows], self.scale[rows], self.orders, self.filtered[rows])

    def moments(self, sample: int, d: float, b: float, lags: int, initial: int) -> Floats:
        size = 1 + (lags + 2) * self.filtered.shape[2]
        out = np.empty((size, size))
        fill_moments(self.filtered[sample], self.orders, d, b, lags, initial, out)
        return out


@lru_cache(maxsize=2)
def _filters(T: int, size: int) -> tuple[Floats, Complexes, Floats]:
    """The orders, the spectra of their weights, and their effect on a series of ones."""
    orders = chebyshev_orders(T)
    weights = fractional_weights(orders, T)
    return orders, fft.rfft(weights, size), weights.cumsum(axis=1)


def _check_innovations(data: Floats) -> None:
    """The likelihood has no maximum if the last row tells a combination of the changes exactly."""
    levels = data[..., :-1] - data[..., :-1].mean(axis=2, keepdims=True)
    columns = np.concatenate([np.ones_like(levels[:, :1]), levels, np.diff(data)], axis=1)
    products = np.nan_to_num(unit_diagonal(columns @ columns.swapaxes(1, 2)))
    if (np.linalg.eigvalsh(products)[:, 0] < 1e-13).any():
        raise InputError(
            "the series are collinear with their past: one is a straight line or another's lag, or a combination "
            "of them is. Drop that one."
        )


def prepare(batch: Batch, specification: Specification) -> Samples:
    """The changes get unit scale. If mu is estimated, the origin is the first observation, where its search starts."""
    data = np.stack([series.values for series in batch.series], axis=1)
    _check_innovations(data)
    origin = data[..., 0] * (specification.trend == "constant")
    scale = np.sqrt(np.mean(np.diff(data) ** 2, axis=2))
    size = fft.next_fast_len(2 * batch.T, real=True)
    orders, gains, ones = _filters(batch.T, size)
    filtered = np.empty((batch.reps, orders.size, batch.p + 1, batch.T))
    for sample, out in zip((data - origin[..., None]) / scale[..., None], filtered, strict=True):
        out[:, :-1] = fft.irfft(gains[:, None] * fft.rfft(sample, size), size)[..., : batch.T]
        out[:, -1] = ones
    return Samples(origin, scale, orders, filtered)


def regression_of(
    samples: Samples,
    specification: Specification,
    lags: int,
    beta_basis: Floats | None = None,
    adjustment_basis: Floats | None = None,
) -> RegressionColumns:
    """The regression with beta = H phi and alpha = A psi. Each sample has its own bases, in its own scale.

    The columns are W_lags .. W_1, the drift, the part of Z0 orthogonal to A, Z1 H, and the part of Z0 along A.
    """
    reps, _, width, T = samples.filtered.shape
    p = width - 1
    each_series = np.eye(p, width)
    levels = np.eye(p + (specification.trend == "restricted")) if beta_basis is None else beta_basis.swapaxes(1, 2)
    turned, adjusting = np.eye(p), p
    if adjustment_basis is not None:
        turned, adjusting = np.linalg.qr(adjustment_basis, "complete")[0].swapaxes(1, 2), adjustment_basis.shape[2]
    # Each part is a block of the moments, and the combinations of its series that enter.
    parts = [(1 + lag, each_series) for lag in range(lags, 0, -1)]
    parts += [(-1, np.zeros((int(specification.drift), 0)))]
    parts += [(1, turned[..., adjusting:, :]), (0, levels), (1, turned[..., :adjusting, :])]

    size = sum(weights.shape[-2] for _, weights in parts)
    select, loadings = np.zeros((reps, size, 1 + (lags + 2) * width)), np.zeros((reps, size, p))
    ones, row = np.zeros(size, np.int64), 0
    for block, weights in parts:
        rows, start = slice(row, row + weights.shape[-2]), 1 + block * width
        if block < 0:
            select[:, rows, 0] = 1
        else:
            select[:, rows, start : start + weights.shape[-1]] = weights
            loadings[:, rows], ones[rows] = weights[..., :p], start + p
        row = rows.stop
    if specification.trend != "constant":
        loadings = np.empty((reps, size, 0))
    initial = specification.initial
    return RegressionColumns(select, loadings, ones, p, lags, levels.shape[-2], adjusting, initial, T - initial)


def loglik(samples: Samples, regression: RegressionColumns, models: Integers, d: Floats, b: Floats) -> Floats:
    """For each row (sample, lags, rank) of `models`, in the data's own units. Where undefined it is minus infinity."""
    order = np.lexsort((-models[:, 1], d, b, models[:, 0]))  # so that models at one point share their moments
    out = np.empty(d.size)
    out[order] = logliks(samples.filtered, samples.orders, regression, models[order], d[order], b[order])
    out -= regression.n * np.log(samples.scale).sum(axis=1)[models[:, 0]]
    return np.where(np.isfinite(out), out, -np.inf)
