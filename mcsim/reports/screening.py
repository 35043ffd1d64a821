"""The table of `mcsim test --each` and `--pairs`: a line for each series or pair, and a column for each variant."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from mcsim.errors import InputError, counted
from mcsim.inference.analysis import standard_error
from mcsim.inference.calibration import OF_ASYMPTOTIC
from mcsim.inference.conclusion import ERROR_RATES, PLAIN_FALSE_RATE
from mcsim.inference.misfit import WARNINGS
from mcsim.inference.screening import Screened, Variant
from mcsim.methods.framework.result import Result
from mcsim.reports.names import label
from mcsim.reports.tables.sheet import Axis, AxisValue, Field, Line, Numeral, Sheet, number

_DIGITS = 3
_MOST_NAMED = 6  # rows, beside one message
_SHOWN = {"verdict": ["conclusion"], "relation": ["beta", "b"]}
_UNSAID = (OF_ASYMPTOTIC, WARNINGS["warn_drift"])  # warnings about a p-value that the table does not show
_USUAL = ("d", "estimate", "statistic", "pvalue")  # of a user's function


def _results(rows: Sequence[Screened], index: int) -> list[Result]:
    return [each for row in rows if isinstance(each := row.outcomes[index], Result)]


def _shown(variant: Variant, results: list[Result]) -> list[str]:
    """The values of a variant that get a column."""
    if not results:
        return ["result"]
    if variant.name in _SHOWN:
        return _SHOWN[variant.name]
    values = {name: value for name, value in results[0].to_dict().items() if name not in ("method", "T", "warnings")}
    return [next(name for name in (variant.method.estimate, *_USUAL, *values) if name in values)]


def _level(variant: Variant, result: Result) -> float:
    return getattr(result, "alpha", variant.options.get("alpha", 0.05))


def _rejects(variant: Variant, result: Result) -> bool | None:
    """None if the method is no test."""
    if np.ndim(decision := getattr(result, "reject", [])) == 0:
        return bool(decision)
    pvalue = getattr(result, "pvalue", None)
    return pvalue <= _level(variant, result) if isinstance(pvalue, float) else None


def _beside(variant: Variant, result: Result, name: str) -> tuple[str, Any]:
    """The name and the value of what stands in brackets after a value."""
    if name == "statistic":
        return "pvalue", getattr(result, "pvalue", None)
    if name in ("b", "pvalue"):
        return "se", None
    se = getattr(result, "se", None)
    return "se", standard_error(result) if name == "d" and isinstance(se, float) and not variant.method.is_users else se


def _text(value: Any) -> str:
    return number(value, _DIGITS) if isinstance(value, float) else label(value)


def _field(variant: Variant, result: Result | InputError, name: str) -> Field:
    if isinstance(result, InputError):
        return Field.of("failed", None)
    kind, beside = _beside(variant, result, name)
    values, besides = (np.ravel(np.array(each, object)).tolist() for each in (getattr(result, name, None), beside))
    if len(besides) != len(values):
        besides = [None] * len(values)
    numerals, data = list[Numeral](), dict[str, Any]()
    for place, (value, other) in enumerate(zip(values, besides, strict=True)):
        suffix = f" {place + 1}" if place else ""
        data |= {f"value{suffix}": value, f"{kind}{suffix}": other}
        numerals.append(Numeral(_text(value), value, before=", " if place else ""))
        if other is not None:
            is_tiny = kind == "pvalue" and other < 0.001
            numerals.append(Numeral("<0.001" if is_tiny else _text(other), other, before=" (", after=")"))
    if numerals and name != "conclusion" and _rejects(variant, result):
        numerals[-1] = numerals[-1]._replace(marks="*")
    return Field(numerals, data)


def _title(variant: Variant) -> str:
    return label(", ".join([variant.name, *(f"{key}={value}" for key, value in variant.varied.items())]))


def _chance(variant: Variant, results: list[Result]) -> Iterator[str]:
    """How many of a test's rejections chance alone would give."""
    decisions = [each for result in results if (each := _rejects(variant, result)) is not None]
    if not decisions:
        return
    count = f"{_title(variant)}: {sum(decisions)} of {len(decisions)}"
    if variant.name == "verdict":
        expected = PLAIN_FALSE_RATE * len(decisions)
        yield f"{count} are cointegrated. If none were, chance alone would give about {expected:.2g}."
        yield ERROR_RATES
    else:
        level = _level(variant, results[0])
        null = f" that {variant.method.hypotheses[0]}" if variant.method.hypotheses else ""
        chance = f"At the {100 * level:g}% level, chance alone would give about {level * len(decisions):.3g}."
        yield f"{count} reject the null{null} (*). {chance}"


