"""Choose the stored values that a figure of the replications shows, and say why where there are none."""

from collections.abc import Iterator, Sequence
from typing import Any

from mcsim.engine.experiment.grid import Cell
from mcsim.engine.experiment.scores import Measure, shorthand
from mcsim.engine.measures.distributions import ReferenceLaw, is_discrete, law_behind, law_named
from mcsim.engine.measures.replications import Replications
from mcsim.engine.measures.rescoring import with_a_null
from mcsim.engine.store.record import Row, cell_key
from mcsim.engine.store.summary import Summary
from mcsim.errors import InputError, located, unknown
from mcsim.reports.entries import Entry, distinct, names_of
from mcsim.reports.figures.panels import Panels, arranged
from mcsim.reports.figures.replicated import PlottedValue


def _value(stored: Replications, row: Row, kind: str) -> str:
    """What a kind of plot shows of a method, unless the user names a value."""
    observer = stored.observer(row)
    if kind == "size-power" and "statistic" in observer.names and not observer.ranks_by_pvalue:
        return "statistic"
    if kind in ("pvalues", "size-power"):
        return "pvalue"
    if not observer.names or (observer.is_test and "statistic" in observer.names):
        return "statistic"
    with located(f"{row.method}, without --value"):
        return observer.main_value


def _settled(stored: Replications, kind: str) -> dict[tuple[Any, ...], Row]:
    """The rows of the whole run by their cell and method, with what their answers mean for this kind of plot."""
    rows = stored.record.rows
    if kind == "size-power":
        rows = [row.with_scores(measures=[shorthand("adjusted_power")]) for row in rows]
    return {(cell_key(row.cell), row.method): row for row in stored.settled(rows)}


def _own_law(stored: Replications, row: Row, null: Cell) -> ReferenceLaw | None:
    """The law that a method takes its statistic to have. The null cell shows it best, if there is one."""
    null_cell = row.cell | (null or row.scores.null_cell)
    row = next((each for each in stored.record.cells.get(cell_key(null_cell), ()) if each.method == row.method), row)
    if not {"statistic", "pvalue"} <= set(stored.observer(row).names):
        return None
    return law_behind(*(stored.observed(row, Measure(name, "mean", name))[0] for name in ("statistic", "pvalue")))


def _with_null_cell(rows: Sequence[Row], null: Cell) -> list[Row]:
    return [row.with_scores(null_cell=null) if null else row for row in rows]


def _cells(stored: Replications, rows: Sequence[Row], kind: str, null: Cell) -> list[tuple[Row, Row | None]]:
    """The rows to draw, each with that of its null cell if it needs one."""
    settled = _settled(stored, kind)
    rows = _with_null_cell([settled[cell_key(row.cell), row.method] for row in rows], null)
    if kind == "pvalues":  # a discrepancy is a matter of size, unless only other cells were chosen
        rows = [row for row in rows if row.is_null] or rows
    if kind != "size-power":
        return [(row, None) for row in rows]
    everything = with_a_null(_with_null_cell(list(settled.values()), null))
    nulls = {(cell_key(row.cell), row.method): row for row in everything if row.is_null}
    found = [(row, nulls.get((cell_key(row.cell | row.scores.null_cell), row.method))) for row in rows]
    found = [(row, null_row) for row, null_row in found if null_row and not row.is_null]
    if not found:
        raise InputError("a size-power curve needs a cell of the alternative that has a null cell. Change --where.")
    return found


def _why_not_drawn(stored: Replications, rows: list[Row], name: str, kind: str) -> str:
    """Why a value of a row, and of its null row if it has one, cannot be drawn. Empty if it can."""
    if any(name not in stored.observer(row).names for row in rows):
        return f"no {name}"
    values = [stored.values(row, name) for row in rows]
    if not all(x.size for x in values):
        return "no replication that counts"
    if kind == "density" and is_discrete(values[0]):
        return f"no density, since {name} takes only a few values"
    return ""


def _nothing_to_draw(
    stored: Replications, rows: Sequence[Row], kind: str, value: str | None, causes: list[str]
) -> InputError:
    names = dict.fromkeys(name for row in rows for name in stored.observer(row).names)
    if value and value not in names:
        return InputError(f"--value: {unknown('value', value, names)}")
    remedy = "Choose another with --value" if kind in ("density", "qq") else "Let a method return a pvalue"
    return InputError(
        f"there is nothing to draw: there is {', or '.join(causes)}. "
        + (f"{remedy}. The stored values are {', '.join(names)}." if names else "`mcsim table` says what failed.")
    )


def chosen_series(
    stored: Replications, rows: Sequence[Row], kind: str, null: Cell, value: str | None, law: str | None
) -> tuple[list[PlottedValue], dict[str, list[str]]]:
    """The series that can be drawn, and the methods that are left out for each cause."""
    if value and kind in ("pvalues", "size-power") and not value.startswith("pvalue"):
        raise InputError(f"--kind {kind} is drawn from p-values. Leave out --value, or name one such as pvalue_beta.")
    given = law_named(law) if law else None
    found, left_out = [], dict[str, dict[str, None]]()
    for row, null_row in _cells(stored, rows, kind, null):
        name = value or _value(stored, row, kind)
        if cause := _why_not_drawn(stored, [row, null_row] if null_row else [row], name, kind):
            left_out.setdefault(cause, {})[row.method] = None
            continue
        has_own_law = not law and name == "statistic" and kind != "size-power"
        own = _own_law(stored, row, null) if has_own_law else given
        place = row.cell | {"method": row.method, "measure": kind}
        found.append(PlottedValue(place, None, False, None, row.is_null, row, name, own, null_row))
    if not found:
        raise _nothing_to_draw(stored, rows, kind, value, list(left_out))
    return found, {cause: list(methods) for cause, methods in left_out.items()}


def charts(summary: Summary, series: list[PlottedValue], kind: str, by: str | None) -> Iterator[tuple[str, Panels]]:
    """A chart for each value, with its name. Lines share a panel only if they share their law."""
    groups: dict[str, list[PlottedValue]] = {}
    for each in series:
        is_usual = each.value in ("statistic", "pvalue")
        groups.setdefault(kind if is_usual else f"{kind}_{each.value}", []).append(each)
    for name, group in groups.items():
        entries: list[Entry] = [*group]
        chart = arranged(summary, entries, [], by)
        if len({(each.key(chart.panels), each.law) for each in group}) > len(distinct(group, chart.panels)):
            if by:
                raise InputError(f"the lines of --by {by} have different laws. Name one with --law, or `--law none`.")
            chart = Panels(entries, [], sorted([*chart.lines, *chart.panels], key=names_of(summary).index))
        yield name, chart
