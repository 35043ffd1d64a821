"""The side on which a statistic rejects."""

from typing import Literal

import numpy as np

from mcsim.arrays import Floats

Tail = Literal["upper", "lower", "both"]
TURNED: dict[Tail, np.ufunc] = {"upper": np.positive, "lower": np.negative, "both": np.abs}  # large values then reject


def apparent_tail(statistic: Floats, evidence: Floats) -> Tail:
    """The tail in which a user's test rejects, from how its own `evidence` against the null goes with its statistic."""
    known = ~np.isnan(statistic + evidence)
    statistic, evidence = statistic[known], evidence[known]
    if np.unique(evidence).size < 2:
        return "upper"
    return max(TURNED, key=lambda tail: evidence[np.argsort(TURNED[tail](statistic))] @ np.arange(evidence.size))
