"""What a method is: one function of a batch, which serves a simulation and a user's single sample alike."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from functools import cached_property, partial, wraps
from typing import Any, Concatenate, ParamSpec, Protocol, cast

import numpy as np
from numpy.typing import ArrayLike

from mcsim.arrays import Mask
from mcsim.errors import InputError
from mcsim.methods.framework.data import as_batch, check_samples, position_of, times_of
from mcsim.methods.framework.result import Result
from mcsim.methods.framework.unsafe import UNSAFE, is_unsafe
from mcsim.options import Options
from mcsim.sampling.batch import Batch, rows_of
from mcsim.sampling.tails import Tail

P = ParamSpec("P")
MOST_SERIES = 20
NO_COINTEGRATION = ("the series are not fractionally cointegrated", "they are fractionally cointegrated")
_SHORTEST_MEASURED = 100  # by the experiment checks/short_samples, for every test
SHORT = (
    f"The size of most tests has not been measured below T = {_SHORTEST_MEASURED}, so on this sample they may reject "
    "a true null far more or less often than their level says."
)


def short_sample(T: int, reps: int) -> dict[str, Mask]:
    """The warning that every test gives on a sample that is shorter than any on which its size was measured."""
    return {SHORT: np.ones(reps, bool)} if T < _SHORTEST_MEASURED else {}


class Remark(str):
    """A warning that only helps to read one result. A run does not count it."""


@dataclass
class Output:
    """A method's answer for a batch.

    An array among the `values` has one row a replication; a plain number holds for all. `failures` and
    `warnings` say to which replications each message applies. A run stores the values, but not the `details`:
    a path, a grid or a text, which only the result for a user's sample shows. `dates` holds row positions, which
    that result gives as dates if the data have them. A study never calls the last two: for a user's own sample,
    `guard` raises if the answer would mislead, and `checks` gives further warnings when these are read.
    """

    values: dict[str, Any]
    failures: dict[str, Mask] = field(default_factory=dict)
    warnings: dict[str, Mask] = field(default_factory=dict)
    details: dict[str, Any] = field(default_factory=dict)
    dates: dict[str, Any] = field(default_factory=dict)
    guard: Callable[[], None] | None = None
    checks: Callable[[], list[str]] = list

    def rows(self, wanted: slice) -> "Output":
        """The answer for some of the replications."""
        values, failures, warnings, details, dates = (
            {name: value[wanted] if isinstance(value, np.ndarray) else value for name, value in part.items()}
            for part in (self.values, self.failures, self.warnings, self.details, self.dates)
        )
        return Output(values, failures, warnings, details, dates)


_listener: ContextVar[list[dict[str, Mask]] | None] = ContextVar("listener", default=None)


@contextmanager
def capture_nested_warnings() -> Iterator[list[dict[str, Mask]]]:
    """Collect the warnings of each method that a user's function applies. They are that function's warnings too."""
    heard: list[dict[str, Mask]] = []
    token = _listener.set(heard)
    try:
        yield heard
    finally:
        _listener.reset(token)


def is_in_users_method() -> bool:
    """Whether mcsim is running a user's method. A call from there gets the published procedure, as a study does."""
    return _listener.get() is not None


def pass_on(warnings: dict[str, Mask]) -> None:
    if (heard := _listener.get()) is not None:
        heard.append(warnings)


