"""Forecasts from a fitted model."""

import numpy as np
from scipy.special import ndtri

from mcsim.arrays import Floats
from mcsim.processes.fractional_var import FcvarParameters, convolve

NAMES = ("forecast", "forecast_lower", "forecast_upper")


def forecast(model: FcvarParameters, data: Floats, horizon: int, level: float) -> dict[str, Floats]:
    """The path (horizon, p) without further shocks, and normal bands that take the parameters as known."""
    T = len(data)
    weights, constants = model.filters(T + horizon)
    past = np.pad(data - model.mu, ((0, horizon), (0, 0)))
    # What the past leaves over in each future equation works like a shock.
    left_over = (constants[..., None] - convolve(weights, past[..., None]))[T:]
    responses = model.responses(horizon)
    path = model.mu + convolve(responses, left_over)[..., 0]
    variances = np.sum(responses @ model.omega * responses, axis=2).cumsum(axis=0)
    half_width = ndtri((1 + level) / 2) * np.sqrt(variances)
    return dict(zip(NAMES, (path, path - half_width, path + half_width), strict=True))
