"""Measures with their Monte Carlo standard errors, from replications that arrive in pieces."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from mcsim.arrays import Floats
from mcsim.engine.experiment.expressions import evaluate
from mcsim.engine.experiment.grid import Cell
from mcsim.engine.experiment.measures import RATES, against_truth, shorthand
from mcsim.errors import InputError
from mcsim.sampling.tails import TURNED, apparent_tail

Values = Mapping[str, Floats]
USUAL_LEVEL = 0.05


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
        """The standard error comes from the fourth moment, so it does not assume a normal law."""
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


def adjusted_power(evidence: Floats, null: Floats, level: float) -> tuple[float, float]:
    """The share of `evidence` beyond the upper `level` point of `null`, with ties shared out.

    The standard error includes that of the critical value, as the slope of power in the level times its error.
    """
    ordered = np.sort(null)
    beyond, reached = (null.size - np.searchsorted(ordered, evidence, side) for side in ("right", "left"))

    def power(size: float) -> float:
        return float(np.clip((size * null.size - beyond) / np.maximum(reached - beyond, 1), 0, 1).mean())

    value, spread = power(level), math.sqrt(level * (1 - level) / null.size)
    shift = (power(level + 2 * spread) - power(level - 2 * spread)) / 4
    return value, math.hypot(rate(value * evidence.size, evidence.size)[1], shift)


def _rejections(values: Values, scores: Mapping[str, Any], measure: Mapping[str, Any]) -> Any:
    suffix = f"_{measure['of']}" if measure["of"] else ""
    level = measure.get("level")
    if level is None and "reject" in scores and not suffix:
        return evaluate(scores["reject"], values)
    if level is None and f"reject{suffix}" in values:
        return values[f"reject{suffix}"]
    if f"pvalue{suffix}" not in values:
        raise InputError(
            f"{measure['name']} needs a pvalue{suffix}, but the method gives only {', '.join(values)}. "
            "Choose other `measures`, or say when it rejects, as in `reject: statistic > 1.96`."
        )
    return values[f"pvalue{suffix}"] <= (level or USUAL_LEVEL)


def _evidence(values: Values) -> Floats:
    """Ranks samples by their p-values and, where these tie at an end of their range, by their statistics."""
    evidence = -np.log(np.maximum(values["pvalue"], 1e-300))
    if {"statistic", "critical_value", "reject"} <= values.keys():
        beyond = np.abs(values["statistic"] - values["critical_value"]) * (2 * values["reject"] - 1)
        evidence += 1e-9 * np.arcsinh(np.nan_to_num(beyond))
    return evidence


def _estimate_of(scores: Mapping[str, Any], names: list[str]) -> str:
    """The value that a measure means when it names none."""
    candidates = [scores["estimate"], f"{scores['estimate']}1", "estimate", "statistic", *names]
    return next((name for name in candidates if name in names), "statistic")


def measures_of(scores: Mapping[str, Any], names: list[str]) -> list[dict[str, Any]]:
    """The measures asked for, or else a test's rejection rate and an estimator's mean and sd."""
    if scores["measures"] is not None:
        return scores["measures"]
    is_test = "reject" in scores or "pvalue" in names or "reject" in names or not names
    return [shorthand(name) for name in (["rejection"] if is_test else ["mean", "sd"])]


class Tally:
    """The measures of one method in one cell."""

    def __init__(self, scores: Mapping[str, Any], cell: Cell, names: list[str]) -> None:
        self._scores, self._cell, self._names = scores, cell, names
        self._measures = measures_of(scores, names)
        self._moments = [_Moments() for _ in self._measures]
        self._counts = np.zeros((len(self._measures), 2), np.int64)  # events and replications
        self._kept: dict[str, list[Floats]] = {}  # only quantiles and adjusted power need every value
        self._decisions: list[Floats] = []  # statistics over their rejections, where no p-value ranks the samples
        self._alphas: set[float] = set()

    def add(self, values: Values, n: int) -> None:
        """Take the next n replications that did not fail."""
        keep = np.broadcast_to(evaluate(self._scores.get("keep", "true"), values), n).astype(bool)
        if not keep.all():
            values = {name: column[keep] for name, column in values.items()}
        size, whole = int(keep.sum()), {}
        if size and "alpha" in values and len(self._alphas) < 2:
            self._alphas |= {float(values["alpha"].min()), float(values["alpha"].max())}
        for index, measure in enumerate(self._measures):
            kind = measure["kind"]
            x = keep if kind == "kept" else np.broadcast_to(self._observed(measure, values), size)
            x = x[~np.isnan(x)].astype(np.float64)  # a user's method may give a value only now and then
            if kind in ("quantile", "adjusted_power"):
                whole[measure["of"] or ""] = x
            elif kind in RATES:
                self._counts[index] += np.count_nonzero(x), x.size
            else:
                self._moments[index].add(x)
        for name, x in whole.items():
            self._kept.setdefault(name, []).append(x)

    def _observed(self, measure: Mapping[str, Any], values: Values) -> Any:
        kind = measure["kind"]
        if kind == "rejection":
            return _rejections(values, self._scores, measure)
        if kind == "adjusted_power":
            if measure["of"] or "pvalue" in values:
                return evaluate(measure["of"], values) if measure["of"] else _evidence(values)
            statistic = evaluate("statistic", values)
            if self._decides:
                rejected = _rejections(values, self._scores, {"of": None})
                self._decisions.append(np.array(np.broadcast_arrays(statistic, rejected), np.float64))
            return statistic
        name = measure["of"] or _estimate_of(self._scores, self._names)
        x = evaluate(name, values)
        if kind in ("bias", "mse", "rmse"):
            error = x - against_truth(self._scores, self._cell, name)
            return error if kind == "bias" else error**2
        return x

    @property
    def _decides(self) -> bool:
        return "reject" in self._scores or "reject" in self._names

    @property
    def level(self) -> float:
        """The nominal level of `rejection`: the method's `alpha`, or for a rule of the experiment's, that axis."""
        stated = [*self._alphas] if len(self._alphas) == 1 else []
        axis = [self._cell.get("alpha")]
        candidates = [*axis, *stated] if "reject" in self._scores else [*stated, *axis] if self._decides else []
        return next((alpha for alpha in candidates if isinstance(alpha, float) and 0 < alpha < 1), USUAL_LEVEL)

    def values_of(self, measure: Mapping[str, Any]) -> Floats:
        return np.concatenate(self._kept.get(measure["of"] or "", [np.empty(0)]))

    def estimates(self, null: "Tally | None" = None) -> list[Estimate]:
        """Each measure; adjusted power is taken against the tally of the null cell."""
        results = []
        for measure, moments, (count, trials) in zip(self._measures, self._moments, self._counts, strict=True):
            kind, pair = measure["kind"], (math.nan, math.nan)
            x = self.values_of(measure) if kind in ("quantile", "adjusted_power") else np.empty(0)
            n = int(x.size or trials or moments.n)
            if not n:
                pass
            elif kind == "quantile":
                pair = quantile(x, measure["probability"])
            elif kind == "adjusted_power":
                if null and (reference := null.values_of(measure)).size:
                    if self._decisions and not measure["of"]:
                        turned = TURNED[apparent_tail(*np.hstack([*self._decisions, *null._decisions]))]
                        x, reference = turned(x), turned(reference)
                    pair = adjusted_power(x, reference, measure.get("level", USUAL_LEVEL))
            elif kind in RATES:
                pair = rate(count, n)
            elif kind == "rmse":
                mse, se = moments.mean()
                pair = (math.sqrt(mse), se / (2 * math.sqrt(mse))) if mse > 0 else (0.0, 0.0)
            else:
                pair = moments.sd() if kind == "sd" else moments.mean()
            results.append(Estimate(measure["name"], float(pair[0]), float(pair[1]), n, kind in RATES))
        return results
