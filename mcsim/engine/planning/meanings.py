"""The keys of a method entry that say what its answers mean: `estimate`, `tail` and `alpha`.

A parameter of the function that is called `estimate` or `tail` keeps its value, which then says nothing to mcsim.
A function that takes any option gets all three, and mcsim reads those that it can.
"""

from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from mcsim.engine.experiment.expressions import evaluate, names_in
from mcsim.engine.experiment.scores import Scores
from mcsim.engine.experiment.values import as_numbers
from mcsim.errors import InputError
from mcsim.methods.framework.method import Method
from mcsim.methods.framework.tuning import Alpha
from mcsim.options import checked
from mcsim.sampling.tails import TURNED, Tail

KEYS = ("estimate", "tail", "alpha")
Given = dict[str, Any]  # the options of a method entry
_HIGHEST_LEVEL = 0.5  # a parameter `alpha` above it is something else, such as the exponent of a bandwidth


def _with_estimate(method: Method, value: Any, scores: Scores) -> Scores:
    if value is None or "estimate" in method.options.names:
        return scores
    if method.options.takes("estimate"):
        return replace(scores, estimate=value) if isinstance(value, str) else scores
    name = checked("estimate", value, str)
    measures = scores.measures and [measure.of_estimate(name) for measure in scores.measures]
    return replace(scores, chosen_estimate=name, measures=measures)


def _with_tail(method: Method, value: Any, scores: Scores) -> Scores:
    is_its_own = "tail" in method.options.names or (method.options.takes("tail") and value not in list(TURNED))
    if value is None or is_its_own:
        return scores
    return replace(scores, tail=checked("tail", value, Tail), tail_basis="entry")


def _with_alpha(method: Method, given: Given, scores: Scores) -> Scores:
    value, takes = method.setting("alpha", given), method.options.takes("alpha")
    if value is None or not (method.is_users or (takes and "alpha" in given)):
        return scores
    is_withheld = "alpha" not in method.options.names
    if not method.is_users or not takes:
        return replace(scores, alpha=checked("alpha", as_numbers(value, "alpha"), Alpha), is_alpha_withheld=is_withheld)
    if isinstance(value, float) and 0 < value <= _HIGHEST_LEVEL:
        return replace(scores, alpha=value, is_alpha_withheld=is_withheld)
    return replace(scores, alpha=0.05) if "alpha" in given else scores  # so that the table names the level


def declared(method: Method, given: Given, scores: Scores) -> tuple[Given, Scores]:
    """An entry's options without the keys that only mcsim reads, and its scores with what these keys say."""
    scores = _with_estimate(method, given.get("estimate"), scores)
    scores = _with_alpha(method, given, _with_tail(method, given.get("tail"), scores))
    ours = KEYS if method.is_users and not given.get("calibrate") else ("estimate", "tail")
    return {key: value for key, value in given.items() if key not in ours or method.options.takes(key)}, scores


@lru_cache(maxsize=256)
def _tail_of(rule: str | None) -> Tail | None:
    """The side on which an entry's `reject` rejects, if the size of the statistic alone tells."""
    if not rule or "statistic" not in names_in(rule):
        return None
    sizes = np.logspace(-8, 15, 70)
    values = dict.fromkeys(names_in(rule) - {"pi"}, 1.0) | {"statistic": np.array([-sizes, sizes])}
    with suppress(InputError):
        below, above = np.broadcast_to(evaluate(rule, values), (2, sizes.size)).astype(bool)
        if below[-1] != above[-1]:
            return "lower" if below[-1] else "upper"
        if below[-1] and not below.all():
            return "both"
    return None


def with_known_tail(method: Method, options: Given, scores: Scores, shown: Tail | None) -> Scores:
    """The scores with the tail of the entry, its rule or a built-in method, or that an earlier run has `shown`."""
    if stated := scores.tail or _tail_of(scores.reject):
        return replace(scores, tail=stated, tail_basis="entry")
    if own := method.tail_with(options):
        return replace(scores, tail=own, tail_basis="method")
    return replace(scores, tail=shown, tail_basis="answers") if shown else scores
