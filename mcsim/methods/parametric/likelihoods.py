"""What each estimator of an ARFIMA model maximises, with the regression and the variance concentrated out."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.special import gamma

from mcsim.arrays import Floats, Integers
from mcsim.kernels.arfima.whitening import whitened_products
from mcsim.methods.parametric.model import ArfimaModel
from mcsim.methods.parametric.spectrum import ModelSpectrum

_AT_ONCE = 2**18  # points times dates


def padded(model: ArfimaModel, parameters: Floats) -> tuple[Floats, Floats, Floats]:
    """d, ar and ma as the kernels take them: one d, and max(p, q) of each of the others."""
    d, ar, ma = model.split(parameters)
    both = np.zeros((2, len(d), max(model.p, model.q)))
    both[0, :, : model.p], both[1, :, : model.q] = ar, ma
    return d[:, 0].copy(), both[0], both[1]


def state_variance(d: Floats, ar: Floats, ma: Floats, first: Floats) -> Floats:
    """V = Var s of the state in `kernels.arfima.state`, from C(1). It solves V = F V F' + Q."""
    r = ar.shape[1]
    F = np.eye(r, k=1) + ar[:, :, None] * np.eye(1, r)
    loading = (ar + ma)[:, :, None]
    half = (F @ first[:, :, None] + (gamma(1 - 2 * d) / gamma(1 - d) ** 2 / 2)[:, None, None] * loading) @ loading.mT
    V = half + half.mT
    if r == 1:
        return V / (1 - F**2)
    for _ in range(13):  # each step doubles the terms of the sum of F^k Q F'^k
        V += F @ V @ F.mT
        F = F @ F
        if not (np.abs(F) > 1e-9).any():
            break
    return V


def _log_determinant(matrices: Floats) -> Floats:
    """NaN where rounding error has made the determinant negative."""
    sign, logarithm = np.linalg.slogdet(matrices)
    return np.where(sign > 0, logarithm, np.nan)


def convolved(weights: Floats, x: Floats) -> Floats:
    """sum_j weights_j x_(t-j) along the last axis, from a zero past."""
    size = fft.next_fast_len(2 * x.shape[-1], real=True)
    return fft.irfft(fft.rfft(weights, size) * fft.rfft(x, size), size)[..., : x.shape[-1]]


class Concentrated(NamedTuple):
    """What follows from the parameters, for the regression of the last variable on the others."""

    coefficients: Floats
    covariance: Floats
    sigma2: Floats
    loglik: Floats
    observations: int  # in the likelihood


class ArfimaLikelihood:
    """The objective of a model for samples (replications, variables, n), whose last variable is an OLS residual."""

    def __init__(self, model: ArfimaModel, data: Floats) -> None:
        self.model, self.data = model, data
        self.k, self.n = data.shape[1] - 1, data.shape[2]
        self.spectrum = ModelSpectrum.of(model, self.n)

    @cached_property
    def periodogram(self) -> Floats:
        return self.spectrum.periodogram(self.data[:, -1])

    def deviance(self, parameters: Floats, samples: Integers) -> Floats:
        """-2 times the objective, up to a constant, for each row of parameters with its sample. NaN becomes inf."""
        values, step = np.empty(len(samples)), max(_AT_ONCE // self.n, 1)
        for start in range(0, len(samples), step):
            part = slice(start, start + step)
            values[part] = self._deviance(parameters[part], samples[part])
        return np.where(np.isfinite(values), values, np.inf)

    def _deviance(self, parameters: Floats, samples: Integers) -> Floats:
        if self.model.estimator == "whittle":
            sigma2, mean_log_gain = self._whittle(parameters, samples)
            return 2 * self.spectrum.j.size * (np.log(sigma2) + mean_log_gain)
        products, logdet = self._products(parameters, samples)
        of_design = _log_determinant(products[:, :-1, :-1])
        log_variance = _log_determinant(products) - of_design
        if self.model.estimator == "mpl":
            return (1 - 2 / self.n) * logdet + of_design + (self.n - self.k - 2) * log_variance
        return logdet + self.n * log_variance

    def concentrated(self, parameters: Floats) -> Concentrated:
        """The rest of the fit, from a row of parameters for each sample."""
        samples, constant = np.arange(len(parameters)), math.log(2 * math.pi) + 1
        if self.model.estimator == "whittle":
            (sigma2, mean_log_gain), m = self._whittle(parameters, samples), self.spectrum.j.size
            zeros, unknown = np.zeros((samples.size, self.k)), np.full((samples.size, self.k, self.k), np.nan)
            return Concentrated(zeros, unknown, sigma2, -m * (constant + np.log(sigma2) + mean_log_gain), 2 * m)
        products, logdet = self._products(parameters, samples)
        inverse = np.linalg.inv(products[:, :-1, :-1])
        coefficients = np.vecdot(inverse, products[:, None, -1, :-1])
        variance = products[:, -1, -1] - np.vecdot(coefficients, products[:, -1, :-1])
        sigma2 = variance * self.n / (self.n - self.k) if self.model.estimator == "mpl" else variance
        loglik = -(self.n * (constant + np.log(variance)) + logdet) / 2
        return Concentrated(coefficients, inverse * sigma2[:, None, None] / self.n, sigma2, loglik, self.n)

    def _whittle(self, parameters: Floats, samples: Integers) -> tuple[Floats, Floats]:
        """sigma2, and the mean log of the squared gain."""
        logs = self.spectrum.log_gain(parameters)
        return np.mean(self.periodogram[samples] * np.exp(-logs), axis=1), logs.mean(axis=1)

    def _products(self, parameters: Floats, samples: Integers) -> tuple[Floats, Floats]:
        """Z'R^-1 Z / n of the variables Z, and log det R, where R is the covariance matrix at sigma2 = 1."""
        if self.model.estimator == "css":
            white = convolved(self.model.responses(parameters, self.n, inverse=True)[:, None], self.data[samples])
            return white @ white.mT / self.n, np.zeros(samples.size)
        d, ar, ma = padded(self.model, parameters)
        products, logdet, first = whitened_products(d, ar, ma, self.data, samples)
        if not (r := ar.shape[1]):
            return products / self.n, logdet
        # Whitened, R is I + [C B] K [C B]' with K = [[0, I], [I, V]], which Woodbury's identity inverts.
        of_C, of_B, of_data = products[:, :r], products[:, r : 2 * r], products[:, 2 * r :]
        times_K = np.concatenate([of_B, of_C + state_variance(d, ar, ma, first) @ of_B], axis=1)
        M = np.eye(2 * r) + times_K[:, :, : 2 * r]
        explained = of_data[:, :, : 2 * r] @ np.linalg.solve(M, times_K[:, :, 2 * r :])
        return (of_data[:, :, 2 * r :] - explained) / self.n, logdet + _log_determinant(M)
