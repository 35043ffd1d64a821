"""What a method is: one function of a batch, which serves a simulation and a user's single sample alike."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial, wraps
from typing import Any, ClassVar, Concatenate, Literal, ParamSpec, cast

import numpy as np
from numpy.typing import ArrayLike

from mcsim.arrays import Mask
from mcsim.errors import InputError, unknown
from mcsim.methods.data import as_sample, check_samples, column_names, dates_of, times_of
from mcsim.methods.result import Result
from mcsim.options import Options
from mcsim.sampling.batch import Batch

P = ParamSpec("P")
Tail = Literal["upper", "lower", "both"]
MOST_SERIES = 20
NO_COINTEGRATION = ("the series are not fractionally cointegrated", "they are fractionally cointegrated")


@dataclass
class Output:
    """A method's answer for a batch.

    An array among the `values` has one row a replication; a plain number holds for all. `failures` and
    `warnings` say to which replications each message applies. A run stores the values, but not the `details`:
    a path, a grid or a text, which only the result for a user's sample shows. `dates` holds row positions, which
    that result gives as dates if the data have them.
    """

    values: dict[str, Any]
    failures: dict[str, Mask] = field(default_factory=dict)
    warnings: dict[str, Mask] = field(default_factory=dict)
    details: dict[str, Any] = field(default_factory=dict)
    dates: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Method:
    """A function `compute(batch, *, options) -> Output`, with what is needed to check and report it."""

    compute: Callable[..., Output]
    series: tuple[int, int]  # the fewest and most that it takes
    estimate: str  # the value whose mean or bias is meant when a measure names none, if there is one
    hypotheses: tuple[str, str] | None
    tail: Tail = "upper"  # where the statistic of a test rejects
    draw: Callable[..., None] | None = None  # (result, matplotlib axes, the columns read, their times, **options)
    # True if each sample is worked on by itself, so that a run need not compute the rest of its block.
    by_sample: ClassVar[bool] = False

    @property
    def name(self) -> str:
        return self.compute.__name__

    @cached_property
    def title(self) -> str:
        return (self.compute.__doc__ or "").partition("\n")[0].rstrip(".")

    @cached_property
    def options(self) -> Options:
        return Options(self.compute, f"option of {self.name}")

    def columns(self, p: int, options: Mapping[str, Any]) -> tuple[int, ...]:
        """The columns that the method reads, in data that has p of them."""
        if "column" in self.options.names:
            column = options.get("column") or 0
            if not isinstance(column, int) or column >= p:
                raise InputError(f"column must be a position from 0 to {p - 1}, not {column!r}.")
            return (column,)
        fewest, most = self.series
        if not fewest <= p <= most:
            needed = f"exactly {most}" if fewest == most else f"{fewest} to {most}"
            raise InputError(
                f"{self.name} needs {needed} series, but the data have {p} column{'s' * (p != 1)}. "
                "Give one column a series, with y first, and one row an observation."
            )
        return tuple(range(p))

    def evaluate(self, batch: Batch, options: Mapping[str, Any]) -> Output:
        """The answer for every sample, from checked options. Raises if the data of any sample are unfit."""
        with np.errstate(all="ignore"):
            check_samples(batch, self.columns(batch.p, options))
            try:
                output = self.compute(batch, **options)
            except np.linalg.LinAlgError:
                raise InputError(self._undefined("the result")) from None
        for name, value in output.values.items():
            if isinstance(value, np.ndarray) and value.dtype.kind == "f" and not np.isfinite(value).all():
                output.failures[self._undefined(name)] = ~np.all(np.isfinite(value).reshape(batch.reps, -1), axis=1)
        return output

    def _undefined(self, what: str) -> str:
        return (
            f"{self.name}: {what} is undefined for these data. Look for a series, or a combination of them, "
            "that is deterministic (a straight line, a pure cycle) or has no variation at low frequencies."
        )

    def apply(self, data: ArrayLike, given: Mapping[str, Any]) -> Result:
        """The answer for one sample (T, p)."""
        options = self.options.check(given)
        if isinstance(options.get("column"), str):
            names = column_names(data)
            if options["column"] not in names:
                raise unknown("column", options["column"], names)
            options["column"] = names.index(options["column"])
        batch = Batch(as_sample(data).T[:, None, :])
        output = self.evaluate(batch, options)
        for message, failed in output.failures.items():
            if failed[0]:
                raise InputError(message)
        values = {
            name: value[0].tolist() if isinstance(value, np.ndarray) else value
            for name, value in (output.values | output.details).items()
        }
        dates = dates_of(data)
        if dates is not None:
            labels = np.array(dates.astype(str))
            values |= {
                name: np.asarray(labels[np.asarray(rows[0], int)]).tolist() for name, rows in output.dates.items()
            }
        warnings = [message for message, applies in output.warnings.items() if applies[0]]
        if batch.p > 1 and "column" in self.options.names and "column" not in options:
            warnings.append(f"The data have {batch.p} columns and the first was used; choose one with `column`.")
        draw = None
        if self.draw:
            used = batch.sample(0)[:, self.columns(batch.p, options)]
            draw = partial(self.draw, data=used, times=times_of(dates, batch.T))
        return Result(self.name, self.title, self.hypotheses, {"T": batch.T, **values}, warnings, draw)


def method(
    *,
    series: tuple[int, int] = (2, MOST_SERIES),
    estimate: str = "statistic",
    hypotheses: tuple[str, str] | None = None,
    tail: Tail = "upper",
    draw: Callable[..., None] | None = None,
) -> Callable[[Callable[Concatenate[Batch, P], Output]], Callable[Concatenate[ArrayLike, P], Result]]:
    """Turn a function of a batch into the public function of one sample, which carries it as `.method`."""

    def decorate(
        compute: Callable[Concatenate[Batch, P], Output],
    ) -> Callable[Concatenate[ArrayLike, P], Result]:
        described = Method(compute, series, estimate, hypotheses, tail, draw)

        @wraps(compute)
        def public(data: ArrayLike, *args: P.args, **options: P.kwargs) -> Result:
            if args:
                raise TypeError(f"{described.name} takes one array (T, p), with y first, then options by name.")
            return described.apply(data, options)

        first, *keywords = inspect.signature(compute).parameters.values()
        data = first.replace(name="data", annotation="ArrayLike")
        signature = inspect.Signature([data, *keywords], return_annotation=Result)
        public.__annotations__ = {
            "data": ArrayLike,
            **{k.name: k.annotation for k in keywords},
            "return": Result,
        }
        public.__dict__.update(method=described, __signature__=signature)
        return cast(Callable[Concatenate[ArrayLike, P], Result], public)

    return decorate
