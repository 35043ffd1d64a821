"""A null law that depends on the memory d, held as quantiles on a grid of d."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr, ndtri

from mcsim.arrays import Floats
from mcsim.kernels.blas import product


class QuantileLaw:
    """The law of a positive statistic, from its quantiles (d, probability).

    Log quantiles are a cubic spline in d, and linear in the normal score of the probability. The p-value
    inverts the very curve that gives the critical value, so the two cannot disagree.
    """

    def __init__(self, memories: Sequence[float], probabilities: Sequence[float], quantiles: Floats) -> None:
        self._knots = np.array(memories)
        self._coefficients = np.linalg.solve(self._basis(self._knots), np.log(quantiles)).astype(np.float64)
        self._scores = ndtri(probabilities)
        self.least_pvalue = round(1 - probabilities[-1], 12)
        self.greatest_pvalue = round(1 - probabilities[0], 12)

    def _basis(self, d: Floats) -> Floats:
        """Of the not-a-knot spline, as truncated powers. Importing SciPy's splines would slow every start."""
        beyond = np.maximum(d[:, None] - self._knots[2:-2], 0)
        return np.hstack([np.vander(d - self._knots.mean(), 4), beyond * beyond * beyond])

    def test(self, statistic: Floats, d: Floats, alpha: float) -> tuple[Floats, Floats]:
        """At each d, the upper tail probability, held at the ends of the tabulated range, and the alpha quantile."""
        scores = self._scores
        # In a thin tail the splines of neighbouring probabilities could cross.
        curve = np.maximum.accumulate(product(self._basis(d), self._coefficients), axis=1) + 1e-12 * np.arange(
            scores.size
        )

        value, rows = np.log(statistic), np.arange(d.size)
        below = (curve[:, 1:-1] <= value[:, None]).sum(axis=1)
        left, right = curve[rows, below], curve[rows, below + 1]
        score = scores[below] + (value - left) / (right - left) * (scores[below + 1] - scores[below])
        pvalue = ndtr(-score).clip(self.least_pvalue, self.greatest_pvalue)

        position = float(np.interp(ndtri(1 - alpha), scores, np.arange(scores.size)))
        column = min(int(position), scores.size - 2)
        left, right = curve[:, column], curve[:, column + 1]
        return pvalue, np.exp(left + (position - column) * (right - left))
