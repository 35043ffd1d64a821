"""The long-run variance and the Dickey-Fuller regression, with a number of lags for each row."""

import numpy as np

from mcsim.arrays import Floats, Integers
from mcsim.kernels.jit import inner, kernel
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


@inner
def _add_lag(fixed: Floats, p: int, gram: Floats) -> None:
    """From the products of the `fixed` columns and p - 1 lags of v over t >= p - 1, those with p lags over t >= p.

    `fixed` holds z, v and the terms of the trend. Only the lower triangle is kept. The products of the new lag
    with the fixed columns are new; the others are old ones, moved by one observation.
    """
    (f, n), v = fixed.shape, fixed[1]
    new = f + p - 1
    for a in range(f):
        gram[new, a] = dot(v[: n - p], fixed[a, p:])
    newest_before = new - 1 if p > 1 else 1  # v itself is lag 0
    for k in range(1, p + 1):
        gram[new, f + k - 1] = gram[newest_before, f + k - 2 if k > 1 else 1] - v[n - p] * v[n - k]
    for a in range(new):
        leaving = fixed[a, p - 1] if a < f else v[p - 2 + f - a]
        for b in range(a + 1):
            gram[a, b] -= leaving * (fixed[b, p - 1] if b < f else v[p - 2 + f - b])


@inner
def _fit(gram: Floats, size: int, rows: int, rest: Floats) -> tuple[float, float]:
    """The t ratio of z and the residual sum of squares, or NaN if the fit is exact. `rest` is scratch."""
    for a in range(size):
        for b in range(a + 1):
            rest[a, b] = gram[a, b]
    for other in range(size - 1, 1, -1):  # partial the lags and the trend out
        if not rest[other, other] > 1e-12 * gram[other, other]:
            return np.nan, np.nan
        for a in range(other):
            share = rest[other, a] / rest[other, other]
            for b in range(a + 1):
                rest[a, b] -= share * rest[other, b]
    rss = rest[1, 1] - rest[1, 0] ** 2 / rest[0, 0]
    if not rss > 1e-12 * gram[1, 1]:
        return np.nan, np.nan
    return rest[1, 0] / np.sqrt(rest[0, 0] * rss / (rows - size + 1)), rss


@kernel
def dickey_fuller(levels: Floats, changes: Floats, trend: Floats, fewest: int, most: int) -> tuple[Floats, Integers]:
    """The t ratio of z_t when v_t = z_(t+1) - z_t is regressed on it, the `trend` and p lags of v; and p, by row.

    `trend` is (terms, n). p starts at `fewest`, and rises up to `most` for as long as Akaike's criterion falls.
    Each order uses all the observations that it can.
    """
    (rows, n), f = changes.shape, 2 + len(trend)
    ratios, lags = np.empty(rows), np.empty(rows, np.int64)
    fixed, gram, rest = np.empty((f, n)), np.empty((most + f, most + f)), np.empty((most + f, most + f))
    for a in range(2, f):
        for t in range(n):
            fixed[a, t] = trend[a - 2, t]
    for row in range(rows):
        for t in range(n):
            fixed[0, t], fixed[1, t] = levels[row, t], changes[row, t]
        for a in range(f):
            for b in range(a + 1):
                gram[a, b] = dot(fixed[a], fixed[b])
        least = np.inf
        for p in range(most + 1):
            if p:
                _add_lag(fixed, p, gram)
            if p < fewest:
                continue
            ratio, rss = _fit(gram, f + p, n - p, rest)
            criterion = np.log(rss / (n - p)) + 2 * p / (n - p)
            if criterion >= least:
                break
            ratios[row], lags[row], least = ratio, p, criterion
            if np.isnan(ratio):
                break
    return ratios, lags
