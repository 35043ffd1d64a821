"""The methods by id."""

from collections.abc import Callable
from typing import Any

from mcsim import methods
from mcsim.errors import unknown
from mcsim.methods.method import Method
from mcsim.methods.plain import PlainMethod

METHODS: dict[str, Method] = {
    name: function.method
    for name, function in sorted(vars(methods).items())
    if isinstance(getattr(function, "method", None), Method)
}


def described(function: Callable[..., Any]) -> Method:
    """The method of one of mcsim's functions, or of a user's."""
    own = getattr(function, "method", None)
    return own if isinstance(own, Method) else PlainMethod.of(function)


def find(name: str) -> Method:
    """The method with this id."""
    if not isinstance(name, str) or name not in METHODS:
        raise unknown("method", name, METHODS)
    return METHODS[name]
