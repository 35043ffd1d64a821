"""Write mcsim/__init__.pyi, from which editors and type checkers know the methods: `make stub`.

They cannot see the functions themselves, which are put together at run time. The options and docstrings are copied
from those functions, and the values of a result are found by applying each method.
"""

import inspect
import json
import textwrap
from contextlib import suppress
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from support import ROOT

import mcsim
from mcsim.inference.registry import METHODS

STUB = ROOT / "mcsim" / "__init__.pyi"
HEAD = '''\
"""{doc}"""
# `make stub` writes this file. Do not edit it.

from collections.abc import Iterable
from typing import Any, Literal

from numpy.typing import ArrayLike

{imports}
from mcsim.methods.framework.result import Result

__version__: str
'''
# The values whose type the data do not decide. Another may be None in one sample and a number in the next.
MAIN = {"T", "m", "lags", "df", "statistic", "pvalue", "critical_value", "alpha", "reject", "conclusion", "reason"}
MAIN |= {"d", "d1", "d2", "d_v", "b", "se", "se_finite", "rank", "beta", "index", "estimate"}
# What a method needs on a short sample, or to be quick.
NEEDED = {"draws": 19, "period": 4, "window": 30, "max_lags": 0, "null_d": 1, "grid": (0, 1.5, 0.25)}
# Numbers that change what a result holds. Every word, flag and None that an option allows is tried too.
NUMBERS = {"calibrate": 0, "d": 0.8, "draws": 0}


def choices(annotation: Any) -> list[Any]:
    """The members of a union, without their ranges."""
    if get_origin(annotation) is Annotated:
        return choices(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return [choice for member in get_args(annotation) for choice in choices(member)]
    return [annotation]


def option_type(annotation: Any) -> str:
    def spelt(choice: Any) -> str:
        if get_origin(choice) is Literal:
            return "int" if get_args(choice) == (0,) else f"Literal{json.dumps(get_args(choice))}"
        if get_origin(choice) is tuple:  # a list or an array will do
            return f"Iterable[{option_type(get_args(choice)[0])}]"
        return "None" if choice is NoneType else choice.__name__

    return " | ".join(dict.fromkeys(map(spelt, choices(annotation))))


def value_type(value: Any) -> str:
    if isinstance(value, list):
        return f"list[{value_type(value[0]) if value else 'Any'}]"
    return "None" if value is None else type(value).__name__


def options_of(name: str) -> list[inspect.Parameter]:
    return list(METHODS[name].signature.parameters.values())[1:]


def other_settings(option: inspect.Parameter) -> list[Any]:
    found = [NUMBERS[option.name]] if option.name in NUMBERS else []
    for choice in choices(option.annotation):
        found += get_args(choice) if get_origin(choice) is Literal else ()
        found += {bool: [True, False], NoneType: [None]}.get(choice, [])
    return [value for value in dict.fromkeys(found) if value != option.default]


def values_of(name: str, data: Any, options: dict[str, Any]) -> dict[str, Any]:
    """With few draws where a calibration is the default."""
    is_calibrated = METHODS[name].calibrates_by_default(options)
    return mcsim.apply(name, data, **options | ({"calibrate": 19} if is_calibrated else {})).to_dict()


def result_class(name: str) -> list[str]:
    """The values that the method gives by default. One that some option takes away says so."""
    three = mcsim.simulate("triangular", 100, p=3, d=0.3 if name == "lw_shifts" else 0.9, b=0.4)
    needed = {each.name: NEEDED[each.name] for each in options_of(name) if each.name in NEEDED}
    needed |= {each.name: 1 for each in options_of(name) if each.default is each.empty}
    usual = values_of(name, three[:, :2], needed)
    others = {}
    with suppress(ValueError):
        others["three series"] = values_of(name, three, needed)
    for option in options_of(name):
        for value in other_settings(option):
            given = f"`{option.name}` given" if value and option.name in NUMBERS else f"`{option.name}={value!r}`"
            with suppress(ValueError):
                others[given] = values_of(name, three[:, :2], needed | {option.name: value})
    lines = [f"class _{name}_result(Result):"]
    for key in list(usual)[1:-1]:  # between `method` and `warnings`
        kinds = dict.fromkeys(value_type(each[key]) for each in (usual, *others.values()) if key in each)
        lines.append(f"    {key}: {' | '.join(kinds) if key in MAIN else 'Any'}")
        if lacking := [given for given, values in others.items() if key not in values]:
            lines.append(f'    """Absent with {" or ".join(lacking)}."""')
    return lines


def function(name: str) -> list[str]:
    lines = [f"def {name}(", "    data: ArrayLike,", "    *,"]
    for each in options_of(name):
        default = "" if each.default is each.empty else f" = {each.default!r}"
        lines.append(f"    {each.name}: {option_type(each.annotation)}{default},")
    doc = inspect.getdoc(getattr(mcsim, name)).replace("\\", "\\\\")
    return [*lines, f") -> _{name}_result:", textwrap.indent(f'"""{doc}\n"""', "    ")]


def stub() -> str:
    imports = "\n".join(f"from mcsim.api import {name} as {name}" for name in dir(mcsim) if name not in METHODS)
    blocks = ["\n".join(part(name)) + "\n" for name in METHODS for part in (result_class, function)]
    return "\n".join([HEAD.format(doc=mcsim.__doc__, imports=imports), *blocks])


if __name__ == "__main__":
    STUB.write_text(stub(), encoding="utf-8")
