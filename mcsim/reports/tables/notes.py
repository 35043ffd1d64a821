"""The words around a table or a plot, as plain sentences that each format escapes in its own way."""

from collections.abc import Collection, Sequence

from mcsim.engine.experiment.grid import describe
from mcsim.engine.store.summary import Summary
from mcsim.reports.comparison import verdict
from mcsim.reports.entries import Entry, distinct, label, names_of
from mcsim.reports.tables.layout import MISSES, Layout

_MEANINGS = {"miss": "a miss", "open": "open", "erratum": "an erratum"}
_MOST_FAILURES = 8


def title(summary: Summary) -> str:
    return label(": ".join(filter(None, (summary.about["experiment"], summary.about["description"]))))


def fixed(summary: Summary, entries: Sequence[Entry], shown: Collection[str]) -> list[str]:
    """What is the same in every entry, and so is said only once."""
    values = {axis: distinct(entries, [axis]) for axis in names_of(summary) if axis not in shown}
    same = [f"{axis}={label(keys[0][0])}" for axis, keys in values.items() if len(keys) == 1 and keys != [(None,)]]
    return [f"Throughout: {', '.join(same)}."] if same else []


def precision(summary: Summary, entries: Sequence[Entry]) -> list[str]:
    """What the numbers rest on."""
    about, lines = summary.about, []
    if about["average_over"]:
        lines.append(f"Each number is a mean over {' and '.join(about['average_over'])}.")
    if any(entry.row["measure"].startswith("adjusted_power") for entry in entries) and about.get("null_axes"):
        lines.append(f"Power is size-adjusted against the cell with the null value of {', '.join(about['null_axes'])}.")
    if about.get("left_out"):
        lines.append(f"Left out where there is no p-value or no null cell: {label(', '.join(about['left_out']))}.")
    if entries:
        least, most = (extreme(entry.row["reps"] for entry in entries) for extreme in (min, max))
        errors = [entry.row["mcse"] for entry in entries if entry.row["mcse"] >= 0]
        largest = f"; standard errors up to {max(errors):.2g}" if errors else ""
        lines.append(f"{f'{least} to {most}' if least < most else most} replications, seed {about['seed']}{largest}.")
    return lines


def _measures(entries: Sequence[Entry]) -> list[str]:
    methods: dict[str, list[str]] = {}
    for method, measure in distinct(entries, ["method", "measure"]):
        methods.setdefault(measure, []).append(method)
    listed = "; ".join(f"{measure} ({', '.join(names)})" for measure, names in methods.items())
    return [f"Measures: {label(listed)}."] if len(methods) > 1 else []


def size_interval(entries: Sequence[Entry]) -> str:
    levels = sorted({entry.level for entry in entries if entry.level and entry.is_size})
    return f"the 99% Monte Carlo interval around the nominal {' or '.join(f'{100 * level:g}%' for level in levels)}"


def _marks(entries: Sequence[Entry]) -> list[str]:
    lines, outcomes = [], {entry.pair.outcome for entry in entries if entry.pair}
    if any(entry.distortion for entry in entries):
        lines.append(f"Sizes marked + or - lie above or below {size_interval(entries)}.")
    elif any(entry.is_size and entry.row["reps"] for entry in entries):
        lines.append(f"Every size lies within {size_interval(entries)}.")
    if marks := [f"{MISSES[outcome]} {words}" for outcome, words in _MEANINGS.items() if outcome in outcomes]:
        lines.append(f"Marks on the paper's numbers: {', '.join(marks)}.")
    return lines


def failures(summary: Summary, layout: Layout) -> list[str]:
    """The commonest messages of the methods marked f, each with its count and the first replication that gave it."""
    methods = {entry.row["method"] for entry in layout.entries.values() if entry.row["failed"]}
    found = [each for each in summary.about["failures"] if each["method"] in methods]
    lines = [
        f"{each['method']} failed {each['count']} times: {each['message']} "
        f"(first in replication {each['replication']} of {describe(each['cell'])})"
        for each in found[:_MOST_FAILURES]
    ]
    if rest := found[_MOST_FAILURES:]:
        lines.append(f"and {sum(each['count'] for each in rest)} failures with other messages, as the manifest lists")
    return [label(line) for line in lines]


def notes(summary: Summary, layout: Layout) -> list[str]:
    """What a reader of the table must know. The last sentence leads to the `failures`, if there are any."""
    entries, shown = list(layout.entries.values()), [*layout.row_axes, *layout.column_axes]
    lines = fixed(summary, entries, shown) + ([] if "measure" in shown else _measures(entries))
    lines += precision(summary, entries) + _marks(entries)
    if any(entry.row["failed"] for entry in entries):
        lines.append("f: some replications failed, and are left out of the number. In the whole run:")
    return lines


def matches(layout: Layout) -> list[str]:
    """The count of the printed numbers that match, if the table has any."""
    pairs = [entry.pair for entry in layout.entries.values() if entry.pair]
    return [verdict(pairs)] if pairs else []
