"""Tables and comparisons as plain text."""

import textwrap
from collections.abc import Sequence
from typing import Any

from mcsim.engine.grid import describe
from mcsim.engine.summary import Summary
from mcsim.reports.comparison import Pair, verdict
from mcsim.reports.layout import Entry, Key, Layout, label, number

_MARKS = {"open": "?", "erratum": "!"}
_LEGEND = {"*": "* a miss", "?": "? open", "!": "! an erratum"}
_MOST_FAILURES = 8


def aligned(lines: Sequence[Sequence[str]], left: int) -> list[str]:
    """Lines of fields in columns: the first `left` flush left, the others flush right."""
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return [
        " ".join(
            f.ljust(w + 1) if i < left else f.rjust(w) for i, (f, w) in enumerate(zip(line, widths, strict=True))
        ).rstrip()
        for line in lines
    ]


def _new_labels(keys: list[Key]) -> list[list[str]]:
    """The labels of each key, blank where they only repeat those of the key before."""
    return [
        [
            "" if index and keys[index - 1][: level + 1] == key[: level + 1] else label(value)
            for level, value in enumerate(key)
        ]
        for index, key in enumerate(keys)
    ]


def _mark(pair: Pair) -> str:
    return _MARKS.get(pair.status) or (" " if pair.matches else "*")


def _ours(entry: Entry | None, digits: int) -> str:
    return number(entry.row["value"], digits) + ("f" if entry.row["failed"] else " ") if entry else ""


def _body(layout: Layout, compared: bool) -> list[str]:
    stub = max(len(layout.row_axes), 1) + compared
    headers = list(zip(*_new_labels(layout.columns), strict=True))
    lines = [
        [*[""] * (stub - 1), axis, *(f"{text} " for text in texts)]
        for axis, texts in zip(layout.column_axes, headers, strict=True)
    ]
    if layout.row_axes:
        lines.append([*layout.row_axes, *[""] * (compared + len(layout.columns))])
    for key, labels in zip(layout.rows, _new_labels(layout.rows), strict=True):
        entries = [layout.entries.get((key, column)) for column in layout.columns]
        lines.append([*(labels or [""]), *["ours"] * compared, *(_ours(entry, layout.digits) for entry in entries)])
        printed = [entry.pair.printed + _mark(entry.pair) if entry and entry.pair else "" for entry in entries]
        if any(printed):
            lines.append([*[""] * (stub - 1), "paper", *printed])
    return aligned(lines, stub)


def notes(summary: Summary, layout: Layout) -> list[str]:
    """What a reader of the table must know: what is fixed, what is measured, and how precisely."""
    rows = [entry.row for entry in layout.entries.values()]
    fixed = ", ".join(f"{axis}={label(value)}" for axis, value in layout.fixed.items())
    lines = [f"Throughout: {fixed}."] if fixed else []
    if layout.measures:
        methods = {m: [k for k, v in layout.measures.items() if v == m] for m in layout.measures.values()}
        lines.append("Measures: " + "; ".join(f"{m} ({', '.join(names)})" for m, names in methods.items()) + ".")
    if summary.about["average_over"]:
        lines.append(f"Each number is a mean over {' and '.join(summary.about['average_over'])}.")
    if rows:
        least, most = min(row["reps"] for row in rows), max(row["reps"] for row in rows)
        errors = [row["mcse"] for row in rows if row["mcse"] >= 0]
        precision = f"; standard errors up to {max(errors):.2g}" if errors else ""
        count = f"{least} to {most}" if least < most else most
        lines.append(f"{count} replications, seed {summary.about['seed']}{precision}.")
    return lines


def failures(summary: Summary) -> list[str]:
    """The commonest messages, each with its count and the first replication that gave it."""
    found: list[dict[str, Any]] = summary.about["failures"]
    lines = [
        f"  {each['method']} failed {each['count']} times: {each['message']} "
        f"(first in replication {each['replication']} of {describe(each['cell'])})"
        for each in found[:_MOST_FAILURES]
    ]
    if rest := found[_MOST_FAILURES:]:
        lines.append(
            f"  and {sum(each['count'] for each in rest)} failures with other messages, which the manifest lists"
        )
    return ["f: some replications failed, and are left out of the number.", *lines] if lines else []


def table(summary: Summary, layout: Layout) -> str:
    pairs = [entry.pair for entry in layout.entries.values() if entry.pair]
    title = ": ".join(filter(None, (summary.about["experiment"], summary.about["description"])))
    footer = notes(summary, layout)
    if marks := [text for mark, text in _LEGEND.items() if any(_mark(pair) == mark for pair in pairs)]:
        footer.append(f"Marks: {', '.join(marks)}. `mcsim compare` gives the details.")
    footer = [line for note in footer for line in textwrap.wrap(note, 110)] + failures(summary)
    lines = [*textwrap.wrap(title, 110), "", *_body(layout, bool(pairs)), "", *footer]
    return "\n".join(lines + ([verdict(pairs)] if pairs else []))


def comparison(summary: Summary, pairs: list[Pair]) -> str:
    """A line for each printed number. Those that are open or errata stand apart, under their notes."""
    rows = summary.table.to_pylist()
    axes = [axis for axis in summary.about["axes"] if len({rows[pair.index][axis] for pair in pairs}) > 1]

    def block(chosen: list[Pair]) -> list[str]:
        lines = [["method", "measure", *axes, "ours", "mcse", "paper", "z", ""]]
        for pair in chosen:
            row, digits = rows[pair.index], max(len(pair.printed.partition(".")[2]), 3)
            numbers = [
                number(row["value"], digits),
                number(row["mcse"], digits + 1),
                pair.printed,
                number(pair.z, 1),
            ]
            place = [label(row[key]) for key in ("method", "measure", *axes)]
            lines.append([*place, *numbers, "" if pair.matches else "miss"])
        return [*aligned(lines, 2 + len(axes)), ""]

    lines = block(ok) if (ok := [pair for pair in pairs if pair.status == "ok"]) else []
    for status, heading in (("open", "Open, printed so but not reproduced"), ("erratum", "Erratum")):
        for note in dict.fromkeys(pair.note for pair in pairs if pair.status == status):
            lines += textwrap.wrap(f"{heading}: {note}" if note else f"{heading}:", 110)
            lines += block([pair for pair in pairs if (pair.status, pair.note) == (status, note)])
    return "\n".join([*lines, verdict(pairs)])
