"""A user's plain function for one sample, as a process."""

from collections.abc import Callable
from copy import deepcopy
from typing import Any

import numpy as np

from mcsim.arrays import Floats
from mcsim.errors import InputError, raised_by_user


class PlainProcess:
    """`function(rng, T, **parameters) -> array (T, p)`, called once for each replication of a block."""

    def __init__(self, function: Callable[..., Any], name: str) -> None:
        self.function, self.__name__ = function, name
        self._is_repeatable = False

    def __call__(self, rng: np.random.Generator, reps: int, T: int, /, **parameters: Any) -> Floats:
        if not reps and not self._is_repeatable:
            self._check_repeatable(rng, T, parameters)
        # An empty batch still needs one sample, to tell the number of series.
        samples = [self._sample(rng, T, parameters) for _ in range(max(reps, 1))]
        if len({sample.shape for sample in samples}) > 1:
            raise InputError(f"the process {self.__name__} must return the same number of series each time.")
        return np.stack([sample.T for sample in samples], axis=1)[:, :reps]

    def _check_repeatable(self, rng: np.random.Generator, T: int, parameters: dict[str, Any]) -> None:
        first, second = (self._sample(deepcopy(rng), T, parameters) for _ in range(2))
        if first.shape != second.shape or not np.allclose(first, second, rtol=1e-6, atol=0, equal_nan=True):
            raise InputError(
                f"the process {self.__name__} gives two samples for one seed, so its results could not be repeated. "
                "Draw every random number from its first argument, as in rng.standard_normal(T), not from np.random."
            )
        self._is_repeatable = True

    def _sample(self, rng: np.random.Generator, T: int, parameters: dict[str, Any]) -> Floats:
        with raised_by_user(f"the process {self.__name__}"):
            sample = np.array(self.function(rng, T, **deepcopy(parameters)))
        if sample.ndim not in (1, 2) or len(sample) != T or not sample.size or sample.dtype.kind not in "biuf":
            raise InputError(
                f"the process {self.__name__} must return real numbers in an array (T, p) with T={T}, not "
                f"{sample.dtype} of shape {sample.shape}. np.column_stack([y, x]) makes one."
            )
        return sample.astype(np.float64).reshape(T, -1)
