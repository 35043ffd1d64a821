"""The warning for a test whose own options, above all its bandwidth, make it reject a true null too often.

sizes.csv holds what the experiment sizes/bandwidth measured: for a test, perhaps with one further option, and for a T,
its size in percent at the 5% level at each of some bandwidths. The null is y = x + u, with x and u random walks.
"""

import csv
import math
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

UNSAFE = (
    "With these options the test's own p-value is unsafe: at the 5% level it rejects a plain null, two "
    "random walks, in over 10% of samples. Keep to the default bandwidth and options, or calibrate."
)
_MOST, _MARGIN = 10, 2  # percent. A test that is liberal by default warns only if its options make it clearly worse.
_BANDWIDTHS = {"m", "m2", "delta_m"}
Line = dict[str, str]


@cache
def _measured(method: str) -> list[Line]:
    text = (files("mcsim.methods.framework") / "sizes.csv").read_text(encoding="utf-8")
    return [line for line in csv.DictReader(text.splitlines()) if line["method"] == method]


def _applies(line: Line, options: Mapping[str, Any]) -> bool:
    """Whether the options include the line's. Any value does if it names none, and any larger if it names a number."""
    option, value = line["option"], line["value"]
    if option not in options:
        return not option
    return options[option] >= int(value) if value.isdigit() else value in ("", options[option])


def _size(line: Line, T: int, m: int) -> float:
    """Linear in the exponent log m / log T."""
    exponents = np.log([int(each) for each in line["m"].split()]) / math.log(int(line["T"]))
    return float(np.interp(math.log(m, T), exponents, [float(each) for each in line["size"].split()]))


def is_unsafe(method: str, options: Mapping[str, Any], values: Mapping[str, Any], T: int, exponent: Any) -> bool:
    """Judged at the nearest measured T. `values` has the bandwidths used, and `exponent` is the default delta_m."""
    lines = [line for line in _measured(method) if _applies(line, options)]
    if "pvalue" not in values or not any(line["option"] or options.keys() & _BANDWIDTHS for line in lines):
        return False
    nearest = min((line["T"] for line in lines), key=lambda measured: abs(math.log(int(measured) / T)))
    lines = [line for line in lines if line["T"] == nearest]
    usual = _size(lines[0], T, int(T**exponent + 1e-9))
    last = {line["bandwidth"]: line for line in lines}
    return any(_size(line, T, values[name]) > max(_MOST, usual + _MARGIN) for name, line in last.items())
