"""Measures with their Monte Carlo standard errors, from replications that arrive in pieces."""

import math
from typing import NamedTuple

import numpy as np

from mcsim.arrays import Floats
from mcsim.engine.experiment.grid import Cell
from mcsim.engine.experiment.scores import MEDIANS, RATES, Measure, Scores, shorthand
from mcsim.engine.measures.observations import USUAL_LEVEL, Observer, Values
from mcsim.sampling.tails import TURNED, apparent_tail

_NEED_EVERY_VALUE = ("quantile", "adjusted_power", "se_ratio", *MEDIANS)


class Estimate(NamedTuple):
    measure: str
    value: float
    mcse: float
    reps: int
    is_rate: bool


class _Moments:
    """Sums of powers about the first value. They are added one by one, so the cuts between pieces change no bit."""

    def __init__(self) -> None:
        self.n, self._origin, self._sums = 0, 0.0, np.zeros((4, 1))

    def add(self, x: Floats) -> None:
        if x.size:
            self._origin = self._origin if self.n else float(x[0])
            z = x - self._origin
            square = z * z
            terms = np.hstack([self._sums, [z, square, square * z, square * square]])
            self._sums = np.cumsum(terms, axis=1)[:, -1:].copy()
            self.n += x.size

    def mean(self) -> tuple[float, float]:
        return self._origin + self._sums[0, 0] / self.n, self.sd()[0] / math.sqrt(self.n)

    def sd(self) -> tuple[float, float]:
        """The sd, and its standard error from the fourth moment, which does not assume a normal law."""
        if self.n < 2:
            return math.nan, math.nan
        m1, m2, m3, m4 = self._sums[:, 0] / self.n
        variance = max(m2 - m1**2, 0.0)
        fourth = m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4
        sd = math.sqrt(variance * self.n / (self.n - 1))
        return sd, math.sqrt(max(fourth - variance**2, 0.0) / self.n) / (2 * sd) if sd else 0.0


def rate(count: float, n: int) -> tuple[float, float]:
    """A share. Its standard error counts half an event if there was none, so that it is never zero."""
    p = min(max(count, 0.5), n - 0.5) / n
    return count / n, math.sqrt(p * (1 - p) / n)


def quantile(x: Floats, probability: float) -> tuple[float, float]:
    """A quantile. Its standard error is from the order statistics that bound it with 95% confidence."""
    se = math.sqrt(probability * (1 - probability) / x.size)
    below, above = max(probability - 1.96 * se, 0.0), min(probability + 1.96 * se, 1.0)
    lower, middle, upper = np.quantile(x, [below, probability, above])
    return middle, se * (upper - lower) / (above - below) if x.size > 1 else math.nan


def se_ratio(estimates: Floats, errors: Floats) -> tuple[float, Floats]:
    """The mean standard error over the sd of the estimates, and each replication's term in the error of that."""
    n, squares = estimates.size, (estimates - estimates.mean()) ** 2
    if estimates.min() == estimates.max():
        return math.nan, np.full(n, np.nan)
    sd = math.sqrt(squares.sum() / (n - 1))
    ratio = errors.mean() / sd
    return ratio, ((errors - errors.mean()) / sd - ratio * (squares - squares.mean()) / (2 * sd**2)) / n


def turned(observed: Floats, null: Floats) -> tuple[Floats, Floats]:
    """What was observed for adjusted power in a cell and in its null cell, such that large values reject."""
    has_decisions = len(observed) == len(null) == 2
    turn = TURNED[apparent_tail(*np.hstack([observed, null])) if has_decisions else "upper"]
    return turn(observed[0]), turn(null[0])


class Ranking:
    """Where each value of `evidence` stands among those of `null`."""

    def __init__(self, evidence: Floats, null: Floats) -> None:
        ordered, self._n = np.sort(null), null.size
        self._beyond, reached = (self._n - np.searchsorted(ordered, evidence, side) for side in ("right", "left"))
        self._ties = np.maximum(reached - self._beyond, 1)

    def rejected(self, level: float) -> Floats:
        """1 for a value beyond the upper `level` point of the null, and 0 for one below. Ties are shared out."""
        return np.clip((level * self._n - self._beyond) / self._ties, 0, 1)

    def _spread(self, level: float) -> float:
        return math.sqrt(level * (1 - level) / self._n)

    def slope(self, level: float) -> float:
        """d(power) / d(level), by a central difference."""
        step = 2 * self._spread(level)
        return (self.rejected(level + step).mean() - self.rejected(level - step).mean()) / (2 * step)

    def power(self, level: float) -> tuple[float, float]:
        """The adjusted power and its standard error, to which the critical value adds the slope times its error."""
        value, n = float(self.rejected(level).mean()), self._beyond.size
        return value, math.hypot(rate(value * n, n)[1], self.slope(level) * self._spread(level))


