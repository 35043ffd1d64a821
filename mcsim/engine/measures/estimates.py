"""Measures with their Monte Carlo standard errors, from replications that arrive in pieces."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mcsim.arrays import Floats
from mcsim.engine.experiment.grid import Cell
from mcsim.engine.experiment.scores import MEDIANS, RATES, Measure, Scores
from mcsim.engine.measures.adjusting import AdjustedTest, warp_speed
from mcsim.engine.measures.observations import USUAL_LEVEL, Observer, Values
from mcsim.engine.measures.remarks import on_lacking, on_meaning

_NEED_EVERY_VALUE = ("quantile", "adjusted_power", "warp_speed", "se_ratio", *MEDIANS)


class Estimate(NamedTuple):
    measure: str
    value: float
    mcse: float
    reps: int
    is_rate: bool
    lacking: int = 0  # replications that did not fail, but lack a value that it needs
    remarks: tuple[str, ...] = ()  # what a table must say beside it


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


def adjusted_power(test: AdjustedTest, level: float) -> tuple[float, float]:
    """The power at a level, and its standard error with that from the critical values."""
    value = float(test.rejected(level).mean())
    return value, math.hypot(rate(value * test.size, test.size)[1], test.error_from_null(level))


def check_measures(scores: Scores, cell: Cell, names: list[str]) -> None:
    """Raise an InputError if a method that gives these values cannot serve the measures."""
    Tally(scores, cell, names).add(dict.fromkeys(names, np.empty(0)), 0)


def _from_moments(kind: str, moments: _Moments) -> tuple[float, float]:
    if kind == "rmse":
        mse, se = moments.mean()
        return (math.sqrt(mse), se / (2 * math.sqrt(mse))) if mse > 0 else (0.0, 0.0)
    if kind == "var":
        sd, se = moments.sd()
        return sd**2, 2 * sd * se
    return moments.sd() if kind == "sd" else moments.mean()


class Tally:
    """The measures of one method in one cell."""

    def __init__(self, scores: Scores, cell: Cell, names: list[str]) -> None:
        self._observer = Observer(scores, cell, names)
        self._measures = self._observer.measures
        self._moments = [_Moments() for _ in self._measures]
        self._counts = np.zeros((len(self._measures), 2), np.int64)  # events and replications
        self._kept: dict[tuple[str, str | None], list[Floats]] = {}  # by kind and value, so quantiles share theirs
        self._lacking = np.zeros(len(self._measures), np.int64)
        self._infinities: list[set[float]] = [set() for _ in self._measures]
        self._alphas: set[float] = set()

    def add(self, values: Values, n: int) -> None:
        """Take the next n replications that did not fail."""
        values = self._observer.completed(values, n)
        keeps = self._observer.keeps(values, n)
        keep, undecided = keeps == 1, np.count_nonzero(np.isnan(keeps))
        if not keep.all():
            values = {name: column[keep] for name, column in values.items()}
        size, whole = int(keep.sum()), {}
        if size and "alpha" in values and len(self._alphas) < 2:
            self._alphas |= {float(values["alpha"].min()), float(values["alpha"].max())}
        for index, measure in enumerate(self._measures):
            kind = measure.kind
            x = keeps[None] if kind == "kept" else self._observer.observe(measure, values, size)
            x = x.compress(~np.isnan(x[0]), axis=1)  # a user's method may give a value only now and then
            self._lacking[index] += undecided + (0 if kind == "kept" else size - x.shape[1])
            if kind in _NEED_EVERY_VALUE:
                whole[kind, measure.of] = x
            elif kind in RATES:
                self._counts[index] += np.count_nonzero(x), x.size
            elif (is_infinite := np.isinf(x[0])).any():  # such as the length of an unbounded interval
                self._infinities[index].update(x[0, is_infinite].tolist())
                self._moments[index].add(np.where(is_infinite, 0, x[0]))
            else:
                self._moments[index].add(x[0])
        for key, x in whole.items():
            self._kept.setdefault(key, []).append(x)

    @property
    def level(self) -> float:
        """The nominal level of `rejection`: the method's `alpha`, or for a rule of the experiment's, that axis."""
        observer = self._observer
        returned = [*self._alphas] if len(self._alphas) == 1 else []
        stated, axis = observer.scores.alpha, observer.cell.get("alpha")
        if observer.rejects_by_pvalue:
            return stated or USUAL_LEVEL
        candidates = [stated, axis, *returned] if observer.scores.reject else [*returned, stated, axis]
        return next((alpha for alpha in candidates if isinstance(alpha, float) and 0 < alpha < 1), USUAL_LEVEL)

    def _every_value(self, measure: Measure) -> Floats:
        return np.hstack(self._kept.get((measure.kind, measure.of), [np.empty((1, 0))]))

    def _from_every_value(self, measure: Measure, observed: Floats, null: "Tally | None") -> tuple[float, float]:
        if measure.kind == "adjusted_power":
            if null is None or not (reference := null._every_value(measure)).size:
                return math.nan, math.nan
            test = AdjustedTest.of(measure, self._observer.scores, observed, reference)
            return adjusted_power(test, self._observer.level_of(measure))
        if measure.kind == "warp_speed":
            if not self._observer.scores.tail_basis:  # `mcse` looks at a cell before the tail is settled
                return math.nan, math.nan
            value, terms = warp_speed(measure, self._observer.scores, observed, self._observer.level_of(measure))
            return value, max(math.sqrt(terms @ terms), rate(0, terms.size)[1])
        if measure.kind == "se_ratio":
            ratio, terms = se_ratio(*observed)
            return ratio, math.sqrt(np.sum(terms**2))
        return quantile(observed[0], measure.probability or 0.5)

    def _remarks(self, index: int, value: float, n: int) -> Iterator[str]:
        measure = self._measures[index]
        yield from (meaning := list(on_meaning(self._observer, measure)))
        if self._lacking[index] and not any(remark.startswith("nan") for remark in meaning):
            yield on_lacking(measure)
        if self._infinities[index]:
            yield f"{value}, since the value is infinite in some replications, as when an interval is unbounded"
        elif math.isnan(value) and measure.kind == "se_ratio" and n > 1:
            yield "nan, since the estimate is the same in every replication"

    def estimates(self, null: "Tally | None" = None) -> list[Estimate]:
        """Each measure; adjusted power is taken against the tally of the null cell."""
        results = []
        for index, measure in enumerate(self._measures):
            kind, observed, (count, trials) = measure.kind, self._every_value(measure), self._counts[index]
            n = int(observed.shape[1] or trials or self._moments[index].n)
            if not n:
                pair = math.nan, math.nan
            elif kind in _NEED_EVERY_VALUE:
                pair = self._from_every_value(measure, observed, null)
            elif kind in RATES:
                pair = rate(count, n)
            elif infinities := self._infinities[index]:
                pair = math.nan if kind in ("sd", "var") else sum(infinities), math.nan
            else:
                pair = _from_moments(kind, self._moments[index])
            value, mcse = map(float, pair)
            remarks = tuple(self._remarks(index, value, n))
            results.append(Estimate(measure.name, value, mcse, n, kind in RATES, int(self._lacking[index]), remarks))
        return results
