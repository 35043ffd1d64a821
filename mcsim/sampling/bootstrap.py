"""A model of one sample under the null of no cointegration, and wild-bootstrap draws from it.

The model is (1 - L)^d (X_t - levels) = e_t, with one d for all series. e is either an AR(k) in each series, with
k at most 3, or a VAR(1). Both have a spectral matrix of full rank at zero, so no draw is cointegrated.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mcsim.arrays import Floats, Mask
from mcsim.kernels.filters import fractional_difference, fractional_weights
from mcsim.kernels.moments import lagged_products
from mcsim.kernels.signed_shocks import signed_autoregression
from mcsim.sampling.batch import Batch
from mcsim.sampling.streams import block_size

MEMORIES = np.arange(76) / 50
MOST_LAGS = 3


@dataclass(frozen=True)
class NullModel:
    """`coefficients` is (lags, p, p). `filtered` is e, and `residuals` its shocks, both (p, T)."""

    d: float
    levels: Floats
    coefficients: Floats
    is_var: bool
    filtered: Floats
    residuals: Floats

    def __str__(self) -> str:
        lags = len(self.coefficients)
        shocks = "VAR(1) shocks" if self.is_var else f"AR({lags}) shocks in each" if lags else "white-noise shocks"
        return f"series with memory d = {self.d:g}, {shocks}, and no cointegration"

    def samples(self, flipped: Mask) -> Floats:
        """The samples (p, draws, T) whose shocks change sign where `flipped` (draws, T) says."""
        x = signed_autoregression(self.residuals, flipped, self.coefficients)
        for series, level in zip(x, self.levels, strict=True):
            np.add(fractional_difference(series, -self.d), level, out=series)
        return x

    def draws(self, count: int, seed: int) -> Iterator[Batch]:
        """Samples with random signs, a block at a time.

        The signs also depend on which shocks are large. So each replication of an experiment has signs of its
        own, while a sample keeps its signs when a series is shifted, rescaled or moved to another column.
        """
        squares, T = self.residuals**2, self.residuals.shape[1]
        large = np.mean(squares / squares.mean(axis=1, keepdims=True), axis=0)[:512] > 0.69
        rng = np.random.default_rng([seed, int.from_bytes(np.packbits(large).tobytes())])
        for start in range(0, count, block_size(T)):
            yield Batch(self.samples(rng.integers(2, size=(min(block_size(T), count - start), T), dtype=bool)))


def lagged(x: Floats, lag: int) -> Floats:
    """Each row `lag` periods earlier, with zeros before the sample."""
    out = np.zeros_like(x)
    out[:, lag:] = x[:, : x.shape[1] - lag]
    return out


def _filtered(x: Floats, d: Floats) -> tuple[Floats, Floats]:
    """e (memories, p, T) and the levels (memories, p), by OLS on the path that differencing leaves of a constant."""
    p, T = x.shape
    z = fractional_difference(np.tile(x, (d.size, 1)), np.repeat(d, p)).reshape(d.size, p, T)
    path = fractional_weights(d - 1, T)
    levels = np.einsum("dat,dt->da", z, path) / np.einsum("dt,dt->d", path, path)[:, None]
    z -= levels[:, :, None] * path[:, None, :]
    return z, levels


def _autocovariances(e: Floats) -> Floats:
    rows = e.reshape(-1, e.shape[-1])
    return lagged_products(rows, rows, MOST_LAGS).reshape(*e.shape[:-1], -1) / e.shape[-1]


def _yule_walker(c: Floats, k: int) -> tuple[Floats, Floats]:
    """The coefficients (..., k) and the shocks' variance of an AR(k), by Durbin's recursion."""
    a, variance = c[..., :0], c[..., 0]
    for j in range(1, k + 1):
        partial = (c[..., j] - np.sum(a * c[..., j - 1 : 0 : -1], axis=-1)) / variance
        a = np.concatenate([a - partial[..., None] * a[..., ::-1], partial[..., None]], axis=-1)
        variance = variance * (1 - partial**2)
    return a, variance


def _memory_and_order(x: Floats) -> tuple[float, int]:
    """The d and k with the least BIC. The series are fitted apart, since cointegration would lower a joint d."""
    p, T = x.shape
    parts = np.array_split(MEMORIES, min(1 + MEMORIES.size * x.size // 2**18, MEMORIES.size))  # to bound the memory
    c = np.concatenate([_autocovariances(_filtered(x, d)[0]) for d in parts])
    criterion = [T * np.log(_yule_walker(c, k)[1]).sum(axis=1) + p * k * np.log(T) for k in range(MOST_LAGS + 1)]
    k, index = divmod(int(np.argmin(criterion)), MEMORIES.size)
    return float(MEMORIES[index]), k


def fit_null(sample: Floats) -> NullModel:
    """The model of a sample (T, p). Raises LinAlgError if it leaves no random shocks."""
    T, p = sample.shape
    means = sample.mean(axis=0)
    x = np.ascontiguousarray((sample - means).T)
    d, k = _memory_and_order(x)
    (e,), (levels,) = _filtered(x, np.array([d]))
    if not (np.sum(e**2, axis=1) > 1e-24 * np.sum(x**2, axis=1)).all():
        raise np.linalg.LinAlgError

    def model(coefficients: Floats, is_var: bool) -> tuple[float, NullModel]:
        r = e - sum(A @ lagged(e, lag) for lag, A in enumerate(coefficients, 1))
        criterion = T * np.linalg.slogdet(r @ r.T).logabsdet + (p if is_var else k) * p * np.log(T)
        return criterion, NullModel(d, means + levels, np.ascontiguousarray(coefficients), is_var, e, r)

    own = _yule_walker(_autocovariances(e), k)[0].T[:, :, None] * np.eye(p)
    joint = np.linalg.solve(e @ e.T, lagged(e, 1) @ e.T).T[None]
    return min(model(own, False), model(joint, True), key=lambda pair: pair[0])[1]
