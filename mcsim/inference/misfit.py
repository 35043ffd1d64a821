"""Signs that a sample is of a kind on which a calibrated p-value is less to be trusted.

The levels are such that together they fire in about one ordinary sample in ten.
"""

from mcsim.arrays import Mask
from mcsim.methods.memory.equal_memory import equal_d
from mcsim.sampling.batch import Batch
from mcsim.sampling.bootstrap import NullModel
from mcsim.sampling.cross_lags import portmanteau

WARNINGS = {
    "warn_lead": "The shocks depend on lags beyond the first, as when one series leads another by several periods. "
    "The null model follows that only in part, and at a cost in power. If it is a mere delay, undo it and test again.",
    "warn_memory": "The series seem to differ in memory (equal_d), so the calibrated p-value may be far too small. "
    "Two series of different memory cannot be cointegrated.",
    "warn_drift": "The series seem to drift. The null model does too, but a drift is hard to tell from memory, "
    "and the tests do not allow for one: expect less power, and far too small an asymptotic p-value.",
}


def unequal_memory(batch: Batch) -> Mask:
    return equal_d.method.evaluate(batch, {"alpha": 0.04}).values["reject"]


def misfits(model: NullModel, is_unequal: bool) -> dict[str, bool]:
    """Which of the warnings apply."""
    leads = len(model.cross_lags) > 1 or portmanteau(model.filtered, model.residuals) <= 0.01
    return {"warn_lead": leads, "warn_memory": is_unequal, "warn_drift": model.has_drift}
