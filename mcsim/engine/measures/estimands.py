"""Which of a method's values its plain measures are of, and which value a standard error or a limit belongs to."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

from mcsim.engine.experiment.grid import Cell
from mcsim.engine.experiment.scores import AGAINST_TRUTH, OF_INTERVALS, Measure, Scores
from mcsim.errors import InputError, unknown
from mcsim.sampling.batch import FORECAST

TRUE = "true "  # before the name of a value, for the stored column that has its truth in each replication
_COMPANION = re.compile(r"(pvalue|reject|critical_value|(forecast_)?(se|lower|upper))(\d*|_\w+)|bootstrap")
_STATISTIC = re.compile(r"statistic(\d*|_\w+)")


def _split(name: str) -> tuple[str, str]:
    """The name of a vector and the number of its element: d and 2 for d2. A number has no element."""
    stem = name.rstrip("0123456789")
    return stem, name.removeprefix(stem)


@dataclass(frozen=True)
class Estimands:
    """The values `names` of one method in one cell, as candidates for its plain measures."""

    scores: Scores
    cell: Cell
    names: list[str]
    truths: list[str]  # the stored columns of true values

    def truth(self, name: str) -> float | str | None:
        """The true value of an estimate, or the column that has it.

        `truth` comes first, then what the replications hold, then the axis of that name, then the parameter.
        """
        if name in self.scores.truth:
            return self.scores.truth[name]
        stem, element = _split(name)
        spellings = (name, stem, f"{stem}1") if element in ("", "1") else (name,)  # a number is a vector of length 1
        if column := next((TRUE + each for each in spellings if TRUE + each in self.truths), None):
            return column
        axis = self.cell.get(name)
        return axis if isinstance(axis, int | float) else self.scores.fixed.get(name)

    def _has(self, name: str) -> bool:
        """Whether there is such a value. A number is also the first element of a vector."""
        return name in self.names or name.removesuffix("1") in self.names

    @cached_property
    def _estimates(self) -> list[str]:
        """The values that are no part of a test or of an interval."""
        level = "alpha" if {"reject", "pvalue"} & set(self.names) else None
        others = (name for name in self.names if not (_COMPANION.fullmatch(name) or _STATISTIC.fullmatch(name)))
        return [name for name in others if name != level and name.removesuffix("1") not in set(self.names) - {name}]

    @cached_property
    def _own(self) -> str:
        """The value that the method itself calls its estimate, or nothing."""
        own = self.scores.estimate
        return next((name for name in (own, f"{own}1", "estimate") if name in self.names), "")

    def companion(self, word: str, name: str, main: str) -> str | None:
        """The se, lower or upper of a value, if the plain measures are of `main`. It is never another value's."""
        return self._named_companion(word, name) or self._bare_companion(word, name, main)

    def _named_companion(self, word: str, name: str) -> str | None:
        """One whose name says whose it is, as se_d or forecast_se2."""
        stem, element = _split(name)
        named = [f"{word}_{name}", f"{word}_{stem}"] if element == "1" and stem in self.names else [f"{word}_{name}"]
        if stem == FORECAST:
            named += [f"{stem}_{word}{element}", *([f"{stem}_{word}"] if element == "1" else [])]
        return next((each for each in named if each in self.names), None)

    def _bare_companion(self, word: str, name: str, main: str) -> str | None:
        """One that is called only se or se2, if it can be no other value's."""
        stem, element = _split(name)
        owner = self._own if self._own in self._estimates else main
        rivals = {each for each in self._estimates if each != name and f"{word}_{each}" not in self.names}
        if element and word + element in self.names:
            is_alone = all(_split(each)[1] != element for each in rivals)
            return word + element if is_alone or _split(owner)[0] == stem else None
        if word not in self.names:
            return None
        if _STATISTIC.fullmatch(name):
            return None if rivals else word
        is_owner = owner in (name, name.removesuffix("1")) or stem == self.scores.estimate
        return word if is_owner or not rivals - {name.removesuffix("1")} else None

    def _lack(self, name: str, measure: Measure) -> str:
        """What a value lacks for a measure, or nothing."""
        se, lower, upper = (self.companion(word, name, name) for word in ("se", "lower", "upper"))
        has_limits = measure.kind in ("coverage", "length") and lower and upper and not measure.level
        if measure.kind in AGAINST_TRUTH and self.truth(name) is None:
            return "no true value"
        if measure.kind in OF_INTERVALS and not (se or has_limits):
            return "no se"
        return "" if has_limits or self._has(name) else "not been returned"

    def _declared(self) -> str:
        name = self.scores.chosen_estimate
        if name and not self._has(name) and (self._estimates or "lower" not in self.names):
            raise InputError(f"estimate: {unknown('value', name, self.names)}")
        return name or ""

    def _candidates(self, has_interval: bool) -> list[str]:
        own = "" if has_interval and self._own == "statistic" else self._own
        if settled := self._declared() or self.scores.main or own:
            return [settled]
        candidates = [name for name in self.names if name in self._estimates or _STATISTIC.fullmatch(name)]
        if has_interval and not self._estimates and any(name.startswith(("se", "lower")) for name in self.names):
            # An interval alone.
            candidates += [name for name in self.scores.truth if name not in candidates] or ["the estimate"]
        return candidates or self.names

    def lacks(self, measures: Collection[Measure]) -> dict[str, str]:
        """Each value that these plain measures might be of, with what it lacks for them."""
        has_interval = any(measure.kind in OF_INTERVALS for measure in measures)
        return {
            name: next(filter(None, (self._lack(name, measure) for measure in measures)), "")
            for name in self._candidates(has_interval)
        }


def the_one(lacks: dict[str, str], measures: Collection[Measure]) -> str:
    """The one value that lacks nothing, or else the only candidate. Raises if there is no such value."""
    able = [name for name, lack in lacks.items() if not lack]
    if len(able) == 1 or len(lacks) == 1:
        return (able or list(lacks))[0]
    asked = ", ".join(dict.fromkeys(measure.name for measure in measures)) or "the plot"
    example = next((name for name in able or lacks if name != "statistic"), "d")
    remedy = f"Say which is meant, with `estimate: {example}` in the method's entry"
    if able:
        raise InputError(f"{asked} could be of {' or '.join(able)}. {remedy}, or name it, as in mean:{example}.")
    causes = "; ".join(f"{name} has {lack}" for name, lack in lacks.items())
    raise InputError(f"no one value serves {asked}: {causes}. {remedy}, and add the `truth` or the `se` that it lacks.")
