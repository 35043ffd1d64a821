"""A null law that depends on the memory d, held as quantiles on a grid of d."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr, ndtri

from mcsim.arrays import Floats


class QuantileLaw:
    """The law of a positive statistic, from its quantiles (d, probability).

    Log quantiles are a cubic spline in d, and linear in the normal score of the probability. The p-value
    inverts the very curve that gives the critical value, so the two cannot disagree.
    """

    def __init__(self, memories: Sequence[float], probabilities: Sequence[float], quantiles: Floats) -> None:
        from scipy.interpolate import CubicSpline  # slow to import, and few methods need it

        self._spline = CubicSpline(memories, np.log(quantiles))
        self._scores = ndtri(probabilities)
        self.least_pvalue = round(1 - probabilities[-1], 12)
        self.greatest_pvalue = round(1 - probabilities[0], 12)

    def _log_quantiles(self, d: Floats) -> Floats:
        # In a thin tail the splines of neighbouring probabilities could cross.
        ordered = np.maximum.accumulate(self._spline(d), axis=1)
        return ordered + 1e-12 * np.arange(self._scores.size)

    def critical_value(self, alpha: float, d: Floats) -> Floats:
        """The upper alpha quantile at each d."""
        position = np.interp(ndtri(1 - alpha), self._scores, np.arange(self._scores.size))
        below = min(int(position), self._scores.size - 2)
        left, right = self._log_quantiles(d)[:, below : below + 2].T
        return np.exp(left + (position - below) * (right - left))

    def pvalue(self, statistic: Floats, d: Floats) -> Floats:
        """The upper tail probability, held at the ends of the tabulated range."""
        curve, value, rows = self._log_quantiles(d), np.log(statistic), np.arange(d.size)
        below = np.clip((curve <= value[:, None]).sum(axis=1) - 1, 0, self._scores.size - 2)
        left, right = curve[rows, below], curve[rows, below + 1]
        score = self._scores[below] + (value - left) / (right - left) * np.diff(self._scores)[below]
        return np.clip(ndtr(-score), self.least_pvalue, self.greatest_pvalue)
