"""Signs that a sample is of a kind on which the calibration's null model is known to fail."""

import numpy as np
from scipy.special import chdtrc

from mcsim.arrays import Floats
from mcsim.kernels.filters import fractional_difference, fractional_weights
from mcsim.methods.registry import find
from mcsim.sampling.batch import Batch
from mcsim.sampling.bootstrap import NullModel, lagged

WARNINGS = {
    "warn_lead": "The null model leaves autocorrelation in its residuals, as when one series leads another by more "
    "than one period, so the calibrated p-value may be too small. If one does lead, shift it and test again.",
    "warn_memory": "The series seem to differ in memory (equal_d), so the calibrated p-value may be too small. "
    "Two series of different memory cannot be cointegrated.",
    "warn_drift": "The series seem to drift, so the calibrated p-value may be too small. "
    "Test them again with a linear trend removed.",
}
_HORIZONS = (2, 4, 8, 16)


def _portmanteau(model: NullModel) -> float:
    """The p-value for no correlation of the residuals with any series at lags 2..h, the least over some h.

    Cointegration leaves such correlation too, but it decays smoothly with the lag. So the residuals are first
    freed of the first lag and of error-correction terms, ((1 - L)^-b - 1) e for three b. Each correlation has
    White's variance, and the horizons are joined by Bonferroni's bound.
    """
    e = model.filtered / model.filtered.std(axis=1, keepdims=True)
    p, T = e.shape
    horizons = np.array([h for h in _HORIZONS if h == 2 or h <= T / (10 * p)])
    controls = [lagged(e, 1), *(fractional_difference(e, -b) - e for b in (0.2, 0.6, 1.0))]
    lags = [lagged(e, lag) for lag in range(2, horizons[-1] + 1)]
    basis = np.linalg.qr(np.vstack(controls + lags).T).Q
    smooth, tested = np.split(basis, [len(controls) * p], axis=1)
    r = np.linalg.qr(model.residuals.T - smooth @ (smooth.T @ model.residuals.T)).Q
    squares = np.cumsum(np.sum((tested.T @ r) ** 2 / (tested.T**2 @ r**2), axis=1))
    return float(horizons.size * chdtrc(p * p * (horizons - 1), squares[p * (horizons - 1) - 1]).min())


def _drift(model: NullModel) -> float:
    """The p-value for no linear trend, by the score test of the path that a trend leaves in the residuals."""
    p, T = model.residuals.shape
    paths = fractional_weights(model.d - np.array([1.0, 2.0]), T)
    trend = np.linalg.qr(paths.T).Q[:, 1]
    return float(chdtrc(p, T * np.sum((trend @ np.linalg.qr(model.residuals.T).Q) ** 2)))


def unequal_memory(batch: Batch) -> Floats:
    """The p-value of `equal_d` for each sample."""
    return find("equal_d").evaluate(batch, {}).values["pvalue"]


def misfits(model: NullModel, equal_memory: float) -> dict[str, bool]:
    """Which of the warnings apply."""
    pvalues = {"warn_lead": _portmanteau(model), "warn_memory": equal_memory, "warn_drift": _drift(model)}
    return {name: pvalue <= 0.04 for name, pvalue in pvalues.items()}
