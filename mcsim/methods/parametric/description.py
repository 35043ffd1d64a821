"""What only a user's own ARFIMA fit shows: its table, and the process that simulates it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mcsim.methods.parametric import forecasts
from mcsim.methods.parametric.model import ArfimaFit, ArfimaModel
from mcsim.sampling.batch import Batch

TREND_NAMES = ("mean", "slope", "curvature")


def _labels(batch: Batch, model: ArfimaModel, values: Mapping[str, Any]) -> list[str]:
    """Of the parameters, and then of the coefficients."""
    factors = [f"d, period {each}" for each in model.periods] + [f"d, omega {each:.4g}" for each in model.omegas]
    labels = ["d"] if model.periods == (1,) else factors
    labels += [f"ar {lag + 1}" for lag in range(model.p)] + [f"ma {lag + 1}" for lag in range(model.q)]
    return labels + [name for name in TREND_NAMES if name in values] + [f"beta, {name}" for name in batch.labels[1:]]


def _dgp(batch: Batch, model: ArfimaModel, values: Mapping[str, Any], difference: int) -> dict[str, Any]:
    d = values["d"][0].tolist()
    is_stationary = model.periods == (1,) and model.estimator != "css" and -1 < d < 0.5
    mean, slope, curvature = (float(values[name][0]) if name in values else 0.0 for name in TREND_NAMES)
    if difference:  # the likelihood has no level, so the data lend theirs
        t, sample = np.arange(1.0, batch.T + 1), batch.sample(0)
        rest = sample[:, 0] - slope * t - curvature * t**2 - (sample[:, 1:] @ values["beta"][0] if batch.p > 1 else 0)
        mean = float(rest.mean() if is_stationary else rest[0])
    factors = {"omegas": list(model.omegas)} if model.omegas else {"periods": list(model.periods)}
    return ({} if model.periods == (1,) else factors) | {
        "d": d,
        "ar": values["ar"][0, : model.p].tolist(),
        "ma": values["ma"][0, : model.q].tolist(),
        "type": "I" if is_stationary else "II",
        "add": [
            {"name": "scale", "factor": float(np.sqrt(values["sigma2"][0]))},
            {"name": "trend", "intercept": mean, "slope": slope, "curvature": curvature},
        ],
    }


def described(
    batch: Batch, model: ArfimaModel, fit: ArfimaFit, values: Mapping[str, Any], difference: int, level: float
) -> dict[str, Any]:
    """The details of a batch of one sample. ar and ma lose the lags that the model lacks."""
    orders = {"ar": model.p, "se_ar": model.p, "ma": model.q, "se_ma": model.q}
    details: dict[str, Any] = {name: values[name][:, :order] for name, order in orders.items()}
    if np.isfinite(fit.rival).all():
        details["rival_d"] = (fit.rival if model.factors > 1 else fit.rival[:, 0]) + difference
    estimates = np.concatenate([fit.parameters[0], fit.coefficients[0]])
    estimates[0] += difference
    rows = zip(_labels(batch, model, values), estimates, [*fit.se[0], *fit.se_coefficients[0]], strict=True)
    details["dgp"] = _dgp(batch, model, values, difference)
    return details | forecasts.shown(list(rows), values, batch.dates, level)
