"""Estimators of memory that resist level shifts and measurement noise."""

from functools import partial
from typing import Annotated

import numpy as np

from mcsim.arrays import Floats, Integers
from mcsim.errors import InputError
from mcsim.kernels.spectra.fourier import power
from mcsim.methods.common import fits, newton, transforms
from mcsim.methods.framework.method import Output, method
from mcsim.methods.framework.tuning import Bandwidth, Column, Exponent, bandwidth, interval
from mcsim.methods.long_memory.estimators import Bounds
from mcsim.options import Within
from mcsim.sampling.batch import Batch, Series

_NOISY_BOUNDS = (0.01, 0.99)
_MEMORIES = 20  # on the grid that is scanned
_WEIGHTS = np.append(0, np.logspace(-3, 4, 8))
_STARTS = 3  # the best on the grid in each third of the memories
# A weight is _UNIT (e^x - 1), which reaches 0, and large values in few steps.
_UNIT, _LARGEST_X = 0.01, 25.0


class _Mixture:
    """The Whittle objective of g = lambda^-2d + sum_k weight_k term_k. Each term has the geometric mean 1."""

    def __init__(self, periodogram: Floats, terms: Floats) -> None:
        self.periodogram, self.terms = periodogram, terms
        self.nu = transforms.centred_logs(periodogram.shape[1])

    def starts(self, bounds: tuple[float, float]) -> Floats:
        """The best points of a grid, as (starts, replications, parameters)."""
        weights = np.stack(np.meshgrid(*[_WEIGHTS] * len(self.terms)), axis=-1).reshape(-1, len(self.terms))
        added, memories = weights @ self.terms, np.linspace(*bounds, _MEMORIES)
        values = np.empty((_MEMORIES, len(self.periodogram), len(weights)))
        for index, d in enumerate(memories):
            g = np.exp(-2 * d * self.nu) + added
            values[index] = np.log(self.periodogram @ (1 / g).T) + np.log(g).mean(axis=1)
        rows, points = np.arange(len(self.periodogram)), []
        for part in np.array_split(np.arange(_MEMORIES), _STARTS):
            best = part[values[part].min(axis=2).argmin(axis=0)]
            points.append(
                np.column_stack([memories[best], np.log1p(weights[values[best, rows].argmin(axis=1)] / _UNIT)])
            )
        return np.array(points)

    def spectrum(self, x: Floats) -> tuple[Floats, Floats]:
        """g, and the derivatives of log g."""
        memory = np.exp(-2 * x[:, :1] * self.nu)
        g = memory + _UNIT * np.expm1(x[:, 1:]) @ self.terms
        changes = [(-2 * self.nu * memory)[:, None], _UNIT * np.exp(x[:, 1:, None]) * self.terms]
        return g, np.concatenate(changes, axis=1) / g[:, None]

    def __call__(self, x: Floats, rows: Integers) -> tuple[Floats, Floats, Floats]:
        g, scores = self.spectrum(x)
        value, gradient, hessian, weights = newton.whittle(self.periodogram[rows], np.log(g), scores)
        weighted = scores * weights[:, None]
        own = np.column_stack([weighted[:, 0] @ (-2 * self.nu), gradient[:, 1:]])  # from g'' / g, which is diagonal
        return value, gradient, hessian - weighted @ scores.mT + own[..., None] * np.eye(x.shape[1])

    def standard_error(self, x: Floats) -> Floats:
        """From the part of the score in d that a constant and the scores in the weights do not explain."""
        scores = self.spectrum(np.nan_to_num(x))[1]
        columns = np.concatenate([np.ones_like(scores[:, :1]), scores[:, ::-1]], axis=1)
        return 1 / np.abs(np.linalg.qr(columns.mT).R[:, -1, -1])


def _estimate(series: Series, m: int, names: list[str], bounds: Bounds) -> Output:
    """The global minimum with these terms beside the memory."""
    low, high = interval("bounds", bounds)
    frequencies = transforms.frequencies(series.T, m)
    known = {"shifts": 1 / (series.T * frequencies**2), "noise": np.ones(m)}
    terms = np.array([known[name] for name in names])
    sizes = np.exp(np.log(terms).mean(axis=1))
    periodogram = np.where(transforms.has_signal(series, m)[:, None], power(transforms.fourier(series, 1, m)), np.nan)
    mixture = _Mixture(periodogram, terms / sizes[:, None])

    lower, upper = [low, *[0] * len(names)], [high, *[_LARGEST_X] * len(names)]
    points, values = zip(*(newton.minimise(mixture, x, lower, upper) for x in mixture.starts((low, high))), strict=True)
    x = np.array(points)[np.argmin(values, axis=0), np.arange(series.reps)]
    d = x[:, 0]
    thetas = _UNIT * np.expm1(x[:, 1:]) * np.exp(-2 * x[:, :1] * np.log(frequencies).mean()) / sizes
    found = {f"theta_{name}": theta for name, theta in zip(names, thetas.T, strict=True)}
    return Output({"d": d, "se": mixture.standard_error(x), **found, "m": m}, warnings=fits.at_bound(d, (low, high)))