def check_measures(scores: Scores, cell: Cell, names: list[str]) -> None:
    """Raise an InputError if a method that gives these values cannot serve the measures."""
    Tally(scores, cell, names).add(dict.fromkeys(names, np.empty(0)), 0)


def measures_of(observer: Observer) -> list[Measure]:
    """The measures asked for, or else a test's rejection rate and an estimator's mean and sd."""
    if observer.scores.measures is not None:
        return observer.scores.measures
    return [shorthand(name) for name in (["rejection"] if observer.is_test or not observer.names else ["mean", "sd"])]


def _from_moments(kind: str, moments: _Moments) -> tuple[float, float]:
    if kind == "rmse":
        mse, se = moments.mean()
        return (math.sqrt(mse), se / (2 * math.sqrt(mse))) if mse > 0 else (0.0, 0.0)
    if kind == "var":
        sd, se = moments.sd()
        return sd**2, 2 * sd * se
    return moments.sd() if kind == "sd" else moments.mean()


def _from_every_value(measure: Measure, observed: Floats, null: Floats | None) -> tuple[float, float]:
    if measure.kind == "adjusted_power":
        if null is None or not null.size:
            return math.nan, math.nan
        return Ranking(*turned(observed, null)).power(measure.level or USUAL_LEVEL)
    if measure.kind == "se_ratio":
        ratio, terms = se_ratio(*observed)
        return ratio, math.sqrt(np.sum(terms**2))
    return quantile(observed[0], measure.probability or 0.5)


class Tally:
    """The measures of one method in one cell."""

    def __init__(self, scores: Scores, cell: Cell, names: list[str]) -> None:
        self._observer = Observer(scores, cell, names)
        self._measures = measures_of(self._observer)
        self._moments = [_Moments() for _ in self._measures]
        self._counts = np.zeros((len(self._measures), 2), np.int64)  # events and replications
        self._kept: dict[tuple[str, str | None], list[Floats]] = {}  # by kind and value, so quantiles share theirs
        self._alphas: set[float] = set()

    def add(self, values: Values, n: int) -> None:
        """Take the next n replications that did not fail."""
        keep = self._observer.kept(values, n)
        if not keep.all():
            values = {name: column[keep] for name, column in values.items()}
        size, whole = int(keep.sum()), {}
        if size and "alpha" in values and len(self._alphas) < 2:
            self._alphas |= {float(values["alpha"].min()), float(values["alpha"].max())}
        for index, measure in enumerate(self._measures):
            kind = measure.kind
            x = np.array([keep], np.float64) if kind == "kept" else self._observer.observe(measure, values, size)
            x = x.compress(~np.isnan(x[0]), axis=1)  # a user's method may give a value only now and then
            if kind in _NEED_EVERY_VALUE:
                whole[kind, measure.of] = x
            elif kind in RATES:
                self._counts[index] += np.count_nonzero(x), x.size
            else:
                self._moments[index].add(x[0])
        for key, x in whole.items():
            self._kept.setdefault(key, []).append(x)

    @property
    def level(self) -> float:
        """The nominal level of `rejection`: the method's `alpha`, or for a rule of the experiment's, that axis."""
        observer = self._observer
        stated = [*self._alphas] if len(self._alphas) == 1 else []
        axis = [observer.cell.get("alpha")]
        candidates = [*axis, *stated] if observer.scores.reject else [*stated, *axis] if observer.decides else []
        return next((alpha for alpha in candidates if isinstance(alpha, float) and 0 < alpha < 1), USUAL_LEVEL)

    def _every_value(self, measure: Measure) -> Floats:
        return np.hstack(self._kept.get((measure.kind, measure.of), [np.empty((1, 0))]))

    def estimates(self, null: "Tally | None" = None) -> list[Estimate]:
        """Each measure; adjusted power is taken against the tally of the null cell."""
        results = []
        for measure, moments, (count, trials) in zip(self._measures, self._moments, self._counts, strict=True):
            kind, observed = measure.kind, self._every_value(measure)
            n = int(observed.shape[1] or trials or moments.n)
            if not n:
                pair = math.nan, math.nan
            elif kind in _NEED_EVERY_VALUE:
                pair = _from_every_value(measure, observed, null._every_value(measure) if null else None)
            elif kind in RATES:
                pair = rate(count, n)
            else:
                pair = _from_moments(kind, moments)
            results.append(Estimate(measure.name, float(pair[0]), float(pair[1]), n, kind in RATES))
        return results
