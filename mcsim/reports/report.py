"""`mcsim report`: a run as one page, which needs no other file and no network."""

import base64
import html
import io
import math
import statistics
from collections.abc import Iterable, Iterator, Sequence
from contextlib import redirect_stderr, suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import mcsim
from mcsim.engine.outputs import Destination, FileKind
from mcsim.engine.privacy import without_paths
from mcsim.engine.store.combined import has_begun, members_of
from mcsim.engine.store.failures import CountedMessage
from mcsim.engine.store.folder import Folder
from mcsim.engine.store.manifest import Manifest, functions_by_value
from mcsim.engine.store.ownership import stored_paths
from mcsim.engine.store.packages.packed_run import safe_name
from mcsim.engine.store.published import printed_rows
from mcsim.engine.store.summary import Summary
from mcsim.errors import InputError, counted, quoted
from mcsim.reports import comparison, design, plotting
from mcsim.reports.choice import departure
from mcsim.reports.names import heading, label, value_name
from mcsim.reports.strays import strays
from mcsim.reports.tables import notes, text, webpage
from mcsim.reports.tables.sheet import Axis, AxisValue, Field, Line, Sheet, number
from mcsim.reports.tables.webpage import escaped
from mcsim.reports.tabulating import TableOptions, tabulated

_MARK = '<meta name="generator" content="mcsim report">\n'
_MOST_OPEN, _MOST_NUMBERS = 2000, 20_000  # numbers of a table that is open at first, and of any
_MOST_FIGURES, _MOST_MESSAGES, _MOST_RUNS = 12, 50, 20
_DPI = 150


