"""The laws that `dist` names. Unless asked otherwise, each has mean 0 and variance 1, independently in every series."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Annotated, Any, Self

import numpy as np

from mcsim.arrays import Floats
from mcsim.errors import InputError, unknown
from mcsim.kernels.normals import chisquare, standard_normal
from mcsim.options import Within, checked
from mcsim.revisions import revision

Shape = tuple[int, ...]
Positive = Annotated[float, Within(0, open=True)]
SCALING_KEYS = ("variance", "standardise", "shared_scale")  # these leave a seed its random numbers
_SHORT: dict[str, Callable[[np.random.Generator, Shape], Floats]] = {
    "normal": standard_normal,
    "chi2": lambda rng, shape: (standard_normal(rng, shape) ** 2 - 1) / math.sqrt(2),
    "uniform": lambda rng, shape: rng.uniform(-math.sqrt(3), math.sqrt(3), shape),
}


@dataclass(frozen=True)
class Distribution:
    """`draw(rng, (p, reps, dates))` gives the innovations. After any GARCH they are scaled to the `variance`."""

    draw: Callable[[np.random.Generator, Shape], Floats]
    is_standardised: bool = True
    variance: float = 1.0
    df: float | None = None  # of a t law


class PreparedLaw(dict[str, Any]):
    """A value of `dist` that names a function or a file, together with the distribution that was found for it."""

    distribution: Distribution

    def __deepcopy__(self, memo: Any) -> Self:
        """A user's process gets a copy in every replication, which need not copy a series."""
        copy = type(self)(self)
        copy.distribution = self.distribution
        return copy


def _student(rng: np.random.Generator, shape: Shape, df: float, is_shared: bool, is_standardised: bool) -> Floats:
    scale = df - 2 if is_standardised else df
    if df <= 3 and not is_shared:  # these are rare, and a seed has always drawn t3 in this way
        return rng.standard_t(df, shape) * math.sqrt(scale / df)
    u, size = standard_normal(rng, shape), shape[1:] if is_shared else shape
    u *= np.sqrt(scale / (chisquare(rng, df, size) if df > 2 else rng.chisquare(df, size)))
    return u


def _no_variance(name: str) -> InputError:
    return InputError(
        f"this law has no finite variance, so it cannot have the variance 1. To draw it as it is, write "
        f"{{name: {name}, standardise: false}}, with any shapes."
    )


def _of_scipy(name: str, shapes: dict[str, float], is_standardised: bool) -> Callable[..., Floats]:
    from scipy import stats

    laws = {key: each for key, each in vars(stats).items() if isinstance(each, stats.rv_continuous)}
    if name not in laws:
        hint = unknown("law", name, [*_SHORT, "t3", "t5", "t8", *laws])
        nearest = "".join(re.findall(r" Did you mean .*?\?", str(hint)))
        raise InputError(
            f"unknown law '{name}'.{nearest} Choose normal, chi2, uniform, a t law such as t8, or a continuous "
            "distribution of scipy.stats."
        )
    needed = re.findall(r"\w+", laws[name].shapes or "")
    if not set(needed) <= shapes.keys() <= {*needed, "loc", "scale"}:
        example = ", ".join([f"name: {name}", *(f"{shape}: ..." for shape in needed)])
        raise InputError(f"{name} has the shapes {', '.join(needed) or '(none)'}. Write it as {{{example}}}.")
    with np.errstate(all="ignore"):
        law = laws[name](**shapes)
        if np.isnan(law.support()).any():
            raise InputError(f"{shapes} is outside the range of {name}. See scipy.stats.{name}.")
        mean, variance = law.stats("mv") if is_standardised else (0.0, 1.0)
    if not 0 < variance < math.inf:
        raise _no_variance(name)
    return lambda rng, shape: (law.rvs(shape, random_state=rng) - mean) / math.sqrt(variance)


@lru_cache(maxsize=256)
def _named(name: str, variance: float, is_standardised: bool, is_shared: bool, /, **shapes: float) -> Distribution:
    if (match := re.fullmatch(r"t(\d+(?:\.\d+)?)", name)) and not shapes:
        df = checked("the degrees of freedom", float(match[1]), Positive)
    else:
        df = checked("df", shapes["df"], Positive) if name == "t" and shapes.keys() == {"df"} else None
    if df:
        if is_standardised and df <= 2:
            raise _no_variance(name)
        draw = partial(_student, df=df, is_shared=is_shared, is_standardised=is_standardised)
        return Distribution(draw, is_standardised, variance, df)
    if is_shared:
        raise InputError(f"shared_scale makes a t law multivariate, and {name} is none. Leave it out.")
    if name in _SHORT and not shapes and is_standardised:
        return Distribution(_SHORT[name], True, variance)
    return Distribution(
        _of_scipy("norm" if name == "normal" else name, shapes, is_standardised), is_standardised, variance
    )


def _scaling(dist: Mapping[str, Any]) -> tuple[float, bool]:
    is_standardised = checked("standardise", dist.get("standardise", True), bool)
    if not is_standardised and "variance" in dist:
        raise InputError("a law with a `variance` is standardised first. Leave out one of the two keys.")
    return checked("variance", dist.get("variance", 1), Positive), is_standardised


def _resampled(rng: np.random.Generator, shape: Shape, values: Floats) -> Floats:
    return values[rng.integers(values.size, size=shape)]


def resampling(values: Floats, dist: Mapping[str, Any]) -> Distribution:
    """Independent draws from a series."""
    for key in dist.keys() - {"resample", "column", "variance", "standardise"}:
        raise unknown("key", key, ("resample", "column", "variance", "standardise"))
    variance, is_standardised = _scaling(dist)
    if values.ndim != 1 or values.size < 2 or not np.isfinite(values).all() or not np.ptp(values):
        raise InputError("resample needs one series of finite numbers that are not all the same.")
    pool = (values - values.mean()) / values.std() if is_standardised else values
    return Distribution(partial(_resampled, values=pool), is_standardised, variance)


@revision(2)
def distribution_of(dist: str | Mapping[str, Any]) -> Distribution:
    """That of a name, of a mapping with a `name`, or of a prepared law.

    The revision is that of all laws but the normal. It stands for the revisions of the processes that draw from them.
    """
    if isinstance(dist, PreparedLaw):
        return dist.distribution
    if isinstance(dist, str):
        return _named(dist, 1.0, True, False)
    if "name" not in dist:
        raise InputError("a law needs one of the keys name, _target_ and resample, as in {name: skewnorm, a: 4}.")
    shapes = {str(key): checked(key, value, float) for key, value in dist.items() if key not in ("name", *SCALING_KEYS)}
    is_shared = checked("shared_scale", dist.get("shared_scale", False), bool)
    return _named(checked("name", dist["name"], str), *_scaling(dist), is_shared, **shapes)