@dataclass(frozen=True)
class Method:
    """A function `compute(batch, *, options) -> Output`, with what is needed to check and report it."""

    compute: Callable[..., Output]
    series: tuple[int, int]  # the fewest and most that it takes
    estimate: str  # the value whose mean or bias is meant when a measure names none, if there is one
    hypotheses: tuple[str, str] | None
    tail: Tail = "upper"  # where the statistic of a test rejects
    draw: Callable[..., None] | None = None  # (result, matplotlib axes, the columns read, their times, **options)
    is_users: bool = False
    # True if each sample is worked on by itself, so that a run need not compute the rest of its block.
    by_sample: bool = False

    @property
    def name(self) -> str:
        return self.compute.__name__

    @cached_property
    def title(self) -> str:
        return (self.compute.__doc__ or "").partition("\n")[0].rstrip(".")

    @property
    def simulates(self) -> bool:
        """Whether it may simulate its null law, which `draws=0` turns off."""
        return "draws" in self._parameters and not self.is_users

    @cached_property
    def _parameters(self) -> Mapping[str, inspect.Parameter]:
        return inspect.signature(self.compute).parameters

    @cached_property
    def signature(self) -> inspect.Signature:
        """That of the public function: the data, then the options."""
        first, *own = self._parameters.values()
        return inspect.Signature([first.replace(name="data", annotation="ArrayLike"), *own], return_annotation=Result)

    @cached_property
    def options(self) -> Options:
        signed = partial(self.compute)
        signed.__dict__["__signature__"] = self.signature
        return Options(signed, f"option of {self.name}")

    def check(self, given: Mapping[str, Any]) -> dict[str, Any]:
        return self.options.check(given)

    def setting(self, name: str, options: Mapping[str, Any], otherwise: Any = None) -> Any:
        """The value of an option, given or by default."""
        return options.get(name, self._parameters[name].default if name in self._parameters else otherwise)

    def tail_with(self, options: Mapping[str, Any]) -> Tail | None:
        """Where the statistic rejects under these options, if that is known."""
        return None if self.is_users else self.setting("tail", options, self.tail)

    def columns(self, batch: Batch, options: Mapping[str, Any]) -> tuple[int, ...]:
        """The columns that the method reads."""
        if "column" in self.options.names:
            return (position_of(batch, options.get("column") or 0),)
        (fewest, most), p = self.series, batch.p
        if not fewest <= p <= most:
            needed = f"exactly {most}" if fewest == most else f"{fewest} to {most}"
            raise InputError(
                f"{self.name} needs {needed} series, but the data have {p} column{'s' if p != 1 else ''}. "
                "Give one column a series, with y first, and one row an observation."
            )
        return tuple(range(p))

    def evaluate_what_fits(self, batch: Batch, options: Mapping[str, Any]) -> Output:
        """As `evaluate`, but a sample that it refuses is a failure, and costs the others nothing."""
        with suppress(InputError):
            return self.evaluate(batch, options)
        refusals, is_fit = dict[str, Mask](), np.ones(batch.reps, bool)
        for row in range(batch.reps):
            try:
                self.evaluate(rows_of(batch, row, row + 1), options)
            except InputError as error:
                refusals.setdefault(str(error), np.zeros(batch.reps, bool))[row], is_fit[row] = True, False
        if is_fit.all():  # in a batch, rounding has made one of them singular
            return Output({}, {self._undefined("the result"): is_fit})
        if not is_fit.any():
            return Output({}, refusals)
        rows = np.where(is_fit, np.arange(batch.reps), np.argmax(is_fit))  # a fit sample stands in for each other one
        output = self.evaluate(Batch(np.stack([series.values[rows] for series in batch.series])), options)
        return replace(output, failures=refusals | output.failures)

    def evaluate(self, batch: Batch, options: Mapping[str, Any]) -> Output:
        """The answer for every sample, from checked options. Raises if the data of any sample are unfit."""
        with np.errstate(all="ignore"):
            check_samples(batch, self.columns(batch, options))
            try:
                output = self.compute(batch, **options)
            except np.linalg.LinAlgError:
                raise InputError(self._undefined("the result")) from None
        for name, value in output.values.items():
            if isinstance(value, np.ndarray) and value.dtype.kind == "f":
                is_finite = np.isfinite(np.asarray(value))  # a masked value is absent, which is no failure
                if np.count_nonzero(is_finite) < is_finite.size:  # far quicker than `all`
                    output.failures[self._undefined(name)] = ~is_finite.reshape(batch.reps, -1).all(axis=1)
        if options and is_unsafe(self.name, options, output.values, batch.T, self.setting("delta_m", {})):
            output.warnings[UNSAFE] = np.ones(batch.reps, bool)
        if self.hypotheses or "pvalue" in " ".join(output.values):
            output.warnings |= short_sample(batch.T, batch.reps)
        return output

    def _undefined(self, what: str) -> str:
        return (
            f"{self.name}: {what} is undefined for these data. Look for a series, or a combination of them, "
            "that is deterministic (a straight line, a pure cycle) or has no variation at low frequencies."
        )

    def apply(self, data: ArrayLike, given: Mapping[str, Any]) -> Result:
        """The answer for one sample (T, p)."""
        options, batch = self.check(given), as_batch(data)
        if isinstance(options.get("column"), str) and not self.is_users:
            options["column"] = position_of(batch, options["column"])
        output = self.evaluate(batch, options)
        pass_on(output.warnings)
        return self.result(batch, output, options)

    def result(self, batch: Batch, output: Output, options: Mapping[str, Any]) -> Result:
        """What a user sees of the output for the batch that holds their data. Raises if it failed."""
        for message, failed in output.failures.items():
            if failed[0]:
                raise InputError(message)
        if output.guard and not is_in_users_method():
            output.guard()
        values = {
            name: value[:1].tolist()[0] if isinstance(value, np.ndarray) else value
            for name, value in (output.values | output.details).items()
        }
        if batch.dates is not None and output.dates:
            labels = np.array(batch.dates.astype(str))
            values |= {
                name: np.asarray(labels[np.asarray(rows[0], int)]).tolist() for name, rows in output.dates.items()
            }
        warnings = [message for message, applies in output.warnings.items() if applies[0]]
        if batch.p > 1 and "column" in self.options.names and "column" not in options:
            warnings.append(f"The data have {batch.p} columns and the first was used; choose one with `column`.")
        draw = None
        if self.draw:
            used = np.array([batch.series[column].values[0] for column in self.columns(batch, options)]).T
            draw = partial(self.draw, data=used, times=times_of(batch.dates, batch.T))
        checks = list if is_in_users_method() else output.checks
        return Result(self.name, self.title, self.hypotheses, {"T": batch.T, **values}, warnings, draw, checks)


