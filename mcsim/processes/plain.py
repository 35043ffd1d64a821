"""A user's plain functions, as a process or as an addition to one."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from copy import deepcopy
from itertools import chain
from math import prod
from typing import Any

import numpy as np

from mcsim.arrays import Floats
from mcsim.caller_state import default_warnings
from mcsim.errors import InputError, raised_by_user
from mcsim.sampling.global_generators import restored, seeds_from

Samples = tuple[Floats, dict[str, Floats]]  # and their true values, each with a row for each sample
_MOST_COMPONENTS = 100
_TRIES = 20  # a process of rare events may repeat a sample by chance


@contextmanager
def _globals_seeded_by(rng: np.random.Generator) -> Iterator[None]:
    """Let `np.random` and `random` follow from `rng`, whose own numbers stay as they are."""
    with restored(seeds := seeds_from(deepcopy(rng))):
        yield
    if seeds_from(deepcopy(rng)) == seeds:  # nothing drew from it, so the next call would get the same seeds
        seeds_from(rng)


class PlainProcess:
    """`function(rng, T, **parameters) -> array (T, p)`, called once for each replication of a block.

    If it `is_batched`, it is `function(rng, reps, T, **parameters) -> array (reps, T, p)`, called once for the block.
    Either may return `(array, {NAME: true value})`.
    """

    kind = "process"

    def __init__(self, function: Callable[..., Any], name: str, is_batched: bool) -> None:
        self.function, self.__name__, self._is_batched = function, name, is_batched
        self._is_repeatable = False

    def __call__(self, rng: np.random.Generator, reps: int, T: int, /, **parameters: Any) -> Samples:
        if not reps:  # an empty batch still needs samples, to tell the number of series
            return self._tried(rng, lambda rng: self(rng, 2, T, **parameters))
        with default_warnings(), _globals_seeded_by(rng):
            if self._is_batched:
                return self._joined([self._samples((reps, T), rng, reps, T, **parameters)])
            return self._joined([self._samples((T,), rng, T, **parameters) for _ in range(reps)])

    def _tried(self, rng: np.random.Generator, pair: Callable[[np.random.Generator], Samples]) -> Samples:
        """No samples, once some have shown that they repeat with their seed, and vary without it."""
        again = None if self._is_repeatable else pair(deepcopy(rng))[0]
        first, truth = pair(rng)
        if again is not None and not _are_same(first, again):
            raise InputError(
                f"the {self.kind} {self.__name__} gives two samples for one seed, so its results could not be "
                "repeated. Draw every random number from its first argument, as in rng.standard_normal(T), not from "
                "a generator of its own."
            )
        self._is_repeatable = True
        others = (pair(rng)[0] for _ in range(_TRIES))
        # Within a batch too, since a function may draw one sample and repeat it.
        if all(np.array_equal(each[:, 0], each[:, 1]) for each in chain([first], others)):
            raise InputError(
                f"the {self.kind} {self.__name__} gives the same sample in every replication. Draw its random numbers "
                "from its first argument, as in rng.standard_normal(T) or mcsim.simulate(..., seed=rng). "
                "In R or Octave, set no seed."
            )
        return first[:, :0], {name: values[:0] for name, values in truth.items()}

    def _samples(self, shape: tuple[int, ...], /, *arguments: Any, **parameters: Any) -> Samples:
        """One call, as (samples, T, p) and their truth. `shape` is what it must return, before the series."""
        with raised_by_user(f"the {self.kind} {self.__name__}"):
            returned = self.function(*arguments, **deepcopy(parameters))
            has_truth = isinstance(returned, tuple) and len(returned) == 2 and isinstance(returned[1], Mapping)
            found, truth = (np.array(returned[0]), returned[1]) if has_truth else (np.array(returned), {})
        if has_truth and self.kind != "process":
            raise InputError(f"the addition {self.__name__} must return the data alone. Only a process gives a truth.")
        is_shaped = found.ndim - len(shape) in (0, 1) and found.shape[: len(shape)] == shape and found.size
        if not is_shaped or found.dtype.kind not in "biuf":
            wanted, remedy = f"(T, p) with T={shape[-1]}", "np.column_stack([y, x])"
            if self._is_batched:
                wanted, remedy = f"(reps, T, p) with reps={shape[0]} and T={shape[1]}", "np.stack([y, x], axis=-1)"
            raise InputError(
                f"the {self.kind} {self.__name__} must return real numbers in an array {wanted}, not "
                f"{found.dtype} of shape {found.shape}. {remedy} makes one."
            )
        reps = shape[0] if self._is_batched else 1
        rows = {str(name): self._true_rows(name, value, reps) for name, value in truth.items()}
        return found.astype(np.float64).reshape(reps, shape[-1], -1), rows

    def _true_rows(self, name: Any, value: Any, reps: int) -> Floats:
        """One true value as (reps, elements). It is NaN where a sample has none, such as the date of no break."""
        try:
            array = np.array(value, np.float64)
        except (TypeError, ValueError):
            array = np.empty(0)
        rows = array if self._is_batched and array.ndim else np.array([array] * reps)
        if len(rows) != reps or not 0 < rows.size <= reps * _MOST_COMPONENTS:
            each = f", for each of the {reps} samples" if self._is_batched else ""
            raise InputError(
                f"the process {self.__name__} must give the true {name} as a number, or as a vector of up to "
                f"{_MOST_COMPONENTS}{each}."
            )
        return rows.reshape(reps, -1)

    def _joined(self, calls: list[Samples]) -> Samples:
        samples, truths = zip(*calls, strict=True)
        if len({each.shape for each in samples}) > 1:
            raise InputError(f"the {self.kind} {self.__name__} must return the same number of series each time.")
        if len({frozenset((name, rows.shape) for name, rows in truth.items()) for truth in truths}) > 1:
            raise InputError(
                f"the process {self.__name__} must name the same true values each time, in the same lengths. "
                "Put NaN where a sample has none."
            )
        truth = {name: np.concatenate([each[name] for each in truths]) for name in truths[0]}
        return np.concatenate([each.transpose(2, 0, 1) for each in samples], axis=1), truth


class PlainAddition(PlainProcess):
    """`function(rng, data, **options) -> data`, called with a copy of each sample (T, p), or of all (reps, T, p)."""

    kind = "addition"

    def __call__(self, rng: np.random.Generator, x: Floats, /, **options: Any) -> Floats:  # type: ignore[override]
        p, reps, T = x.shape
        if not reps:  # any samples serve to try it
            return self._tried(rng, lambda rng: (self(rng, rng.standard_normal((p, 2, T)), **options), {}))[0]
        data = x.transpose(1, 2, 0).copy()
        with default_warnings(), _globals_seeded_by(rng):
            if self._is_batched:
                return self._joined([self._samples((reps, T), rng, data, **options)])[0]
            return self._joined([self._samples((T,), rng, sample, **options) for sample in data])[0]


class PlainShocks:
    """`function(rng, size, **options)`, which gives independent draws. One in R or Octave gives one long series."""

    def __init__(self, function: Callable[..., Any], name: str, options: dict[str, Any], is_foreign: bool) -> None:
        self._function, self._name, self._options, self._is_foreign = function, name, options, is_foreign

    def __call__(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Floats:
        if not (count := prod(shape)):  # an empty batch is the time to try it
            if not _are_same(self(deepcopy(rng), (2, 3, 4)), self(rng, (2, 3, 4))):
                raise InputError(
                    f"the law {self._name} gives two samples for one seed, so its results could not be repeated. "
                    "Draw every random number from its first argument, as in rng.standard_normal(size)."
                )
            return np.empty(shape)
        size = (1, count) if self._is_foreign else (shape,)
        with default_warnings(), _globals_seeded_by(rng), raised_by_user(f"the law {self._name}"):
            found = np.array(self._function(rng, *size, **deepcopy(self._options)))
        if found.size != count or found.dtype.kind not in "biuf":
            raise InputError(
                f"the law {self._name} must return real numbers in an array of its size, {shape}, not {found.dtype} of "
                f"shape {found.shape}."
            )
        return np.ascontiguousarray(found, np.float64).reshape(shape)


def _are_same(first: Floats, second: Floats) -> bool:
    return first.shape == second.shape and np.allclose(first, second, rtol=1e-6, atol=0, equal_nan=True)
