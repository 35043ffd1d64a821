"""The long-run variance and the Dickey-Fuller regression, with a number of lags for each row."""

import numpy as np

from mcsim.arrays import Floats, Integers
from mcsim.kernels.jit import kernel
from mcsim.kernels.regressions.moments import dot


@kernel
def bartlett_variance(x: Floats, lags: Integers) -> Floats:
    """g_0 + 2 sum_(k=1..lags) (1 - k / (lags + 1)) g_k of each row, with g_k = sum_t x_t x_(t-k) / n and lags < n.

    It is a sum of the squared moving sums of lags + 1 values, zeros beyond both ends, so more lags cost no more.
    """
    rows, n = x.shape
    out = np.empty(rows)
    for row in range(rows):
        width = lags[row] + 1
        values, entering, last = x[row], x[row, width:], x[row, n - width :]
        window = squares = 0.0
        for t in range(width):
            window += values[t]
            squares += window * window
        for t in range(entering.size):
            window += entering[t] - values[t]
            squares += window * window
        for t in range(width - 1):
            window -= last[t]
            squares += window * window
        out[row] = squares / (n * width)
    return out


@kernel
def _add_lag(z: Floats, v: Floats, p: int, gram: Floats) -> None:
    """From the products of (z_t, v_t, ..., v_(t-p+1)) over t >= p - 1, those with v_(t-p) too, over t >= p.

    Only the lower triangle is kept. Two products are new; the others are old ones, moved by one observation.
    """
    n = v.size
    gram[p + 1, 0], gram[p + 1, 1] = dot(v[: n - p], z[p:]), dot(v[: n - p], v[p:])
    for k in range(1, p + 1):
        gram[p + 1, k + 1] = gram[p, k] - v[n - p] * v[n - k]
    gram[0, 0] -= z[p - 1] ** 2
    for a in range(1, p + 1):
        gram[a, 0] -= v[p - a] * z[p - 1]
        for b in range(1, a + 1):
            gram[a, b] -= v[p - a] * v[p - b]


@kernel
def _fit(gram: Floats, p: int, rows: int, rest: Floats) -> tuple[float, float]:
    """The t ratio of z and the residual sum of squares, or NaN if the fit is exact. `rest` is scratch."""
    for a in range(p + 2):
        for b in range(a + 1):
            rest[a, b] = gram[a, b]
    for lag in range(p + 1, 1, -1):  # partial the lags out
        if not rest[lag, lag] > 1e-12 * gram[lag, lag]:
            return np.nan, np.nan
        for a in range(lag):
            share = rest[lag, a] / rest[lag, lag]
            for b in range(a + 1):
                rest[a, b] -= share * rest[lag, b]
    rss = rest[1, 1] - rest[1, 0] ** 2 / rest[0, 0]
    if not rss > 1e-12 * gram[1, 1]:
        return np.nan, np.nan
    return rest[1, 0] / np.sqrt(rest[0, 0] * rss / (rows - p - 1)), rss


@kernel
def dickey_fuller(levels: Floats, changes: Floats, fewest: int, most: int) -> tuple[Floats, Integers]:
    """The t ratio of z_t when v_t = z_(t+1) - z_t is regressed on it and p lags of v, and p, for each row.

    p starts at `fewest`, and rises up to `most` for as long as Akaike's criterion falls. Each order uses all the
    observations that it can.
    """
    rows, n = changes.shape
    ratios, lags = np.empty(rows), np.empty(rows, np.int64)
    gram, rest = np.empty((most + 2, most + 2)), np.empty((most + 2, most + 2))
    for row in range(rows):
        z, v = levels[row, :n], changes[row]
        gram[0, 0], gram[1, 0], gram[1, 1] = dot(z, z), dot(v, z), dot(v, v)
        least = np.inf
        for p in range(most + 1):
            if p:
                _add_lag(z, v, p, gram)
            if p < fewest:
                continue
            ratio, rss = _fit(gram, p, n - p, rest)
            criterion = np.log(rss / (n - p)) + 2 * p / (n - p)
            if criterion >= least:
                break
            ratios[row], lags[row], least = ratio, p, criterion
            if np.isnan(ratio):
                break
    return ratios, lags
