"""What the two kinds of subsample test have in common: the largest square over a family of windows."""

import inspect
from collections.abc import Callable, Sequence
from typing import Concatenate, ParamSpec

import numpy as np

from mcsim.arrays import Floats, Mask
from mcsim.methods.breaks.plots import draw_scan
from mcsim.methods.breaks.windows import FAMILIES, Sweep
from mcsim.methods.framework.method import Function, Output, method
from mcsim.sampling.batch import Batch

P = ParamSpec("P")
DRAWS = 1999
_NULL = "the series are not fractionally cointegrated in any stretch of the sample"
_DEGENERATE = (
    "in some window a regressor does not move, or the series are collinear, so the statistic is undefined. "
    "Cut that stretch from the sample, or use longer windows."
)


class Supremum:
    """The window with the largest square of a signed ratio (replications, windows); the first, in a tie."""

    def __init__(self, ratios: Floats, sweeps: Sequence[Sweep], T: int) -> None:
        self._path = ratios**2
        self._windows = np.concatenate([sweep.places(T) for sweep in sweeps])
        self._winner = np.argmax(self._path, axis=1)
        self.statistic = self.of(self._path)

    def of(self, values: Floats) -> Floats:
        """Each replication's value in its winning window."""
        return values[np.arange(len(values)), self._winner]

    def describe(self, output: Output) -> Output:
        """Add the winning window and the path of the statistic to a test."""
        start, stop = self._windows[self._winner].T
        output.values |= {"start": start, "stop": stop}
        output.dates |= {"first_date": start, "last_date": stop - 1}
        output.details |= {"path": self._path, "windows": self._windows[None]}
        output.failures[_DEGENERATE] = ~np.isfinite(self.statistic)
        return output


def stationary(d: Floats) -> dict[str, Mask]:
    """The warning for a memory that the theory does not cover."""
    return {"d is at most 0.5, and the theory is for nonstationary series. The result is not reliable.": d <= 0.5}


def family_test(
    prefix: str, family: str, compute: Callable[Concatenate[str, Batch, P], Output], about: str, most_series: int
) -> Function[P]:
    """The method PREFIX_FAMILY, from `compute(family, batch, *, options)`.

    Its docstring is `about`, with the family's windows and with the docstring of `compute` put in.
    """

    def test(batch: Batch, /, *args: P.args, **options: P.kwargs) -> Output:
        return compute(family, batch, *args, **options)

    signature = inspect.signature(compute)
    test.__dict__["__signature__"] = signature.replace(parameters=list(signature.parameters.values())[1:])
    test.__name__ = test.__qualname__ = f"{prefix}_{family}"
    test.__module__ = compute.__module__
    test.__doc__ = about.format(windows=FAMILIES[family], own=inspect.getdoc(compute))
    alternative = "they are fractionally cointegrated" + (" in some stretch" if family != "full" else "")
    return method(series=(2, most_series), hypotheses=(_NULL, alternative), draw=draw_scan)(test)
