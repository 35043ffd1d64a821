"""From the options of `arfima_fit` to the models that it compares."""

from dataclasses import replace

from mcsim.errors import InputError
from mcsim.methods.framework.tuning import interval
from mcsim.methods.parametric.model import STATIONARY, ArfimaModel, Estimator
from mcsim.methods.parametric.spectrum import ModelSpectrum

_USUAL_BOUNDS = {"whittle": (-0.5, 1.0), "css": (-0.5, 1.5)}
_MOST_FACTORS = 24
MOST_LAGS = 24  # p + q


def _memory_bounds(estimator: Estimator, bounds: tuple[float, ...] | None, difference: int) -> tuple[float, float]:
    """The bounds of d less `difference`, which is the memory that is fitted."""
    if bounds is None:
        lower, upper = _USUAL_BOUNDS.get(estimator, (-STATIONARY, STATIONARY))
        return lower - difference, upper
    lower, upper = (each - difference for each in interval("bounds", bounds))
    if lower < -1.5:
        raise InputError(f"with difference=1 the bounds must start at -0.5 or above, not {bounds[0]:g}.")
    if estimator in _USUAL_BOUNDS:
        return lower, upper
    if upper > 0.5 or lower >= STATIONARY:
        raise InputError(
            f"the exact likelihood needs d below {difference + 0.5}, but bounds={list(bounds)}. "
            f"Lower them, or take {'' if difference else 'difference=1 or '}estimator='css'."
        )
    return lower, min(upper, STATIONARY)


def model_without_lags(
    estimator: Estimator,
    bounds: tuple[float, ...] | None,
    difference: int,
    periods: int | tuple[int, ...] | None,
    omegas: float | tuple[float, ...] | None,
) -> ArfimaModel:
    """Raises if the options do not go together."""
    if periods is not None and omegas is not None:
        raise InputError("give periods or omegas, not both. Among omegas, 0 is the factor (1 - L)^2d.")
    periods = (periods,) if isinstance(periods, int) else periods
    omegas = (omegas,) if isinstance(omegas, float | int) else omegas
    name, factors = ("periods", periods) if omegas is None else ("omegas", omegas)
    if factors is not None and not 1 <= len(set(factors)) == len(factors) <= _MOST_FACTORS:
        raise InputError(f"{name} must list 1 to {_MOST_FACTORS} different values, not {list(factors)}.")
    memory_bounds = _memory_bounds(estimator, bounds, difference)
    model = ArfimaModel(estimator, 0, 0, () if omegas else periods or (1,), omegas or (), memory_bounds)
    if model.periods != (1,) and model.is_exact:
        raise InputError(
            f"the exact likelihood has no seasonal factors. With {name}, take estimator='whittle' or 'css'."
        )
    if model.periods != (1,) and difference:
        raise InputError(f"difference=1 does not go with {name}. Leave it out: estimator='css' allows d up to 1.5.")
    return model


def candidates(model: ArfimaModel, p: range, q: range, regressors: int, T: int, n: int) -> list[ArfimaModel]:
    """The model with each pair of orders, the largest last. Raises unless n of the T rows are enough for that one."""
    models = [replace(model, p=each_p, q=each_q) for each_p in p for each_q in q]
    largest = models[-1]
    if largest.p + largest.q > MOST_LAGS:
        raise InputError(
            f"p + q can be at most {MOST_LAGS}, not {largest.p + largest.q}. Lower the orders, or max_p and max_q."
        )
    needed = max(2 * (largest.size + regressors + 2), 2 * max(model.periods, default=0)) + T - n
    if needed > T:
        raise InputError(
            f"T={T} is too short for p={largest.p} and q={largest.q} with this trend, these regressors and these "
            f"factors, which need {needed} observations. Lower the orders, or max_p and max_q, or raise T."
        )
    if ModelSpectrum.of(model, n).j.size <= largest.size:
        raise InputError(
            f"T={T} is too short: too few frequencies lie between the poles. Take fewer factors, or raise T."
        )
    return models
