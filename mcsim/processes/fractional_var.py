"""The fractionally cointegrated VAR (Johansen 2008), which `methods.fractional_var` fits."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, Any

import numpy as np
from scipy import fft

from mcsim.arrays import Complexes, Floats
from mcsim.errors import InputError
from mcsim.kernels.filters.difference import fractional_weights
from mcsim.options import Within, for_each_series
from mcsim.processes.shocks import Law, shocks, with_law

Order = Annotated[float, Within(0.01, 2)]
Vector = tuple[float, ...]
Matrix = tuple[Vector, ...]


def as_matrix(name: str, rows: Vector | Matrix) -> Floats:
    """A list of rows, or a plain list as one column."""
    if not rows or len({np.shape(row) for row in rows}) > 1:
        raise InputError(f"{name} needs one row for each series, all of one length, as in [[1], [-1]].")
    matrix = np.array(rows)
    return matrix[:, None] if matrix.ndim == 1 else matrix


def convolve(weights: Floats, x: Floats) -> Floats:
    """sum_j weights_j x_(t-j), from matrices (n, p, p) and (n, p, columns) with the dates first."""
    size = fft.next_fast_len(2 * len(x), real=True)
    return fft.irfft(fft.rfft(weights, size, axis=0) @ fft.rfft(x, size, axis=0), size, axis=0)[: len(x)]


@dataclass(frozen=True)
class FcvarParameters:
    """The parameters of the process `fcvar`. With all three filters in one, it is B(L) (X - mu) = constants + e."""

    d: float
    b: float
    adjustment: Floats
    beta: Floats
    gamma: Floats
    omega: Floats
    mu: Floats
    rho: Floats
    xi: Floats

    @property
    def pi(self) -> Floats:
        return self.adjustment @ self.beta.T

    def filters(self, n: int) -> tuple[Floats, Floats]:
        """The first n weights B_j as (n, p, p), and the constants as (n, p)."""
        powers = fractional_weights(self.d + self.b * np.arange(-1.0, len(self.gamma) + 1), n)
        of_levels, of_lags = powers[0] - powers[1], powers[1:]
        weights = np.multiply.outer(powers[1], np.eye(len(self.mu))) - np.multiply.outer(of_levels, self.pi)
        for gamma in self.gamma:
            of_lags = of_lags[:-1] - of_lags[1:]  # L_b once more
            weights -= np.multiply.outer(of_lags[0], gamma)
        return weights, self.xi + np.outer(of_levels.cumsum(), self.adjustment @ self.rho)

    def responses(self, n: int) -> Floats:
        """The first n weights of B(L)^-1. Each step of Newton's method doubles the number that are right."""
        unit = np.sqrt(self.omega.diagonal())  # so that the errors can be judged in any units
        weights, inverse = self.filters(n)[0] * unit / unit[:, None], np.eye(unit.size)[None]

        def errors(guess: Floats) -> Floats:
            product = convolve(weights[: len(guess)], guess)
            product[0] -= np.eye(unit.size)
            return product

        with np.errstate(all="ignore"):
            while len(inverse) < n:
                inverse = np.concatenate([inverse, np.zeros_like(inverse)])[:n]
                inverse -= convolve(inverse, errors(inverse))
            is_exact = np.abs(errors(inverse)).max() < 1e-6
        if not is_exact:
            raise InputError(
                f"the model explodes within {n:,} dates, so that rounding error would swamp its start. "
                "Check the signs of adjustment and the size of gamma, or take fewer dates."
            )
        return inverse * unit[:, None] / unit

    def residuals(self, data: Floats) -> Floats:
        """The shocks e (T, p) that give these data."""
        weights, constants = self.filters(len(data))
        return convolve(weights, (data - self.mu)[..., None])[..., 0] - constants

    def roots(self) -> Complexes:
        """The finite roots u of det((1 - u) I - Pi u - sum Gamma_i (1 - u) u^i), the smallest first."""
        p, r = self.beta.shape
        roots = np.append(np.ones(p - r), self._free_roots())
        return roots[np.argsort(np.abs(roots), kind="stable")]

    def _free_roots(self) -> Complexes:
        """Those beside the p - r at 1. They belong to the VAR in L_b of beta'X and the lagged changes."""
        (p, r), k = self.beta.shape, len(self.gamma)
        changes = np.hstack([self.adjustment, *self.gamma])
        rows = [np.eye(r, r + k * p) + self.beta.T @ changes, changes, np.eye(k * p, r + k * p, r)]
        eigenvalues = np.linalg.eigvals(np.vstack(rows)[: r + k * p]).astype(complex)
        return 1 / eigenvalues[np.abs(eigenvalues) > 1e-9]

    def is_stable(self) -> bool:
        """Whether no root but the p - r at 1 is 1 - (1 - z)^b for a z in the unit disc."""
        power = 1 - self._free_roots()  # (1 - z)^b at each root
        angle = np.minimum(np.abs(np.angle(power)) / self.b, np.pi / 2)
        return not np.any((angle < np.pi / 2) & (np.abs(power) <= (2 * np.cos(angle)) ** self.b))


