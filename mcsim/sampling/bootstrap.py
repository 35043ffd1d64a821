"""A model of one sample under the null of no cointegration, and wild-bootstrap draws from it.

The model is (1 - L)^d (X_t - levels - drifts t) = e_t, with one d for all series. e is an AR(k) in each series, with
k at most 3, or a VAR(1). It has drifts, and e further lags, only where the sample clearly needs them.

A weak drift escapes that choice, and still deceives some tests. So each draw is given the very trend that GLS finds in
the sample. That estimate is sufficient for the drift, and given it the law of a statistic does not depend on the drift.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from itertools import pairwise
from operator import itemgetter

import numpy as np
from scipy import fft

from mcsim.arrays import Complexes, Floats, Mask
from mcsim.kernels.filters.difference import fractional_difference, fractional_weights
from mcsim.kernels.filters.shocks import signed_autoregression
from mcsim.kernels.filters.vector_autoregression import largest_root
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
        return (
            f"series with memory d = {self.d:g}, {'drifts, ' if self.has_drift else ''}{shocks}, and no cointegration"
        )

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

    @cached_property
    def _slope(self) -> tuple[Floats, Floats]:
        """What (1 - L)^d leaves of t, and the weights of e in the GLS estimate of a drift."""
        constant = fractional_weights(np.array([self.d - 1]), self.filtered.shape[1])[0]
        trend = constant.cumsum()
        apart = trend - constant * (trend @ constant) / (constant @ constant)
        return trend, apart / (apart @ apart)

    def samples(self, flipped: Mask, keep_trend: bool = True) -> Floats:
        """The samples (p, draws, T) whose residuals change sign where `flipped` (draws, T) says."""
        x = signed_autoregression(self.residuals, flipped, np.ascontiguousarray(self.coefficients))
        if keep_trend:
            trend, weights = self._slope
            x += (np.vecdot(self.filtered, weights)[:, None] - np.vecdot(x, weights))[..., None] * trend
        T = x.shape[2]
        x = fractional_difference(x.reshape(-1, T), -self.d).reshape(x.shape)
        x += (self.levels[:, None] + self.drifts[:, None] * np.arange(1, T + 1))[:, None]
        return x

    def draws(
        self, count: int, seed: int, most: int = 256, pauses: Sequence[int] = (), keep_trend: bool = True
    ) -> Iterator[Batch]:
        """Samples with random signs, in blocks of at most so many. `pauses` cuts the same draws after these numbers.

        The signs also depend on which shocks are large. So each replication of an experiment has signs of its
        own, while a sample keeps its signs when a series is shifted, rescaled or moved to another column.
        """
        squares, T = self.residuals**2, self.residuals.shape[1]
        large = np.mean(squares / squares.mean(axis=1, keepdims=True), axis=0)[:512] > 0.69
        rng = np.random.default_rng([seed, int.from_bytes(np.packbits(large).tobytes())])
        size = min(block_size(T), most)
        for start in range(0, count, size):
            flipped = rng.integers(2, size=(min(size, count - start), T), dtype=bool)
            cuts = [pause - start for pause in pauses if 0 < pause - start < len(flipped)]
            for first, stop in pairwise([0, *cuts, len(flipped)]):
                batch = Batch(self.samples(flipped[first:stop], keep_trend))
                batch.generator = partial(_generator, first)
                yield batch


def _generator(first: int, row: int) -> np.random.Generator:
    """For a user's method that draws numbers of its own."""
    return np.random.default_rng(first + row)


@lru_cache(maxsize=2)
def _filters(T: int, memories: tuple[float, ...]) -> tuple[int, Complexes, Floats, Floats]:
    """The FFT's size, and for each d the response of (1 - L)^(d - 1), and what (1 - L)^d leaves of 1 and of t."""
    d, size = np.array(memories), fft.next_fast_len(2 * T, real=True)
    constant = fractional_weights(d - 1, T)
    return size, fft.rfft(constant, size), constant, constant.cumsum(axis=1)


