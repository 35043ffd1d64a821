"""Standard errors that a fit may lack."""

from typing import Any

import numpy as np

from mcsim.arrays import Mask


def mask_missing_errors(values: dict[str, Any], reps: int) -> Mask:
    """Say which fits lack a standard error. A NaN would fail the whole fit, but a masked value is None to a user."""
    lacks = np.full(reps, False)
    for name, errors in values.items():
        if name.partition("_")[0] == "se" and (is_missing := ~np.isfinite(errors)).any():
            values[name] = np.ma.masked_array(np.where(is_missing, 0.0, errors), is_missing)
            lacks |= is_missing.reshape(reps, -1).any(axis=1)
    return lacks
