"""Transforms that the methods share. `kernels.spectra.fourier` gives the convention for w(j)."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mcsim.arrays import Complexes, Floats
from mcsim.errors import InputError
from mcsim.kernels.fft import real_fft
from mcsim.kernels.filters.filter_bank import band, bank, last_states
from mcsim.kernels.filters.filtered_fourier import filtered_fouriers
from mcsim.kernels.regressions.moments import centre, lagged_products
from mcsim.kernels.regressions.scales import exceeds_rounding
from mcsim.kernels.spectra.fourier import periodogram_sum
from mcsim.sampling.batch import Batch, Series, shared

TREND_TERMS = {"none": 0, "constant": 1, "linear": 2, "quadratic": 3}


class Residual(Series):
    """y - x'beta. Its transforms follow from those of the series, since they are linear."""

    def __init__(self, columns: Sequence[Series], beta: Floats) -> None:
        super().__init__(residual_of([series.values for series in columns], beta))
        self.columns, self.beta = columns, beta


def frequencies(n: int, m: int) -> Floats:
    """lambda_j = 2 pi j / n, for j = 1..m."""
    return 2 * np.pi * np.arange(1, m + 1) / n


@lru_cache(maxsize=64)
def centred_logs(m: int, offset: float = 0.0) -> Floats:
    """log(j + offset) minus its mean, for j = 1..m."""
    logs = np.log(np.arange(1, m + 1) + offset)
    return logs - logs.mean()


def log_periodogram_regressor(n: int, j: NDArray[Any]) -> Floats:
    """log(2 - 2 cos lambda_j) minus its mean."""
    z = 2 * np.log(2 * np.sin(np.pi * j / n))
    return z - z.mean()


@shared
def moments(series: Series) -> tuple[Floats, Floats, Floats]:
    """The centred values, the mean and the variance."""
    return centre(series.values)


def centred(series: Series) -> Floats:
    return moments(series)[0]


def mean_of(series: Series) -> Floats:
    return moments(series)[1]


def _rounding(series: Series) -> Floats:
    """A variance below which what is left of a series is only its rounding error."""
    _, mean, variance = moments(series)
    return 1e-24 * variance + (1e-15 * mean) ** 2


@shared
def differences(series: Series) -> Series:
    """The T - 1 first differences. Those of a straight line are constant, without the rounding error of its level."""
    changes = Series(np.diff(series.values))
    _, slope, variance = moments(changes)
    is_line = variance < _rounding(series)
    return Series(np.where(is_line[:, None], slope[:, None], changes.values)) if is_line.any() else changes


def units_of(batch: Batch) -> Floats:
    """The standard deviations of the series' changes, as (replications, p)."""
    return np.sqrt(np.column_stack([moments(differences(series))[2] for series in batch.series]))


@shared
def without_first(series: Series) -> Series:
    return Series(series.values[:, 1:])


def polynomials(n: int, trend: str) -> Floats:
    """The terms of a trend as (terms, n), orthogonal to each other."""
    t = np.linspace(-1, 1, n)
    return np.stack([np.ones(n), t, t**2 - np.mean(t**2)])[: TREND_TERMS[trend]]


def detrended(series: Series, trend: str, seasons: int | None = None) -> Series:
    """The OLS residuals on a polynomial in t, and on a dummy for each of so many `seasons`."""
    return series if trend == "none" and not seasons else _trend_residuals(series, trend, seasons)


