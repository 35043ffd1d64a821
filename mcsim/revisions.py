"""The revision of a built-in function, which tells a run whether the numbers that it stored still hold."""

from collections.abc import Callable
from typing import Any, TypeVar

F = TypeVar("F", bound=Callable[..., Any])


def revision(number: int) -> Callable[[F], F]:
    """Mark a built-in method, process or addition whose numbers have changed. Without the mark it has revision 1.

    Raise the number whenever some seed and options give other values, further values or other warnings than in the
    last release. Stored work of another revision is computed anew. On a method, it stands below `@method`.
    """

    def mark(function: F) -> F:
        function.__dict__["revision"] = number
        return function

    return mark


def revision_of(function: Callable[..., Any]) -> int:
    return getattr(function, "revision", 1)
