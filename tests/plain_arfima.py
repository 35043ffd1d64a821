"""The exact ARFIMA likelihood and forecasts by a dense Cholesky factor."""

import numpy as np
from scipy.linalg import cholesky, solve_triangular, toeplitz
from scipy.signal import fftconvolve, lfilter
from scipy.special import gamma

TERMS = 4000  # of the ARMA filter, enough for roots of 0.99


def covariances(d, ar, ma, n):
    """Those of fractional noise, convolved with those of the ARMA filter."""
    psi = lfilter([1, *ma], [1, *np.negative(ar)], np.eye(1, TERMS)[0])
    h = np.arange(1, n + TERMS - 1)
    noise = gamma(1 - 2 * d) / gamma(1 - d) ** 2 * np.cumprod(np.append(1, (h - 1 + d) / (h - d)))
    return toeplitz(fftconvolve(np.append(noise[TERMS - 1 : 0 : -1], noise), fftconvolve(psi, psi[::-1]), "valid"))


def fitted(y, X, d, ar, ma):
    """The log-likelihood, the modified one, the GLS coefficients and the standardised one-step errors."""
    n, k = X.shape
    L = cholesky(covariances(d, ar, ma, n), lower=True)
    y, X = solve_triangular(L, y, lower=True), np.linalg.solve(L, X)
    b = np.linalg.solve(X.T @ X, X.T @ y)
    e, logdet = y - X @ b, 2 * np.log(L.diagonal()).sum()
    loglik = -(n * np.log(2 * np.pi * (e @ e) / n) + n + logdet) / 2
    modified = -((1 - 2 / n) * logdet + np.linalg.slogdet(X.T @ X)[1] + (n - k - 2) * np.log(e @ e)) / 2
    return loglik, modified, b, e


def forecast(x, d, ar, ma, horizon):
    """The conditional mean and covariance matrix of the next values, for shocks of variance 1."""
    n = len(x)
    R = covariances(d, ar, ma, n + horizon)
    weights = np.linalg.solve(R[:n, :n], R[:n, n:]).T
    return weights @ x, R[n:, n:] - weights @ R[:n, n:]
