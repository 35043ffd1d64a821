"""Check options against their annotations, so that a signature is the only list of what is allowed."""

import inspect
import json
import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin

from mcsim.errors import InputError, unknown
from mcsim.written import as_written


@dataclass(frozen=True, repr=False)
class Within:
    """The range of a number, as in `Annotated[float, Within(0, 1, open=True)]`."""

    lower: float
    upper: float = math.inf
    open: bool = False

    def __contains__(self, value: float) -> bool:
        return self.lower < value < self.upper if self.open else self.lower <= value <= self.upper

    def __repr__(self) -> str:
        lower, upper = ("pi" if end == math.pi else end for end in (self.lower, self.upper))
        if upper == math.inf:
            return f"{'above' if self.open else 'of at least'} {lower}"
        return f"strictly between {lower} and {upper}" if self.open else f"from {lower} to {upper}"


LARGEST = 1e300
Seed = Annotated[int, Within(0)]
V = TypeVar("V")
_REFUSED = object()


def _is_number(value: object) -> bool:
    if isinstance(value, int):
        return not isinstance(value, bool)
    return isinstance(value, Real) and math.isfinite(value)


def _convert(value: Any, annotation: Any) -> Any:
    if annotation is int or annotation is float:
        return annotation(value) if _is_number(value) and (annotation is float or value % 1 == 0) else _REFUSED
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        fits = _is_number(value) and value in arguments[1]
        return _convert(value, arguments[0]) if fits else _REFUSED
    if origin in (Union, UnionType):
        for choice in arguments:
            if (converted := _convert(value, choice)) is not _REFUSED:
                return converted
        return _REFUSED
    if origin is Literal:
        fits = isinstance(value, str) or _is_number(value)
        return arguments[arguments.index(value)] if fits and value in arguments else _REFUSED
    if origin is tuple:  # of any length, from a list or an array
        if isinstance(value, str | Mapping) or not isinstance(value, Iterable) or not getattr(value, "ndim", 1):
            return _REFUSED
        items = tuple(_convert(item, arguments[0]) for item in value)
        return _REFUSED if any(item is _REFUSED for item in items) else items
    return value if isinstance(value, annotation) else _REFUSED


def _describe(annotation: Any) -> str:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return f"{_describe(arguments[0])} {arguments[1]}"
    if origin in (Union, UnionType):
        return " or ".join(_describe(choice) for choice in arguments if choice is not NoneType)
    if origin is tuple:
        return f"a list with each entry {_describe(arguments[0])}"
    if origin is Literal:
        return " or ".join(map(repr, arguments))
    words = {int: "a whole number", float: "a number", str: "text", bool: "true or false"}
    return {**words, list: "a list", dict: "a mapping of keys to values"}[annotation]


def too_large(name: str) -> InputError:
    return InputError(f"{name}: the number is too large or too long. The limit is {LARGEST:g}.")


def checked(name: str, value: Any, annotation: Any) -> Any:
    """`value` as the plain type that `annotation` names: 1000.0 serves for a whole number, and 1 for 1.0."""
    if isinstance(value, int) and abs(value) > LARGEST:
        raise too_large(name)
    converted = _convert(value, annotation)
    if converted is _REFUSED:
        raise InputError(f"{name} must be {_describe(annotation)}, not {value!r}.")
    return converted


def for_each_series(name: str, value: V | tuple[V, ...], p: int) -> tuple[V, ...]:
    """An option that is one value for all p series, or a list of one for each."""
    if not isinstance(value, tuple):
        return (value,) * p
    if len(value) != p:
        raise InputError(f"{name} has length {len(value)}, for {p} series. Give one value for each, or one for all.")
    return value


class Options:
    """The keyword-only parameters of a function."""

    def __init__(self, function: Callable[..., Any], kind: str) -> None:
        parameters = inspect.signature(function).parameters.values()
        self._parameters = {each.name: each for each in parameters if each.kind is each.KEYWORD_ONLY}
        self._kind = kind
        self.names = list(self._parameters)
        self._required = [name for name, each in self._parameters.items() if each.default is each.empty]

    def takes(self, name: str) -> bool:
        return name in self._parameters

    def refuses_text(self, name: str) -> bool:
        """Whether the option takes numbers or fixed words, and not any text."""
        return name in self._parameters and "text" not in _describe(self._parameters[name].annotation)

    def listed(self, defaults: Mapping[str, Any] | None = None) -> list[tuple[str, str, str]]:
        """Each name, its default as YAML spells it, and the values that it takes. `defaults` replace the function's."""
        rows = []
        for name, each in self._parameters.items():
            default = (defaults or {}).get(name, each.default)
            spelt = "(needed)" if default is each.empty else json.dumps(default, default=repr).strip('"')
            rows.append((name, spelt, "" if isinstance(self, PlainOptions) else _describe(each.annotation)))
        return rows

    def check(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """The given values, converted, without those that equal their defaults."""
        values = {}
        for name, value in given.items():
            if name not in self._parameters:
                raise unknown(self._kind, name, self.names)
            parameter = self._parameters[name]
            value = checked(name, value, parameter.annotation)
            if value != parameter.default:
                values[name] = value
        self._require(given)
        return values

    def _require(self, given: Mapping[str, Any]) -> None:
        for name in self._required:
            if name not in given:
                raise InputError(
                    f"{name}, a{'n' if self._kind[0] == 'o' else ''} {self._kind}, has no default. Give it a value."
                )


def _as_annotated(value: Any, annotation: Any) -> Any:
    """Numbers as floats where a user's annotation names float and not int, and whole ones as ints for the reverse."""
    if type(value) in (list, tuple):
        return type(value)(_as_annotated(item, annotation) for item in value)
    if annotation is inspect.Parameter.empty or not _is_number(value):
        return value
    named = set(re.findall(r"\b(float|int)(?:64)?\b", str(annotation)))  # it may be text, and need not be importable
    return float(value) if named == {"float"} else int(value) if named == {"int"} and value % 1 == 0 else value


class PlainOptions(Options):
    """The parameters of a user's function after its first `skipped`. Their names are checked, not their values.

    One that is `supplied` by mcsim need not be given.
    """

    def __init__(self, function: Callable[..., Any], kind: str, skipped: int, supplied: str = "") -> None:
        parameters = list(inspect.signature(function).parameters.values())
        named = [each for each in parameters[skipped:] if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)]
        self._open = any(each.kind is each.VAR_KEYWORD for each in parameters)
        self._parameters, self._kind = {each.name: each for each in named}, kind
        self.names = list(self._parameters)
        self._required = [each.name for each in named if each.default is each.empty and each.name != supplied]

    def takes(self, name: str) -> bool:
        return self._open or name in self._parameters

    def refuses_text(self, name: str) -> bool:
        return False

    def check(self, given: Mapping[str, Any]) -> dict[str, Any]:
        for name in given:
            if not self.takes(name):
                raise unknown(self._kind, name, self.names)
        self._require(given)
        annotations = {name: each.annotation for name, each in self._parameters.items()}
        return {
            name: _as_annotated(as_written(value), annotations.get(name, inspect.Parameter.empty))
            for name, value in given.items()
        }
