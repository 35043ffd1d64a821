"""The exact fit of ARFIMA(0, d, 0) with a constant, at the cost of one FFT for each sample.

With the mean profiled out, the inverse covariance matrix is a circulant plus a matrix of low rank, whose basis hardly
depends on d. Both are tabulated at Chebyshev points of z = 2d, once for each T. Matrix products then give a sample's
sum of squares at those points, and the search sees only the polynomial through them.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from scipy import fft

from mcsim.arrays import Floats
from mcsim.kernels.arfima.noise import minimise_series, noise_whitener
from mcsim.kernels.blas import one_thread, product
from mcsim.methods.common import transforms
from mcsim.methods.parametric.likelihoods import convolved
from mcsim.methods.parametric.model import STATIONARY, ArfimaFit, ArfimaModel
from mcsim.sampling.batch import Series

_NODES, _PROBES = 24, 48
_LONGEST = 3000  # beyond it the polynomial loses digits, and the tables take seconds


def is_plain_noise(model: ArfimaModel, T: int) -> bool:
    """Whether the tables serve this model, if it has a constant and nothing else."""
    return model.is_exact and model.size == 1 and model.bounds[0] >= -STATIONARY and T <= _LONGEST


class _NoiseTables(NamedTuple):
    """Each is a Chebyshev series in z, along its last axis, or the first for `cores`."""

    size: int  # of the circulant
    circulant: Floats  # the weight of each ordinate of the periodogram
    basis: Floats  # (T, rank), for all z
    cores: Floats  # (terms * rank, rank)
    mean: Floats  # the weight of each date in the GLS mean
    logdet: Floats  # log det R + log(1 - z), which has no pole
    precision: Floats  # log 1'R^-1 1 - log(1 - z), likewise


class _NoiseInverse:
    """Products with the inverse covariance matrix R^-1 of fractional noise."""

    def __init__(self, z: float, T: int, size: int) -> None:
        self.weights, self.before, self.after = np.empty((3, T))
        self.logdet = noise_whitener(z / 2, self.weights, self.before, self.after)
        self.of_ones, self.size = self.times(np.ones((1, T)))[0], size
        self.eigenvalues = np.append(0.0, (2 * np.sin(np.pi * np.arange(1, size // 2 + 1) / size)) ** z)

    def times(self, x: Floats) -> Floats:
        weighted = self.after**2 * convolved(self.weights, self.before * x)
        return self.before * convolved(self.weights, weighted[:, ::-1])[:, ::-1]

    def beyond_circulant(self, x: Floats) -> Floats:
        """Each row times the matrix of low rank."""
        profiled = self.times(x) - np.outer(x @ self.of_ones, self.of_ones) / self.of_ones.sum()
        return profiled - fft.irfft(fft.rfft(x, self.size) * self.eigenvalues, self.size)[:, : x.shape[1]]


@lru_cache(maxsize=8)
def _tables(T: int) -> _NoiseTables:
    nodes, size = chebyshev.chebpts1(_NODES), fft.next_fast_len(T, real=True)
    with one_thread():
        inverses = [_NoiseInverse(z, T, size) for z in nodes]
        probes = np.random.default_rng(0).standard_normal((_PROBES, T))
        seen = [inverses[i].beyond_circulant(probes) for i in (0, _NODES // 3, 2 * _NODES // 3, -1)]
        _, lengths, axes = np.linalg.svd(np.vstack([each / np.linalg.norm(each) for each in seen]), full_matrices=False)
        basis = axes[lengths > 1e-8 * lengths[0]]
        to_series = np.linalg.inv(chebyshev.chebvander(nodes, _NODES - 1))
        j = np.arange(size // 2 + 1)
        circulant = to_series @ [each.eigenvalues * np.where(2 * j == size, 1, 2) / size for each in inverses]
        cores = np.tensordot(to_series, [each.beyond_circulant(basis) @ basis.T for each in inverses], 1)
        mean = to_series @ [each.of_ones / each.of_ones.sum() for each in inverses]
        logdet = to_series @ ([each.logdet for each in inverses] + np.log(1 - nodes))
        precision = to_series @ np.log([each.of_ones.sum() for each in inverses] / (1 - nodes))
    return _NoiseTables(size, circulant.T, basis.T, cores.reshape(-1, len(basis)), mean.T, logdet, precision)


def _sums_of_squares(y: Floats, tables: _NoiseTables) -> Floats:
    """The Chebyshev series of each sample's S(z)."""
    out = np.empty((len(y), _NODES))
    for start in range(0, len(y), 64):  # so many stay in the cache
        rows = y[start : start + 64]
        w, scores = fft.rfft(rows, tables.size), product(rows, tables.basis)
        low_rank = product(scores, tables.cores.T).reshape(len(rows), _NODES, -1) @ scores[:, :, None]
        out[start : start + 64] = product(w.real**2 + w.imag**2, tables.circulant) + low_rank[..., 0]
    return out


def fit_noise(model: ArfimaModel, series: Series) -> ArfimaFit:
    """The fit to every sample."""
    T, tables, y = series.T, _tables(series.T), transforms.centred(series)
    squares, found = _sums_of_squares(y, tables), np.empty((series.reps, 2))
    lower, upper = 2 * model.bounds[0], 2 * model.bounds[1]
    if model.estimator == "mpl":
        rest = (1 - 2 / T) * tables.logdet + tables.precision
        minimise_series(squares, T - 3.0, rest, -2 / T, (lower, upper), found)
    else:
        minimise_series(squares, float(T), tables.logdet, 1.0, (lower, upper), found)
    z, curvature = found.T
    is_on_bound = (z < lower + 1e-9) | (z > upper - 1e-9)
    se = np.sqrt(0.5 / np.where(is_on_bound, np.nan, curvature))

    terms = np.cos(np.outer(np.arccos(z), np.arange(_NODES)))
    S, logdet = np.vecdot(squares, terms), np.vecdot(terms, tables.logdet) - np.log(1 - z)
    sigma2 = S / (T - 1 if model.estimator == "mpl" else T)
    mean = transforms.mean_of(series) + np.vecdot(product(y, tables.mean), terms)
    se_mean = np.sqrt(sigma2 * np.exp(-np.vecdot(terms, tables.precision)) / (1 - z))
    loglik = -(T * (np.log(2 * math.pi * S / T) + 1) + logdet) / 2
    no_rival = np.full((series.reps, 1), np.nan)
    return ArfimaFit(
        z[:, None] / 2, se[:, None], mean[:, None], se_mean[:, None], sigma2, loglik, is_on_bound, no_rival
    )
