"""The fractionally cointegrated VAR in plain NumPy, filtered afresh for each d. The benchmark times it too."""

import numpy as np
from scipy import linalg, optimize


def difference(a, z):
    """(1 - L)^a of each column, by FFT."""
    T = len(z)
    k = np.arange(1, T)
    weights = np.cumprod(np.append(1.0, (k - 1 - a) / k))
    return np.fft.irfft(np.fft.rfft(weights, 2 * T)[:, None] * np.fft.rfft(z, 2 * T, axis=0), axis=0)[:T]


def blocks(z, d, b, lags):
    """Z1, Z0, W_1 .. W_lags."""
    found = [difference(d - b, z) - difference(d, z), difference(d, z)]
    for _ in range(lags):
        found.append(found[-1] - difference(b, found[-1]))
    return found


def residuals(X, d, b, mu, pi, gamma, constant=0.0, xi=0.0):
    """e_t, where `constant` is adjustment @ rho."""
    Z1, Z0, *W = blocks(X - mu, d, b, len(gamma))
    of_ones = blocks(np.ones((len(X), 1)), d, b, 0)[0]
    return Z0 - Z1 @ pi.T - of_ones * constant - sum(w @ each.T for w, each in zip(W, gamma, strict=True)) - xi


def _reduced_rank(Z1, Z0, W, rank):
    """The log-likelihood, the residuals, Pi, and the Gammas side by side."""
    (n, p), both = Z0.shape, np.hstack([Z0, Z1])
    on_lags = np.linalg.lstsq(W, both)[0]
    R0, R1 = np.hsplit(both - W @ on_lags, 2)
    S00, S01, S11 = R0.T @ R0 / n, R0.T @ R1 / n, R1.T @ R1 / n
    beta = linalg.eigh(S01.T @ np.linalg.solve(S00, S01), S11)[1][:, ::-1][:, :rank]
    pi = S01 @ beta @ beta.T
    e = R0 - R1 @ pi.T
    loglik = -n / 2 * (p * np.log(2 * np.pi) + p + np.linalg.slogdet(e.T @ e / n)[1])
    return loglik, e, pi, (on_lags[:, :p] - on_lags[:, p:] @ pi.T).T


def loglik(X, d, b, lags, rank, initial=0):
    """The log-likelihood at d and b. mu is found by BFGS with its gradient, without filtering again."""
    p = X.shape[1]
    filtered = [each[initial:] for each in blocks(np.column_stack([X - X[0], np.ones(len(X))]), d, b, lags)]

    def loss(mu):
        Z1, Z0, *W = (each[:, :p] - each[:, p:] * mu for each in filtered)
        value, e, pi, gammas = _reduced_rank(Z1, Z0, np.hstack([Z0[:, :0], *W]), rank)
        weighted = np.linalg.solve(e.T @ e / len(e), e.T)
        matrices = [-pi, np.eye(p), *(-gammas[:, i * p : (i + 1) * p] for i in range(lags))]
        return -value, -sum(matrix.T @ weighted @ each[:, p] for matrix, each in zip(matrices, filtered, strict=True))

    return -optimize.minimize(loss, np.zeros(p), jac=True, method="BFGS").fun


def fit(X, lags, rank, initial=0):
    """d = b at the inner peak with the largest b, or else the higher bound, and the log-likelihood there."""
    grid = np.linspace(0.1, 2, 39)
    values = [loglik(X, d, d, lags, rank, initial) for d in grid]
    tops = [i for i in range(1, 38) if values[i - 1] < values[i] >= values[i + 1]]
    if not tops:
        return max((grid[0], values[0]), (grid[-1], values[-1]), key=lambda end: end[1])
    bounds = grid[tops[-1] - 1], grid[tops[-1] + 1]
    best = optimize.minimize_scalar(lambda d: -loglik(X, d, d, lags, rank, initial), bounds=bounds)
    return best.x, -best.fun


def rank_statistics(X, lags):
    logliks = np.array([fit(X, lags, rank)[1] for rank in range(X.shape[1] + 1)])
    return 2 * (logliks[-1] - logliks[:-1])