@np.errstate(all="ignore")
def _refuse_a_walk(series: Series, m: int, d: Floats) -> None:
    """Raise if the term for shifts has taken over the memory of a series that is not stationary."""
    plain = fits.two_step_fit(series, min(m, (series.T - 1) // 2), "linear", fits.WIDE_BOUNDS).d[0]
    if plain > max(0.5, d[0] + 0.15):
        raise InputError(
            f"the series is not stationary (d = {plain:.2f} at this bandwidth), and level shifts cannot be told from "
            "so much memory, since both have the spectrum of a random walk. Use `memory`."
        )


@method(estimate="d")
def lw_shifts(
    batch: Batch,
    *,
    column: Column = None,
    m: Bandwidth = None,
    delta_m: Exponent = 0.8,
    noise: bool = False,
    bounds: Bounds | None = None,
) -> Output:
    """Local Whittle estimate of memory that allows for level shifts (Hou and Perron 2014).

    d and theta_shifts >= 0 are the global minimiser of log mean(I(j) / g_j) + mean(log g_j), j = 1..m, where
    g = lambda^-2d + theta_shifts / (T lambda^2). `noise` adds a constant theta_noise >= 0 to g. se allows for the
    estimation of the thetas. Above d = 1/2, shifts can hardly be told from memory. So on one data set it refuses
    a series whose detrended `elw2s` at m is above 1/2, and more than 0.15 above this estimate.

    `bounds` are those of d: by default [-0.49, 0.99], or with `noise` [0.01, 0.99]. `column` is the series. `m` is by
    default floor(T^delta_m), so wide that autocorrelation passes for memory; then take delta_m = 0.6.
    Returns d, se, theta_shifts, with `noise` theta_noise, and m.
    """
    m = bandwidth(batch.T, m, delta_m, least=5)
    if bounds is None:
        bounds = _NOISY_BOUNDS if noise else (-0.49, 0.99)
    series = batch.series[int(column or 0)]
    output = _estimate(series, m, ["shifts", "noise"] if noise else ["shifts"], bounds)
    output.guard = partial(_refuse_a_walk, series, m, output.values["d"])
    return output


@method(estimate="d")
def lw_noise(
    batch: Batch, *, column: Column = None, m: Bandwidth = None, delta_m: Exponent = 0.8, bounds: Bounds = _NOISY_BOUNDS
) -> Output:
    """Local Whittle estimate of memory that allows for measurement noise (Hurvich, Moulines and Soulier 2005).

    As `lw_shifts`, with g = lambda^-2d + theta_noise. Near d = 0, noise cannot be told from the signal.

    `bounds` are those of d. `column` is the series, and `m` by default floor(T^delta_m).
    Returns d, se, theta_noise and m.
    """
    m = bandwidth(batch.T, m, delta_m, least=5)
    return _estimate(batch.series[int(column or 0)], m, ["noise"], bounds)


def _slopes_from(series: Series, m: int) -> tuple[Floats, Floats]:
    """`gph` over first..m for every first below m - 1: d (replications, m - 2) and its standard errors."""

    def tail_sums(x: Floats) -> Floats:
        return np.cumsum(x[..., ::-1], axis=-1)[..., :1:-1]

    y = np.log(power(transforms.fourier(series, 1, m)))
    y -= y[:, -1:]  # sums about the last point lose no digits where the band is narrow
    z = transforms.log_periodogram_regressor(series.T, np.arange(1, m + 1))
    z -= z[-1]
    mean = tail_sums(z) / np.arange(m, 2, -1)
    spread = tail_sums(z**2) - mean * tail_sums(z)
    d = (mean * tail_sums(y) - tail_sums(y * z)) / spread
    return np.where(transforms.has_signal(series, m)[:, None], d, np.nan), np.pi / np.sqrt(6 * spread)


@method(estimate="d")
def gph_trimmed(
    batch: Batch,
    *,
    column: Column = None,
    m: Bandwidth = None,
    delta_m: Exponent = 0.8,
    epsilon: Annotated[float, Within(0, 0.4)] = 0.05,
    adaptive: bool = True,
) -> Output:
    """Log-periodogram estimate without the frequencies that level shifts dominate (McCloskey and Perron 2013).

    This is `gph` from first = floor(T^(1/2 + epsilon)) + 1. If `adaptive`, the 1/2 then falls to (1 - 2d) / (2 - 2d)
    at the last estimate, up to nine times, until d moves by less than 0.01. `lw_shifts` is usually more precise.

    `column` is the series, and `m` by default floor(T^delta_m). Returns d, se, first and m.
    """
    T, rows = batch.T, np.arange(batch.reps)
    widest = int(T ** (0.5 + epsilon)) + 1
    m = bandwidth(T, m, delta_m, least=widest + 2)
    slopes, errors = _slopes_from(batch.series[int(column or 0)], m)
    first, moving = np.full(batch.reps, widest), np.full(batch.reps, adaptive)
    for _ in range(9):
        d = slopes[rows, first - 1]
        exponent = np.fmin((1 - 2 * d) / (2 - 2 * d), 0.5) + epsilon
        first = np.where(moving, np.floor(T**exponent).astype(np.int64) + 1, first)
        moving &= np.abs(slopes[rows, first - 1] - d) >= 0.01
    return Output({"d": slopes[rows, first - 1], "se": errors[first - 1], "first": first, "m": m})
