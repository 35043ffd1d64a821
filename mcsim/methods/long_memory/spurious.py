"""Tests of true long memory against level shifts and smooth trends, which only look like it."""

from typing import Annotated

import numpy as np

from mcsim.arrays import Floats
from mcsim.errors import InputError
from mcsim.kernels.spectra.fourier import power
from mcsim.kernels.whittle.local import local_whittle
from mcsim.methods.common import fits, newton, transforms
from mcsim.methods.framework.method import MOST_SERIES, Output, Remark, method
from mcsim.methods.framework.simulated import NullLaw
from mcsim.methods.framework.tuning import Alpha, Bandwidth, Column, Draws, Exponent, bandwidth
from mcsim.methods.long_memory.joint import JointWhittle
from mcsim.methods.long_memory.prewhitening import prewhitened
from mcsim.options import Seed, Within
from mcsim.revisions import revision
from mcsim.sampling.batch import Batch

Trim = Annotated[float, Within(0, 0.5)] | None
_HYPOTHESES = ("the memory is true, whatever its d", "it comes from level shifts or a smooth trend")
_OTHER_CAUSES = Remark(
    "Autocorrelation or measurement noise can also make this test reject: compare lw_shifts and lw_noise."
)
_DRAWS = 10_000


def _first_frequency(T: int, m: int, trim: float | None) -> int:
    if trim is None:
        trim = 0.05 if T < 500 else 0.02
    return max(1, int(trim * m + 1e-9))


def _partial_sums(scores: Floats, first: int) -> Floats:
    """sum_(j<=k) of the scores over sqrt(sum nu_j^2), for k = first..m."""
    return np.cumsum(scores, axis=1)[:, first - 1 :] / np.linalg.norm(transforms.centred_logs(scores.shape[1]))


def _scores(periodogram: Floats, d: Floats) -> Floats:
    """The terms of the local Whittle score."""
    nu = transforms.centred_logs(periodogram.shape[1])
    u = periodogram * np.exp(2 * d[:, None] * nu)
    return nu * (u / u.mean(axis=1, keepdims=True) - 1)


def _white_periodogram(rng: np.random.Generator, reps: int, T: int) -> Floats:
    """T ordinates of the periodogram of Gaussian white noise, which need no series and no FFT."""
    return rng.standard_exponential((1, reps, T))


def _null_statistic(batch: Batch, first: int) -> Floats:
    periodogram = batch.series[0].values
    d = local_whittle(periodogram, transforms.centred_logs(batch.T), *fits.LW_BOUNDS)
    return np.abs(_partial_sums(_scores(periodogram, d), first)).max(axis=1)


def _test(statistic: Floats, m: int, first: int, alpha: float, draws: int, seed: int) -> Output:
    output = NullLaw(_null_statistic, {"first": first}, _white_periodogram, {}, m, draws, seed).test(statistic, alpha)
    if draws:
        del output.values["null_T"]  # no series was simulated
        output.warnings[_OTHER_CAUSES] = output.values["reject"]
    return output


@method(hypotheses=_HYPOTHESES)
def qu11(
    batch: Batch,
    *,
    column: Column = None,
    m: Bandwidth = None,
    delta_m: Exponent = 0.7,
    trim: Trim = None,
    prewhiten: bool = False,
    alpha: Alpha = 0.05,
    draws: Draws = _DRAWS,
    seed: Seed = 0,
) -> Output:
    """Test of true against spurious long memory (Qu 2011).

    Null: the series has true memory d, whatever d is. Alternative: level shifts or a smooth trend.

    d is the `lw` estimate, u_j = I(j) lambda_j^2d over its mean, and nu_j the centred log lambda_j, j = 1..m. The
    statistic is the largest |sum_(j<=k) nu_j (u_j - 1)| / sqrt(sum nu_j^2) over k from trim m to m. Large values
    reject, against `draws` periodograms of white noise from `seed`: Qu's limit law rejects too seldom in short samples.

    `trim` is by default 0.05 below T = 500, and else 0.02. `prewhiten` first filters out an AR(1) and an MA(1)
    term if AIC asks for them, from a Whittle fit where Qu's is in the time domain; it needs d <= 1/2. `column` is the
    series, and `m` by default floor(T^delta_m). Returns the test, d, m, peak (the best k), and if filtered ar and ma.
    """
    series = batch.series[int(column or 0)]
    m = bandwidth(batch.T, m, delta_m, least=3)
    first = _first_frequency(batch.T, m, trim)
    values, warnings = {}, {}
    if prewhiten:
        warnings["d is above 1/2, where prewhitening makes the test reject too often."] = fits.lw_fit(series, m) > 0.5
        series, values["ar"], values["ma"] = prewhitened(series)
    d = fits.lw_fit(series, m)
    sums = np.abs(_partial_sums(_scores(power(transforms.fourier(series, 1, m)), d), first))
    output = _test(sums.max(axis=1), m, first, alpha, draws, seed)
    output.values |= {"d": d, "m": m, "peak": first + sums.argmax(axis=1), **values}
    output.warnings |= warnings
    return output


@method(series=(1, MOST_SERIES), hypotheses=_HYPOTHESES)
@revision(2)
def mlws(
    batch: Batch,
    *,
    m: Bandwidth = None,
    delta_m: Exponent = 0.7,
    trim: Trim = None,
    cointegrated: bool | None = None,
    alpha: Alpha = 0.05,
    draws: Draws = _DRAWS,
    seed: Seed = 0,
) -> Output:
    """Multivariate test of true against spurious long memory (Sibbertsen, Leschinski and Busch 2018).

    Null: each series has true memory. Alternative: level shifts or a smooth trend in any of them.

    The vector d is the local Whittle estimate of Shimotsu (2007). The statistic is that of `qu11` for the sum of the
    p scores, over sqrt p, and has the same options and simulated law.

    `cointegrated`, the default for two or more series, replaces y by y - beta'x and estimates beta with d, so the first
    d is the relation's. It does no harm if there is none. With False, cointegration passes for spurious memory.
    Returns the test, d, m, and with `cointegrated` beta.
    """
    p, T = batch.p, batch.T
    if cointegrated and p == 1:
        raise InputError("cointegrated needs two or more series. Leave it out.")
    cointegrated = p > 1 if cointegrated is None else cointegrated
    m = bandwidth(T, m, delta_m, least=p + 2)
    scales = np.sqrt(np.column_stack([transforms.moments(series)[2] for series in batch.series]))
    w = transforms.fouriers(batch.series, m).transpose(1, 0, 2) / scales[..., None]
    units = scales[:, :1] / scales[:, 1:]  # of beta
    start = np.column_stack([fits.lw_fit(series, m) for series in batch.series])
    if cointegrated:  # other starts can end in worse minima
        narrow = max(p, int(T**0.3))
        start[:, 0] = fits.lw_fit(fits.nbls_residual(batch, narrow), m)
        start = np.hstack([start, fits.slope(batch, narrow) / units])
    is_memory = np.arange(start.shape[1]) < p
    lower, upper = np.where(is_memory, fits.LW_BOUNDS[0], -np.inf), np.where(is_memory, fits.LW_BOUNDS[1], np.inf)
    objective = JointWhittle(np.ascontiguousarray(w), T)
    x, _ = newton.minimise(objective, start, lower, upper)
    first = _first_frequency(T, m, trim)
    statistic = np.abs(_partial_sums(objective.scores(x), first)).max(axis=1) / np.sqrt(p)
    output = _test(statistic, m, first, alpha, draws, seed)
    output.values |= {"d": x[:, :p], "m": m}
    if cointegrated:
        output.values["beta"] = x[:, p:] * units
    return output
