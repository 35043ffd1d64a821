"""The best method in each cell of a design, and those that Monte Carlo error cannot tell from it."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from mcsim.engine.experiment.labels import Best
from mcsim.engine.experiment.scores import shorthand
from mcsim.engine.measures.differences import Paired
from mcsim.engine.measures.observations import USUAL_LEVEL
from mcsim.engine.store.summary import Summary
from mcsim.errors import InputError
from mcsim.reports.entries import Entry, Key, Z, entries_of, names_of
from mcsim.reports.names import value_name
from mcsim.reports.tables.notes import methods_named, size_interval

BEST, TIED, OVERSIZED = "best", "tied", "oversized"
MARKS: dict[str | None, str] = {TIED: "=", OVERSIZED: "o"}
_IDEALS = dict.fromkeys(("bias", "median_bias", "sd", "var", "mse", "rmse", "mad", "length"), 0.0) | {"se_ratio": 1.0}
Pairing = Callable[[Mapping[str, Any], str], Paired | None]  # from a row of the summary and another method


class Standings(NamedTuple):
    by_key: Mapping[Key, str] = {}  # by the axes, method and measure
    notes: Sequence[str] = ()


class _Aim(NamedTuple):
    """Nearest to the `ideal`, or else as far as possible in the `direction` 1 or -1."""

    ideal: float | None = None
    direction: int = 0

    def loss(self, value: float) -> float:
        return -self.direction * value if self.ideal is None else abs(value - self.ideal)

    def tells_apart(self, pair: Paired) -> bool:
        """Whether the first is clearly the worse. |a| > |b| is clear if both a - b and a + b clearly have a's sign."""
        own, best = pair.values - (self.ideal or 0)
        if self.ideal is None:
            return self.direction * (best - own) > Z * pair.error(1, -1)
        return all(math.copysign(1, own) * (own + sign * best) > Z * pair.error(1, sign) for sign in (1, -1))

    @property
    def words(self) -> str:
        return f"nearest to {self.ideal:g}" if self.ideal is not None else "highest" if self.direction > 0 else "lowest"


def _ideal(summary: Summary, entry: Entry) -> float | None:
    name = entry.row["measure"]
    if entry.level is not None:  # without null cells, whoever asks for the nearest takes the rates for sizes
        return None if summary.null_axes else entry.level
    if name in (summary.own_measures or ()):
        return None
    kind = re.split("[:@]", name)[0]
    return shorthand(name).level or 1 - USUAL_LEVEL if kind == "coverage" else _IDEALS.get(kind)


def _aim(summary: Summary, entry: Entry, best: Best) -> _Aim | None:
    """A size is always judged by its level. None if the entry has nothing to be near to."""
    if entry.is_size:
        return _Aim(entry.level)
    if best != "nearest":
        return _Aim(direction=1 if best == "max" else -1)
    return None if (ideal := _ideal(summary, entry)) is None else _Aim(ideal)


