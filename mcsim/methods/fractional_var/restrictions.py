"""Likelihood ratio tests of restrictions on beta, on the adjustment and on d."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from mcsim.arrays import Floats, Integers
from mcsim.errors import InputError
from mcsim.kernels.fractional_var.profile import RegressionColumns
from mcsim.methods.common.decisions import chi_square
from mcsim.methods.fractional_var import display
from mcsim.methods.fractional_var.estimates import estimate
from mcsim.methods.fractional_var.fit import stacked
from mcsim.methods.fractional_var.lag_order import with_lags
from mcsim.methods.fractional_var.likelihood import Samples, regression_of
from mcsim.methods.fractional_var.search import Maxima, maximise
from mcsim.methods.fractional_var.specification import (
    Bounds,
    Lags,
    Maximum,
    MaxLags,
    Specification,
    Trend,
    Whole,
    check_rank,
)
from mcsim.methods.framework.method import Output, method
from mcsim.methods.framework.tabulated import MOST_SERIES
from mcsim.methods.framework.tuning import Alpha
from mcsim.processes.fractional_var import FcvarParameters, Matrix, Order, Vector, as_matrix
from mcsim.revisions import revision
from mcsim.sampling.batch import Batch

_NEGATIVE = "The restricted fit is the better one, so the two lie on different peaks. Try maximum='global'."


def _basis(name: str, given: Vector | Matrix | None, p: int, rank: int, has_rho: bool = False) -> Floats:
    """The checked basis, by default the identity. Unless it has a row for rho, rho stays free."""
    if given is None:
        return np.eye(p + has_rho)
    basis = as_matrix(name, given)
    rows, columns = basis.shape
    if rows not in (p, p + has_rho):
        raise InputError(f"{name} must have one row for each of the {p} series, not {rows} x {columns} entries.")
    if columns < max(rank, 1):
        raise InputError(f"{name} must have at least rank={rank} columns, not {columns}. Add some, or lower the rank.")
    if np.linalg.matrix_rank(basis) < columns:
        raise InputError(f"the {columns} columns of {name} are linearly dependent. Drop those that the others span.")
    if rows < p + has_rho:
        basis = np.pad(basis, (0, 1))
        basis[-1, -1] = 1
    return basis


def _under_null(specification: Specification, null_d: float | None) -> Specification:
    if null_d is None:
        return specification
    if specification.d is not None:
        raise InputError("null_d is tested against an estimated d, so d cannot be known as well. Leave out d.")
    if not specification.bounds[0] <= null_d <= specification.bounds[1]:
        raise InputError(f"null_d={null_d:g} is outside the bounds {list(specification.bounds)}. Widen them.")
    return replace(specification, d=null_d)


class _Comparison(NamedTuple):
    """The fits of one model, without the restrictions and with them."""

    samples: Samples
    orders: Integers
    free: Maxima
    regression: RegressionColumns
    restricted: Maxima

    def values(self) -> dict[str, Any]:
        free, restricted = self.free.loglik[:, 0], self.restricted.loglik[:, 0]
        estimates = {"lags": self.orders[:, 0], "d": self.restricted.d[:, 0], "b": self.restricted.b[:, 0]}
        return {"statistic": 2 * (free - restricted), **estimates, "loglik": restricted, "unrestricted_loglik": free}

    def warnings(self) -> dict[str, Any]:
        return {message: each | self.restricted.warnings[message] for message, each in self.free.warnings.items()}

    def estimate(self, row: int, rank: int, H: Floats) -> FcvarParameters:
        d, b = self.restricted.d[row, 0], self.restricted.b[row, 0]
        return estimate(self.samples, self.regression, (row, self.orders[row, 0], rank), d, b, H)


def _models(given: Specification, lags: Lags, max_lags: int, tests_d: bool) -> list[tuple[Specification, Lags]]:
    """The models in all of which the null must be rejected. A drift or a weak lag that is left out passes for d."""
    if not tests_d or lags != "bic":
        return [(given, lags)]
    drifting = [] if given.drift or given.trend == "restricted" else [replace(given, drift=True)]
    orders: list[Lags] = ["bic", 1] if max_lags else ["bic"]
    return [(each, order) for each in (given, *drifting) for order in orders]


def _of_chosen(of_each: list[dict[str, Any]], chosen: Integers) -> dict[str, Any]:
    """For each sample, the entries of its chosen model."""
    return {name: np.choose(chosen, [each[name] for each in of_each]) for name in of_each[0]}


@method(series=(2, MOST_SERIES), hypotheses=("the restrictions hold", "some of them do not"))
@revision(2)
def fcvar_restriction(
    batch: Batch,
    *,
    rank: Whole = 1,
    lags: Lags = "bic",
    max_lags: MaxLags = 3,
    beta_basis: Vector | Matrix | None = None,
    adjustment_basis: Vector | Matrix | None = None,
    null_d: Order | None = None,
    equal: bool = True,
    bounds: Bounds = (0.1, 2.0),
    d: Order | None = None,
    trend: Trend = "constant",
    drift: bool = False,
    initial: Whole = 0,
    maximum: Maximum = None,
    alpha: Alpha = 0.05,
) -> Output:
    """Likelihood ratio test of restrictions on a fractionally cointegrated VAR (Johansen and Nielsen 2012).

    Null: beta = H phi, adjustment = A psi and d = `null_d`, for those that are given. H is `beta_basis` and A is
    `adjustment_basis`: a row for each series and at least `rank` columns, or a plain list for one column. So
    H = [1, -1] tests that y - x is the relation, and A = [1, 0] that x does not adjust. With `trend="restricted"`, rho
    is free unless H has a last row for it. `fcvar` has the model and its options.

    d, b and mu are estimated again under the null. The statistic is chi-square, with rank (rows - columns) degrees of
    freedom for each basis and one for null_d. A drift or autocorrelation that the model lacks passes for another d. So
    with `null_d` and lags by BIC the test is also made with one lag, and with a drift, and the least statistic counts.
    Returns the test, df, unrestricted_loglik, and the restricted model's lags, drift, loglik, d, b, beta, rho,
    adjustment and pi.
    """
    specification, p = Specification(equal, bounds, d, trend, drift, initial, maximum), batch.p
    check_rank(batch, rank)
    H = _basis("beta_basis", beta_basis, p, rank, has_rho=trend == "restricted")
    A = _basis("adjustment_basis", adjustment_basis, p, rank)
    df = rank * (len(H) - H.shape[1] + p - A.shape[1]) + (null_d is not None)
    if not df:
        raise InputError(
            "nothing is restricted. Give null_d, or at a rank above 0 a beta_basis or an adjustment_basis with fewer "
            "columns than rows."
        )

    def compare(model: Specification, order: Lags) -> _Comparison:
        samples, orders, most_lags = with_lags(batch, model, order, max_lags)
        free = maximise(samples, model, regression_of(samples, model, most_lags), orders, np.array(rank))
        scale = np.pad(samples.scale, ((0, 0), (0, len(H) - p)), constant_values=1)[..., None]
        null = _under_null(model, null_d)
        regression = regression_of(samples, null, most_lags, H * scale, A / scale[:, :p])
        restricted = maximise(samples, null, regression, orders, np.array(rank))
        return _Comparison(samples, orders, free, regression, restricted)

    models = _models(specification, lags, max_lags, tests_d=null_d is not None)
    compared = [compare(*model) for model in models]
    found = [each.values() | {"drift": model.drift} for each, (model, _) in zip(compared, models, strict=True)]
    chosen = np.nan_to_num([each["statistic"] for each in found], nan=np.inf, neginf=np.inf).argmin(axis=0)
    values, warnings = _of_chosen(found, chosen), _of_chosen([each.warnings() for each in compared], chosen)

    shapes = {"beta": (p, rank), "rho": (rank,), "adjustment": (p, rank), "pi": (p, p)}
    estimates = (compared[model].estimate(row, rank, H) for row, model in enumerate(chosen))
    fits = [{name: getattr(each, name) for name in shapes} for each in estimates]
    statistic = values["statistic"]
    values = chi_square(statistic, df, alpha) | values | stacked(fits, shapes)
    details = {"table": display.coefficients(batch.labels, fits[0])} if batch.reps == 1 else {}
    return Output(values, warnings=warnings | {_NEGATIVE: statistic < -1e-6}, details=details)
