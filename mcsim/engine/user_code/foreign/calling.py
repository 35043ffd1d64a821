"""A function in R or Octave as a Python function, of the kind that a user's plain method or process is."""

import errno
import warnings
from collections.abc import Callable
from inspect import Parameter, Signature
from typing import Any, NamedTuple

import numpy as np

from mcsim.arrays import Floats
from mcsim.engine.user_code.foreign.interpreter import Interpreter, Reply, ReplyStatus, RequestKind
from mcsim.engine.user_code.foreign.languages import ForeignError, Language
from mcsim.engine.user_code.foreign.wire import Fields
from mcsim.errors import InputError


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


def error_of(reply: Reply, language: Language) -> Exception:
    """The exception for a reply that is no value."""
    message, trace, *_ = reply.value
    if reply.status == ReplyStatus.OUT_OF_MEMORY:
        return MemoryError(f"{language.name}: {message}")
    error = language.error(message)
    error.trace = trace
    return error


class _ForeignFunction:
    _leading: tuple[str, ...]  # the parameters before the options

    def __init__(self, name: str, language: Language, load: Callable[[], Loaded]) -> None:
        self.__name__, self._language, self._load, self._loaded = name, language, load, load()
        parameters = [Parameter(each, Parameter.POSITIONAL_ONLY) for each in self._leading]
        parameters += [_AnyName(each) for each in self._option_names()]
        if self._loaded.is_open:
            parameters.append(Parameter("_others", Parameter.VAR_KEYWORD))
        self.__signature__ = Signature(parameters)

    def _option_names(self) -> list[str]:
        return self._loaded.parameters

    def _answer(self, kind: RequestKind, matrix: Floats, rng: np.random.Generator, options: dict[str, Any]) -> Any:
        if not self._loaded.interpreter.is_usable:
            try:
                self._loaded = self._load()
            except InputError as error:  # it did load before, so this sample is not to blame
                raise OSError(errno.ESTALE, str(error)) from error
        interpreter = self._loaded.interpreter
        seed = rng.bit_generator.random_raw(self._language.seed_words).tobytes()
        reply = interpreter.ask(kind, interpreter.bound(self._loaded.number, options), matrix, seed)
        if reply.status:
            raise error_of(reply, self._language)
        for message in reply.warnings:
            warnings.warn(message, self._language.warning, stacklevel=1)
        return reply.value


class ForeignMethod(_ForeignFunction):
    """`f(data, **options) -> dict`. It asks for `rng`, from which the language's generator is seeded."""

    _leading = ("_data",)

    def _option_names(self) -> list[str]:
        return list(dict.fromkeys([*self._loaded.parameters, "rng"]))

    def __call__(self, data: Floats, /, rng: Any, **options: Any) -> dict[str, Any]:
        if not isinstance(rng, np.random.Generator):  # an option of the function's own. A run seeds np.random too
            options["rng"], rng = rng, np.random.default_rng(np.random.randint(2**32, size=4))  # noqa: NPY002
        returned = self._answer(RequestKind.CALL, data, rng, options)
        if isinstance(returned, float):
            return {"statistic": returned}
        if not isinstance(returned, Fields):
            raise self._language.error(f"returned {_in_words(returned)}; return {self._language.answers}")
        values = dict(returned)
        if "" in values or len(values) < len(returned):
            values = self._uniquely_named(returned)
        if "p.value" in values and "pvalue" not in values:
            values["pvalue"] = values.pop("p.value")
        return values

    def _uniquely_named(self, fields: Fields) -> dict[str, Any]:
        numeric = [name for name, value in fields if isinstance(value, float | np.ndarray)]
        for name in numeric:
            if not name or numeric.count(name) > 1:
                which = f"two values called {name}" if name else "a value without a name"
                raise self._language.error(f"returned {which}; give each a name of its own")
        return {name: value for name, value in fields if name and (name not in numeric or not isinstance(value, str))}


class ForeignProcess(_ForeignFunction):
    """`f(rng, T, **parameters) -> array (T, p)`, or an addition, with a sample in place of T."""

    _leading = ("_rng", "_first")

    def __call__(self, rng: np.random.Generator, first: int | Floats, /, **parameters: Any) -> Floats:
        try:
            if isinstance(first, np.ndarray):
                return self._sample(self._answer(RequestKind.CALL, first, rng, parameters), len(first))
            returned = self._answer(RequestKind.CALL_ON_INTEGER, np.full((1, 1), float(first)), rng, parameters)
            return self._sample(returned, first)
        except ForeignError as error:
            raise InputError(
                f"{self.__name__} failed in {self._language.name}: {error}\n{error.trace}".strip()
            ) from None

    def _sample(self, returned: Any, T: int) -> Floats:
        sample = returned
        if isinstance(returned, Fields):  # a data frame, or a vector with names
            columns = [value for _, value in returned]
            if all(isinstance(each, float) for each in columns):
                sample = np.array(columns)
            elif all(np.shape(each) == (T,) and isinstance(each, np.ndarray) for each in columns):
                sample = np.column_stack(columns)
        if not isinstance(sample, np.ndarray) or sample.ndim > 2 or len(sample) != T:
            raise InputError(
                f"{self.__name__} must return a vector of T={T} numbers, or a matrix with T rows and a column for "
                f"each series, not {_in_words(returned)}."
            )
        return sample


def _in_words(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return f"{' x '.join(map(str, value.shape))} numbers without names"
    if isinstance(value, str):
        return value if value.startswith("<") else "text"
    return "nothing" if value is None else "one number" if isinstance(value, float) else "a list"
