"""The regression of each difference on its own harmonic sum and on the lags of all, with a robust variance."""

from typing import NamedTuple

import numpy as np

from mcsim.arrays import Floats, Integers
from mcsim.kernels.regressions.lag_regression import NEGLIGIBLE, gram_matrices, score_variances, sweep
from mcsim.methods.common.transforms import unit_diagonal


def inverse(matrices: Floats) -> Floats:
    """Of each symmetric matrix. A singular one gives NaN, and costs the others nothing."""
    return -sweep(np.ascontiguousarray(matrices), 0)


def diagonal(matrices: Floats) -> Floats:
    return np.diagonal(matrices, axis1=1, axis2=2)


def times(matrices: Floats, vectors: Floats) -> Floats:
    return np.einsum("nab,nb->na", matrices, vectors)


class Regression(NamedTuple):
    """At each point, Z and E: the residuals of the harmonic sums and of the differences on the lags.

    `kernels.regressions.lag_regression` describes `filtered` and `points`.
    """

    filtered: Floats
    points: Integers
    lags: int
    ZZ: Floats
    ZE: Floats
    EE: Floats
    slopes: Floats  # (points, 2 k, k lags): the coefficients of the lags, for Z and then for E

    @classmethod
    def of(cls, filtered: Floats, lags: int, points: Integers | None = None) -> "Regression":
        """Without `points`, the i-th point takes the i-th version of every series."""
        k, versions = filtered.shape[:2]
        if points is None:
            points = np.repeat(np.arange(versions)[:, None], k, axis=1)
        gram = gram_matrices(filtered, points, lags)
        swept = sweep(gram, 2 * k)
        z, e = slice(k), slice(k, 2 * k)
        if lags:
            swept[(diagonal(swept)[:, e] <= NEGLIGIBLE * diagonal(gram)[:, e]).any(axis=1)] = np.nan
        return cls(filtered, points, lags, swept[:, z, z], swept[:, z, e], swept[:, e, e], swept[:, : 2 * k, 2 * k :])

    def residual_products(self, phi: Floats) -> Floats:
        """U'U, where U = E - Z Diag(phi)."""
        cross = phi[:, :, None] * self.ZE
        return self.EE - cross - cross.mT + phi[:, :, None] * self.ZZ * phi[:, None, :]

    def correlation(self, fit: "Fit") -> Floats:
        """Of the residuals, not centred."""
        return unit_diagonal(self.residual_products(fit.phi))

    def fit(self, estimator: str) -> "Fit":
        """OLS by equation, or one step of feasible GLS from it."""
        count, k = self.points.shape
        identity = np.eye(k)
        if estimator == "ols":
            P = np.broadcast_to(identity, (count, k, k))
        else:
            P = inverse(self.residual_products(diagonal(self.ZE) / diagonal(self.ZZ)))
        bread, score = inverse(P * self.ZZ), np.einsum("nab,nab->na", self.ZE, P)
        phi = times(bread, score)
        # Z_t, E_t and P U_t are fixed combinations of the columns.
        residuals = np.empty((count, 2 * k, k * (self.lags + 2)))
        residuals[:, :, : 2 * k], residuals[:, :, 2 * k :] = np.eye(2 * k), -self.slopes
        Z, E = residuals[:, :k].copy(), residuals[:, k:]
        meat = score_variances(self.filtered, self.points, self.lags, Z, P @ (E - phi[:, :, None] * Z))
        return Fit(phi, score, bread, meat)


class Fit(NamedTuple):
    """phi = bread score, with the variance bread meat bread."""

    phi: Floats
    score: Floats
    bread: Floats
    meat: Floats

    def se(self) -> Floats:
        return np.sqrt(np.einsum("nab,nab->na", self.bread @ self.meat, self.bread))

    def ratios(self) -> Floats:
        return self.phi / self.se()

    def standardised_score(self) -> Floats:
        """L^-1 score, with L the Cholesky factor of the meat. Its squared length is the statistic."""
        score, variance, out = self.score, self.meat, np.empty_like(self.score)
        for a in range(score.shape[1]):
            out[:, a] = score[:, a] / np.sqrt(variance[:, a, a])
            slopes = variance[:, a] / variance[:, a, a, None]
            score, variance = score - slopes * score[:, a, None], variance - slopes[:, :, None] * variance[:, None, a]
        return out

    def statistic(self) -> Floats:
        return np.sum(self.standardised_score() ** 2, axis=1)