def _notes(chosen: Sequence[Variant], results: Sequence[list[Result]], fields: list[Field]) -> list[str]:
    kinds = {kind for field in fields for kind, value in field.data.items() if value is not None}
    words = {"se": "an estimate's standard error", "pvalue": "a statistic's p-value"}
    brackets = [text for kind, text in words.items() if kind in kinds]
    notes = [f"In brackets is {' or '.join(brackets)}."] if brackets else []
    fixed = {f"{key}={value}": 0 for each in chosen for key, value in each.options.items() if key not in each.varied}
    if fixed:
        notes.append(label(f"Options: {', '.join(fixed)}."))
    if any(hasattr(result, "asymptotic_pvalue") for own in results for result in own):
        notes.append("The p-values of no cointegration are calibrated by a bootstrap.")
    if any(variant.name == "relation" for variant in chosen):
        notes.append(
            "The relation is y - beta x, and b is the lesser memory of the two series less that of the relation. Both "
            "presume cointegration, and a weak relation has no valid standard error."
        )
    return notes + [line for variant, own in zip(chosen, results, strict=True) for line in _chance(variant, own)]


def _grouped(messages: Iterable[tuple[Screened, str]]) -> list[str]:
    """Each message once, after the rows that have it."""
    places: dict[str, dict[str, None]] = {}
    for row, message in messages:
        places.setdefault(message, {})[" and ".join(row.names)] = None
    lines = []
    for message, names in places.items():
        more = f", and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
        lines.append(label(f"{', '.join(list(names)[:_MOST_NAMED])}{more}: {message}"))
    return lines


def _troubles(rows: Sequence[Screened]) -> list[tuple[str, list[str]]]:
    outcomes = [(row, each) for row in rows for each in row.outcomes]
    results = [(row, each) for row, each in outcomes if isinstance(each, Result)]
    seasonal = [(row, each) for row, each in results if each.method in ("memory", "verdict")]
    lists = {
        "Failed:": [(row, str(each)) for row, each in outcomes if isinstance(each, InputError)],
        "Warnings:": [
            (row, warning) for row, each in results for warning in each.warnings if not warning.startswith(_UNSAID)
        ],
        "Seasons that were removed:": [
            (row, f"{period:g} rows") for row, each in seasonal if (period := getattr(each, "period", None))
        ],
    }
    return [(lead, _grouped(messages)) for lead, messages in lists.items() if messages]


def _named(value: Any) -> AxisValue:
    return AxisValue(value, label(value))


def sheet(file: str, chosen: Sequence[Variant], rows: Sequence[Screened]) -> Sheet:
    results = [_results(rows, index) for index in range(len(chosen))]
    shown = [(index, name) for index, variant in enumerate(chosen) for name in _shown(variant, results[index])]
    varied = list(dict.fromkeys(key for variant in chosen for key in variant.varied))
    columns = [
        tuple(map(_named, (chosen[index].name, *map(chosen[index].varied.get, varied), name))) for index, name in shown
    ]
    lines = []
    for row in rows:
        fields = [_field(chosen[index], row.outcomes[index], name) for index, name in shown]
        lines.append(Line(tuple(map(_named, (*row.names, row.T))), fields))
    is_pair = len(rows[0].names) == 2
    title = label(f"{file}: {counted(len(rows), 'pair') if is_pair else f'{len(rows):,} series'}")
    row_axes = [Axis(name, name) for name in (("y", "x", "T") if is_pair else ("series", "T"))]
    column_axes = [Axis("method", "method"), *(Axis(key, label(key)) for key in varied), Axis("", "")]
    notes = _notes(chosen, results, [field for line in lines for field in line.fields])
    return Sheet(title, title, row_axes, column_axes, columns, lines, notes, _troubles(rows))


def objects(chosen: Sequence[Variant], rows: Sequence[Screened]) -> Iterator[dict[str, Any]]:
    """What `--json` prints: each result or its `problem`, with its `columns` and the `options` that were set."""
    for row in rows:
        for variant, outcome in zip(chosen, row.outcomes, strict=True):
            own = outcome.to_dict() if isinstance(outcome, Result) else {"problem": str(outcome)}
            yield {"method": variant.method.name, **own, "columns": list(row.names), "options": variant.options}
