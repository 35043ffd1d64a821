"""Filter a series by the short-run part of an ARFIMA(1, d, 1) model, fitted in the frequency domain."""

import numpy as np

from mcsim.arrays import Floats, Integers
from mcsim.kernels.filters.difference import autoregress
from mcsim.kernels.spectra.fourier import power
from mcsim.methods.common import newton, transforms
from mcsim.sampling.batch import Series, shared

_LARGEST = 0.99  # of an AR or MA coefficient
# Of (d, ar, ma). Level shifts look like ar = 0.99, a minimum that the first start alone would miss.
_STARTS = np.array([[0.25, 0, 0], [0.05, 0.9, 0.8], [0.25, -0.8, -0.8]])


def _fit(series: Series) -> tuple[Floats, Floats]:
    """ar and ma of (1 - ar L)(1 - L)^d x = (1 - ma L) e, in the model with the least AIC."""
    m = (series.T - 1) // 2
    periodogram = power(transforms.fourier(series, 1, m))
    cosines = np.cos(transforms.frequencies(series.T, m))
    memory, signs = -np.log(2 - 2 * cosines), np.array([[-1], [1]])

    def objective(x: Floats, rows: Integers) -> tuple[Floats, Floats, Floats]:
        roots = x[:, 1:, None]
        gains = 1 - 2 * roots * cosines + roots**2
        slopes = 2 * (roots - cosines) / gains
        scores = np.concatenate([np.broadcast_to(memory, (len(x), 1, m)), signs * slopes], axis=1)
        log_g = x[:, :1] * memory + np.log(gains[:, 1] / gains[:, 0])
        value, gradient, hessian, weights = newton.whittle(periodogram[rows], log_g, scores)
        hessian[:, [1, 2], [1, 2]] += np.vecdot(signs * (2 / gains - slopes**2), weights[:, None])
        return value, gradient, hessian

    best, least = np.zeros((series.reps, 3)), np.full(series.reps, np.inf)
    for included in ((0, 0), (1, 0), (0, 1), (1, 1)):
        ends = _LARGEST * np.array(included)
        for start in _STARTS if any(included) else _STARTS[:1]:
            x, value = newton.minimise(objective, np.tile(start, (series.reps, 1)), [0, *-ends], [0.5, *ends])
            criterion = series.T * value + 2 * sum(included)
            best[criterion < least] = x[criterion < least]
            least = np.fmin(least, criterion)
    # A root at the bound stands for level shifts, and a filter would remove the evidence of them.
    best[(np.abs(best[:, 1:]) >= _LARGEST).any(axis=1)] = 0
    return best[:, 1], best[:, 2]


@shared
def prewhitened(series: Series) -> tuple[Series, Floats, Floats]:
    """z_t = ma z_(t-1) + x_t - ar x_(t-1), from the centred series and zeros; ar; and ma."""
    ar, ma = _fit(series)
    x = transforms.centred(series)
    z = x.copy()
    z[:, 1:] -= ar[:, None] * x[:, :-1]
    for row in np.flatnonzero(ma):
        autoregress(z[row : row + 1], ma[row])
    return Series(z), ar, ma
