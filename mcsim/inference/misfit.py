"""Signs that a sample is of a kind on which a calibrated p-value is less to be trusted.

The first three together fire in about one ordinary sample in ten, and the last in a few of a hundred.
"""

from mcsim.arrays import Mask
from mcsim.inference.lookalikes import components
from mcsim.methods.common import fits
from mcsim.methods.long_memory.equal_memory import equal_d
from mcsim.methods.long_memory.spurious import qu11
from mcsim.sampling.batch import Batch, shared
from mcsim.sampling.bootstrap import NullModel
from mcsim.sampling.cross_lags import portmanteau

WARNINGS = {
    "warn_lead": "The shocks depend on lags beyond the first, as when one series leads another by several periods. "
    "The null model follows that only in part, and at a cost in power. If it is a mere delay, undo it and test again.",
    "warn_memory": "The series seem to differ in memory (equal_d), so the calibrated p-value may be far too small. "
    "Two series of different memory cannot be cointegrated.",
    "warn_drift": "The series seem to drift. The calibrated p-value allows for that, but the published tests do not, "
    "so the asymptotic p-value can be far too small.",
    "warn_shifts": "The memory may come from level shifts (qu11). Series that share their shifts pass for "
    "cointegrated, and calibration does not mend that. Look at the series, and at lw_shifts.",
}


def _has_shifts(batch: Batch) -> Mask:
    """Whether `qu11` rejects for the first principal component, which has more memory at the lowest frequencies.

    Autocorrelation makes it reject too, but with less memory there.
    """
    common = Batch(components(batch)[0].values[None])
    test = qu11.method.evaluate(common, {"draws": 999}).values
    return test["reject"] & (fits.lw_fit(common.series[0], int(batch.T**0.5)) > test["d"])


@shared
def of_data(batch: Batch) -> dict[str, Mask]:
    """The samples to which each of the warnings applies that need no null model."""
    is_unequal = equal_d.method.evaluate(batch, {}).values["reject"]
    return {"warn_memory": is_unequal, "warn_shifts": _has_shifts(batch)}


def of_model(model: NullModel) -> dict[str, bool]:
    """Which of the others apply."""
    leads = model.has_lead or portmanteau(model.filtered, model.residuals) <= 0.01
    return {"warn_lead": leads, "warn_drift": model.has_drift}
