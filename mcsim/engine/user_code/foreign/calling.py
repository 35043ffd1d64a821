"""A function in R or Octave as a Python function, of the kind that a user's plain method or process is."""

import errno
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from inspect import Parameter, Signature
from typing import Any, NamedTuple

import numpy as np

from mcsim.arrays import Floats
from mcsim.engine.user_code.foreign.interpreter import Interpreter, Reply, ReplyStatus, RequestKind
from mcsim.engine.user_code.foreign.languages import ForeignError, Language
from mcsim.engine.user_code.foreign.wire import Fields, encoded
from mcsim.errors import InputError
from mcsim.methods.framework.method import Output
from mcsim.methods.framework.plain import PlainMethod, Watch, unwatched
from mcsim.options import Options, PlainOptions
from mcsim.sampling.batch import Batch


class Loaded(NamedTuple):
    """A function in an interpreter."""

    interpreter: Interpreter
    number: int
    parameters: list[str]  # after the first
    is_open: bool  # whether it takes options of any other name too
    versions: dict[str, str]  # of the language, and of the packages that the function names


class _AnyName(Parameter):
    """An option under a name that Python need not allow, such as bandw.exp or lambda."""

    def __init__(self, name: str) -> None:
        super().__init__("option", Parameter.KEYWORD_ONLY, default=None)
        self._written = name

    @property
    def name(self) -> str:
        return self._written


def _positional(*names: str) -> tuple[Parameter, ...]:
    return tuple(Parameter(name, Parameter.POSITIONAL_ONLY) for name in names)


class _ForeignFunction:
    _leading: tuple[Parameter, ...]  # the parameters before the options

    def __init__(self, name: str, language: Language, load: Callable[[], Loaded]) -> None:
        self.__name__, self._language, self._load, self._loaded = name, language, load, load()
        parameters = [*self._leading, *map(_AnyName, self._option_names())]
        if self._loaded.is_open:
            parameters.append(Parameter("_others", Parameter.VAR_KEYWORD))
        self.__signature__ = Signature(parameters)

    def _option_names(self) -> list[str]:
        return self._loaded.parameters

    def _replies(
        self, kind: RequestKind, inputs: Floats, seeds: list[bytes], options: Mapping[str, Any]
    ) -> list[Reply]:
        """One for each of the matrices (calls, rows, columns). A call that ends the interpreter fails alone."""
        if not self._loaded.interpreter.is_usable:
            try:
                self._loaded = self._load()
            except InputError as error:  # it did load before, so these samples are not to blame
                raise OSError(errno.ESTALE, str(error)) from error
        interpreter = self._loaded.interpreter
        number = interpreter.bound(self._loaded.number, options)
        try:
            return interpreter.ask(kind, number, inputs, b"".join(seeds))
        except ForeignError as error:
            if len(seeds) == 1:
                return [Reply(ReplyStatus.RAISED, [str(error), ""], [])]
        return [self._replies(kind, each[None], [seed], options)[0] for each, seed in zip(inputs, seeds, strict=True)]

    def _seed(self, rng: np.random.Generator) -> bytes:
        return rng.bit_generator.random_raw(self._language.seed_words).tobytes()

    def _value(self, reply: Reply) -> Any:
        """What the function returned. Its error and its warnings are raised as Python's."""
        if reply.status == ReplyStatus.OUT_OF_MEMORY:
            raise MemoryError(f"{self._language.name}: {reply.value[0]}")
        if reply.status:
            error = self._language.error(reply.value[0])
            error.trace = reply.value[1]
            raise error
        for message in reply.warnings:
            warnings.warn(message, self._language.warning, stacklevel=1)
        return reply.value


class ForeignMethod(_ForeignFunction):
    """`f(data, **options) -> dict`. It asks for `rng`, from which the language's generator is seeded."""

    _leading = _positional("_data")

    @property
    def method(self) -> PlainMethod:
        return InterpretedMethod.of(self)

    def _option_names(self) -> list[str]:
        return list(dict.fromkeys([*self._loaded.parameters, "rng"]))

    def __call__(self, data: Floats, /, rng: Any, **options: Any) -> dict[str, Any]:
        if not isinstance(rng, np.random.Generator):  # an option of the function's own
            options["rng"], rng = rng, np.random.default_rng(0)
        return self.values(self.replies(data[None], [rng], options)[0])

    def replies(self, samples: Floats, rngs: Iterable[np.random.Generator], options: Mapping[str, Any]) -> list[Reply]:
        """One for each of the samples (replications, T, p)."""
        return self._replies(RequestKind.CALL, samples, list(map(self._seed, rngs)), options)

    def values(self, reply: Reply) -> dict[str, Any]:
        """Those of a reply, by their names. Raises the language's error if it has none."""
        return self._named(self._value(reply))

    def _named(self, returned: Any) -> dict[str, Any]:
        if isinstance(returned, float):
            return {"statistic": returned}
        if not isinstance(returned, Fields):
            raise self._language.error(f"returned {_in_words(returned)}; return {self._language.answers}")
        values = dict(returned)
        if "" in values or len(values) < len(returned):
            values = self._uniquely_named(returned)
        if "p.value" in values and "pvalue" not in values:
            values["pvalue"] = values.pop("p.value")
        for name in ("statistic", "pvalue", "reject"):
            if isinstance(values.get(name), str | list):
                raise self._language.error(f"{name} is {_in_words(values[name])}; return a real number or a logical")
        return values

    def _uniquely_named(self, pairs: Fields) -> dict[str, Any]:
        numeric = [(name, value) for name, value in pairs if isinstance(value, float | np.ndarray)]
        names = [name for name, _ in numeric]
        for name in names:
            if not name or names.count(name) > 1:
                which = f"two values called {name}" if name else "a value without a name"
                raise self._language.error(f"returned {which}; give each a name of its own")
        return {name: value for name, value in (*pairs, *numeric) if name}


