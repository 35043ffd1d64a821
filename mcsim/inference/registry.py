"""The methods by id."""

from collections.abc import Callable
from typing import Any

from mcsim import methods
from mcsim.errors import unknown
from mcsim.inference.calibratable import Calibratable
from mcsim.inference.verdict import verdict
from mcsim.methods.framework.method import Method, public_function
from mcsim.methods.framework.plain import PlainMethod

METHODS = {
    name: Calibratable.around(function.method)
    for name, function in sorted({**vars(methods), "verdict": verdict}.items())
    if isinstance(getattr(function, "method", None), Method)
}
# What the docstrings of many methods end with.
_ON_TESTS = "A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`."
_ON_CALIBRATION = """
With `calibrate=N` the p-value is from N bootstrap draws of a fitted null_model, which `seed` repeats. The test's
own p-value, and any rank, are then asymptotic_pvalue and asymptotic_rank. `stop_early=True` ends the draws once the
test cannot reject: the decision is the same, but a large p-value is coarser, and draws_used replaces critical_value."""


def described(function: Callable[..., Any]) -> Calibratable:
    """The method of one of mcsim's functions, or of a user's."""
    own = getattr(function, "method", None)
    own = own if isinstance(own, Method) else PlainMethod.of(function)
    return own if isinstance(own, Calibratable) else Calibratable.around(own)


def find(name: str) -> Calibratable:
    """The method with this id."""
    if not isinstance(name, str) or name not in METHODS:
        raise unknown("method", name, METHODS)
    return METHODS[name]


def function_of(name: str) -> Callable[..., Any]:
    """`mcsim.NAME`."""
    method = find(name)
    is_test = method.hypotheses is not None and method.options.takes("alpha")
    more_doc = (_ON_TESTS if is_test else "") + (_ON_CALIBRATION if method.can_calibrate else "")
    function = public_function(method, more_doc)
    function.__module__ = "mcsim"  # where pickle looks for it
    return function
