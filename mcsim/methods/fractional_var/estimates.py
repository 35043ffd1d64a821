"""One sample's parameters at the d and b that the search found, and their standard errors."""

import numpy as np

from mcsim.arrays import Floats
from mcsim.kernels.fractional_var.profile import RegressionColumns, concentrate
from mcsim.methods.fractional_var.likelihood import Samples, regression_of
from mcsim.methods.fractional_var.specification import Specification
from mcsim.processes.fractional_var import FcvarParameters

_MEMORY_STEP, _LEVEL_STEP = 1e-4, 1e-2  # of the central differences, on data of unit scale
_FLAT = 1e-6  # a curvature in mu that is no more than rounding error


def _pivots(basis: Floats, rank: int) -> list[int]:
    """The first rows of beta that can be the identity."""
    rows: list[int] = []
    for row in range(len(basis)):
        if len(rows) < rank and np.linalg.matrix_rank(basis[[*rows, row]]) > len(rows):
            rows.append(row)
    return rows


def estimate(
    samples: Samples,
    regression: RegressionColumns,
    model: tuple[int, int, int],
    d: float,
    b: float,
    beta_basis: Floats | None = None,
) -> FcvarParameters:
    """The model (sample, lags, rank) in the data's own units."""
    (sample, lags, rank), p = model, regression.p
    M = samples.moments(sample, d, b, lags, regression.initial)
    _, mu, E = (
        each[..., 0] for each in concentrate(M[None], np.array([0]), regression, np.array([sample]), lags, rank)
    )
    # E x_t is the residual e_t = Z0 - Pi Z1 - ..., times the inverse of a square root of Omega.
    weights = E @ regression.select[sample, -E.shape[1] :, : len(M)]
    root = np.linalg.inv(weights[:, p + 2 : 2 * p + 2])
    coefficients = -root @ weights
    blocks = coefficients[:, 1:].reshape(p, lags + 2, p + 1).swapaxes(0, 1)

    pivots = list(range(rank)) if beta_basis is None else _pivots(beta_basis, rank)
    adjustment = blocks[0][:, pivots]
    beta = np.linalg.lstsq(adjustment, blocks[0])[0].T  # its last row is rho
    beta[pivots] = np.eye(rank)

    scale = samples.scale[sample]
    rows, with_ones = scale[:, None], np.append(scale, 1)
    beta *= with_ones[pivots] / with_ones[:, None]
    return FcvarParameters(
        d,
        b,
        adjustment=adjustment * rows / with_ones[pivots],
        beta=beta[:p] + 0.0,  # which is never -0
        gamma=blocks[2:, :, :p] * rows / scale,
        omega=root @ root.T * np.outer(scale, scale),
        mu=samples.origin[sample] + (scale * mu if mu.size else 0),
        rho=beta[p] + 0.0,
        xi=coefficients[:, 0] * scale + 0.0,
    )


def _free_steps(specification: Specification, fit: FcvarParameters) -> Floats:
    """A step in (d, b, mu) for each of them that is estimated."""
    p, rank = fit.beta.shape
    steps = np.diag([_MEMORY_STEP] * 2 + [_LEVEL_STEP] * p)
    is_tied = bool(specification.is_tied(np.array(len(fit.gamma)), np.array(rank)))
    steps[0, 1] = _MEMORY_STEP * is_tied
    return steps[[specification.d is None, not is_tied] + [specification.trend == "constant"] * p]


def _least_squares(sample: Samples, regression: RegressionColumns, points: Floats) -> tuple[Floats, Floats, Floats]:
    """At each point (d, b, mu): the moments of the regressors, the coefficients (regressors, p), and Omega."""
    p, select, loadings = regression.p, regression.select[0], regression.loadings[0]
    memories, which = np.unique(points[:, 0] + 1j * points[:, 1], return_inverse=True)
    M = np.array([sample.moments(0, at.real, at.imag, regression.lags, regression.initial) for at in memories])
    shifts = points[:, 2 : 2 + loadings.shape[1]] @ loadings.T
    columns = select - shifts[..., None] * np.eye(select.shape[1])[regression.ones]
    S = columns @ M[which] @ columns.swapaxes(1, 2)
    coefficients = np.linalg.solve(S[:, :-p, :-p], S[:, :-p, -p:])
    return S[:, :-p, :-p], coefficients, S[:, -p:, -p:] - S[:, -p:, :-p] @ coefficients


def standard_errors(sample: Samples, specification: Specification, fit: FcvarParameters) -> dict[str, Floats]:
    """From the inverse Hessian of -n/2 log det Omega with beta and rho fixed, or NaN if that is no maximum.

    The other coefficients are least squares given d, b and mu. So only those few need central differences, and the
    coefficients' variance is that of least squares plus what they inherit from them.
    """
    (p, rank), lags, scale = fit.beta.shape, len(fit.gamma), sample.scale[0]
    beta = np.vstack([fit.beta * scale[:, None], fit.rho])
    regression = regression_of(sample, specification, lags, beta_basis=beta[None])
    steps = _free_steps(specification, fit)
    free = len(steps)
    corners = np.array([i * steps[:, None] + j * steps for i, j in ((1, 1), (1, -1), (-1, 1), (-1, -1))])
    centre = np.concatenate([[fit.d, fit.b], (fit.mu - sample.origin[0]) / scale])
    points = centre + np.vstack([corners.reshape(-1, 2 + p), np.zeros(2 + p)])
    products, coefficients, omega = _least_squares(sample, regression, points)

    # Until the last lines, the unit of each free parameter is its step.
    losses = regression.n / 2 * np.linalg.slogdet(omega[:-1])[1].reshape(4, free, free)
    flat = np.diag(_FLAT * np.sum(steps[:, 2:] ** 2, axis=1))
    curvatures, directions = np.linalg.eigh((losses[0] - losses[1] - losses[2] + losses[3]) / 4 + flat)
    root = directions / np.sqrt(curvatures)  # of their covariance
    at_corners, diagonal = coefficients[:-1].reshape(4, free, free, *coefficients.shape[1:]), np.arange(free)
    slopes = (at_corners[0] - at_corners[3])[diagonal, diagonal] / 4
    own = np.outer(np.linalg.inv(products[-1]).diagonal(), omega[-1].diagonal()) / regression.n
    of_coefficients = np.sqrt(own + np.sum(np.tensordot(root.T, slopes, 1) ** 2, axis=0)).T * scale[:, None]
    of_free = np.linalg.norm(root.T @ steps, axis=0)

    of_lags = of_coefficients[:, : lags * p].reshape(p, lags, p).swapaxes(0, 1)[::-1]
    errors = {
        "d": of_free[0],
        "b": of_free[1],
        "mu": np.where(of_free[2:] ** 2 < 0.01 / _FLAT, of_free[2:] * scale, np.nan),
        "adjustment": of_coefficients[:, of_coefficients.shape[1] - rank :],
        "gamma": of_lags / scale,
        "xi": of_coefficients[:, lags * p] if specification.drift else np.zeros(p),
    }
    return {name: np.asarray(value) for name, value in errors.items()}
