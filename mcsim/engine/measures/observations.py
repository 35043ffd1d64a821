"""What each measure takes from each replication: a decision, an error, whether an interval covers, and so on."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import Any

import numpy as np

from mcsim.arrays import Floats
from mcsim.engine.experiment.expressions import evaluate_known
from mcsim.engine.experiment.grid import Cell
from mcsim.engine.experiment.scores import OF_INTERVALS, Measure, Scores, shorthand
from mcsim.engine.measures.estimands import TRUE, Estimands, the_one
from mcsim.errors import InputError
from mcsim.sampling.batch import FORECAST

Values = Mapping[str, Floats]
USUAL_LEVEL = 0.05
WARNED = "(warned)"  # beside the values, where any replication has a warning


def is_remark(name: str) -> bool:
    """Whether a stored name is no value, but says in parentheses what the method returned and was not stored."""
    return name.startswith("(") and name.endswith(")")


@dataclass(frozen=True)
class Observer:
    """Reads the replications of one method in one cell. `stored` are the names under which it has stored."""

    scores: Scores
    cell: Cell
    stored: list[str]

    @cached_property
    def names(self) -> list[str]:
        """The values that the method gives. There are none if every replication failed."""
        given = [name for name in self.stored if not is_remark(name) and not name.startswith(TRUE)]
        return given and [*given, *self.scores.absent]

    @cached_property
    def truths(self) -> dict[str, str]:
        """The stored true values, by the names that expressions and exports know them by, such as true_beta."""
        return {name.replace(" ", "_", 1): name for name in self.stored if name.startswith(TRUE)}

    @property
    def decides(self) -> bool:
        return bool(self.scores.reject) or "reject" in self.names

    @property
    def is_test(self) -> bool:
        return self.decides or "pvalue" in self.names

    @cached_property
    def measures(self) -> list[Measure]:
        """The measures asked for, or else a test's rejection rate and an estimator's mean and sd."""
        if self.scores.measures is not None:
            return self.scores.measures
        return [shorthand(name) for name in (["rejection"] if self.is_test or not self.names else ["mean", "sd"])]

    @cached_property
    def plain_measures(self) -> list[Measure]:
        return [measure for measure in self.measures if measure.is_plain]

    @cached_property
    def estimands(self) -> Estimands:
        return Estimands(self.scores, self.cell, self.names, list(self.truths.values()))

    @cached_property
    def main_value(self) -> str:
        """The value that a measure means when it names none. Raises if that is in doubt."""
        if self.scores.doubt:
            raise InputError(self.scores.doubt)
        return the_one(self.estimands.lacks(self.plain_measures), self.plain_measures)

    @property
    def ranks_by_pvalue(self) -> bool:
        """Whether adjusted power goes by the p-value. With a tail from the entry, it goes by the statistic."""
        by_statistic = self.scores.tail_basis == "entry" and "statistic" in self.names and "calibrate" not in self.names
        return "pvalue" in self.names and not by_statistic

    @property
    def rejects_by_pvalue(self) -> bool:
        """Whether plain `rejection` goes by the p-value, and not by a decision."""
        return not self.scores.reject and ("reject" not in self.names or self._overrules("pvalue"))

    def _overrules(self, pvalue: str) -> bool:
        return self.scores.is_alpha_withheld and pvalue in self.names

    def level_of(self, measure: Measure) -> float:
        """The level of a rate that goes by p-values or by the null cell."""
        return measure.level or self.scores.alpha or USUAL_LEVEL

    @cached_property
    def _vectors(self) -> set[str]:
        """The numbers that stand for vectors of length 1. A name such as phi1 in the scores may ask for that."""
        asked = re.findall(r"(\w+)1\b", repr(self.scores)) if self.names else []
        return {*self.scores.vectors, *(name for name in asked if f"{name}1" not in self.names)} & set(self.names)

    def completed(self, values: Values, n: int) -> Values:
        """The values, with the first element of each short vector, and NaN for those that only other cells have."""
        found = {name: np.full(n, np.nan) for name in self.scores.absent}
        found |= {name: values[stored] for name, stored in self.truths.items() if stored in values} | dict(values)
        for name in self._vectors:
            first = found.get(f"{name}1", found[name])
            found[f"{name}1"] = np.where(np.isnan(first), found[name], first)
        return found

    def keeps(self, values: Values, n: int) -> Floats:
        """1 for a replication that meets `keep`, 0 for another, and NaN where a value that decides it is lacking."""
        verdicts = np.broadcast_to(evaluate_known(self.scores.keep or "true", values), n)
        return np.where(np.isnan(verdicts), np.nan, verdicts != 0)

    def observe(self, measure: Measure, values: Values, n: int) -> Floats:
        """An array (1, n), with NaN where the method gave no such value.

        A second row has the standard errors for `se_ratio`, the draws for `warp_speed`, and the statistic where a
        p-value ranks the samples.
        """
        return np.array([np.broadcast_to(row, n) for row in self._rows(measure, values)], np.float64)

    def _rows(self, measure: Measure, values: Values) -> list[Any]:
        kind = measure.kind
        if kind == "rejection":
            return [self.rejections(measure, values)]
        if kind == "warned":
            return [values.get(WARNED, 0.0)]
        if kind == "adjusted_power":
            return self._ranking(measure, values)
        if kind == "warp_speed":
            return self._with_draws(values)
        if kind in OF_INTERVALS:
            return self._of_interval(measure, values)
        name = measure.of or self.main_value
        x = evaluate_known(name, values)
        if kind not in ("bias", "median_bias", "mad", "mse", "rmse"):
            return [x]
        error = x - self._truth(name, values)
        if kind in ("mse", "rmse"):
            return [error**2]
        return [np.abs(error) if kind == "mad" else error]

    def _truth(self, name: str, values: Values) -> Floats | float:
        truth = self.estimands.truth(name)
        if truth is None:
            remedy = f"Add `truth: {{{name}: ...}}`"
            if name.rstrip("0123456789") == FORECAST:
                remedy = "Give the method's entry a `holdout` of enough rows, and name the step, as in rmse:forecast1"
            raise InputError(f"the true value of {name} is not known. {remedy}.")
        return values.get(truth, np.nan) if isinstance(truth, str) else truth

    def _with_draws(self, values: Values) -> list[Any]:
        if not {"statistic", "bootstrap"} <= values.keys():
            raise InputError(
                "warp_speed needs a `statistic` and a `bootstrap`, which is the statistic of one bootstrap sample, but "
                f"the method gives {', '.join(self.names[:10])}. Return both, each as one number."
            )
        return [np.where(np.isnan(values["bootstrap"]), np.nan, values["statistic"]), values["bootstrap"]]

    def pvalue_read_by(self, measure: Measure) -> str | None:
        """The p-value from which a rate of rejection follows, or None if it follows from a decision."""
        if not measure.of:
            return "pvalue" if measure.level or self.rejects_by_pvalue else None
        pvalue = f"pvalue_{measure.of}"
        return pvalue if measure.level or f"reject_{measure.of}" not in self.names or self._overrules(pvalue) else None

    def rejections(self, measure: Measure, values: Values) -> Any:
        """1 for a rejection, 0 for none, and NaN where that is not known."""
        if not (name := self.pvalue_read_by(measure)):
            return evaluate_known(f"reject_{measure.of}" if measure.of else self.scores.reject or "reject", values)
        if name not in values:
            raise InputError(
                f"{measure.name} needs a {name}, but the method gives only {', '.join(self.names)}. "
                "Choose other `measures`, or say when it rejects, as in `reject: statistic > 1.96`."
            )
        pvalues, level, cap = values[name], self.level_of(measure), self.scores.pvalue_caps.get(name, np.inf)
        if level > cap:
            return np.nan
        return np.where(np.isnan(pvalues), np.nan, (pvalues <= level) & (pvalues != cap))

    def _ranking(self, measure: Measure, values: Values) -> list[Any]:
        if measure.of:
            return [evaluate_known(measure.of, values)]
        if not self.ranks_by_pvalue:
            return [evaluate_known("statistic", values)]
        statistic = values.get("statistic", np.nan)
        if "critical_value" in values and self.scores.tail != "both":  # which may differ from sample to sample
            statistic = statistic - np.nan_to_num(values["critical_value"])
        return [-values["pvalue"], statistic]

    def _companion(self, word: str, name: str) -> str | None:
        main = self.main_value if self.plain_measures else self.scores.chosen_estimate or self.scores.main
        return self.estimands.companion(word, name, main)

    def _standard_errors(self, measure: Measure, name: str, values: Values) -> Floats:
        if se := self._companion("se", name):
            return values[se]
        remedy = "Return `se` beside the estimate"
        if "se" in self.names:
            declaring = "" if self.scores.estimate else f", or say by `estimate: {name}` that `se` is its own"
            remedy = f"Its `se` is not known to belong to {name}. Return se_{name}{declaring}"
        raise InputError(
            f"{measure.name} needs an se of {name}, as se_{name}, but the method gives only {', '.join(self.names)}. "
            f"{remedy}. For coverage and length with no @LEVEL, `lower` and `upper` will do."
        )

    def _limits(self, measure: Measure, name: str, values: Values) -> tuple[Floats, Floats]:
        """The method's own interval for an estimate, or else the normal one from its se_finite or its se."""
        lower, upper = (self._companion(word, name) for word in ("lower", "upper"))
        if lower and upper and not measure.level:
            return values[lower], values[upper]
        z = NormalDist().inv_cdf((1 + (measure.level or 1 - USUAL_LEVEL)) / 2)
        finite = self._companion("se_finite", name)
        half = z * (values[finite] if finite else self._standard_errors(measure, name, values))
        x = evaluate_known(name, values) if measure.kind == "coverage" else 0.0
        return x - half, x + half

    def _of_interval(self, measure: Measure, values: Values) -> list[Any]:
        name = measure.of or self.main_value
        if measure.kind == "se_ratio":
            errors = self._standard_errors(measure, name, values)
            return [np.where(errors >= 0, evaluate_known(name, values), np.nan), errors]
        low, high = self._limits(measure, name, values)
        if measure.kind == "length":
            with np.errstate(invalid="ignore"):
                return [np.where(low <= high, high - low, np.nan)]
        truth = self._truth(name, values)
        return [np.where((low <= high) & ~np.isnan(truth), (low <= truth) & (truth <= high), np.nan)]
