"""The best linear predictions of a stationary series from its finite past."""

import math

from mcsim.arrays import Floats
from mcsim.kernels.arfima.state import advance
from mcsim.kernels.jit import in_place


@in_place
def filter_from_state(x: Floats, ar: Floats, ma: Floats, state: Floats) -> None:
    """Replace x by its ARMA filter, which starts from this state and changes it."""
    if ar.size:
        for t in range(x.size):
            shock = x[t]
            x[t] += state[0]
            advance(state, ar)
            for i in range(ar.size):
                state[i] += (ar[i] + ma[i]) * shock


@in_place
def predict(column: Floats, other: Floats, x: Floats, variances: Floats, cumulate: bool) -> None:
    """Replace the n values of x by standardised one-step errors, and the h zeros after them by minus the forecasts.

    `column` and `other` both hold n + h autocovariances, which Schur's algorithm turns into each column of the Cholesky
    factor in turn. The h `variances` gain those of the forecasts' errors, or with `cumulate` of their partial sums.
    """
    n, root = x.size - variances.size, math.sqrt(column[0])
    for j in range(x.size):
        column[j] = other[j] = column[j] / root
    for t in range(x.size):
        if t < n:
            x[t] = error = x[t] / column[0]
            later, effects = x[t + 1 :], column[1:]
            for j in range(later.size):
                later[j] -= error * effects[j]
        else:
            effect = 0.0
            for j in range(x.size - t):
                effect = effect + column[j] if cumulate else column[j]
                variances[t - n + j] += effect**2
        rest = other[t + 1 :]
        if rest.size:
            partial = rest[0] / column[0]
            factor = 1 / math.sqrt(1 - partial**2)
            for j in range(rest.size):
                column[j], rest[j] = factor * (column[j] - partial * rest[j]), factor * (rest[j] - partial * column[j])
