"""Our numbers beside a paper's."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from statistics import median
from typing import Any

from mcsim.engine.store.published import NOT_AXES
from mcsim.engine.store.summary import Summary

Printed = Mapping[str, str]
_LIMIT = 3.3  # standard errors; chance exceeds it once in a thousand
CHANCE_OF_A_MISS = math.erfc(_LIMIT / math.sqrt(2))
_USUAL_LIMIT = 1.96  # chance exceeds it once in twenty
_MOST_KINDS = 4
_FEWEST_EVENTS = 10  # of the rarer outcome, for a rate to be taken as normal


@dataclass(frozen=True)
class Pair:
    """A printed number and the summary's row `index`. z is in standard errors of their difference.

    z is near to normal unless the number is a rate close to 0 or 1, or the paper's rounding outweighs the noise.
    """

    index: int
    printed: str
    status: str
    note: str
    z: float
    matches: bool
    is_normal: bool
    kind: str = "a rate"  # or the measure, without the value that it is of
    leeway: float = math.nan  # the largest gap that would still match

    @property
    def outcome(self) -> str:
        return self.status if self.status in ("open", "erratum") else "match" if self.matches else "miss"


def comparable(value: Any) -> Any:
    """Papers print 1/3 as 0.333333."""
    try:
        return round(float(value), 5)
    except (TypeError, ValueError):
        return value


def _pair(index: int, ours: Mapping[str, Any], theirs: Mapping[str, str], is_rate: bool) -> Pair:
    value, reps = float(theirs["value"]), int(theirs["reps"])
    half_unit = 0.0005 if is_rate else 0.5 * 10.0 ** int(Decimal(theirs["value"]).as_tuple().exponent)
    events = math.inf
    if not ours["reps"]:
        se = math.nan
    elif is_rate:
        pooled = (ours["value"] * ours["reps"] + value * reps) / (ours["reps"] + reps)
        se = math.sqrt(max(pooled * (1 - pooled), 0) * (1 / ours["reps"] + 1 / reps))
        events = min(pooled, 1 - pooled) * min(ours["reps"], reps)
    else:
        se = ours["mcse"] * math.sqrt(1 + ours["reps"] / reps)
    gap = ours["value"] - value
    z = gap / math.hypot(se, half_unit / math.sqrt(3))  # rounding is an error too, and a uniform one
    leeway = _LIMIT * se + half_unit
    is_normal = events >= _FEWEST_EVENTS and se > half_unit / math.sqrt(3)
    status, kind = theirs.get("status") or "ok", "a rate" if is_rate else ours["measure"].partition(":")[0]
    matches = abs(gap) <= leeway + 1e-12
    return Pair(index, theirs["value"], status, theirs.get("note", ""), z, matches, is_normal, kind, leeway)


def candidates(summary: Summary, printed: Iterable[Printed]) -> Iterator[tuple[Printed, list[int]]]:
    """Each printed number, with the rows of the summary that it fits. An empty field of it matches any value."""
    rows = summary.table.to_pylist() if printed else []
    indexes: dict[tuple[str, ...], dict[Any, list[int]]] = {}
    for theirs in printed:
        axes = [axis for axis in summary.about.axes if axis not in NOT_AXES and theirs.get(axis)]
        keys = (*axes, "method", "measure")
        if keys not in indexes:
            indexes[keys] = {}
            for index, row in enumerate(rows):
                indexes[keys].setdefault(tuple(comparable(row[key]) for key in keys), []).append(index)
        found = indexes[keys].get(tuple(comparable(theirs[key]) for key in keys), [])
        if len(found) > 1:  # then the empty fields must be empty in the summary too
            blank = [axis for axis in summary.about.axes if theirs.get(axis) == ""]
            found = [index for index in found if all(rows[index][axis] is None for axis in blank)] or found
        yield theirs, found


def pairs(summary: Summary, printed: Iterable[Printed]) -> list[Pair]:
    """Each printed number that has exactly one row in the summary."""
    if summary.about.departures or not printed:
        return []
    rows, rates = summary.table.to_pylist(), summary.rates
    return [
        _pair(found[0], rows[found[0]], theirs, theirs["measure"] in rates)
        for theirs, found in candidates(summary, printed)
        if len(found) == 1
    ]


def beyond_usual(found: Iterable[Pair]) -> tuple[int, int]:
    """How many of the ok numbers have a z-score beyond 1.96, and how many have one."""
    scores = [pair.z for pair in found if pair.status == "ok" and not math.isnan(pair.z)]
    return sum(abs(z) > _USUAL_LIMIT for z in scores), len(scores)


def least_gaps(found: Iterable[Pair]) -> str:
    """The median gap at which an ok number would be a miss, for the commonest kinds of number.

    Rates near 0 or 1 are left out if there are others, since their small errors would flatter it.
    """
    kinds: dict[str, list[Pair]] = {}
    for pair in found:
        if pair.status == "ok" and not math.isnan(pair.leeway):
            kinds.setdefault(pair.kind, []).append(pair)
    words = []
    for kind, own in sorted(kinds.items(), key=lambda item: -len(item[1]))[:_MOST_KINDS]:
        leeways = [pair.leeway for pair in own if pair.is_normal] or [pair.leeway for pair in own]
        words.append(f"{median(leeways):.2g} in {kind}")
    return ", ".join(words)


def _strength(found: list[Pair]) -> list[str]:
    """What a count of matches leaves unsaid. Rates near 0 or 1 agree easily, so the others are counted apart too."""
    (beyond, count), (normal_beyond, normal) = beyond_usual(found), beyond_usual(p for p in found if p.is_normal)
    if not count:
        return []
    apart = (
        f", and {normal_beyond} of the {normal} that are near normal ({normal_beyond / normal:.1%})"
        if 0 < normal < count
        else ""
    )
    return [
        f"{beyond} of {count} z-scores lie beyond 1.96 ({beyond / count:.1%}){apart}, where 5% are expected.",
        f"A gap is typically seen as a miss only above {least_gaps(found)}.",
    ]


def verdict(found: list[Pair]) -> str:
    """The count of matches and how much it says, with the doubtful numbers apart."""
    ok = [pair.matches for pair in found if pair.status == "ok"]
    sentences = [f"{sum(ok)} of {len(ok)} printed numbers match ({sum(ok) / len(ok):.1%})."] if ok else []
    sentences += _strength(found)
    for status, words in (("open", "open (not reproduced)"), ("erratum", "errata")):
        if others := [pair.matches for pair in found if pair.status == status]:
            sentences.append(f"Counted apart as {words}: {len(others)}, of which {sum(others)} match.")
    return " ".join(sentences)
