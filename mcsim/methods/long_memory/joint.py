"""The memories of several series, estimated together."""

import numpy as np

from mcsim.arrays import Complexes, Floats, Integers, Mask
from mcsim.methods.common import fits, newton, transforms
from mcsim.methods.common.decisions import chi_square
from mcsim.methods.framework.method import Output, method
from mcsim.methods.framework.tuning import Alpha, Bandwidth, Exponent, bandwidth
from mcsim.methods.long_memory.trends import TrendIfAny, levelled, shows_trend
from mcsim.sampling.batch import Batch, Series

_DIFFERENCED_ABOVE = 0.75  # from where the local Whittle estimate is no longer normal
_NONSTATIONARY = "A d is above 1/2, and the theory is for stationary series. Compare equal_d."


class JointWhittle:
    """The local Whittle objective of Shimotsu (2007), in d and then in the slopes of y on x, if there are any."""

    def __init__(self, w: Complexes, T: int, phase: bool = True) -> None:
        """w is (replications, p, m). Without the `phase` it is the objective of Lobato (1999)."""
        self.w, (_, self.p, self.m) = w, w.shape
        self.exponent = transforms.centred_logs(self.m) + 0.5j * phase * (np.pi - transforms.frequencies(T, self.m))
        self._angle_step = -np.pi * phase / T

    def parts(self, x: Floats, rows: Integers) -> tuple[Complexes, Floats, Complexes]:
        """v, G = mean Re(v v*), and the derivatives of v_y in the slopes."""
        w, d, beta = self.w[rows], x[:, : self.p], x[:, self.p :]
        filters = self._filters(d[..., None])
        in_slopes = -filters[:, :1] * w[:, 1 : 1 + beta.shape[1]]
        v = filters * w
        v[:, 0] += np.sum(beta[..., None] * in_slopes, axis=1)
        return v, self._products(v, v), in_slopes

    def _filters(self, d: Floats) -> Complexes:
        """exp(d exponent). The angles are evenly spaced, so products can replace the slow complex exponentials."""
        turns = np.repeat(np.exp(1j * d * self._angle_step), self.m, axis=-1)
        turns[..., :1] = np.exp(1j * d * self.exponent[0].imag)
        return np.exp(d * self.exponent.real) * turns.cumprod(axis=-1)

    def _products(self, u: Complexes, v: Complexes) -> Floats:
        return u.view(np.float64) @ v.view(np.float64).mT / self.m

    def __call__(self, x: Floats, rows: Integers) -> tuple[Floats, Floats, Floats]:
        """log det G, with its gradient and Hessian. Parameter k moves only the series `moved[k]`."""
        v, G, in_slopes = self.parts(x, rows)
        k, p = np.arange(x.shape[1]), self.p
        moved = np.where(k < p, k, 0)
        inverse = np.linalg.inv(G)
        changes = np.concatenate([self.exponent * v, in_slopes], axis=1)
        C = self._products(changes, v)
        A = (C @ inverse)[..., moved]
        hessian = inverse[:, moved][..., moved] * (self._products(changes, changes) - C @ inverse @ C.mT) - A * A.mT
        # The second derivatives of v: each parameter with the d of the series that it moves.
        second = (self._products(self.exponent * changes, v) @ inverse)[:, k, moved]
        hessian[:, k, moved] += second
        hessian[:, 0, p:] += second[:, p:]
        return np.linalg.slogdet(G).logabsdet, 2 * A[:, k, k], 2 * hessian

    def scores(self, x: Floats) -> Floats:
        """The terms of the score in d, summed over the series. Their phase terms then cancel."""
        v, G, _ = self.parts(x, np.arange(len(x)))
        z = np.sum(v * (np.linalg.inv(G) @ v.conj()), axis=1)
        return self.exponent.real * (z.real - self.p)


