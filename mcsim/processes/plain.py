"""A user's plain functions, as a process or as an addition to one."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import deepcopy
from itertools import chain
from typing import Any

import numpy as np

from mcsim.arrays import Floats
from mcsim.caller_state import default_warnings
from mcsim.errors import InputError, raised_by_user
from mcsim.sampling.global_generators import restored, seeds_from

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
    """

    kind = "process"

    def __init__(self, function: Callable[..., Any], name: str, is_batched: bool) -> None:
        self.function, self.__name__, self._is_batched = function, name, is_batched
        self._is_repeatable = False

    def __call__(self, rng: np.random.Generator, reps: int, T: int, /, **parameters: Any) -> Floats:
        if not reps:  # an empty batch still needs samples, to tell the number of series
            return self._tried(rng, lambda rng: self(rng, 2, T, **parameters))
        with default_warnings(), _globals_seeded_by(rng):
            if self._is_batched:
                return self._joined([self._samples((reps, T), rng, reps, T, **parameters)])
            return self._joined([self._samples((T,), rng, T, **parameters) for _ in range(reps)])

    def _tried(self, rng: np.random.Generator, pair: Callable[[np.random.Generator], Floats]) -> Floats:
        """No samples, once some have shown that they repeat with their seed, and vary without it."""
        again = None if self._is_repeatable else pair(deepcopy(rng))
        first = pair(rng)
        if again is not None and not _are_same(first, again):
            raise InputError(
                f"the {self.kind} {self.__name__} gives two samples for one seed, so its results could not be "
                "repeated. Draw every random number from its first argument, as in rng.standard_normal(T), not from "
                "a generator of its own."
            )
        self._is_repeatable = True
        others = (pair(rng) for _ in range(_TRIES))
        # Within a batch too, since a function may draw one sample and repeat it.
        if all(np.array_equal(each[:, 0], each[:, 1]) for each in chain([first], others)):
            raise InputError(
                f"the {self.kind} {self.__name__} gives the same sample in every replication. Draw its random numbers "
                "from its first argument, as in rng.standard_normal(T) or mcsim.simulate(..., seed=rng). "
                "In R or Octave, set no seed."
            )
        return first[:, :0]

    def _samples(self, shape: tuple[int, ...], /, *arguments: Any, **parameters: Any) -> Floats:
        """One call, as (samples, T, p). `shape` is what it must return, before the series."""
        with raised_by_user(f"the {self.kind} {self.__name__}"):
            found = np.array(self.function(*arguments, **deepcopy(parameters)))
        is_shaped = found.ndim - len(shape) in (0, 1) and found.shape[: len(shape)] == shape and found.size
        if not is_shaped or found.dtype.kind not in "biuf":
            wanted, remedy = f"(T, p) with T={shape[-1]}", "np.column_stack([y, x])"
            if self._is_batched:
                wanted, remedy = f"(reps, T, p) with reps={shape[0]} and T={shape[1]}", "np.stack([y, x], axis=-1)"
            raise InputError(
                f"the {self.kind} {self.__name__} must return real numbers in an array {wanted}, not "
                f"{found.dtype} of shape {found.shape}. {remedy} makes one."
            )
        return found.astype(np.float64).reshape(shape[0] if self._is_batched else 1, shape[-1], -1)

    def _joined(self, samples: list[Floats]) -> Floats:
        if len({each.shape for each in samples}) > 1:
            raise InputError(f"the {self.kind} {self.__name__} must return the same number of series each time.")
        return np.concatenate([each.transpose(2, 0, 1) for each in samples], axis=1)


class PlainAddition(PlainProcess):
    """`function(rng, data, **options) -> data`, called with a copy of each sample (T, p), or of all (reps, T, p)."""

    kind = "addition"

    def __call__(self, rng: np.random.Generator, x: Floats, /, **options: Any) -> Floats:  # type: ignore[override]
        p, reps, T = x.shape
        if not reps:  # any samples serve to try it
            return self._tried(rng, lambda rng: self(rng, rng.standard_normal((p, 2, T)), **options))
        data = x.transpose(1, 2, 0).copy()
        with default_warnings(), _globals_seeded_by(rng):
            if self._is_batched:
                return self._joined([self._samples((reps, T), rng, data, **options)])
            return self._joined([self._samples((T,), rng, sample, **options) for sample in data])


def _are_same(first: Floats, second: Floats) -> bool:
    return first.shape == second.shape and np.allclose(first, second, rtol=1e-6, atol=0, equal_nan=True)
