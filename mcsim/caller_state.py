"""A user's function meets the same handling of warnings wherever it runs, whatever its caller has set."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

_IGNORED = (DeprecationWarning, PendingDeprecationWarning, ImportWarning, ResourceWarning)  # as by Python itself


def numpy_defaults() -> np.errstate:
    """The handling of floating-point errors that NumPy starts with."""
    return np.errstate(all="warn", under="ignore")


def _default_filters() -> None:
    warnings.resetwarnings()
    for category in _IGNORED:
        warnings.simplefilter("ignore", category)


@contextmanager
def default_warnings() -> Iterator[None]:
    """The warning filters and the `np.errstate` of a new process."""
    with warnings.catch_warnings(), numpy_defaults():
        _default_filters()
        yield


@contextmanager
def recorded_warnings() -> Iterator[Callable[[], list[str]]]:
    """The filters of a new process for many calls, since setting them for each would cost more than a simple method.

    It gives a function to use after each call, which takes that call's warnings and undoes any filter that it set.
    """
    with warnings.catch_warnings(record=True) as raised:
        _default_filters()
        defaults = list(warnings.filters)

        def take() -> list[str]:
            if not raised and warnings.filters == defaults:
                return []
            messages = [f"{each.category.__name__}: {each.message}" for each in raised]
            raised.clear()
            _default_filters()  # which also makes Python forget what it has shown once
            return messages

        yield take
