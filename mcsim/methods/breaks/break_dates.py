"""The dates at which cointegration ends or begins."""

from itertools import pairwise
from typing import Annotated, Literal

import numpy as np

from mcsim.arrays import Floats
from mcsim.errors import InputError
from mcsim.kernels.windows.break_dates import ENDS, residual_squares, sequential_dates
from mcsim.methods.breaks.harmonic import regressor_memory, t_ratios
from mcsim.methods.breaks.plots import draw_criterion, draw_regimes
from mcsim.methods.breaks.supremum import stationary
from mcsim.methods.breaks.windows import Sweep, check_windows, share_of
from mcsim.methods.framework.method import Output, method
from mcsim.methods.framework.tuning import Bandwidth, ConstantOrNone, Exponent, KnownMemory, bandwidth
from mcsim.options import Within
from mcsim.sampling.batch import Batch, shared

Fit = Literal["recursive", "full"]
Trim = Annotated[float, Within(0, 0.5, open=True)]
_NEAR = 0.05  # as a share of T


def _stacked(batch: Batch) -> Floats:
    return np.stack([series.values for series in batch.series])


def _memory(batch: Batch, d: float | None, m: int | None, delta_m: float) -> Floats:
    return regressor_memory(batch, d, bandwidth(batch.T, m, delta_m) if d is None else 0)


@shared
def _squares(batch: Batch, trend: str, fit: str, reverse: bool) -> Floats:
    return residual_squares(_stacked(batch), trend == "constant", fit == "recursive", reverse)


@method(estimate="fraction", draw=draw_criterion)
def break_point(
    batch: Batch,
    *,
    d: KnownMemory = None,
    m: Bandwidth = None,
    delta_m: Exponent = 0.7,
    trim: Trim = 0.05,
    reverse: bool = False,
    fit: Fit = "recursive",
    trend: ConstantOrNone = "constant",
) -> Output:
    """The date at which cointegration ends or begins (Rodrigues, Sibbertsen and Voges 2019).

    k minimises k^(-2d) SSR(k) from floor(trim T) to floor((1 - trim) T). SSR(k) is the residual sum of squares of
    y on the other series in the first k observations, with an intercept unless `trend="none"`. That dates the end
    of cointegration; `reverse=True` reads the sample backwards, and dates its beginning. It always finds a date,
    so use it only after a test has rejected.

    `fit="full"` takes the residuals from one regression on the whole sample, whose slope the spurious part spoils.
    d is the memory of the series: unless given, as in `hb_full`, from `m` or `delta_m`.

    Returns index, the number of observations in the earlier regime; fraction = index / T; criterion, the minimum;
    and d. `date` is the last of the earlier regime. `path` holds the criterion at each of the `candidates` for
    index, and `plot()` draws it.
    """
    T, fewest = batch.T, batch.p + (trend == "constant") if fit == "recursive" else 1
    k = np.arange(share_of(T, trim), min(share_of(T, 1 - trim), T - 1) + 1)
    if k[0] < fewest:
        raise InputError(
            f"trim={trim:g} at T={T} leaves {k[0]} observations for the first fit, which is too short: it needs "
            f"{fewest}. Raise trim, so that trim T is at least {fewest}."
        )
    memory = _memory(batch, d, m, delta_m)
    decay = np.exp(-2 * np.log(k) * (memory[:, None] if d is None else d))
    path = _squares(batch, trend, fit, reverse)[:, k[0] - 1 : k[-1]] * decay
    best, candidates = np.argmin(path, axis=1), T - k if reverse else k
    index, edge = candidates[best], "end" if reverse else "start"
    warnings = {
        "The date is near the far end of the search range, which suggests cointegration throughout.": (
            k[-1] - k[best] <= _NEAR * T
        ),
        f"The date is near the {edge} of the sample, which suggests no cointegration there. "
        f"Try reverse={not reverse}.": k[best] - k[0] <= _NEAR * T,
    }
    return Output(
        {"index": index, "fraction": index / T, "criterion": path.min(axis=1), "d": memory},
        warnings=warnings | stationary(memory),
        details={"path": path, "candidates": candidates[None]},
        dates={"date": index - 1},
    )


def _piece_ratio(sample: Floats, d: float) -> float | None:
    """The t of hb_full on a piece (p, 1, length), if it is defined."""
    t = t_ratios(Batch(sample), Sweep(0, sample.shape[2]), d, 0, 0, False, "differenced").item()
    return t if np.isfinite(t) else None


@method(estimate="breaks", draw=draw_regimes)
def sequential_breaks(
    batch: Batch,
    *,
    d: KnownMemory = None,
    m: Bandwidth = None,
    delta_m: Exponent = 0.7,
    min_fraction: Annotated[float, Within(0, 0.5)] = 0.1,
    trim: Trim = 0.05,
    fit: Fit = "recursive",
    trend: ConstantOrNone = "constant",
) -> Output:
    """Several dates at which cointegration ends or begins (after Rodrigues, Sibbertsen and Voges 2019).

    `break_point`, whose options these are, splits the sample if both pieces keep floor(min_fraction T)
    observations; failing that, it is tried in reverse. Each piece is then treated alike. The order and the stopping
    rule are mcsim's own. This describes and does not test: it finds a break in most samples that are never
    cointegrated, so use it only after a test has rejected.

    Returns the number of breaks, d, the `indices` and `dates` as in `break_point`, and their `kinds`, "ends" or
    "begins". `t` is that of `hb_full` on each piece; well below zero, it points to cointegration there. `plot()`
    draws the series with the breaks.
    """
    T, z = batch.T, _stacked(batch)
    check_windows("regimes", T, min_fraction, batch.p + 2, f"a regime of {batch.p} series")
    memory, gap = _memory(batch, d, m, delta_m), share_of(T, min_fraction)
    marks = sequential_dates(z, memory, trim, gap, trend == "constant", fit == "recursive")
    output = Output({"breaks": np.count_nonzero(marks, axis=1), "d": memory}, warnings=stationary(memory))
    if batch.reps == 1 and np.isfinite(memory[0]):
        indices = np.flatnonzero(marks[0])
        output.details = {
            "indices": indices.tolist(),
            "kinds": ["ends" if mark == ENDS else "begins" for mark in marks[0, indices]],
            "t": [_piece_ratio(z[:, :, start:stop], memory[0]) for start, stop in pairwise([0, *indices, T])],
        }
        output.dates = {"dates": indices[None] - 1}
    return output