def _detrended(x: Floats, d: Floats) -> Iterator[tuple[Floats, Floats, Floats]]:
    """e (memories, p, T), the levels and the drifts (memories, p): first without a drift, then with one.

    They are from OLS on the paths that differencing leaves of a constant and of t.
    """

    def slopes(z: Floats, path: Floats) -> Floats:
        return np.vecdot(z, path[:, None]) / np.vecdot(path, path)[:, None]

    T = x.shape[1]
    size, responses, constant, trend = _filters(T, tuple(d.tolist()))
    e = fft.irfft(responses[:, None] * fft.rfft(np.diff(x, prepend=0.0), size), size)[..., :T]
    levels = slopes(e, constant)
    e = e - levels[..., None] * constant[:, None]
    yield e, levels, np.zeros_like(levels)
    overlap = slopes(trend[:, None], constant)
    trend = trend - overlap * constant
    drifts = slopes(e, trend)
    yield e - drifts[..., None] * trend[:, None], levels - overlap * drifts, drifts


def _autocovariances(e: Floats) -> Floats:
    rows = e.reshape(-1, e.shape[-1])
    return lagged_products(rows, rows, _MOST_LAGS).reshape(*e.shape[:-1], -1) / e.shape[-1]


def _yule_walker(c: Floats) -> list[tuple[Floats, Floats]]:
    """For each k from 0, the coefficients (..., k) and the shocks' variance of an AR(k), by Durbin's recursion."""
    a, variance = c[..., :0], c[..., 0]
    fits = [(a, variance)]
    for k in range(1, c.shape[-1]):
        last = (c[..., k] - np.vecdot(a, c[..., k - 1 : 0 : -1])) / variance
        a = np.concatenate([a - last[..., None] * a[..., ::-1], last[..., None]], axis=-1)
        variance = variance * (1 - last**2)
        fits.append((a, variance))
    return fits


def _separate(x: Floats) -> NullModel:
    """The d, drift or none, and k with the least BIC of the series' own ARs.

    A joint likelihood would not do: cointegration pulls its d down.
    """
    parts = np.array_split(_MEMORIES, min(1 + _MEMORIES.size * x.size // 2**18, _MEMORIES.size))  # to bound the RAM
    return min((_best_among(x, memories) for memories in parts), key=itemgetter(0))[1]


def _best_among(x: Floats, memories: Floats) -> tuple[float, NullModel]:
    (p, T), detrended = x.shape, list(_detrended(x, memories))
    fits = _yule_walker(np.array([_autocovariances(e) for e, _, _ in detrended]))
    terms = np.add.outer(np.arange(len(fits)), [0, 1])[..., None]
    bic = T * np.log([variance for _, variance in fits]).sum(axis=-1) + p * terms * np.log(T)
    k, drifts, index = np.unravel_index(np.argmin(bic), bic.shape)
    e, levels, slopes = (each[index].copy() for each in detrended[drifts])
    coefficients = fits[k][0][drifts, index].T[..., None] * np.eye(p)
    return bic.min(), NullModel(float(memories[index]), levels, slopes, e, coefficients)


def _joint(model: NullModel, lags: tuple[int, ...]) -> NullModel:
    """The model with a VAR at these lags, by Yule-Walker."""
    p = len(model.filtered)
    padded = np.hstack([model.filtered, np.zeros((p, lags[-1]))])
    past = np.vstack([lagged(padded, lag) for lag in lags])
    coefficients = np.zeros((lags[-1], p, p))
    coefficients[np.array(lags) - 1] = np.linalg.solve(past @ past.T, past @ padded.T).reshape(-1, p, p).swapaxes(1, 2)
    return replace(model, coefficients=coefficients, cross_lags=lags)


def _criterion(model: NullModel) -> float:
    """The BIC of all series together."""
    r = model.residuals
    return r.shape[1] * np.linalg.slogdet(r @ r.T).logabsdet + np.count_nonzero(model.coefficients) * np.log(r.shape[1])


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
        if not largest_root(longer.coefficients) < 1:
            break
        model = longer
    return replace(model, levels=model.levels + means)
