"""The one-step errors and the forecasts of a fitted ARFIMA model."""

from typing import NamedTuple

import numpy as np

from mcsim.arrays import Floats
from mcsim.kernels.arfima.prediction import filter_from_state, predict
from mcsim.kernels.arfima.state import noise_autocovariances, state_covariances
from mcsim.methods.parametric.likelihoods import convolved, padded, state_variance
from mcsim.methods.parametric.model import ArfimaModel

MOST_EXACT = 100_000  # rows, since the exact predictions cost their square


class Prediction(NamedTuple):
    """The variances are for shocks of variance 1."""

    errors: Floats
    path: Floats
    variances: Floats


def autocovariances(model: ArfimaModel, parameters: Floats, n: int) -> Floats:
    """Those at the lags 0..n-1 for each row of parameters, with shocks of variance 1.

    They are the ARMA filter of Cov(u_(t+h), x_t), from the state Cov(s_(t-1), x_t).
    """
    d, ar, ma = padded(model, parameters)
    out, first = np.empty((d.size, n)), np.empty(ar.shape)
    g, C, work = np.empty(n + 1), np.empty((ar.shape[1], n)), np.empty(ar.shape[1])
    for row in range(d.size):
        noise_autocovariances(d[row], g)
        out[row] = g[:n]
        if work.size:
            state_covariances(d[row], g, ar[row], ma[row], work, C)
            out[row] += C[0]
            first[row] = C[:, 0]
    if work.size:
        for row, state in enumerate(first + state_variance(d, ar, ma, first)[:, :, 0]):
            filter_from_state(out[row], ar[row], ma[row], state)
    return out


def predicted(model: ArfimaModel, parameters: Floats, x: Floats, horizon: int, cumulate: bool) -> Prediction:
    """For series x (replications, n) without a trend. With `cumulate` the forecasts are of x's sum after date n."""
    n, extended = x.shape[1], np.pad(x, ((0, 0), (0, horizon)))
    if model.is_exact:
        variances = np.zeros((len(x), horizon))
        for row, column in enumerate(autocovariances(model, parameters, n + horizon)):
            predict(column, np.empty_like(column), extended[row], variances[row], cumulate)
        errors, path = extended[:, :n], -extended[:, n:]
    else:
        errors = convolved(model.responses(parameters, n, inverse=True), x)
        responses = model.responses(parameters, n + horizon)
        path = convolved(responses, np.pad(errors, ((0, 0), (0, horizon))))[:, n:]
        effects = responses[:, :horizon].cumsum(axis=1) if cumulate else responses[:, :horizon]
        variances = np.cumsum(effects**2, axis=1)
    return Prediction(errors, path.cumsum(axis=1) if cumulate else path, variances)