class Function(Protocol[P]):
    """The function of a method, as mcsim's own code sees it. Users' editors read `mcsim/__init__.pyi`."""

    __name__: str
    method: Method

    def __call__(self, data: ArrayLike, *args: P.args, **options: P.kwargs) -> Result: ...


def public_function(described: Method, more_doc: str = "") -> Function[Any]:
    """The function of one sample, which carries the method as `.method`."""

    @wraps(described.compute)
    def public(data: ArrayLike, *args: Any, **options: Any) -> Result:
        if args:
            raise TypeError(f"{described.name} takes one array (T, p), with y first, then options by name.")
        return described.apply(data, options)

    public.__annotations__ = {name: each.annotation for name, each in described.signature.parameters.items()}
    public.__annotations__ |= {"data": ArrayLike, "return": Result}
    public.__doc__ = f"{inspect.getdoc(described.compute) or ''}\n\n{more_doc}".strip()
    public.__dict__.update(method=described, __signature__=described.signature)
    return cast(Function[Any], public)


def method(
    *,
    series: tuple[int, int] = (2, MOST_SERIES),
    estimate: str = "statistic",
    hypotheses: tuple[str, str] | None = None,
    tail: Tail = "upper",
    draw: Callable[..., None] | None = None,
) -> Callable[[Callable[Concatenate[Batch, P], Output]], Function[P]]:
    """Turn a function of a batch into the function of one sample."""
    return lambda compute: public_function(Method(compute, series, estimate, hypotheses, tail, draw))
