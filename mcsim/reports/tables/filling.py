"""Fill a sheet with the numbers of a summary."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from string import ascii_uppercase
from typing import Any

from mcsim.engine.store.summary import Summary
from mcsim.reports.entries import Entry, Key, Z, names_of
from mcsim.reports.names import axis_name, heading, label, value_name
from mcsim.reports.tables import notes
from mcsim.reports.tables.best import BEST, MARKS, Standings
from mcsim.reports.tables.layout import Layout
from mcsim.reports.tables.sheet import Axis, AxisValue, Field, Labels, Line, Numeral, Sheet, number
from mcsim.reports.tables.template import Slot, Template

_SIZES = {1: "+", -1: "-", 0: ""}
_template = cache(Template.of)


def _of_slot(slot: Slot, entries: Sequence[Entry]) -> Entry | None:
    return next((entry for entry in entries if slot.measure in (None, entry.row["measure"])), None)


@dataclass(frozen=True)
class _Filler:
    summary: Summary
    layout: Layout
    standings: Standings
    has_marks: bool

    def _slots(self, entry: Entry) -> Sequence[Slot]:
        if self.layout.template:
            return self.layout.template.slots
        has_error = entry.row["mcse"] >= 0 and entry.row["method"] != self.summary.versus
        if self.summary.unfinished:
            return _template("{value} ({mcse}; {reps})" if has_error else "{value} ({reps})").slots
        return _template("{value} ({mcse})" if self.summary.versus and has_error else "{value}").slots

    def _standing(self, entry: Entry) -> str | None:
        return self.standings.by_key.get(entry.key(names_of(self.summary))) if self.standings.by_key else None

    def _marks(self, entry: Entry) -> str:
        if not self.summary.versus:
            return _SIZES[entry.distortion]
        gap = entry.row["value"] - (1 if self.summary.is_relative else 0)
        return "*" if abs(gap) > Z * entry.row["mcse"] + 1e-12 else ""

    def _data(self, entry: Entry) -> dict[str, Any]:
        data = {
            "value": entry.row["value"],
            "mcse": entry.row["mcse"],
            "failed": entry.row["failed"],
            "warned": entry.warned,
            "size": ("nominal", "above", "below")[entry.distortion] if entry.is_size else None,
            "paper": float(entry.pair.printed) if entry.pair else None,
            "outcome": entry.pair.outcome if entry.pair else None,
            "standing": self._standing(entry),
        }
        if not self.has_marks:
            data |= dict.fromkeys(("failed", "warned", "size", "outcome"))
        if any(slot.column == "reps" for slot in self._slots(entry)):
            data["reps"] = entry.row["reps"]
        if self.layout.template and len(self.layout.template.measures) > 1:
            measure = entry.row["measure"]
            return {measure if kind == "value" else f"{measure} {kind}": each for kind, each in data.items()}
        return data

    def _numeral(self, slot: Slot, entry: Entry | None, is_last: bool) -> Numeral:
        """An entry's marks follow the last of its numbers."""
        if entry is None:
            return Numeral("-", None, slot.before, slot.after)
        value = entry.row[slot.column]
        text = str(value) if slot.column == "reps" else number(value, self.layout.digits[entry.row["measure"]])
        marks = self._marks(entry) if is_last and self.has_marks else ""
        is_bold = slot.column == "value" and self._standing(entry) == BEST
        return Numeral(text, value, slot.before, slot.after, marks, is_bold)

    def ours(self, entries: Sequence[Entry]) -> Field:
        if not entries:
            return Field()
        slots = self._slots(entries[0])
        last_of = {slot.measure: index for index, slot in enumerate(slots)}
        *numerals, last = (
            self._numeral(slot, _of_slot(slot, entries), index == last_of[slot.measure])
            for index, slot in enumerate(slots)
        )
        of_method = "".join(MARKS.get(self._standing(entry), "") for entry in entries)
        of_method += "f" if any(entry.row["failed"] for entry in entries) else ""
        of_method += "w" if any(entry.warned for entry in entries) else ""
        if of_method and self.has_marks:
            last = last._replace(marks=last.marks + (" " if last.text + last.after == "nan" else "") + of_method)
        return Field([*numerals, last], {kind: each for entry in entries for kind, each in self._data(entry).items()})

    def _printed(self, entries: Sequence[Entry]) -> Iterator[Numeral]:
        slots = [slot for slot in self._slots(entries[0]) if slot.column == "value"]
        for slot in slots:
            around = (slot.before, slot.after) if len(slots) > 1 else ("", "")
            if (entry := _of_slot(slot, entries)) and entry.pair:
                mark = notes.MISSES[entry.pair.outcome] if self.has_marks else ""
                yield Numeral(label(entry.pair.printed), float(entry.pair.printed), *around, mark)
            else:
                yield Numeral("-", None, *around)

    def papers(self, entries: Sequence[Entry]) -> Field:
        return Field(list(self._printed(entries))) if any(entry.pair for entry in entries) else Field()


def _labels(summary: Summary, axes: list[str], key: Key) -> Labels:
    return tuple(AxisValue(value, value_name(summary, axis, value)) for axis, value in zip(axes, key, strict=True))


def _panel_headings(summary: Summary, layout: Layout) -> dict[Key, str]:
    axes = layout.row_axes[: layout.panel_depth]
    keys = dict.fromkeys(row[: len(axes)] for row in layout.rows if axes)
    letters = ascii_uppercase if len(keys) <= len(ascii_uppercase) else range(1, len(keys) + 1)
    return {
        key: f"Panel {letter}: {heading(summary, axes, key, ' = ') or 'the other designs'}"
        for key, letter in zip(keys, letters, strict=False)
    }


def sheet_of(summary: Summary, layout: Layout, standings: Standings, *, for_print: bool, has_marks: bool) -> Sheet:
    """A sheet `for_print` has no hints for debugging."""
    filler, headings, lines = _Filler(summary, layout, standings, has_marks), _panel_headings(summary, layout), []
    for key in layout.rows:
        labels, panel = _labels(summary, layout.row_axes, key), headings.get(key[: layout.panel_depth], "")
        places = [layout.places.get((key, column), []) for column in layout.columns]
        lines.append(Line(labels, list(map(filler.ours, places)), panel=panel))
        if any(entry.pair for entries in places for entry in entries):
            lines.append(Line(labels, list(map(filler.papers, places)), is_paper=True, panel=panel))
    return Sheet(
        title=notes.title(summary),
        caption=label(summary.about.description or summary.about.experiment),
        row_axes=[Axis(axis, axis_name(summary, axis)) for axis in layout.row_axes],
        column_axes=[Axis(axis, axis_name(summary, axis)) for axis in layout.column_axes],
        columns=[_labels(summary, layout.column_axes, key) for key in layout.columns],
        lines=lines,
        notes=[*notes.notes(summary, layout, has_marks), *standings.notes],
        troubles=list(notes.troubles(summary, layout, for_print, has_marks)),
        closing=notes.matches(summary, layout),
        panel_depth=layout.panel_depth,
    )