def _square(name: str, rows: Matrix, p: int) -> Floats:
    if [len(row) for row in rows] != [p] * p:
        raise InputError(f"{name} must have {p} rows of {p} numbers, since beta has {p} rows, one for each series.")
    return np.array(rows)


def _checked_model(
    d: float,
    b: float,
    adjustment: Vector | Matrix,
    beta: Vector | Matrix,
    gamma: tuple[Matrix, ...],
    omega: Matrix | None,
    mu: float | Vector,
    rho: Vector,
    xi: float | Vector,
) -> FcvarParameters:
    if b > d:
        raise InputError(f"b must be at most d={d:g}, not {b:g}.")
    alpha, vectors = as_matrix("adjustment", adjustment), as_matrix("beta", beta)
    p, r = vectors.shape
    if alpha.shape != (p, r) or r > p:
        raise InputError(
            "adjustment and beta must both have a row for each of p series, and the same number of columns, at most p. "
            f"They are {alpha.shape[0]} x {alpha.shape[1]} and {p} x {r}."
        )
    if len(rho) not in (0, r):
        raise InputError(f"rho must have one constant for each column of beta, {r}, not {len(rho)}.")
    lagged = np.reshape([_square("each matrix of gamma", each, p) for each in gamma], (-1, p, p))
    covariance = np.eye(p) if omega is None else _square("omega", omega, p)
    means, drifts = (np.array(for_each_series(name, value, p)) for name, value in (("mu", mu), ("xi", xi)))
    return FcvarParameters(d, b, alpha, vectors, lagged, covariance, means, np.array(rho or [0.0] * r), drifts)


@lru_cache(maxsize=4)
def _prepared(T: int, *parameters: Any) -> tuple[Floats, Floats]:
    """The responses to shocks of unit covariance as (T, p, p), and the path without shocks as (T, p, 1)."""
    model = _checked_model(*parameters)
    try:
        factor = np.linalg.cholesky(model.omega)
    except np.linalg.LinAlgError:
        factor = np.full_like(model.omega, np.nan)
    if not np.allclose(factor @ factor.T, model.omega, rtol=1e-6, atol=1e-12 * model.omega.max()):
        raise InputError("omega is a covariance matrix, so it must be symmetric and positive definite.")
    responses = model.responses(T)
    return responses @ factor, model.mu[:, None] + convolve(responses, model.filters(T)[1][..., None])


@with_law
def fcvar(
    rng: np.random.Generator,
    reps: int,
    T: int,
    *,
    d: Order = 1.0,
    b: Order | None = None,
    adjustment: Vector | Matrix = (-0.3, 0.1),
    beta: Vector | Matrix = (1.0, -1.0),
    gamma: tuple[Matrix, ...] = (),
    omega: Matrix | None = None,
    mu: float | Vector = 0.0,
    rho: Vector = (),
    xi: float | Vector = 0.0,
    law: Law,
) -> Floats:
    """D^d Y = adjustment D^(d-b) L_b (beta'Y + rho) + sum_i gamma_i L_b^i D^d Y + xi + e, where Y = X - mu.

    L_b = 1 - D^b, and Y is 0 before the sample. X has the memory d and beta'X has d - b; b is d unless given.
    `adjustment` and `beta` have a row for each series and a column for each relation, or are plain lists if there is
    one. e is the Cholesky factor of `omega` times uncorrelated shocks. A fit of `fcvar` has all these as its `dgp`.
    """
    responses, path = _prepared(T, d, b or d, adjustment, beta, gamma, omega, mu, rho, xi)
    e = shocks(rng, (path.shape[1], reps, T), law=law)
    return (path + convolve(responses, e.transpose(2, 0, 1))).transpose(1, 2, 0)