def _made_stationary(batch: Batch, trend: TrendIfAny, m: int) -> tuple[list[Series], Mask, Mask]:
    """The series, and where they lost a trend and were differenced. Each moves d, so it is done to all or none."""
    shown = np.logical_or.reduce([shows_trend(series) for series in batch.series])
    columns = [levelled(series, trend, lambda _: shown) for series in batch.series]
    rows = np.min([fits.lw_fit(each.series, m) for each in columns], axis=0) > _DIFFERENCED_ABOVE
    return [_differenced(each.series, rows) if rows.any() else each.series for each in columns], columns[0].sloped, rows


def _differenced(series: Series, rows: Mask) -> Series:
    """The first change, which is unknown, is taken to be the mean of the others."""
    values, changes = series.values.copy(), np.diff(series.values[rows])
    values[rows] = np.column_stack([changes.mean(axis=1), changes])
    return Series(values)


@method(estimate="d", hypotheses=("all series have the same memory", "their memories differ"))
def mlw(
    batch: Batch,
    *,
    m: Bandwidth = None,
    delta_m: Exponent = 0.65,
    phase: bool = True,
    trend: TrendIfAny = None,
    alpha: Alpha = 0.05,
) -> Output:
    """Multivariate local Whittle estimate of the memories (Shimotsu 2007), and the Wald test that they are equal.

    Null: d_1 = ... = d_p. Alternative: they differ. The series must be stationary and not cointegrated; otherwise use
    `equal_d`. It gains on `lw` as far as they are correlated.

    With v_a(j) = w_a(j) lambda_j^d_a exp(i d_a (pi - lambda_j) / 2) and G = mean Re(v v*) over j = 1..m, d minimises
    log det G - 2 sum(d) mean(log lambda_j). `phase=False` drops the exponential, which is Lobato's (1999) criterion.
    With Q = G o G^-1 and nu_j the centred log j, the inverse of the covariance is
    2 sum(nu_j^2) (Q + I) + 2 sum(((pi - lambda_j) / 2)^2) (Q - I). The statistic is compared with chi2(p - 1).

    `m` is by default floor(T^delta_m). A linear `trend` is first removed from all series if any shows one, or as you
    say. If every `lw` estimate is above 0.75, d is 1 plus that of the differences.
    Returns the test, df, d, se, covariance, correlation (G at a unit diagonal), detrended and m.
    """
    p, m = batch.p, bandwidth(batch.T, m, delta_m, least=batch.p + 2)
    columns, detrended, differenced = _made_stationary(batch, trend, m)
    w = np.stack([transforms.fourier(x, 1, m) / np.sqrt(transforms.moments(x)[2])[:, None] for x in columns], axis=1)
    objective = JointWhittle(w, batch.T, phase)
    d, _ = newton.minimise(objective, np.column_stack([fits.lw_fit(x, m) for x in columns]), *fits.LW_BOUNDS)
    G = objective.parts(d, np.arange(batch.reps))[1]
    Q, identity, (nu, angle) = G * np.linalg.inv(G), np.eye(p), (objective.exponent.real, objective.exponent.imag)
    covariance = np.linalg.inv(2 * (nu @ nu) * (Q + identity) + 2 * (angle @ angle) * (Q - identity))
    S = identity[:-1] - identity[-1]
    gaps = d @ S.T
    test = chi_square(np.vecdot(gaps, fits.solve(S @ covariance @ S.T, gaps)), p - 1, alpha)
    warnings = {message: at.sum(axis=1) > 0 for message, at in fits.at_bound(d, fits.LW_BOUNDS).items()}
    d += differenced[:, None]
    values = {"d": d, "se": np.sqrt(np.diagonal(covariance, axis1=1, axis2=2)), "covariance": covariance}
    values |= {"correlation": transforms.unit_diagonal(G), "detrended": detrended}
    return Output({**test, **values, "m": m}, warnings=warnings | {_NONSTATIONARY: d.max(axis=1) > 0.5})
