"""Which series the names in --columns mean. A name that fits several is refused."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from mcsim.arrays import Integers
from mcsim.errors import InputError, unknown
from mcsim.reading.cells import Label, folded, listed
from mcsim.reading.timeline import Timeline


@dataclass
class FileSeries:
    """A column, or in a long table some of its rows."""

    label: Label
    kind: str  # "numbers", "text", "empty", "time" for the dates, or "count" for another clock
    column: int
    position: int  # from 1, with the dates; in a wide or long table, as if they were the first column
    rows: Integers
    timelines: list[Timeline]  # of its dates, one for each frequency, the finest first
    name: str = ""  # unlike that of the label, distinct and never empty


Fit = tuple[FileSeries, str]  # a series, and what it is called if so chosen


def split_names(text: str) -> list[str]:
    """The names in y,x. One that holds a comma stands in double quotes."""
    names = [name.strip() for name in next(csv.reader([" ".join(text.split())], skipinitialspace=True))]
    if not names or not all(names):
        raise InputError("--columns has an empty name. Write it as --columns y,x with no space after a comma.")
    return names


def give_names(series: list[FileSeries]) -> None:
    """As in R, nameless series are V1, V2 and so on. A name that recurs gets the position, as in Close.3."""
    taken, count = set(), 0
    for each in series:
        count += each.kind == "numbers"
        name = each.label.name or (f"V{count}" if each.kind == "numbers" else f"column {each.position}")
        each.name = f"{name}.{each.position}" if name in taken else name
        taken.add(name)


def _fitting(name: str, series: list[FileSeries]) -> list[Fit]:
    """The series that a name fits best."""
    ranks: list[Callable[[FileSeries], list[str]]] = [
        lambda each: [each.label.name, each.name],
        lambda each: each.label.levels[-1:],
        lambda each: [*each.label.others, f"{each.label.name}.{each.position}"],
    ]
    for names_of in ranks:
        for fold in (str, folded):
            key = fold(name)
            found = {each.position: (each, own) for each in series for own in names_of(each) if fold(own) == key}
            if found:
                return list(found.values())
    # A part is whole words, so that "male" is not found in "female", nor a slip such as "realcon" in "realcons".
    part = re.compile(rf"(?<![^\W_]){re.escape(name)}(?![^\W_])", re.IGNORECASE)
    parts = [
        (each, hit[0])
        for each in series
        if each.kind in ("numbers", "empty") and (hit := part.search("\n".join([each.label.name, *each.label.others])))
    ]
    if name.isdecimal():
        placed = [(each, each.name) for each in series if each.position == int(name)]
        return placed + [(each, own) for each, own in parts if each.position != int(name)]
    return parts


def _rivals(name: str, found: list[Fit], series: list[FileSeries], wanted: Sequence[str]) -> list[Fit]:
    """The series whose top level is a name that is only the lowest level of the one found, unless they are chosen."""
    one = found[0][0]
    if (
        len(found) > 1
        or folded(name) == folded(one.name)
        or [folded(level) for level in one.label.levels[-1:]] != [folded(name)]
    ):
        return []
    stacked = [each for each in series if each.kind == "numbers" and each is not one and len(each.label.levels) > 1]
    rivals = [each for each in stacked if folded(each.label.levels[0]) == folded(name)]
    asked = {folded(other) for other in wanted}
    return [(each, each.name) for each in rivals if not asked & {folded(each.name), folded(each.label.levels[-1])}]


def _unknown(name: str, series: list[FileSeries]) -> InputError:
    numbers = [each for each in series if each.kind == "numbers"]
    if name.isdecimal():
        known = listed([f"{each.position} ({each.name})" for each in numbers])
        return InputError(f"there is no series at position {name}, which counts the dates too. Choose from: {known}.")
    error = unknown("column", name, [each.name for each in numbers])
    if "Did you mean" in str(error):
        return error
    return InputError(f"unknown column '{name}'. Choose from: {listed([each.name for each in numbers], 40)}.")


def choose(wanted: Sequence[str], series: list[FileSeries], notes: list[str]) -> list[FileSeries]:
    """By the whole name, else its lowest level, else a code or description, else a part or the position."""
    chosen: list[FileSeries] = []
    for name in wanted:
        found = _fitting(name, series)
        if not found or (name.isdecimal() and len(found) == 1 and found[0][0].kind == "time"):
            raise _unknown(name, series)
        found += _rivals(name, found, series, wanted)
        if len(found) > 1:
            counts = Counter(each.label.name for each, _ in found)
            names = [
                f"{each.label.name}.{each.position}" if counts[each.label.name] > 1 else each.name for each, _ in found
            ]
            candidates = listed([repr(each) for each in names])
            raise InputError(f"'{name}' fits several columns: {candidates}. Give one of these in --columns.")
        one, called = found[0]
        if one.kind == "time":
            raise InputError(f"column '{name}' holds dates. Name only series in --columns; dates are found anyway.")
        if any(one.position == each.position for each in chosen):
            raise InputError(f"--columns names '{one.name}' twice. Name each series once.")
        if folded(name) != folded(one.name):
            notes.append(f"'{name}' is the column '{one.name}'.")
        chosen.append(replace(one, name=called))
    return chosen
