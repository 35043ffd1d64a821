"""Seed `np.random` and `random` for users' code that draws from them, and leave the caller's as they were."""

import random
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

import numpy as np

R = TypeVar("R")
_QUICK = 0.003  # seconds; beside a call that takes longer, seeding costs nothing


def seeds_from(rng: np.random.Generator) -> list[int]:
    return rng.integers(2**32, size=8).tolist()


def _seed(seeds: list[int]) -> None:
    """Both are Mersenne Twisters, so with one seed they would repeat each other."""
    np.random.seed(seeds[:4])  # noqa: NPY002
    random.seed(str(seeds[4:]))


@contextmanager
def restored(seeds: list[int] | None = None) -> Iterator[None]:
    """Put the global generators back afterwards. With `seeds`, they start from those."""
    numpys, pythons = np.random.get_state(legacy=False), random.getstate()  # noqa: NPY002
    try:
        if seeds:
            _seed(seeds)
        yield
    finally:
        np.random.set_state(numpys)  # noqa: NPY002
        random.setstate(pythons)


class Seeder:
    """Makes calls whose draws from the global generators depend on each call's own stream alone.

    Seeding costs as much as a simple method, so it is left out for quick code that has never drawn. A twin of each
    generator tells whether a call did draw, and such a call is made again, seeded.
    """

    def __init__(self) -> None:
        self._numpys_twin, self._pythons_twin = np.random.RandomState(), random.Random()
        self._is_in_step = False  # whether the twins are in the states of the global generators
        self._drawing: set[str] = set()
        self._spared: set[str] = set()

    @contextmanager
    def in_charge(self) -> Iterator[None]:
        """The time in which `call` may be used. Afterwards the global generators are as they were."""
        self._is_in_step = False
        with restored():
            yield

    def _compare(self) -> bool:
        self._is_in_step = (
            np.random.random() == self._numpys_twin.random_sample()  # noqa: NPY002
            and random.random() == self._pythons_twin.random()
        )
        return self._is_in_step

    def call(self, code: str, stream: Callable[[], np.random.Generator], function: Callable[[], R]) -> R:
        """Return `function()`. `code` is equal for calls that run the same code."""
        if self._is_in_step and code in self._spared:
            result = function()
            if self._compare():
                return result
        _seed(seeds := seeds_from(stream()))
        if code in self._drawing:
            self._is_in_step = False
            return function()
        self._numpys_twin.seed(seeds[:4])
        self._pythons_twin.seed(str(seeds[4:]))
        began = time.perf_counter()
        result = function()
        if not self._compare():
            self._drawing.add(code)
            self._spared.discard(code)
        elif time.perf_counter() - began < _QUICK:
            self._spared.add(code)
        return result
