"""The methods by id."""

from mcsim import methods
from mcsim.errors import unknown
from mcsim.methods.method import Method

METHODS: dict[str, Method] = {
    name: function.method
    for name, function in sorted(vars(methods).items())
    if isinstance(getattr(function, "method", None), Method)
}


def find(name: str) -> Method:
    """The method with this id."""
    if not isinstance(name, str) or name not in METHODS:
        raise unknown("method", name, METHODS)
    return METHODS[name]