class _Jury:
    """Judges one cell after another, and remembers what the notes must say."""

    def __init__(self, summary: Summary, pairing: Pairing) -> None:
        self._summary, self._pairing = summary, pairing
        self._apart_from_null = [axis for axis in names_of(summary) if axis not in summary.null_axes]
        self._sizes = {each.key(self._apart_from_null): each for each in entries_of(summary) if each.is_size}
        self._oversized, self._unsized, self._is_unpaired = list[Entry](), dict[str, None](), False

    def _is_oversized(self, entry: Entry, aim: _Aim) -> bool:
        if entry.level is None or aim.direction <= 0:
            return False
        if not (size := self._sizes.get(entry.key(self._apart_from_null))) or not size.row["reps"]:
            self._unsized[entry.row["method"]] = None
        elif size.distortion > 0:
            self._oversized.append(size)
            return True
        return False

    def _is_tied(self, entry: Entry, best: Entry, aim: _Aim) -> bool:
        own, other = entry.row, best.row
        gap = aim.loss(own["value"]) - aim.loss(other["value"])
        is_whole = own["reps"] == other["reps"] and not own["failed"] + other["failed"] and not self._summary.unfinished
        if is_whole and gap > 2 * Z * (own["mcse"] + other["mcse"]):  # beyond any pairing, so nothing need be read
            return False
        if pair := self._pairing(own, other["method"]):
            return not aim.tells_apart(pair)
        self._is_unpaired = True
        return not gap > Z * math.hypot(own["mcse"], other["mcse"])

    def standings(self, entries: list[Entry], aim: _Aim) -> Iterator[tuple[Entry, str]]:
        eligible = []
        for entry in entries:
            if self._is_oversized(entry, aim):
                yield entry, OVERSIZED
            else:
                eligible.append(entry)
        eligible.sort(key=lambda entry: aim.loss(entry.row["value"]))
        for entry in eligible:
            if math.isclose(aim.loss(entry.row["value"]), aim.loss(eligible[0].row["value"]), rel_tol=1e-12):
                yield entry, BEST
            elif self._is_tied(entry, eligible[0], aim):
                yield entry, TIED

    def notes(self, has_marks: bool) -> Iterator[str]:
        if has_marks:
            how = "unpaired, since the replications are not at hand" if self._is_unpaired else "paired"
            yield (
                f"Monte Carlo error cannot tell those marked {MARKS[TIED]} from the best: "
                f"their difference ({how}) is within 1.96 standard errors."
            )
        if self._oversized:
            names = methods_named(self._summary, dict.fromkeys(size.row["method"] for size in self._oversized))
            yield (
                f"An oversized test{f', marked {MARKS[OVERSIZED]},' if has_marks else ''} does not compete for power "
                f"where its size lies above {size_interval(self._oversized)}: {names}."
            )
        if self._unsized:
            names = methods_named(self._summary, self._unsized)
            yield f"The power is not size-adjusted, and a test whose size is not known may be oversized: {names}."


def _aims_in_words(summary: Summary, groups: Mapping[tuple[Any, _Aim | None], list[Entry]]) -> Iterator[str]:
    names: dict[_Aim | None, dict[str, None]] = {}
    for (_, aim), (entry, *_) in groups.items():
        name = "size" if entry.is_size else value_name(summary, "measure", entry.row["measure"])
        is_power = entry.row["measure"] == "rejection" and summary.null_axes and not entry.is_null
        names.setdefault(aim, {})["power" if is_power else name] = None
    aims = "; ".join(f"{', '.join(own)} {aim.words}" for aim, own in names.items() if aim)
    yield f"In bold is the best of the methods shown for each design: {aims}."
    if None in names:
        yield f"Not compared, for want of a value to be near to: {', '.join(names[None])}."


def ranked(summary: Summary, entries: Sequence[Entry], best: Best, pairing: Pairing, has_marks: bool) -> Standings:
    """Compare the entries that differ in their method alone. Tests at different levels are not compared."""
    groups: dict[tuple[Any, _Aim | None], list[Entry]] = {}
    for entry in entries:
        if math.isfinite(entry.row["value"]):
            place = entry.key([*summary.about.axes, "measure"]), entry.level
            groups.setdefault((place, _aim(summary, entry, best)), []).append(entry)
    if not (groups := {key: own for key, own in groups.items() if len(own) > 1}):
        return Standings(
            notes=["None is marked as the best, since no two methods have the same measure in one design."]
        )
    if not any(aim for _, aim in groups):
        raise InputError("--best nearest is for sizes, coverage and errors such as a bias. Choose min or max.")
    jury, standings = _Jury(summary, pairing), dict[Key, str]()
    for (_, aim), own in groups.items():
        if aim:
            standings |= {entry.key(names_of(summary)): standing for entry, standing in jury.standings(own, aim)}
    return Standings(standings, [*_aims_in_words(summary, groups), *jury.notes(has_marks)])
