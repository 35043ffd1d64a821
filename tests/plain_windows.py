"""The subsample statistics of one window, straight from their definitions. A benchmark times these too."""

import numpy as np
from scipy.optimize import brentq


def windows(family, T, n):
    """[start, stop) of each window, when the shortest has n observations."""
    kind, star, _ = family.partition("_star")
    return {
        "full": [(0, T)],
        "split": [(0, T // 2), (T // 2, T)],
        "forward": [(0, stop) for stop in range(n, T + 1)],
        "backward": [(start, T) for start in range(T - n + 1)],
        "rolling": [(start, start + n) for start in range(T - n + 1)],
    }[kind] + [(0, T)] * bool(star)


def filtered(z, a, constant=False):
    """(1 - L)^a (z - mu) and mu, where mu is 0 or else makes the sum of squares least."""
    weights = np.cumprod(np.append(1.0, 1 - (1 + a) / np.arange(1, len(z))))
    values, path = np.convolve(z, weights)[: len(z)], np.cumsum(weights)
    mu = path @ values / (path @ path) if constant else 0.0
    return values - mu * path, mu


def css(z, constant, bounds, points):
    """The least of the minima that a grid brackets. A complex step gives the slope to rounding error."""

    def squares(a):
        return np.sum(filtered(z, a, constant)[0] ** 2)

    def slope(a):
        return squares(a + 1e-20j).imag * 1e20

    grid = np.linspace(*bounds, points)
    turns = np.flatnonzero(np.diff(np.sign([slope(a) for a in grid])) > 0)
    return min([*bounds, *(brentq(slope, grid[i], grid[i + 1], xtol=1e-11) for i in turns)], key=squares)


def partial_sum_fit(window, constant=True, bounds=(-0.5, 1.5), points=21):
    """f, beta, d and delta."""
    y, x = (window - window[0] * constant).T
    beta = np.polyfit(x, y, 1)[0] if constant else x @ y / (x @ x)
    d, delta = css(x, constant, bounds, points), css(y - beta * x, constant, bounds, points)
    shocks, mu = filtered(x, d, constant)
    return filtered(x - mu, delta)[0].sum() / np.sqrt(shocks @ shocks), beta, d, delta


def harmonic_ratio(e, lags, robust):
    n, first = len(e), max(lags, 1)
    h = np.convolve(e, np.append(0, 1 / np.arange(1, n)))[:n]
    X = np.column_stack([h[first:], *(e[first - i : n - i] for i in range(1, lags + 1))])
    solver = np.linalg.pinv(X)
    r = e[first:] - X @ (solver @ e[first:])
    variances = r**2 if robust else r @ r / (len(r) - lags - 1)
    return solver[0] @ e[first:] / np.sqrt(np.sum(solver[0] ** 2 * variances))
