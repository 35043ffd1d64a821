"""Some methods on each series of a file, or on each pair: what `mcsim test --each` and `--pairs` compute."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from inspect import signature
from itertools import product
from typing import Any, NamedTuple

from mcsim.errors import InputError, located
from mcsim.inference.analysis import Settings
from mcsim.inference.calibratable import Calibratable
from mcsim.methods.framework.result import Result
from mcsim.options import checked


class Variant(NamedTuple):
    """A method with its options. `varied` are those that were given as a list, each at one of its values."""

    name: str
    method: Calibratable
    options: dict[str, Any]
    varied: dict[str, Any]


class Screened(NamedTuple):
    """One series or pair, with each variant's result or why it has none. T is None if it could not be read."""

    names: Sequence[str]
    T: int | None
    outcomes: list[Result | InputError]


def _is_varied(method: Calibratable, option: str, value: Any) -> bool:
    """Whether a value is a list of settings, and not one setting such as bounds=[0,1]."""
    if not isinstance(value, list | tuple) or not value:
        return False
    if all(isinstance(each, list | tuple) for each in value):
        return True
    if method.is_users:
        parameter = signature(method.compute).parameters.get(option)
        return not (parameter and isinstance(parameter.default, list | tuple))
    with suppress(InputError):
        checked(option, value, method.signature.parameters[option].annotation)
        return False
    return True


def _check_width(name: str, method: Calibratable, width: int) -> None:
    fewest, most = (1, 1) if method.options.takes("column") and not method.is_users else method.series
    if width < fewest:
        raise InputError(f"{name} needs {fewest} series at once. Use --pairs in place of --each.")
    if width > most:
        raise InputError(f"{name} takes one series at a time. Use --each in place of --pairs.")


def variants(methods: Mapping[str, Calibratable], settings: Settings, width: int) -> list[Variant]:
    """Each method at each combination of its lists, checked for rows of `width` series."""
    found = []
    for name, method in methods.items():
        _check_width(name, method, width)
        if "column" in settings[name] and not method.is_users:
            raise InputError("the table has a row for each series. Choose these with --columns, not --set.")
        lists = {key: value for key, value in settings[name].items() if _is_varied(method, key, value)}
        for values in product(*lists.values()):
            varied = dict(zip(lists, values, strict=True))
            with located(name):
                method.check(settings[name] | varied)
            found.append(Variant(name, method, settings[name] | varied, varied))
    return found


def _outcome(variant: Variant, frame: Any) -> Result | InputError:
    try:
        return variant.method.apply(frame, variant.options)
    except InputError as error:
        return error


def screened(
    rows: Sequence[Sequence[str]], frame_of: Callable[[list[str]], Any], chosen: Sequence[Variant]
) -> Iterator[Screened]:
    """The outcomes for each row of names. What fails costs only its own row, or its own place in that."""
    for names in rows:
        try:
            frame = frame_of(list(names))
        except InputError as error:
            yield Screened(names, None, [error] * len(chosen))
        else:
            yield Screened(names, len(frame), [_outcome(variant, frame) for variant in chosen])
