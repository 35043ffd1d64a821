"""The words around a table or a plot, as plain sentences that each format escapes in its own way."""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence

from mcsim.engine.measures.observations import USUAL_LEVEL
from mcsim.engine.store.summary import Summary
from mcsim.errors import counted
from mcsim.reports.comparison import verdict
from mcsim.reports.entries import Entry, distinct, names_of
from mcsim.reports.names import axis_name, heading, label, quantity_name, value_name
from mcsim.reports.tables.layout import Layout

MISSES = {"match": "", "miss": "*", "open": "?", "erratum": "!"}
_MEANINGS = {"miss": "a miss", "open": "open", "erratum": "an erratum"}
_MOST_FAILURES = 8
_TOO_FEW = "nan, since too few replications count, in the cell or in one that it is set against"


def title(summary: Summary) -> str:
    name = f"{summary.about.experiment} (unfinished)" if summary.unfinished else summary.about.experiment
    return label(": ".join(filter(None, (name, summary.about.description))))


def unfinished(summary: Summary) -> list[str]:
    """How far the run has come, unless it is finished."""
    if not (done := summary.unfinished):
        return []
    known = " that are known to be needed" if summary.about.mcse else ""
    lines = [f"The run is unfinished: {100 * done.stored // done.wanted}% of the replications{known} are stored."]
    if done.left_out:
        lines.append(f"Left out, for want of replications: {counted(done.left_out, 'pair')} of a method and a cell.")
    if done.absent_runs:
        lines.append(f"That is apart from {counted(done.absent_runs, 'run')} of the sweep with nothing yet.")
    return lines


def methods_named(summary: Summary, methods: Iterable[str]) -> str:
    return ", ".join(value_name(summary, "method", method) for method in methods)


def fixed(summary: Summary, entries: Sequence[Entry], shown: Collection[str]) -> list[str]:
    """The method and the axes that are the same in every entry, and so are said only once."""
    values = {axis: distinct(entries, [axis]) for axis in names_of(summary) if axis not in (*shown, "measure")}
    same = {axis: keys[0][0] for axis, keys in values.items() if len(keys) == 1 and keys != [(None,)]}
    lines = [f"Method: {methods_named(summary, [same.pop('method')])}."] if "method" in same else []
    if same:
        lines.append(f"Throughout: {heading(summary, list(same), list(same.values()))}.")
    return lines


def left_out(summary: Summary) -> list[str]:
    causes = summary.left_out.items()
    return [f"Left out where there is {label(cause)}: {methods_named(summary, who)}." for cause, who in causes if who]


def span(counts: Sequence[int]) -> str:
    return f"{min(counts)} to {max(counts)}" if min(counts) < max(counts) else str(counts[0])


def remarks(summary: Summary, entries: Sequence[Entry]) -> list[str]:
    """What was settled about each method, and why any number is nan."""
    methods: dict[str, dict[str, None]] = {}
    for entry in entries:
        is_explained = not math.isnan(entry.row.get("value", 0)) or any(
            each.startswith("nan") for each in entry.remarks
        )
        for remark in entry.remarks if is_explained else (*entry.remarks, _TOO_FEW):
            methods.setdefault(remark, {})[entry.row["method"]] = None
    return [  # a whole sentence is about the rival, and names it
        label(remark) if remark.endswith(".") else f"{label(remark)}: {methods_named(summary, who)}."
        for remark, who in methods.items()
    ]


def _adjustment(summary: Summary, entries: Sequence[Entry]) -> list[str]:
    adjusted = [entry for entry in entries if entry.is_adjusted]
    if not adjusted or not summary.null_axes:
        return []
    null_axes = ", ".join(axis_name(summary, axis) for axis in summary.null_axes)
    lines = [f"Power is size-adjusted against the cell with the null value of {null_axes}."]
    if any(entry.is_size for entry in entries):
        lines.append("The size in that cell is the actual one.")
    elif any(entry.is_null for entry in adjusted) and not summary.versus:
        lines.append("In that cell it equals the level by construction, whatever the actual size.")
    if any(entry.level not in (None, USUAL_LEVEL) and "@" not in entry.row["measure"] for entry in entries):
        lines.append("It is adjusted to 5%, unless another level is named.")
    return lines