class _InterpretedOptions(PlainOptions):
    def takes(self, name: str) -> bool:
        """R's `...` does not get an entry's `estimate`, since it often leads to a function that would refuse it."""
        return name in self.names if name == "estimate" else super().takes(name)

    def check(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """YAML reads the key `null` as no value, but here it is an option's name, as in tseries::kpss.test."""
        return super().check({"null" if name is None else name: value for name, value in given.items()})


@dataclass(frozen=True)
class InterpretedMethod(PlainMethod):
    """Sends a batch in one request. To wake another process for each sample would cost more than a simple test."""

    @cached_property
    def options(self) -> Options:
        return _InterpretedOptions(self.compute, f"option of {self.name}", skipped=1, supplied="rng")

    def evaluate_each(
        self, batch: Batch, options: Mapping[str, Any], watch: Watch = unwatched
    ) -> list[tuple[int, Output]]:
        """No row is watched, since all are at work at once. Their crash would not be that of this process."""
        function = self.compute
        assert isinstance(function, ForeignMethod)
        if not batch.reps:
            encoded(options)  # raises for one that cannot be sent
            return []
        samples = np.stack([series.values for series in batch.series], axis=-1)
        replies = iter(function.replies(samples, map(batch.generator, range(batch.reps)), options))
        return PlainMethod.of(lambda data: function.values(next(replies))).evaluate_each(batch, {})


class ForeignProcess(_ForeignFunction):
    """A batched process, `f(rng, reps, T, **parameters) -> array (reps, T, p)`, or a batched addition."""

    is_batched = True
    _leading = (*_positional("_rng", "_first"), Parameter("_T", Parameter.VAR_POSITIONAL))  # an addition has no T

    def __call__(self, rng: np.random.Generator, first: Any, T: int = 0, /, **parameters: Any) -> Any:
        kind = RequestKind.CALL_ON_INTEGER if T else RequestKind.CALL
        inputs = np.full((first, 1, 1), float(T)) if T else first
        replies = self._replies(kind, inputs, [self._seed(rng) for _ in inputs], parameters)
        try:
            returned = [_with_truth(self._value(reply)) for reply in replies]
        except ForeignError as error:
            words = f"{self.__name__} failed in {self._language.name}: {error}\n{error.trace}"
            raise InputError(words.strip()) from None
        samples = [self._sample(data, T or inputs.shape[1]) for data, _ in returned]
        if len({sample.shape for sample in samples}) > 1:
            raise InputError(f"{self.__name__} must return the same number of series each time.")
        names = dict.fromkeys(name for _, truth in returned for name in truth)
        truths = {name: [truth.get(name, np.nan) for _, truth in returned] for name in names}
        return (np.stack(samples), truths) if truths else np.stack(samples)

    def _sample(self, returned: Any, T: int) -> Floats:
        sample = returned
        if isinstance(returned, Fields):  # a data frame, or a vector with names
            columns = [value for _, value in returned]
            if all(isinstance(each, float) for each in columns):
                sample = np.array(columns)
            elif all(isinstance(each, np.ndarray) and each.shape == (T,) for each in columns):
                sample = np.column_stack(columns)
        if not isinstance(sample, np.ndarray) or sample.ndim > 2 or len(sample) != T:
            raise InputError(
                f"{self.__name__} must return a vector of T={T} numbers, or a matrix with T rows and a column for "
                f"each series, not {_in_words(returned)}."
            )
        return sample.reshape(T, -1)


def _with_truth(returned: Any) -> tuple[Any, dict[str, Any]]:
    """The `data` of a list or a struct, and its other fields, which are true values. A data frame has none."""
    fields = dict(returned) if isinstance(returned, Fields) else {}
    shapes = {getattr(value, "shape", ()) for value in fields.values()}
    is_frame = len(shapes) == 1 and len(shapes.pop()) < 2
    return (fields.pop("data"), fields) if "data" in fields and not is_frame else (returned, {})


def _in_words(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return f"{' x '.join(map(str, value.shape))} numbers"
    if isinstance(value, str):
        return value if value.startswith("<") else "text"
    return "nothing" if value is None else "one number" if isinstance(value, float) else "a list"
