"""The lags of a Dickey-Fuller regression by Akaike's criterion, with all orders compared on the same rows."""

import numpy as np

from mcsim.arrays import Floats, Integers
from mcsim.kernels.jit import inner, kernel
from mcsim.kernels.regressions.moments import dot


@inner
def _least_criterion(gram: Floats, fixed: int, rows: int) -> int:
    """Partial the columns out of the last one in turn, in the lower triangle. The lags follow the `fixed` columns."""
    last, least, best = len(gram) - 1, np.inf, 0
    total = gram[last, last]
    for column in range(last):
        for a in range(column + 1, last + 1):
            share = gram[a, column] / gram[column, column]
            for b in range(column + 1, a + 1):
                gram[a, b] -= share * gram[b, column]
        lags = column + 1 - fixed
        if not gram[last, last] > 1e-12 * total:  # an exact fit, which the regression will refuse
            return max(lags, 0)
        criterion = rows * np.log(gram[last, last]) + 2 * lags
        if lags >= 0 and criterion < least:
            least, best = criterion, lags
    return best


@kernel
def akaike_lags(levels: Floats, changes: Floats, trend: Floats, most: int) -> Integers:
    """For each row, the p from 0 to `most` with the least criterion. The arguments are those of `dickey_fuller`."""
    (rows, n), fixed = changes.shape, len(trend) + 1
    chosen, gram, last = np.empty(rows, np.int64), np.empty((fixed + most + 1, fixed + most + 1)), fixed + most
    lagged = np.empty((most + 1, most + 1))
    for row in range(rows):
        v, z = changes[row], levels[row, most:n]
        for i in range(most + 1):
            lagged[i, 0] = dot(v[most - i : n - i], v[most:])
            for j in range(1, i + 1):  # the products of two lags are those of the two before, moved by one row
                lagged[i, j] = lagged[i - 1, j - 1] + v[most - i] * v[most - j] - v[n - i] * v[n - j]
                gram[fixed + i - 1, fixed + j - 1] = lagged[i, j]
            gram[last, fixed + i - 1 if i else last] = lagged[i, 0]
        for a in range(fixed):
            term = trend[a - 1, most:] if a else z
            for b in range(a + 1):
                gram[a, b] = dot(term, trend[b - 1, most:] if b else z)
            for i in range(most + 1):
                gram[fixed + i - 1 if i else last, a] = dot(term, v[most - i : n - i])
        chosen[row] = _least_criterion(gram, fixed, n - most)
    return chosen
