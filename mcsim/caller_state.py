"""A user's function meets the same handling of warnings wherever it runs, whatever its caller has set."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

_IGNORED = (DeprecationWarning, PendingDeprecationWarning, ImportWarning, ResourceWarning)  # as by Python itself


def numpy_defaults() -> np.errstate:
    """The handling of floating-point errors that NumPy starts with."""
    return np.errstate(all="warn", under="ignore")


@contextmanager
def default_warnings(*, record: bool = False) -> Iterator[list[warnings.WarningMessage]]:
    """The warning filters and the `np.errstate` of a new process. With `record`, warnings are listed and not shown."""
    with warnings.catch_warnings(record=record) as raised, numpy_defaults():
        warnings.resetwarnings()
        for category in _IGNORED:
            warnings.simplefilter("ignore", category)
        yield [] if raised is None else raised
