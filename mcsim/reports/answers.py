"""The answers of `solve`, `worst` and `surface`, as sheets and as the objects of their JSON."""

import math
from collections.abc import Sequence
from typing import Any

from mcsim.questions.outcome import Outcome
from mcsim.questions.solve import Root
from mcsim.questions.surface import SurfaceFit
from mcsim.questions.worst import Worst
from mcsim.reports.names import label, plain, symbol
from mcsim.reports.tables.sheet import Axis, AxisValue, Field, Labels, Line, Sheet, number

Outcomes = Sequence[Outcome[Any]]


def _as_object(outcome: Outcome[Any], **answer: Any) -> dict[str, Any]:
    """An axis that has the name of one of the answer's keys becomes NAME_value."""
    answer |= {"problem": outcome.problem} if outcome.problem else {}
    cell = {f"{axis}_value" if axis in answer else axis: value for axis, value in outcome.cell.items()}
    return {"method": outcome.method, **cell, **answer}


def root_object(outcome: Outcome[Root]) -> dict[str, Any]:
    return _as_object(outcome, **(outcome.answer._asdict() if outcome.answer else dict.fromkeys(Root._fields)))


def worst_object(outcome: Outcome[Worst], axes: Sequence[str]) -> dict[str, Any]:
    if not outcome.answer:
        return _as_object(outcome, at=None, value=None, mcse=None)
    point, reading = outcome.answer.first
    return _as_object(outcome, at=dict(zip(axes, point, strict=True)), value=reading.value, mcse=reading.mcse)


def fit_object(outcome: Outcome[SurfaceFit]) -> dict[str, Any]:
    coefficients, se, pvalue, *_ = outcome.answer or (None, None, None)
    return _as_object(outcome, coefficients=coefficients, se=se, fit_pvalue=pvalue)


def _to_its_error(values: Sequence[float], error: float) -> list[Field]:
    """The values, with the decimals that show two figures of the error."""
    digits = min(max(1 - math.floor(math.log10(error)), 0), 12) if error > 0 else 6
    return [Field.of(str(value) if isinstance(value, int) else number(value, digits), value) for value in values]


def _fields(values: list[Any], count: int) -> list[Field]:
    fields = [each if isinstance(each, Field) else Field.of(label(each), each) for each in values]
    return fields + [Field()] * (count - len(fields))


def _plain_sheet(title: str, axes: list[str], header: list[str], lines: list[Line], notes: list[str]) -> Sheet:
    columns: list[Labels] = [(AxisValue(plain(text), text),) for text in header]
    return Sheet(title, title, [Axis(axis, axis) for axis in axes], [Axis("", "")], columns, lines, notes)


def _sheet(title: str, outcomes: Outcomes, header: list[str], lines: list[list[list[Any]]], notes: list[str]) -> Sheet:
    """`lines` has the lines of each outcome. An axis with one value is named in a note, and takes no column."""
    first = outcomes[0].cell
    axes = [axis for axis in first if axis == "measure" or any(each.cell[axis] != first[axis] for each in outcomes)]
    rows = []
    for outcome, own in zip(outcomes, lines, strict=True):
        labels = tuple(AxisValue(each, label(each)) for each in (outcome.method, *map(outcome.cell.get, axes)))
        rows += [Line(labels, _fields(line, len(header))) for line in own or [[]]]
    if fixed := [f"{axis}={label(value)}" for axis, value in first.items() if axis not in axes and value is not None]:
        notes = [f"Throughout: {', '.join(fixed)}.", *notes]
    if any(outcome.problem for outcome in outcomes):
        notes = [*notes, "An empty line has no answer."]
    return _plain_sheet(label(title), ["method", *axes], header, rows, notes)


def root_sheet(name: str, outcomes: Sequence[Outcome[Root]], axis: str, measure: str, target: float) -> Sheet:
    roots = [outcome.answer for outcome in outcomes]
    lines = [[_to_its_error(root, (root.upper - root.lower) / 2)] if root else [] for root in roots]
    title = f"{name}: the {axis} at which {measure} reaches {target:g}"
    return _sheet(title, outcomes, [axis, "lower", "upper"], lines, ["Lower and upper bound a 95% interval."])


def _worst_lines(worst: Worst) -> list[list[Any]]:
    lines: list[list[Any]] = [
        [*point, *_to_its_error([reading.value, reading.mcse], max(reading.mcse, 0.01 * reading.is_rate))]
        for point, reading in worst.designs.items()
    ]
    lines[0].append(", ".join(worst.matter) or "none")
    return lines


def worst_sheet(name: str, outcomes: Sequence[Outcome[Worst]], axes: list[str], measure: str, lowest: bool) -> Sheet:
    lines = [_worst_lines(outcome.answer) if outcome.answer else [] for outcome in outcomes]
    notes = [
        "First comes the worst design, and then the worst of those far from it. Each is measured on fresh samples.",
        "A parameter matters if it clearly moves the measure from the worst design. The one that moves it most leads.",
    ]
    title = f"{name}: where {measure} is {'lowest' if lowest else 'highest'}"
    return _sheet(title, outcomes, [*axes, measure, "mcse", "what matters"], lines, notes)


def _term(exponent: float) -> str:
    return "limit" if exponent == 0 else symbol("1/T" if exponent == 1 else f"1/T^{exponent:g}")


def fit_sheet(name: str, outcomes: Sequence[Outcome[SurfaceFit]], power: float) -> Sheet:
    fits = [outcome.answer for outcome in outcomes]
    terms = [_term(k * power) for k in range(max(len(fit.se) for fit in fits if fit))]

    def line(fit: SurfaceFit) -> list[Any]:
        numbers = [each for pair in zip(fit.coefficients, fit.se, strict=True) for each in _to_its_error(pair, pair[1])]
        gap = [None] * (2 * len(terms) - len(numbers))
        return [*numbers, *gap, Field.of(number(fit.pvalue, 3), fit.pvalue), fit.least_T]

    header = [*(word for term in terms for word in (term, f"se({term})")), "fit p", "least T"]
    notes = ["The quantile at T is the limit plus each coefficient times its term. Fit p is the p-value of the fit."]
    return _sheet(f"{name}: response surfaces", outcomes, header, [[line(fit)] if fit else [] for fit in fits], notes)
