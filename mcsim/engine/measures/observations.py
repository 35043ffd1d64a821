"""What each measure takes from each replication: a decision, an error, whether an interval covers, and so on."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np

from mcsim.arrays import Floats, Mask
from mcsim.engine.experiment.expressions import evaluate
from mcsim.engine.experiment.grid import Cell
from mcsim.engine.experiment.scores import Measure, Scores, true_value
from mcsim.errors import InputError

Values = Mapping[str, Floats]
USUAL_LEVEL = 0.05
WARNED = "(warned)"  # beside the values, where any replication has a warning
_NO_ESTIMATE = re.compile(r"(statistic|pvalue|reject|alpha|critical_value|se|lower|upper)(\d*|_\w+)")


def _evidence(values: Values) -> Floats:
    """A number that grows as the p-value falls. The statistic breaks ties at an end of the p-value's range."""
    evidence = -np.log(np.maximum(values["pvalue"], 1e-300))
    if {"statistic", "critical_value", "reject"} <= values.keys():
        beyond = np.abs(values["statistic"] - values["critical_value"]) * (2 * values["reject"] - 1)
        evidence += 1e-9 * np.arcsinh(np.nan_to_num(beyond))
    return evidence


@dataclass(frozen=True)
class Observer:
    """Reads the replications of one method in one cell. `names` are the values that the method gives."""

    scores: Scores
    cell: Cell
    names: list[str]

    @property
    def decides(self) -> bool:
        return bool(self.scores.reject) or "reject" in self.names

    @property
    def is_test(self) -> bool:
        return self.decides or "pvalue" in self.names

    @property
    def main_value(self) -> str:
        """The value that a measure means when it names none."""
        declared = self.scores.estimate
        candidates = [declared, f"{declared}1", "estimate", "statistic", *self.names]
        return next((name for name in candidates if name in self.names), "statistic")

    @property
    def estimate(self) -> str:
        """The value that an interval is for. Unlike the main value, it is never the statistic of a test."""
        declared, truth = self.scores.estimate, self.scores.truth
        with_truth = [name for name in self.names if name in truth or name in self.cell]
        given = [
            name for name in (declared, f"{declared}1", "estimate", *with_truth, *self.names) if name in self.names
        ]
        estimates = [name for name in given if not _NO_ESTIMATE.fullmatch(name)]
        if not estimates and len(truth) == 1:  # an interval alone
            return next(iter(truth))
        return estimates[0] if estimates else ""

    def kept(self, values: Values, n: int) -> Mask:
        return np.broadcast_to(evaluate(self.scores.keep or "true", values), n).astype(bool)

    def observe(self, measure: Measure, values: Values, n: int) -> Floats:
        """An array (1, n), with NaN where the method gave no such value.

        A second row has the standard errors for `se_ratio`, and the decisions where a statistic ranks the samples.
        """
        return np.array([np.broadcast_to(row, n) for row in self._rows(measure, values)], np.float64)

    def _rows(self, measure: Measure, values: Values) -> list[Any]:
        kind = measure.kind
        if kind == "rejection":
            return [self._rejections(measure, values)]
        if kind == "warned":
            return [values.get(WARNED, 0.0)]
        if kind == "adjusted_power":
            return self._ranking(measure, values)
        if kind in ("coverage", "length", "se_ratio"):
            return self._of_interval(measure, values)
        name = measure.of or self.main_value
        x = evaluate(name, values)
        if kind not in ("bias", "median_bias", "mad", "mse", "rmse"):
            return [x]
        error = x - true_value(self.scores, self.cell, name)
        if kind in ("mse", "rmse"):
            return [error**2]
        return [np.abs(error) if kind == "mad" else error]

    def _rejections(self, measure: Measure, values: Values) -> Any:
        suffix = f"_{measure.of}" if measure.of else ""
        level = measure.level
        if level is None and self.scores.reject and not suffix:
            return evaluate(self.scores.reject, values)
        if level is None and f"reject{suffix}" in values:
            return values[f"reject{suffix}"]
        if f"pvalue{suffix}" not in values:
            raise InputError(
                f"{measure.name} needs a pvalue{suffix}, but the method gives only {', '.join(self.names)}. "
                "Choose other `measures`, or say when it rejects, as in `reject: statistic > 1.96`."
            )
        return values[f"pvalue{suffix}"] <= (level or USUAL_LEVEL)

    def _ranking(self, measure: Measure, values: Values) -> list[Any]:
        if measure.of:
            return [evaluate(measure.of, values)]
        if "pvalue" in values:
            return [_evidence(values)]
        statistic = evaluate("statistic", values)
        return [statistic, self._rejections(Measure("rejection", "rejection"), values)] if self.decides else [statistic]

    def _companion(self, word: str, name: str) -> str | None:
        """The se, lower or upper of an estimate: se_d1, or else the component se1 of a vector, or else se."""
        component = name.removeprefix(name.rstrip("0123456789"))
        return next((each for each in (f"{word}_{name}", word + component, word) if each in self.names), None)

    def _standard_errors(self, measure: Measure, name: str, values: Values) -> Floats:
        if not (se := self._companion("se", name)):
            raise InputError(
                f"{measure.name} needs an se, but the method gives only {', '.join(self.names)}. Return `se` beside "
                "the estimate. For coverage and length with no @LEVEL, `lower` and `upper` will do."
            )
        return values[se]

    def _limits(self, measure: Measure, name: str, values: Values) -> tuple[Floats, Floats]:
        """The method's own interval for an estimate, or else the normal one from its standard error."""
        se, lower, upper = (self._companion(word, name) for word in ("se", "lower", "upper"))
        is_anothers = lower == "lower" and se == f"se_{name}" and name != self.estimate
        if lower and upper and not is_anothers and not measure.level:
            return values[lower], values[upper]
        z = NormalDist().inv_cdf((1 + (measure.level or 1 - USUAL_LEVEL)) / 2)
        half = z * self._standard_errors(measure, name, values)
        x = evaluate(name, values) if name else 0.0
        return x - half, x + half

    def _of_interval(self, measure: Measure, values: Values) -> list[Any]:
        kind, name = measure.kind, measure.of or self.estimate
        if not name and kind != "length" and any(self._companion(word, name) for word in ("se", "lower")):
            raise InputError(f"{measure.name}: say what is estimated, as in {kind}:d.")
        if kind == "se_ratio":
            errors = self._standard_errors(measure, name, values)
            return [np.where(np.isnan(errors), np.nan, evaluate(name, values)), errors]
        low, high = self._limits(measure, name, values)
        if kind == "length":
            return [high - low]
        truth = true_value(self.scores, self.cell, name)
        return [np.where(np.isnan(low) | np.isnan(high), np.nan, (low <= truth) & (truth <= high))]