def precision(summary: Summary, entries: Sequence[Entry]) -> list[str]:
    """What the numbers rest on."""
    about, lines = summary.about, unfinished(summary)
    if summary.versus:
        rival, sign = methods_named(summary, [summary.versus]), "over" if summary.is_relative else "less"
        lines.append(f"Each number is the method's {sign} that of {rival}, on the samples where both gave one.")
    if averaged := [axis_name(summary, axis) for axis in about.average_over]:
        what = "a ratio of means" if summary.is_relative else "a mean"
        lines.append(f"Each number is {what} over {' and '.join(averaged)}.")
    lines += _adjustment(summary, entries) + remarks(summary, entries) + left_out(summary)
    if entries:
        reps = span([entry.row["reps"] for entry in entries])
        errors = [entry.row["mcse"] for entry in entries if entry.row["mcse"] >= 0]
        largest = f"; standard errors up to {max(errors):.2g}" if errors else ""
        lines.append(f"{reps} replications, seed {about.seed}{largest}.")
    return lines


def measures(summary: Summary, entries: Sequence[Entry]) -> list[str]:
    """What the numbers are, where no heading says it."""
    methods: dict[str, list[str]] = {}
    for method, measure in distinct(entries, ["method", "measure"]):
        methods.setdefault(measure, []).append(method)
    if len(methods) < 2:
        return [f"{quantity_name(summary, measure)}." for measure in methods]
    listed = (
        f"{value_name(summary, 'measure', name)} ({methods_named(summary, who)})" for name, who in methods.items()
    )
    return [f"Measures: {'; '.join(listed)}."]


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


def _messages(summary: Summary, key: str, verb: str, methods: set[str], for_print: bool) -> list[str]:
    """The commonest failures or warnings of some methods, with their counts, and on a screen their places."""
    if summary.versus:
        methods.add(summary.versus)
    found = [each for each in getattr(summary, key) if each.method in methods]
    lines = []
    for each in found[:_MOST_FAILURES]:
        line = f"{methods_named(summary, [each.method])} {verb} {counted(each.count, 'time')}: {label(each.message)}"
        cell = heading(summary, list(each.cell), list(each.cell.values()))
        lines.append(line if for_print else f"{line} (first in replication {each.replication} of {cell})")
    if rest := found[_MOST_FAILURES:]:
        line = f"and {sum(each.count for each in rest)} {key} with other messages"
        lines.append(line if for_print else f"{line}, as the manifest lists")
    return lines


def troubles(summary: Summary, layout: Layout, for_print: bool, has_marks: bool) -> Iterator[tuple[str, list[str]]]:
    """What the marks f and w mean, each with its messages."""
    methods = {entry.row["method"] for entry in layout.entries if entry.row["failed"]}
    if methods and (failures := _messages(summary, "failures", "failed", methods, for_print)):
        some = "f: some" if has_marks else "Some"
        yield f"{some} replications failed, and are left out of the number. In the whole run:", failures
    if methods := {entry.row["method"] for entry in layout.entries if entry.warned}:
        lead = f"{'w: some' if has_marks else 'Some'} replications gave a warning, and still count. In the whole run:"
        yield lead, _messages(summary, "warnings", "warned", methods, for_print)


def _cells(summary: Summary, layout: Layout, has_marks: bool) -> list[str]:
    """What stands beside each number."""
    kind = "ratio" if summary.is_relative else "difference"
    beyond = "further than 1.96 of them from 1" if summary.is_relative else "beyond 1.96 of them"
    if layout.template:
        lines = [f"Each cell shows: {layout.template.in_words(summary)}."]
        if summary.versus and has_marks:
            lines.append(f"Of the paired {kind}s, * marks one {beyond.replace('of them', 'standard errors')}.")
        return lines
    lines, star = [], f"; * marks one {beyond}" if has_marks else ""
    if summary.versus:
        lines.append(f"In parentheses is the standard error of the paired {kind}{star}.")
    if summary.unfinished:
        lines.append("In parentheses are the standard error of each number and its count of replications.")
    return lines


def notes(summary: Summary, layout: Layout, has_marks: bool) -> list[str]:
    """What a reader of the table must know, beside its `troubles` and `matches`."""
    entries, shown = layout.entries, [*layout.row_axes, *layout.column_axes]
    is_named = "measure" in shown or (layout.template and layout.template.measures)
    lines = [] if is_named else measures(summary, entries)
    lines += fixed(summary, entries, shown) + precision(summary, entries) + (_marks(entries) if has_marks else [])
    return lines + _cells(summary, layout, has_marks)


def matches(summary: Summary, layout: Layout) -> list[str]:
    """The printed rows that have no cell, and the count of the printed numbers that match, if the table has any."""
    pairs = [entry.pair for entry in layout.entries if entry.pair]
    return summary.strays + ([verdict(pairs)] if pairs else [])
