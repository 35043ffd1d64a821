"""The short-memory shocks that drive every process."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Annotated, Any, Literal, TypeVar

import numpy as np

from mcsim.arrays import Floats
from mcsim.errors import InputError
from mcsim.kernels.filters.difference import autoregress
from mcsim.kernels.filters.shocks import garch
from mcsim.kernels.normals import chisquare, standard_normal
from mcsim.options import Within

Coefficient = Annotated[float, Within(-1, 1, open=True)]
Share = Annotated[float, Within(0, 1)]
R = TypeVar("R")
_OF_EVERY_PROCESS = ("dist", "garch_alpha", "garch_beta", "var_ratio")


@dataclass(frozen=True, kw_only=True)
class Law:
    """The law of the shocks, before any autoregression.

    `dist` is N(0, 1), Student's t(3), chi2(1) - 1, uniform on [-3, 3], or t5: one chi2(5) draw a date scales all
    the normal shocks, to variance 1, or to 5/3 without `standardise_t`. Each shock then drives its own GARCH(1, 1),
    which starts at variance 1 `burn` dates earlier. After date floor(tau T) the variance is `var_ratio` times as large.
    """

    dist: Literal["normal", "t3", "t5", "chi2", "uniform"] = "normal"
    garch_alpha: Share = 0.0
    garch_beta: Share = 0.0
    var_ratio: Annotated[float, Within(0, open=True)] = 1.0
    standardise_t: bool = True
    burn: int = 50
    tau: float = 0.5

    @property
    def parameters(self) -> dict[str, Any]:
        """As another process takes it."""
        return {name: getattr(self, name) for name in _OF_EVERY_PROCESS}


GAUSSIAN = Law()


def with_law(process: Callable[..., R]) -> Callable[..., R]:
    """Offer `dist`, `garch_alpha`, `garch_beta` and `var_ratio` as parameters, in place of the process's `law`."""

    @wraps(process)
    def draw(*arguments: Any, **parameters: Any) -> R:
        law = Law(**{name: parameters.pop(name) for name in _OF_EVERY_PROCESS if name in parameters})
        return process(*arguments, law=law, **parameters)

    signature, of_law = inspect.signature(process), inspect.signature(Law).parameters
    own = [each for each in signature.parameters.values() if each.name != "law"]
    draw.__dict__["__signature__"] = signature.replace(parameters=own + [of_law[name] for name in _OF_EVERY_PROCESS])
    return draw


def _innovations(rng: np.random.Generator, shape: tuple[int, ...], dist: str) -> Floats:
    if dist == "t3":
        return rng.standard_t(3, shape)
    if dist == "uniform":
        return rng.uniform(-3, 3, shape)
    normal = standard_normal(rng, shape)
    return normal**2 - 1 if dist == "chi2" else normal


def _correlate(u: Floats, rho: float) -> None:
    factor = np.linalg.cholesky(rho + (1 - rho) * np.eye(len(u)))
    for a in range(len(u) - 1, 0, -1):  # last first, so that the series before are still independent
        u[a] *= factor[a, a]
        for before in range(a):
            u[a] += factor[a, before] * u[before]


def shocks(
    rng: np.random.Generator,
    shape: tuple[int, int, int],
    rho: float = 0.0,
    phi: float = 0.0,
    law: Law = GAUSSIAN,
    presample: int = 0,
) -> Floats:
    """u (p, reps, dates) from the law, with every correlation rho; then u_t <- phi u_(t-1) + u_t.

    The first `presample` dates come before the sample, in which the break in variance lies.
    """
    p, reps, dates = shape
    if 1 + (p - 1) * rho < 1e-12:
        raise InputError(f"rho must be above {-1 / (p - 1):.4g} for {p} equally correlated series, not {rho}.")
    if (persistence := law.garch_alpha + law.garch_beta) >= 1:
        raise InputError(f"garch_alpha + garch_beta must be below 1 for the variance to exist, not {persistence:g}.")
    burn = law.burn if law.garch_alpha else 0  # without alpha the variance stays at 1
    u = _innovations(rng, (p, reps, burn + dates), law.dist)
    if rho:
        _correlate(u, rho)
    if law.dist == "t5":
        u *= np.sqrt((3 if law.standardise_t else 5) / chisquare(rng, 5, u.shape[1:]))
    if law.garch_alpha:
        # The recursion needs innovations of variance 1, or the variance might not exist.
        scale = {"t3": 3.0, "chi2": 2.0, "uniform": 3.0}.get(law.dist, 1.0) ** 0.5
        if scale != 1:
            u /= scale
        for series in u:
            garch(series, law.garch_alpha, law.garch_beta)
        u = scale * u[..., burn:]
    if law.var_ratio != 1:
        u[..., presample + int(law.tau * (dates - presample) + 1e-9) :] *= np.sqrt(law.var_ratio)
    if phi:
        for series in u:
            autoregress(series, phi)
    return u
