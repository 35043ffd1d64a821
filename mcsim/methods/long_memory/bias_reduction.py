"""Fits in which even powers of the frequency take up autocorrelation, and the bandwidth that such a fit chooses."""

import math

import numpy as np

from mcsim.arrays import Floats, Integers
from mcsim.errors import InputError
from mcsim.kernels.spectra.fourier import power
from mcsim.methods.common import fits, transforms
from mcsim.sampling.batch import Series, shared

_MOST_STEPS = 200
_TOLERANCE = 1e-5  # the error after such a step is about its square
_NONSTATIONARY = 0.75  # a pilot above it is made again on the differences


def _regressors(memory: Floats, j: Integers, order: int) -> Floats:
    """The column of the memory and (j / the last j)^2k for k = 1..order, centred."""
    Z = np.column_stack([memory, *((j / j[-1]) ** (2 * k) for k in range(1, order + 1))])
    return Z - Z.mean(axis=0)


def gph_weights(n: int, j: Integers, order: int) -> Floats:
    """Those of the log periodogram at j in the estimate of d. Their norm times pi / sqrt 6 is its standard error."""
    return -np.linalg.pinv(_regressors(transforms.log_periodogram_regressor(n, j), j, order))[0]


class PolynomialWhittle:
    """The b that minimises log mean(I_j exp(Z_j b)) over j = 1..m, where each replication may have its own m."""

    def __init__(self, m: int | Integers, order: int) -> None:
        j = np.arange(1, np.max(m, initial=order + 2) + 1)
        self._Z, self._used = _regressors(2 * np.log(j), j, order), (j <= np.reshape(m, (-1, 1))).astype(np.float64)
        self._products = (self._Z[:, :, None] * self._Z[:, None, :]).reshape(len(j), -1)
        self._mean, self._spread = self._moments(self._used)
        self._inverse = np.linalg.inv(self._spread)
        self.variances = np.diagonal(self._inverse, axis1=1, axis2=2) / np.reshape(m, (-1, 1))  # of b

    def _moments(self, weights: Floats) -> tuple[Floats, Floats]:
        """The weighted mean and covariance of the rows of Z."""
        total, k = weights.sum(axis=1, keepdims=True), self._Z.shape[1]
        mean = weights @ self._Z / total
        return mean, (weights @ self._products / total).reshape(-1, k, k) - mean[:, :, None] * mean[:, None, :]

    def _times_Z(self, b: Floats) -> Floats:
        return (b @ self._Z.T - np.vecdot(b, self._mean)[:, None]) * self._used

    def fit(self, series: Series) -> Floats:
        """The objective is convex. Newton's steps start from OLS on -log I, and move no Z_j b by more than 1."""
        periodogram = power(transforms.fourier(series, 1, len(self._Z)))
        logs = np.log(periodogram) * self._used
        covariances = (logs @ self._Z - logs.sum(axis=1)[:, None] * self._mean) / self._used.sum(axis=1)[:, None]
        b = -np.vecdot(self._inverse, covariances[:, None])
        terms = periodogram * np.exp(self._times_Z(b)) * self._used
        for _ in range(_MOST_STEPS):
            mean, hessian = self._moments(terms)
            step = fits.solve(hessian + 1e-12 * self._spread, self._mean - mean)  # one peak can leave no curvature
            moves = self._times_Z(step)
            longest = np.abs(moves).max(axis=1, keepdims=True)
            share = 1 / np.maximum(longest, 1)
            b += share * step
            if not (longest > _TOLERANCE).any():
                break
            terms *= np.exp(share * moves)
        return np.where(transforms.has_signal(series, len(self._Z))[:, None] & (longest <= _TOLERANCE), b, np.nan)


def inflation(order: int) -> float:
    """What the powers multiply the limit of the standard error by: 1.5, 1.875 and 2.1875."""
    return math.prod((2 * k + 1) / (2 * k) for k in range(1, order + 1))


@shared
def auto_bandwidth(series: Series, least: int) -> Integers:
    """The m of Henry and Robinson, with the curvature theta of the spectrum from a pilot of order 2.

    The pilot's variance is added to theta^2, so that a chance estimate near 0 does not give the widest band.
    """
    T = series.T
    fewest, most = int(T**0.4 + 1e-9), min(int(T**0.8 + 1e-9), (T - 2) // 2)
    if fewest < least:
        raise InputError(f'T={T} is too short for m="auto", which needs {math.ceil(least**2.5)} here. Give a number.')
    pilot, lengths = PolynomialWhittle(most, 2), np.full(series.reps, T)
    b = pilot.fit(series)
    if (again := b[:, 0] > _NONSTATIONARY).any():
        b[again], lengths[again] = pilot.fit(Series(np.diff(series.values[again]))), T - 1
    squares = (b[:, 1] ** 2 + pilot.variances[0, 1]) / (2 * np.pi * most / lengths) ** 4
    return np.fmin(np.fmax((3 * T / (4 * np.pi)) ** 0.8 * squares**-0.2, fewest), most).astype(np.int64)
