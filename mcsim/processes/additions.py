"""What `dgp.add` puts on top of any process. Each is `f(rng, x, *, options) -> array`, where x is (p, reps, T)."""

from typing import Annotated

import numpy as np

from mcsim.arrays import Floats
from mcsim.errors import InputError
from mcsim.options import Within, for_each_series
from mcsim.processes.shocks import Share

Size = Annotated[float, Within(0)]


def _by_series(name: str, value: float | tuple[float, ...], x: Floats) -> Floats:
    return np.array(for_each_series(name, value, len(x)))[:, None, None]


def noise(rng: np.random.Generator, x: Floats, *, sd: Size | tuple[Size, ...] = 1.0) -> Floats:
    """Independent normal errors of measurement.

    `sd` is their standard deviation, or a list of one for each series.
    """
    return x + _by_series("sd", sd, x) * rng.standard_normal(x.shape)


def level_shifts(
    rng: np.random.Generator,
    x: Floats,
    *,
    shifts: Size = 5.0,
    size: Size = 1.0,
    reset: bool = False,
    common: bool = True,
) -> Floats:
    """A level that starts at 0 and jumps at random dates.

    Each date has a jump with probability `shifts` / T. The level then gains `size` times a standard normal, or with
    `reset` becomes that. With `common` all series share one level.
    """
    p, reps, T = x.shape
    if shifts > T:
        raise InputError(f"shifts is the expected number of them, so it must be at most T={T}, not {shifts:g}.")
    shape = (1 if common else p, reps, T)
    jumps = rng.random(shape) < shifts / T
    steps = np.where(jumps, size * rng.standard_normal(shape), 0.0)
    if not reset:
        return x + steps.cumsum(axis=2)
    latest = np.maximum.accumulate(np.where(jumps, np.arange(T), 0), axis=2)
    return x + np.take_along_axis(steps, latest, axis=2)


def trend(
    rng: np.random.Generator,
    x: Floats,
    *,
    slope: float | tuple[float, ...] = 1.0,
    intercept: float | tuple[float, ...] = 0.0,
    curvature: float | tuple[float, ...] = 0.0,
) -> Floats:
    """A linear or quadratic trend.

    It is intercept + slope t + curvature t^2 at t = 1..T. Each is one number, or a list of one for each series.
    """
    t = np.arange(1, x.shape[2] + 1)
    slopes = _by_series("slope", slope, x) + _by_series("curvature", curvature, x) * t
    return x + (_by_series("intercept", intercept, x) + slopes * t)


def scale(rng: np.random.Generator, x: Floats, *, factor: Size | tuple[Size, ...] = 1.0) -> Floats:
    """Other units.

    The series are multiplied by `factor`, which may be a list of one for each.
    """
    return x * _by_series("factor", factor, x)


def outliers(rng: np.random.Generator, x: Floats, *, share: Share = 0.01, size: Size = 5.0) -> Floats:
    """Additive outliers.

    Each value of each series is one with probability `share`, and then moves up or down by `size`.
    """
    chance = rng.random(x.shape)
    return x + np.where(chance < share, np.where(chance < share / 2, size, -size), 0.0)


ADDITIONS = {each.__name__: each for each in (level_shifts, noise, outliers, scale, trend)}
