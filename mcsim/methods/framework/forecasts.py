"""A forecast that is to be set against held-out rows."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mcsim.sampling.batch import FORECAST, Batch


def _is_of_forecast(name: Any) -> bool:
    return FORECAST in str(name).split("_") or name in ("se", "lower", "upper")


def of_first_series(values: Mapping[Any, Any], batch: Batch, ndim: int) -> Mapping[Any, Any]:
    """The values, in which a forecast of all series, with `ndim` axes, is cut to the first. So are its bands.

    Its elements then count the steps ahead. A batch without held-out rows leaves the values as they are.
    """
    if FORECAST not in batch.truth:
        return values
    shape = np.shape(values.get(FORECAST, 0))
    if len(shape) != ndim or shape[-1] != batch.p:
        return values
    return {
        name: np.asanyarray(value)[..., 0] if _is_of_forecast(name) and np.shape(value) == shape else value
        for name, value in values.items()
    }
