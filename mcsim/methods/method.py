"""What a method is: one function of a batch, which serves a simulation and a user's single sample alike."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial, wraps
from typing import Annotated, Any, ClassVar, Concatenate, Literal, ParamSpec, Protocol, cast, overload

import numpy as np
from numpy.typing import ArrayLike

from mcsim.arrays import Mask
from mcsim.errors import InputError, unknown
from mcsim.methods.data import as_batch, check_samples, column_names, dates_of, times_of
from mcsim.methods.result import Result
from mcsim.options import Options, Seed, Within
from mcsim.sampling.batch import Batch

P = ParamSpec("P")
Tail = Literal["upper", "lower", "both"]
MOST_SERIES = 20
NO_COINTEGRATION = ("the series are not fractionally cointegrated", "they are fractionally cointegrated")
Calibration = Annotated[int, Within(0, 1_000_000)] | None
_CALIBRATION = (
    inspect.Parameter("calibrate", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Calibration),
    inspect.Parameter("seed", inspect.Parameter.KEYWORD_ONLY, default=0, annotation=Seed),
)
_ON_CALIBRATION = """
    With `calibrate=N` the p-value is from N bootstrap draws of a fitted null model, which `seed` repeats.
    """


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

    def rows(self, wanted: slice) -> "Output":
        """The answer for some of the replications."""
        return Output(
            *(
                {name: value[wanted] if isinstance(value, np.ndarray) else value for name, value in part.items()}
                for part in (self.values, self.failures, self.warnings, self.details, self.dates)
            )
        )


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

    @property
    def can_calibrate(self) -> bool:
        """Whether its null is no cointegration. Its alternative may be cointegration in a part of the sample."""
        return self.hypotheses is not None and self.hypotheses[0].startswith(NO_COINTEGRATION[0])

    @property
    def simulates(self) -> bool:
        """Whether it may simulate its null law, which `draws=0` turns off."""
        return "draws" in self._parameters

    @cached_property
    def _parameters(self) -> Mapping[str, inspect.Parameter]:
        return inspect.signature(self.compute).parameters

    @cached_property
    def signature(self) -> inspect.Signature:
        """That of the public function: the data, the method's own options, then those of a calibration."""
        first, *own = self._parameters.values()
        added = [each for each in _CALIBRATION if self.can_calibrate and each.name not in self._parameters]
        data = first.replace(name="data", annotation="ArrayLike")
        return inspect.Signature([data, *own, *added], return_annotation=Result)

    @cached_property
    def options(self) -> Options:
        signed = partial(self.compute)
        signed.__dict__["__signature__"] = self.signature
        return Options(signed, f"option of {self.name}")

    def check(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """The checked options. They hold `calibrate` only if it asks for draws."""
        if given.get("calibrate") and not self.can_calibrate:
            raise InputError(
                f"{self.name} cannot be calibrated: the bootstrap draws samples without cointegration, so it serves "
                "only a test of that null. Leave out calibrate."
            )
        return {name: value for name, value in self.options.check(given).items() if value or name != "calibrate"}

    def uncalibrated(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """The options without those that only a calibration reads."""
        return {name: value for name, value in options.items() if name in self._parameters}

    def setting(self, name: str, options: Mapping[str, Any], otherwise: Any = None) -> Any:
        """The value of an option, given or by default."""
        return options.get(name, self._parameters[name].default if name in self._parameters else otherwise)

    def tail_with(self, options: Mapping[str, Any]) -> Tail | None:
        """Where the statistic rejects under these options, if that is known."""
        return self.setting("tail", options, self.tail)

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
        if options.get("calibrate"):
            return evaluate_together([(self, options)], batch, slice(0, batch.reps))[0]
        return self._evaluate(batch, self.uncalibrated(options))

    def _evaluate(self, batch: Batch, options: Mapping[str, Any]) -> Output:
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
        options = self.check(given)
        if isinstance(options.get("column"), str) and not self.by_sample:
            names = column_names(data)
            if options["column"] not in names:
                raise unknown("column", options["column"], names)
            options["column"] = names.index(options["column"])
        batch = as_batch(data)
        return self.result(data, batch, self.evaluate(batch, options), options)

    def result(self, data: ArrayLike, batch: Batch, output: Output, options: Mapping[str, Any]) -> Result:
        """What a user sees of the output for the batch that holds their data. Raises if it failed."""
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
        hypotheses = self.hypotheses or (NO_COINTEGRATION if "calibrate" in options else None)
        return Result(self.name, self.title, hypotheses, {"T": batch.T, **values}, warnings, draw)


def evaluate_together(tests: Sequence[tuple[Method, Mapping[str, Any]]], batch: Batch, rows: slice) -> list[Output]:
    """The answers for some rows, of methods whose options ask for the same calibration."""
    from mcsim.methods.calibration import calibrated  # which uses methods itself

    return calibrated(tests, batch, rows)


class Function(Protocol[P]):
    """The public function of a method. Only a test of no cointegration takes `calibrate`."""

    __name__: str
    method: Method

    @overload
    def __call__(self, data: ArrayLike, *args: P.args, **options: P.kwargs) -> Result: ...
    @overload
    def __call__(self, data: ArrayLike, *, calibrate: int, seed: int = 0, **options: Any) -> Result: ...


def method(
    *,
    series: tuple[int, int] = (2, MOST_SERIES),
    estimate: str = "statistic",
    hypotheses: tuple[str, str] | None = None,
    tail: Tail = "upper",
    draw: Callable[..., None] | None = None,
) -> Callable[[Callable[Concatenate[Batch, P], Output]], Function[P]]:
    """Turn a function of a batch into the public function of one sample, which carries it as `.method`."""

    def decorate(compute: Callable[Concatenate[Batch, P], Output]) -> Function[P]:
        described = Method(compute, series, estimate, hypotheses, tail, draw)

        @wraps(compute)
        def public(data: ArrayLike, *args: P.args, **options: P.kwargs) -> Result:
            if args:
                raise TypeError(f"{described.name} takes one array (T, p), with y first, then options by name.")
            return described.apply(data, options)

        signature = described.signature
        public.__annotations__ = {name: each.annotation for name, each in signature.parameters.items()}
        public.__annotations__ |= {"data": ArrayLike, "return": Result}
        public.__doc__ = (compute.__doc__ or "") + _ON_CALIBRATION * described.can_calibrate
        public.__dict__.update(method=described, __signature__=signature)
        return cast(Function[P], public)

    return decorate