def _has_mark(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(1000).startswith((webpage.BEGINNING + _MARK).encode())


def _paragraph(sentences: Iterable[str], kind: str = "") -> str:
    return f"<p{f' class={kind}' if kind else ''}>{escaped(' '.join(sentences))}</p>"


def _verbatim(content: str) -> str:
    return f"<pre>{html.escape(content)}</pre>"


def _folded(title: str, content: str) -> str:
    return f"<details><summary>{escaped(title)}</summary>\n{content}\n</details>"


def _manifests(folder: Folder, summary: Summary) -> dict[str, Manifest]:
    """That of the run, under no name, or those of a multirun by their subfolders. A summary may have none."""
    if members := members_of(folder):
        found = {name: Folder(folder.path / name).manifest() for name in members if has_begun(folder, name)}
    else:
        found = {"": folder.of_history(summary.run).manifest()}
    return {name: manifest for name, manifest in found.items() if manifest}


def _design(summary: Summary, manifests: dict[str, Manifest]) -> Iterator[str]:
    name, first = next(iter(manifests.items()), ("", None))
    if name:
        yield _paragraph([f"This is a multirun. The process and the options are those of its run {label(name)}."])
    topics = design.in_words(summary, first).items()
    lines = (f"<dt>{topic}</dt>" + "".join(f"<dd>{escaped(each)}</dd>" for each in own) for topic, own in topics)
    yield f"<dl>{''.join(lines)}</dl>"


def _ranges(summary: Summary) -> Sheet:
    """How far each measure of each method moves over the cells. Null cells stand apart."""
    groups: dict[tuple[str, str, str], list[float]] = {}
    null_rows = set(summary.null_rows)
    for index, row in enumerate(summary.table.select(["measure", "method", "value"]).to_pylist()):
        if math.isfinite(row["value"]):
            cells = "null" if index in null_rows else "others" if null_rows else "all"
            groups.setdefault((row["measure"], cells, row["method"]), []).append(row["value"])
    axes, lines = ("measure", "cells", "method"), []
    for key, values in sorted(groups.items(), key=lambda item: item[0][:2]):
        labels = tuple(AxisValue(each, value_name(summary, axis, each)) for axis, each in zip(axes, key, strict=True))
        figures = (min(values), statistics.median(values), max(values))
        fields = [Field.of(f"{len(values):,}", len(values)), *(Field.of(number(each, 4), each) for each in figures)]
        lines.append(Line(labels, fields))
    columns: list[Any] = [(AxisValue(name, name),) for name in ("count", "lowest", "median", "highest")]
    return Sheet(
        "The range over all cells", "", [Axis(axis, axis) for axis in axes], [Axis("", "")], columns, lines, []
    )


def _table(sheet: Sheet, title: str = "") -> str:
    """Without the messages and the count of matches, which have sections of their own."""
    leads = [lead.removesuffix(" In the whole run:") for lead, _ in sheet.troubles]
    return webpage.table(replace(sheet, title=title, notes=[*sheet.notes, *leads], troubles=(), closing=()))


def _large_table(folder: Folder, summary: Summary) -> Iterator[str]:
    yield webpage.table(_ranges(summary))
    try:
        table = tabulated(folder, summary, TableOptions(), most=_MOST_NUMBERS)
    except InputError as error:
        yield _paragraph([f"There is no whole table: {label(error)}"])
        return
    title = f"The whole table, of {len(table.layout.entries):,} numbers"
    if len(summary.table) > _MOST_NUMBERS:
        title = f"The first {len(table.layout.entries):,} of the run's {len(summary.table):,} numbers"
        title += ". `mcsim table` with --where gives others."
    yield _folded(title, _table(table.sheet))


def _tables(folder: Folder, summary: Summary) -> Iterator[str]:
    if len(summary.table) > _MOST_OPEN:
        yield from _large_table(folder, summary)
        return
    _, layout, sheet = tabulated(folder, summary, TableOptions())
    yield _table(sheet)
    has_power = any(entry.level and not entry.is_null for entry in layout.entries)
    if summary.null_rows and has_power and not any(entry.is_adjusted for entry in layout.entries):
        with suppress(InputError):  # it needs the replications, and tests that rank them
            sheet = tabulated(folder, summary, TableOptions(adjusted=True, no_paper=True)).sheet
            yield _table(sheet, "Size-adjusted power")


def _figures(folder: Folder, summary: Summary) -> Iterator[str]:
    """What `mcsim plot` would say on a terminal, as of figures that are left out, is said on the page."""
    images = []
    with redirect_stderr(io.StringIO()) as said:
        try:
            figures = plotting.figures(folder, summary, {}, only_first_pages=len(summary.table) > _MOST_OPEN)
            for name, figure in islice(figures, _MOST_FIGURES):
                figure.savefig(png := io.BytesIO(), format="png", dpi=_DPI, metadata={"Software": None})
                source = f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"
                width = round(120 * figure.get_figwidth())
                images.append(f'<figure><img alt="The figure {name}" width="{width}" src="{source}"></figure>')
            if next(figures, None):
                said.write(f"These are the first {_MOST_FIGURES} figures. `mcsim plot` draws the others.")
        except InputError as error:
            said.write(f"A figure is missing: {without_paths(str(error))}")
    yield from images
    if sentences := said.getvalue().splitlines():
        yield _paragraph(map(label, sentences))


def _messages(summary: Summary, messages: Sequence[CountedMessage], verb: str) -> str:
    items = []
    for each in sorted(messages, key=lambda each: -each.count)[:_MOST_MESSAGES]:
        who = f"{value_name(summary, 'method', each.method)} {verb} {counted(each.count, 'time')}"
        cell = heading(summary, list(each.cell), list(each.cell.values()), " = ")
        first = f"first in replication {each.replication} of {cell}"
        items.append(
            f"<li>{escaped(who)}: <code>{escaped(label(each.message))}</code> <small>({escaped(first)})</small></li>"
        )
    if len(messages) > _MOST_MESSAGES:
        items.append(f"<li>and {counted(len(messages) - _MOST_MESSAGES, 'rarer message')}</li>")
    return f"<ul>{''.join(items)}</ul>"


def _troubles(summary: Summary) -> Iterator[str]:
    if summary.failures:
        yield _paragraph(["A replication in which a method failed is left out of that method's numbers."])
        yield _messages(summary, summary.failures, "failed")
    if summary.warnings:
        yield _paragraph(["A replication with a warning still counts."])
        yield _messages(summary, summary.warnings, "warned")
    if not summary.failures and not summary.warnings:
        has_warnings_stored = summary.about.format > 1
        yield _paragraph([f"No replication failed{', and none gave a warning' if has_warnings_stored else ''}."])


def _comparison(folder: Folder, summary: Summary) -> Iterator[str]:
    if not (printed := printed_rows(folder, summary)):
        return
    if summary.about.departures:
        yield _paragraph([f"There is a paper, but {label(departure(summary))}."])
        return
    pairs = comparison.pairs(summary, printed)
    yield _paragraph([*strays(summary, printed), comparison.verdict(pairs)])
    if doubtful := [pair for pair in pairs if pair.outcome != "match"]:
        yield _folded(
            f"The misses, open numbers and errata ({len(doubtful):,})", _verbatim(text.compared(summary, doubtful))
        )


def _rerun(manifest: Manifest, name: str) -> Iterator[str]:
    """`name` serves for the file and for the results."""
    needs = [f"the code of {label(Path(each).name)}" for each in manifest.user_functions]
    needs += [f"the file {label(Path(each).name)}" for each in manifest.declared_files]
    needs += [f"the environment variable {label(each)}" for each in manifest.environment or ()]
    if functions := list(dict.fromkeys(map(label, functions_by_value(manifest.config)))):
        yield _paragraph(
            [f"It was run from Python. Give mcsim.run these settings, with {', '.join(functions)} as functions."]
        )
    else:
        yield _paragraph(
            [f"Save these settings as {name}.yaml.", *([f"They need {', '.join(needs)}."] if needs else [])]
        )
    yield _verbatim(settings := design.experiment_text(manifest))
    if ".../" in settings or "~/" in settings:
        yield _paragraph(["Paths outside the study are cut short here. Complete them first."])
    if not functions:
        yield _verbatim(f"mcsim run {name}.yaml out={name}")


def _repeating(summary: Summary, manifests: dict[str, Manifest]) -> Iterator[str]:
    yield _paragraph([f"Seed: {label(summary.about.seed)}. This page was written by mcsim {mcsim.__version__}."])
    met = [(each.versions | (each.interpreters or {}), *(each.other_versions or ())) for each in manifests.values()]
    versions = dict.fromkeys(", ".join(map(" ".join, each.items())) for own in met for each in own)
    for index, listed in enumerate(versions):
        yield _paragraph([f"{'It has also met' if index else 'The run was made with'} {label(listed)}."])
    if not manifests:
        yield _paragraph(["The folder has no manifest, so the versions and any overrides are not known."])
        yield _verbatim(f"mcsim run {quoted(label(summary.about.experiment))} seed={quoted(str(summary.about.seed))}")
    for index, (member, manifest) in enumerate(islice(manifests.items(), _MOST_RUNS), 1):
        name = safe_name(manifest.experiment) + (f"-{index}" if member else "")
        rerun = "\n".join(_rerun(manifest, name))
        yield _folded(label(member), rerun) if member else rerun
    if len(manifests) > _MOST_RUNS:
        yield _paragraph([f"These are {_MOST_RUNS} of {len(manifests)} runs. `mcsim export` packs them all."])


def page(folder: Folder, summary: Summary) -> str:
    manifests = _manifests(folder, summary)
    sections = {
        "Design": _design(summary, manifests),
        "Tables": _tables(folder, summary),
        "Figures": _figures(folder, summary),
        "Failures and warnings": _troubles(summary),
        "Against the paper": _comparison(folder, summary),
        "To repeat it": _repeating(summary, manifests),
    }
    written = {title: content for title, parts in sections.items() if (content := "\n".join(parts))}
    links = " ".join(f'<a href="#part{index}">{title}</a>' for index, title in enumerate(written))
    alerts = notes.unfinished(summary)
    if failed := sum(each.count for each in summary.failures):
        alerts.append(f"Some methods failed, {counted(failed, 'time')} in all.")
    body = [f"<h1>{escaped(notes.title(summary))}</h1>", f"<nav>{links}</nav>"]
    body += [_paragraph(alerts, "alert")] if alerts else []
    body += [f'<h2 id="part{index}">{title}</h2>\n{written[title]}' for index, title in enumerate(written)]
    return webpage.document(notes.title(summary), "\n".join(body), _MARK)


def write(folder: Folder, summary: Summary, out: Path | None, *, force: bool) -> Path:
    path = out or folder.path / "report.html"
    destination = Destination(path, FileKind("report", _has_mark), force, stored_paths(folder))
    destination.check()
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"a report is a web page, and {path} would not open as one. Name a FILE.html.")
    return destination.write_bytes(page(folder, summary).encode())
