"""The short-memory shocks that drive every process."""

import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Annotated, Any, TypeVar

import numpy as np

from mcsim.arrays import Floats
from mcsim.errors import InputError
from mcsim.kernels.filters.difference import autoregress
from mcsim.kernels.filters.shocks import garch
from mcsim.options import Within, checked
from mcsim.processes.distributions import Positive, distribution_of

Coefficient = Annotated[float, Within(-1, 1, open=True)]
Root = Annotated[float, Within(-2, 2)]  # an AR(1) coefficient of a process that starts at zero
Share = Annotated[float, Within(0, 1)]
R = TypeVar("R")
_OF_EVERY_PROCESS = ("dist", "garch_alpha", "garch_beta", "var_ratio")
MOST_GROWTH = 1e10  # the rounding error of an FFT is relative to the largest value
_MOST_VALUES = 200_000_000  # in one sample
_FEW_SERIES = 20


@dataclass(frozen=True, kw_only=True)
class Law:
    """The law of the shocks, before any autoregression.

    `dist` names one of the `distributions`. Without `standardise_t`, a t law has the variance df / (df - 2). Each
    shock then drives its own GARCH(1, 1), which starts at variance 1 `burn` dates earlier. After date floor(tau T)
    the variance is `var_ratio` times as large.
    """

    dist: str | dict = "normal"  # type: ignore[type-arg]
    garch_alpha: Share = 0.0
    garch_beta: Share = 0.0
    var_ratio: Positive = 1.0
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


def _correlate(u: Floats, rho: float) -> None:
    factor = np.linalg.cholesky(rho + (1 - rho) * np.eye(len(u)))
    if len(u) > _FEW_SERIES:  # a column of the factor is constant below the diagonal, so one running sum serves
        before = np.zeros_like(u[0])
        for a in range(len(u)):
            u[a], before = factor[a, a] * u[a] + before, before + factor[-1, a] * u[a]
        return
    for a in range(len(u) - 1, 0, -1):  # last first, so that the series before are still independent
        u[a] *= factor[a, a]
        for b in range(a):
            u[a] += factor[a, b] * u[b]


def check_growth(root: float, dates: int) -> None:
    """Raise if an autoregression with this largest root explodes too fast to be computed."""
    if abs(root) > 1 and dates * math.log(abs(root)) > math.log(MOST_GROWTH):
        raise InputError(
            f"with the autoregressive root {root:.6g}, the series grows over {MOST_GROWTH:g}-fold in {dates:,} dates, "
            "so rounding error would swamp its start. Take a root nearer to 1, or a lower T."
        )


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
    if p * dates > _MOST_VALUES and p > _FEW_SERIES:
        raise InputError(f"{p} series of {dates:,} dates are over {_MOST_VALUES:,} values a sample. Lower p or T.")
    check_growth(phi, dates)
    burn = law.burn if law.garch_alpha else 0  # without alpha the variance stays at 1
    distribution = distribution_of(law.dist)
    u = distribution.draw(rng, (p, reps, burn + dates))
    if rho and reps:  # a run first tries each of its cells with no samples
        _correlate(u, rho)
    if not law.standardise_t and distribution.df and distribution.is_standardised:
        u *= math.sqrt(distribution.df / (distribution.df - 2))
    if law.garch_alpha:
        for series in u:
            garch(series, law.garch_alpha, law.garch_beta)
        u = u[..., burn:].copy()
    if distribution.variance != 1:
        u *= math.sqrt(distribution.variance)
    if law.var_ratio != 1:
        u[..., presample + int(law.tau * (dates - presample) + 1e-9) :] *= np.sqrt(law.var_ratio)
    if phi:
        for series in u:
            autoregress(series, phi)
    return u


def of_size(rng: Any, size: Any, rho: Any, dist: Any, garch_alpha: Any, garch_beta: Any, var_ratio: Any) -> Floats:
    """The shocks that a user asks for, in the shape T, (T, p) or (replications, T, p)."""
    if not isinstance(rng, np.random.Generator):
        raise InputError("the first argument must be a NumPy generator: that of your process, or default_rng(1).")
    shape = checked("size", size if np.ndim(size) else [size], tuple[Annotated[int, Within(1)], ...])
    if not 1 <= len(shape) <= 3:
        raise InputError(f"size must be T, (T, p) or (replications, T, p), not {size}.")
    reps, T, p = (1, *shape, 1)[:3] if len(shape) < 3 else shape
    law = Law(
        dist=dist,
        garch_alpha=checked("garch_alpha", garch_alpha, Share),
        garch_beta=checked("garch_beta", garch_beta, Share),
        var_ratio=checked("var_ratio", var_ratio, Positive),
    )
    return shocks(rng, (p, reps, T), checked("rho", rho, Coefficient), law=law).transpose(1, 2, 0).reshape(shape)
