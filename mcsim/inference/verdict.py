"""One answer to whether series are cointegrated, from two tests that fail in different places."""

from copy import copy
from typing import Annotated

import numpy as np
from scipy.special import bdtr, bdtrc

from mcsim.arrays import Floats
from mcsim.inference import lookalikes
from mcsim.inference.calibration import check_size, null_model
from mcsim.methods.cointegration.coherence import lw_coherence
from mcsim.methods.cointegration.frequency_gls import hv08
from mcsim.methods.framework.method import Output, method
from mcsim.methods.long_memory.cycles import period_of, without_seasons
from mcsim.options import Seed, Within
from mcsim.revisions import revision
from mcsim.sampling.batch import Batch
from mcsim.sampling.bootstrap import NullModel

# Both tests must reject, which leaves room above 5%. But a lead deceives lw_coherence, and hv08 then stands alone.
_LEVEL, _LEVEL_WITH_LEAD = 0.075, 0.05
# Narrower than hv08's own band. With autocorrelated shocks, the null model's VAR(1) mimics cointegration at all but
# the lowest frequencies.
_EXPONENT = 0.7
_DRAWS_AT_ONCE = 50

_BOTH = "lw_coherence and calibrated hv08 both reject, and neither level shifts nor noise seem to explain it."
_NEITHER = (
    "Neither lw_coherence nor calibrated hv08 rejects. A weak relation, or one that holds in part of the sample, "
    "can escape both."
)
_ONLY_HV08 = (
    "Calibrated hv08 rejects, but lw_coherence does not. The series are cointegrated if you know that their memories "
    "are equal; otherwise a gap between these could explain it."
)
_ONLY_COHERENCE = (
    "lw_coherence rejects, but calibrated hv08 does not. A lead, noise or autocorrelation could explain it, and so "
    "could weak cointegration."
)
_SHIFTS = (
    "lw_coherence and calibrated hv08 both reject, but the memory that the series share may be spurious: "
    "common level shifts could explain it."
)
_NOISE = (
    "lw_coherence and calibrated hv08 both reject, but the residual may have as much memory as the series, "
    "hidden by measurement noise."
)


def _largest_hv08(batch: Batch) -> Floats:
    """The largest statistic over the choices of y. The order of the regressors does not matter to it."""
    m = max(int(batch.T**_EXPONENT + 1e-9), batch.p)
    statistics = []
    for y in range(batch.p):
        turned = copy(batch)  # with the same series, so that what was computed of each serves every order
        turned.series, turned.memory = batch.series[y:] + batch.series[:y], {}
        statistics.append(hv08.method.compute(turned, m=m).values["statistic"])
    return np.max(statistics, axis=0)


def _pvalue(observed: float, model: NullModel, level: float, draws: int, seed: int) -> float:
    """From as many of the draws as it takes to tell on which side of the level it lies. More draws, more caution."""
    risk = 5 / (draws + 1)
    done = larger = 0
    # A weak drift does not deceive hv08, so its draws need not keep the trend, which would cost it some power.
    for block in model.draws(draws, seed, _DRAWS_AT_ONCE, keep_trend=False):
        done += block.reps
        larger += int(np.count_nonzero(~(_largest_hv08(block) < observed)))  # an undefined draw counts as larger
        block.forget()
        is_below, is_above = bdtr(larger, done, level) < risk, bdtrc(larger - 1, done, level) < risk
        if done >= _DRAWS_AT_ONCE and (is_below or is_above):
            break
    return (1 + larger) / (1 + done)


@method(estimate="reject", hypotheses=("no combination of the series has less memory", "they are cointegrated"))
@revision(2)
def verdict(batch: Batch, *, draws: Annotated[int, Within(19, 1_000_000)] = 199, seed: Seed = 0) -> Output:
    """Whether the series are fractionally cointegrated: one answer, by a rule of mcsim's own.

    The conclusion is "cointegrated" if two tests reject and there is no sign of shared level shifts or of measurement
    noise, "no evidence" if neither rejects, and otherwise "undecided". It does not depend on the order of the series.
    Any seasons that `memory` finds in one of them are first removed from all.

    One test is `lw_coherence` at 5%, which allows unequal memories. The other, which allows leads, is the largest
    `hv08` over the choices of y, at m = floor(T^0.7). It is calibrated, at 7.5%, or at 5% if the null model has a lead.
    The rule's error rates were measured at these levels, so they are no options.

    The calibration takes at most `draws` samples from `seed`. It stops once its decision is clear, so its p-value is
    rough. Returns conclusion, reason, reject (cointegrated), undecided, pvalue_coherence, pvalue_hv08, its level
    alpha_hv08, may_be_shifts, may_be_noise, and the period of `memory`.
    """
    check_size(batch)
    period, batch = period_of(*batch.series), without_seasons(batch)
    coherence = lw_coherence.method.compute(batch).values
    observed = _largest_hv08(batch)
    pvalue, level = np.full((2, batch.reps), np.nan)
    for row in np.flatnonzero(np.isfinite(observed + coherence["statistic"])).tolist():
        model = null_model(batch.sample(row))
        level[row] = _LEVEL_WITH_LEAD if model.has_lead else _LEVEL
        pvalue[row] = _pvalue(observed[row], model, level[row], draws, seed)

    by_coherence, by_hv08 = coherence["reject"], pvalue <= level
    shifts, noise = lookalikes.may_be_shifts(batch), lookalikes.may_be_noise(batch)
    neither, reject = ~by_coherence & ~by_hv08, by_coherence & by_hv08 & ~shifts & ~noise
    conclusion = np.select([reject, neither], ["cointegrated", "no evidence"], "undecided")
    reason = np.select(
        [reject, neither, ~by_coherence, ~by_hv08, shifts],
        [_BOTH, _NEITHER, _ONLY_HV08, _ONLY_COHERENCE, _SHIFTS],
        _NOISE,
    )
    values = {"reject": reject, "undecided": ~reject & ~neither}
    values |= {"pvalue_coherence": coherence["pvalue"], "pvalue_hv08": pvalue, "alpha_hv08": level}
    values |= {"may_be_shifts": shifts, "may_be_noise": noise, "period": period}
    return Output(values, details={"conclusion": conclusion, "reason": reason})
