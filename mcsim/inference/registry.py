"""The methods by id."""

from collections.abc import Callable
from typing import Any

from mcsim import methods
from mcsim.errors import unknown
from mcsim.inference.calibratable import NEEDS_NO_CALIBRATION, Calibratable
from mcsim.inference.relation import relation
from mcsim.inference.strength import benchmark_strength, pairwise_strength
from mcsim.inference.verdict import verdict
from mcsim.methods.framework.method import Method, public_function
from mcsim.methods.framework.plain import PlainMethod

_BUILT_FROM_METHODS = {each.__name__: each for each in (benchmark_strength, pairwise_strength, relation, verdict)}
METHODS = {
    name: Calibratable.around(function.method)
    for name, function in sorted((vars(methods) | _BUILT_FROM_METHODS).items())
    if isinstance(getattr(function, "method", None), Method)
}
# What the docstrings of many methods end with.
_ON_TESTS = "A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`."
_ON_CALIBRATION = """
With `calibrate=N` the p-value is from N bootstrap draws of a fitted null_model, which `seed` repeats. The test's
own p-value is then asymptotic_pvalue. Any rank follows the calibrated decision, and asymptotic_rank is the test's own.
`stop_early=True` ends the draws once the test cannot reject: the decision is the same, but a large p-value is coarser,
and draws_used replaces critical_value."""
_BY_DEFAULT = """
On one data set N is by default 99 to 999, by its size, and `calibrate=0` gives the published test described above.
In a study, and inside a method of your own, that is the default."""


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
    if method.can_calibrate and name not in NEEDS_NO_CALIBRATION:
        more_doc += _BY_DEFAULT
    function = public_function(method, more_doc)
    function.__module__ = "mcsim"  # where pickle looks for it
    return function
