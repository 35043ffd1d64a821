"""A model of one sample under the null of no cointegration, and wild-bootstrap draws from it.

The model is (1 - L)^d (X_t - levels - drifts t) = e_t, with one d for all series. e is an AR(k) in each series, with
k at most 3, or a VAR(1). It has drifts, and e further lags, only where the sample clearly needs them.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mcsim.arrays import Floats, Mask
from mcsim.kernels.filters.difference import fractional_difference, fractional_weights
from mcsim.kernels.filters.shocks import signed_autoregression
from mcsim.kernels.regressions.moments import lagged_products
from mcsim.sampling.batch import Batch
from mcsim.sampling.cross_lags import lagged, missing_lag
from mcsim.sampling.streams import block_size

_MEMORIES = np.arange(76) / 50
_MOST_LAGS = 3


@dataclass(frozen=True)
class NullModel:
    """`filtered` is e (p, T), and `coefficients` (lags, p, p) those of its autoregression.

    `cross_lags` are the lags at which a series depends on the others.
    """

    d: float
    levels: Floats
    drifts: Floats
    filtered: Floats
    coefficients: Floats
    cross_lags: tuple[int, ...] = ()

    def __str__(self) -> str:
        if self.has_lead:
            shocks = f"VAR shocks with lags {', '.join(map(str, self.cross_lags))}"
        elif self.cross_lags:
            shocks = "VAR(1) shocks"
        else:
            shocks = f"AR({order}) shocks in each" if (order := len(self.coefficients)) else "white-noise shocks"
        return f"series with memory d = {self.d:g}, {'drifts, ' * self.has_drift}{shocks}, and no cointegration"

    @property
    def has_drift(self) -> bool:
        return bool(self.drifts.any())

    @property
    def has_lead(self) -> bool:
        """Whether a series depends on the others at lags beyond the first."""
        return len(self.cross_lags) > 1

    @cached_property
    def residuals(self) -> Floats:
        return self.filtered - sum(A @ lagged(self.filtered, lag) for lag, A in enumerate(self.coefficients, 1))

    def samples(self, flipped: Mask) -> Floats:
        """The samples (p, draws, T) whose residuals change sign where `flipped` (draws, T) says."""
        x = signed_autoregression(self.residuals, flipped, np.ascontiguousarray(self.coefficients))
        t = np.arange(1, x.shape[2] + 1)
        for series, level, drift in zip(x, self.levels, self.drifts, strict=True):
            np.add(fractional_difference(series, -self.d), level + drift * t, out=series)
        return x

    def draws(self, count: int, seed: int, most: int = 256) -> Iterator[Batch]:
        """Samples with random signs, in blocks of at most so many.

        The signs also depend on which shocks are large. So each replication of an experiment has signs of its
        own, while a sample keeps its signs when a series is shifted, rescaled or moved to another column.
        """
        squares, T = self.residuals**2, self.residuals.shape[1]
        large = np.mean(squares / squares.mean(axis=1, keepdims=True), axis=0)[:512] > 0.69
        rng = np.random.default_rng([seed, int.from_bytes(np.packbits(large).tobytes())])
        size = min(block_size(T), most)
        for start in range(0, count, size):
            yield Batch(self.samples(rng.integers(2, size=(min(size, count - start), T), dtype=bool)))


def _detrended(x: Floats, d: Floats) -> Iterator[tuple[Floats, Floats, Floats]]:
    """e (memories, p, T), the levels and the drifts (memories, p): first without a drift, then with one.

    They are from OLS on the paths that differencing leaves of a constant and of t.
    """

    def slopes(z: Floats, path: Floats) -> Floats:
        return np.einsum("dat,dt->da", z, path) / np.einsum("dt,dt->d", path, path)[:, None]

    p, T = x.shape
    e = fractional_difference(np.tile(x, (d.size, 1)), np.repeat(d, p)).reshape(d.size, p, T)
    constant, trend = fractional_weights(d - 1, T), fractional_weights(d - 2, T)
    levels = slopes(e, constant)
    e -= levels[..., None] * constant[:, None]
    yield e, levels, np.zeros_like(levels)
    overlap = slopes(trend[:, None], constant)
    trend -= overlap * constant
    drifts = slopes(e, trend)
    yield e - drifts[..., None] * trend[:, None], levels - overlap * drifts, drifts


def _autocovariances(e: Floats) -> Floats:
    rows = e.reshape(-1, e.shape[-1])
    return lagged_products(rows, rows, _MOST_LAGS).reshape(*e.shape[:-1], -1) / e.shape[-1]


def _yule_walker(c: Floats, k: int) -> tuple[Floats, Floats]:
    """The coefficients (..., k) and the shocks' variance of an AR(k), by Durbin's recursion."""
    a, variance = c[..., :0], c[..., 0]
    for j in range(1, k + 1):
        partial = (c[..., j] - np.sum(a * c[..., j - 1 : 0 : -1], axis=-1)) / variance
        a = np.concatenate([a - partial[..., None] * a[..., ::-1], partial[..., None]], axis=-1)
        variance = variance * (1 - partial**2)
    return a, variance


def _separate(x: Floats) -> NullModel:
    """The d, drift or none, and k with the least BIC of the series' own ARs.

    A joint likelihood would not do: cointegration pulls its d down.
    """
    p, T = x.shape
    parts = np.array_split(_MEMORIES, min(1 + _MEMORIES.size * x.size // 2**18, _MEMORIES.size))  # to bound the RAM
    c = np.concatenate([[_autocovariances(e) for e, _, _ in _detrended(x, d)] for d in parts], axis=1)
    fit = np.array([T * np.log(_yule_walker(c, k)[1]).sum(axis=-1) for k in range(_MOST_LAGS + 1)])
    terms = np.add.outer(np.arange(_MOST_LAGS + 1), [0, 1])[..., None]
    k, drifts, index = np.unravel_index(np.argmin(fit + p * terms * np.log(T)), fit.shape)
    (e,), (levels,), (slopes,) = list(_detrended(x, _MEMORIES[index, None]))[drifts]
    coefficients = _yule_walker(c[drifts, index], int(k))[0].T[..., None] * np.eye(p)
    return NullModel(float(_MEMORIES[index]), levels, slopes, e, coefficients)


def _joint(model: NullModel, lags: tuple[int, ...]) -> NullModel:
    """The model with a VAR at these lags, by Yule-Walker."""
    p = len(model.filtered)
    padded = np.pad(model.filtered, ((0, 0), (0, lags[-1])))
    past = np.vstack([lagged(padded, lag) for lag in lags])
    coefficients = np.zeros((lags[-1], p, p))
    coefficients[np.array(lags) - 1] = np.linalg.solve(past @ past.T, past @ padded.T).reshape(-1, p, p).swapaxes(1, 2)
    return replace(model, coefficients=coefficients, cross_lags=lags)


def _criterion(model: NullModel) -> float:
    """The BIC of all series together."""
    r = model.residuals
    return r.shape[1] * np.linalg.slogdet(r @ r.T).logabsdet + np.count_nonzero(model.coefficients) * np.log(r.shape[1])


def _is_stable(model: NullModel) -> bool:
    lags, p, _ = model.coefficients.shape
    companion = np.vstack([np.hstack(list(model.coefficients)), np.eye(p * (lags - 1), p * lags)])
    return bool(np.abs(np.linalg.eigvals(companion)).max() < 1)


def fit_null(sample: Floats) -> NullModel:
    """The model of a sample (T, p). Raises LinAlgError if it leaves no random shocks."""
    means = sample.mean(axis=0)
    x = np.ascontiguousarray((sample - means).T)
    separate = _separate(x)
    if not (np.sum(separate.filtered**2, axis=1) > 1e-24 * np.sum(x**2, axis=1)).all():
        raise np.linalg.LinAlgError
    model = min(separate, _joint(separate, (1,)), key=_criterion)
    while lag := missing_lag(model.filtered, model.residuals, model.cross_lags or (1,)):
        kept = model.cross_lags or range(1, len(model.coefficients) + 1)
        longer = _joint(model, tuple(sorted({1, *kept, lag})))
        if not _is_stable(longer):
            break
        model = longer
    return replace(model, levels=model.levels + means)
