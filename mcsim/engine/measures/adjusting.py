"""Tests whose critical values are simulated: quantiles of the null cell, or of the pooled draws of a bootstrap."""

import math
from typing import Self

import numpy as np

from mcsim.arrays import Floats
from mcsim.engine.experiment.scores import Measure, Scores
from mcsim.errors import InputError
from mcsim.sampling.tails import TURNED, Tail


class _Ranking:
    """Where each value of `evidence` stands among those of `null`."""

    def __init__(self, evidence: Floats, null: Floats) -> None:
        ordered, self._n = np.sort(null), null.size
        self._beyond, reached = (self._n - np.searchsorted(ordered, evidence, side) for side in ("right", "left"))
        self._ties = np.maximum(reached - self._beyond, 1)

    def rejected(self, level: float) -> Floats:
        """1 for a value beyond the upper `level` point of the null, and 0 for one below. Ties are shared out."""
        return np.clip((level * self._n - self._beyond) / self._ties, 0, 1)

    def slope(self, level: float) -> float:
        """d(power) / d(level), by a central difference."""
        step = 2 * math.sqrt(level * (1 - level) / self._n)
        return (self.rejected(level + step).mean() - self.rejected(level - step).mean()) / (2 * step)


def _tie_breaker(evidence: Floats, statistic: Floats, tail: Tail | None) -> Floats:
    """The statistic, turned so that large values reject. It is 0 where it cannot tell."""
    known = ~np.isnan(statistic)
    if tail is None or not known.any():
        return np.zeros(statistic.size)
    if tail == "both":  # from the test's own centre: the middle of what it does not find most significant
        inside = statistic[known & (evidence < evidence.max())]
        statistic = statistic - ((inside.min() + inside.max()) / 2 if inside.size else np.median(statistic[known]))
    return np.nan_to_num(TURNED[tail](statistic))


def _ranks(evidence: Floats, tie_breaker: Floats) -> Floats:
    """The rank of each pair. Complex numbers sort by their real part first."""
    return np.unique(evidence + 1j * tie_breaker, return_inverse=True)[1].astype(np.float64)


class AdjustedTest:
    """A test with one or two sides, each a cell's evidence and the null cell's. Large values reject.

    Each side has an equal share of the level.
    """

    def __init__(self, sides: list[tuple[Floats, Floats]]) -> None:
        self._sides, self._rankings = sides, [_Ranking(*side) for side in sides]
        self.size, self._null_size = (each.size for each in sides[0])

    @classmethod
    def of(cls, measure: Measure, scores: Scores, observed: Floats, null: Floats) -> Self:
        """From what the Observer gives for adjusted power in a cell and in its null cell."""
        if len(observed) != len(null):
            raise InputError("adjusted power needs a pvalue both in a cell and in its null cell, or in neither.")
        if len(observed) == 2:
            evidence, statistic = np.hstack([observed, null])
            ranks = _ranks(evidence, _tie_breaker(evidence, statistic, scores.tail))
            return cls([(ranks[: observed.shape[1]], ranks[observed.shape[1] :])])
        if not (tail := "upper" if measure.of else scores.tail):
            raise InputError(
                f"its decisions do not show in which tail its statistic rejects, and {measure.kind} needs that. "
                "Add `tail: lower`, `upper` or `both` to the method's entry."
            )
        signs = {"upper": [1], "lower": [-1], "both": [1, -1]}[tail]
        return cls([(sign * observed[0], sign * null[0]) for sign in signs])

    def rejected(self, level: float) -> Floats:
        """For each replication of the cell, 1 if it rejects and 0 if not, or the share that a tie gets."""
        return np.sum([ranking.rejected(level / len(self._sides)) for ranking in self._rankings], axis=0)

    def null_influences(self, level: float) -> Floats:
        """The term of each replication of the null cell in the error of the power, through the critical values."""
        share, terms = level / len(self._sides), np.zeros(self._null_size)
        for ranking, (_, null) in zip(self._rankings, self._sides, strict=True):
            rejected = _Ranking(null, null).rejected(share)
            terms -= ranking.slope(share) * (rejected - rejected.mean()) / rejected.size
        return terms

    def error_from_null(self, level: float) -> float:
        """The standard error that the critical values add to the power. The counts in the tails are multinomial."""
        share = level / len(self._sides)
        slopes = np.array([ranking.slope(share) for ranking in self._rankings])
        return math.sqrt(max(share * (slopes @ slopes) - (share * slopes.sum()) ** 2, 0) / self._null_size)


def warp_speed(measure: Measure, scores: Scores, observed: Floats, level: float) -> tuple[float, Floats]:
    """The share of statistics beyond the critical value of the draws (Giacomini, Politis and White 2013).

    Each replication's term in the error of that share comes too. It has a part from the statistic and a part from
    the draw, which are correlated, since both come from one sample.
    """
    test = AdjustedTest.of(measure, scores, observed[:1], observed[1:])
    rejected = np.floor(test.rejected(level) + 1e-9)  # a tie at the critical value does not reject, as by a p-value
    return float(rejected.mean()), (rejected - rejected.mean()) / rejected.size + test.null_influences(level)