def _less_seasonal_means(x: Floats, seasons: int) -> Floats:
    if x.shape[1] < 2 * seasons:
        raise InputError(f"T={x.shape[1]} is too short for seasons={seasons}: their means need two whole cycles.")
    rows, T = x.shape
    whole = T - T % seasons
    sums = x[:, :whole].reshape(rows, whole // seasons, seasons).sum(axis=1)
    sums[:, : T - whole] += x[:, whole:]
    season = np.arange(T) % seasons
    return x - np.take(sums / np.bincount(season), season, axis=1)


@lru_cache(maxsize=8)
def _slopes(T: int, trend: str, seasons: int | None) -> Floats:
    """The terms of a trend but its constant, orthogonal to each other and to the seasons' dummies."""
    terms = polynomials(T, trend)[1:]
    return np.linalg.qr(_less_seasonal_means(terms, seasons).T).Q.T if seasons else terms


@shared
def _trend_residuals(series: Series, trend: str, seasons: int | None) -> Series:
    residuals = _less_seasonal_means(centred(series), seasons) if seasons else centred(series).copy()
    for term in _slopes(series.T, trend, seasons):
        residuals -= (np.sum(residuals * term, axis=1) / np.sum(term**2))[:, None] * term
    nothing_left = np.vecdot(residuals, residuals) < series.T * _rounding(series)
    residuals[nothing_left] = np.nan
    return Series(residuals)


@shared
def _spectrum(series: Series) -> Complexes:
    w = real_fft(centred(series))
    w[:, 0] = 0
    return w


@shared
def fourier(series: Series, first: int, last: int) -> Complexes:
    """w(j) of the centred series, for j = first..last, which may pass T/2 but not T."""
    if isinstance(series, Residual):
        return residual_of([fourier(each, first, last) for each in series.columns], series.beta)
    w, n = _spectrum(series), series.T
    if last <= n // 2:
        return np.ascontiguousarray(w[:, first : last + 1])
    mirrored = w[:, n - np.arange(max(first, n // 2 + 1), last + 1)].conj()
    return np.ascontiguousarray(np.hstack([w[:, first:], mirrored]))


@shared
def has_signal(series: Series, m: int) -> NDArray[np.bool_]:
    """Whether the first m Fourier ordinates are more than rounding error."""
    _, mean, variance = moments(series)
    found = np.empty(series.reps, bool)
    exceeds_rounding(fourier(series, 1, m), mean, variance, series.T, found)
    return found


def tapered(w: Complexes, n: int) -> Complexes:
    """From w(1..m+1), w(1..m) of the series times the taper of Hurvich and Chen (2000)."""
    return (w[..., :-1] - np.exp(-1j * np.pi / n) * w[..., 1:]) / 2


def fouriers(columns: Sequence[Series], m: int) -> Complexes:
    """w(1..m) of several series, as (p, replications, m)."""
    return np.array([fourier(series, 1, m) for series in columns])


@shared
def bank_states(series: Series) -> Floats:
    if isinstance(series, Residual):
        states = [bank_states(each) for each in series.columns]
        rows = [each.reshape(series.reps, each.shape[1] * each.shape[2]) for each in states]
        return residual_of(rows, series.beta).reshape(states[0].shape)
    return last_states(centred(series), bank(series.T).rates)


def differenced_fouriers(
    columns: Sequence[Series], d: Floats, first: int, last: int, levels: Sequence[Floats] | None = None
) -> Complexes:
    """w(first..last) of (1 - L)^d x, as (p, replications, frequencies); each replication has its own d.

    x is each centred series plus its level, by default 0.
    """
    ordinates = [fourier(series, first, last) for series in columns]
    states = [bank_states(series) for series in columns]
    levels = [np.zeros(d.size)] * len(columns) if levels is None else levels
    return filtered_fouriers(ordinates, states, levels, d, band(columns[0].T, first, last))


def real_periodogram_sum(w: Complexes, m: int | None = None) -> Floats:
    """Re sum_j I(j) over the first m ordinates of w, by default all, as (replications, p, p)."""
    return periodogram_sum(w, np.ones((1, m or w.shape[-1]))).real


def combine(w: NDArray[Any] | Sequence[NDArray[Any]], coefficients: Floats) -> NDArray[Any]:
    """sum_a coefficients_a w_a, from w (p, replications, n) and coefficients (replications, p)."""
    parts = [each.view(np.float64) for each in w]  # NumPy would make the coefficients complex
    total = parts[0] * coefficients[:, :1]
    for a in range(1, len(w)):
        total += parts[a] * coefficients[:, a : a + 1]
    return total.view(w[0].dtype)


def less_fit(y: Floats, x: Floats) -> Floats:
    """Each row of y less its OLS fit on that row of x."""
    return y - (np.vecdot(x, y) / np.vecdot(x, x))[:, None] * x


def residual_of(columns: NDArray[Any] | Sequence[NDArray[Any]], beta: Floats) -> NDArray[Any]:
    """y - x'beta, of the series or of their transforms."""
    return columns[0] - combine(columns[1:], beta)


def products(columns: Sequence[Floats]) -> Floats:
    """sum_t x_t x_t' as (replications, p, p)."""
    out = np.empty((len(columns[0]), len(columns), len(columns)))
    for a, x in enumerate(columns):
        for b in range(a + 1):
            out[:, a, b] = out[:, b, a] = lagged_products(x, columns[b], 0)[:, 0]
    return out


@shared
def product_matrix(batch: Batch) -> Floats:
    """sum_t z_t z_t' of the centred data."""
    return products([centred(series) for series in batch.series])


def unit_diagonal(matrices: NDArray[Any]) -> NDArray[Any]:
    """Each matrix scaled like a correlation matrix."""
    scale = np.sqrt(np.diagonal(matrices, axis1=1, axis2=2).real)
    return matrices / (scale[:, :, None] * scale[:, None, :])


def principal_weights(products: Floats) -> tuple[Floats, Floats]:
    """Of the series in the first and the last principal component of their standardised `products`."""
    scales = np.sqrt(np.diagonal(products, axis1=1, axis2=2))
    vectors = np.linalg.eigh(np.nan_to_num(unit_diagonal(products))).eigenvectors
    return vectors[..., -1] / scales, vectors[..., 0] / scales
