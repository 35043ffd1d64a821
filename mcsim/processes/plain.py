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

    def __call__(self, rng: np.random.Generator, reps: int, T: int, /, **parameters: Any) -> Floats:
        # An empty batch still needs one sample, to tell the number of series.
        samples = [self._sample(rng, T, parameters) for _ in range(max(reps, 1))]
        if len({sample.shape for sample in samples}) > 1:
            raise InputError(f"the process {self.__name__} must return the same number of series each time.")
        return np.stack([sample.T for sample in samples], axis=1)[:, :reps]

    def _sample(self, rng: np.random.Generator, T: int, parameters: dict[str, Any]) -> Floats:
        with raised_by_user(f"the process {self.__name__}"):
            sample = np.array(self.function(rng, T, **deepcopy(parameters)))
        if sample.ndim not in (1, 2) or len(sample) != T or not sample.size or sample.dtype.kind not in "biuf":
            raise InputError(
                f"the process {self.__name__} must return real numbers in an array (T, p) with T={T}, not "
                f"{sample.dtype} of shape {sample.shape}. np.column_stack([y, x]) makes one."
            )
        return sample.astype(np.float64).reshape(T, -1)
