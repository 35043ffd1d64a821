"""The mark of a user's function that works on many samples at once."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

F = TypeVar("F", bound=Callable[..., Any])


def batched(function: F) -> F:
    """Mark a function of your own that takes all the samples of a block at once, which is far faster.

    A method is then `f(samples, **options)`, with samples (replications, T, p), and returns a mapping of arrays that
    have a row for each. A process is `f(rng, reps, T, **parameters)`, and an addition `f(rng, samples, **options)`;
    both return that shape. A row must not depend on the other samples.
    """
    function.__dict__["is_batched"] = True
    return function


def is_batched(function: Callable[..., Any]) -> bool:
    return getattr(function, "is_batched", False) is True or (
        isinstance(function, partial) and is_batched(function.func)
    )
