"""One answer to whether series are cointegrated, from tests that fail in different places."""

from typing import Annotated

import numpy as np
from scipy.special import bdtr, bdtrc

from mcsim.arrays import Floats, Mask
from mcsim.inference import lookalikes
from mcsim.inference.calibration import check_size, null_model
from mcsim.inference.relation import relation, shows_less_memory, with_first
from mcsim.methods.cointegration.coherence import lw_coherence
from mcsim.methods.cointegration.frequency_gls import hv08
from mcsim.methods.common import fits, transforms
from mcsim.methods.framework.method import Output, method
from mcsim.methods.long_memory.cycles import period_of, without_seasons
from mcsim.methods.long_memory.equal_memory import equal_d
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
WIDE_GAP, _GAP_EXPONENT = 3.1, 0.55  # in standard errors, and its bandwidth
_DEGREE = 5  # of the polynomial that stands for a curved trend

_BOTH = "lw_coherence and the bootstrap test both reject"
_GAP = "At the lowest frequencies, a combination of the series has far less memory than any of them"
_CLEAR = "{}. No sign points to level shifts, noise or a curved trend as the cause."
_DOUBTS = (
    "{}, but not once a curved trend is removed. The series may share nothing but that trend.",
    "{}, but the memory that the series share may be spurious: common level shifts could explain it.",
    "{}, but the residual may have as much memory as the series, hidden by measurement noise.",
    "{}, but the memories differ, and the relation has not clearly less than the least of them.",
    "{}, but the fitted relation has no less memory than the least persistent series, as cointegration requires.",
)
_NEITHER = (
    "Neither lw_coherence nor the bootstrap test rejects. A weak relation, or one that holds in part of the sample, "
    "can escape both."
)
_ONLY_HV08 = (
    "The bootstrap test rejects, but lw_coherence does not. That shows a relation only if you know that the memories "
    "are equal: a gap between them could explain it too."
)
_ONLY_COHERENCE = (
    "lw_coherence rejects, but the bootstrap test does not. A lead, noise or autocorrelation could explain it, and so "
    "could weak cointegration."
)


def _largest_hv08(batch: Batch) -> Floats:
    """The largest statistic over the choices of y. The order of the regressors does not matter to it."""
    m = max(int(batch.T**_EXPONENT + 1e-9), batch.p)
    return np.max([hv08.method.compute(with_first(batch, y), m=m).values["statistic"] for y in range(batch.p)], axis=0)


def _in_own_order(sample: Floats) -> Floats:
    """The smoothest series first, whatever their units. The null model's choice of lags depends on the order."""
    return sample[:, np.argsort(np.diff(sample, axis=0).var(axis=0) / sample.var(axis=0))]


def _gap(batch: Batch) -> Floats:
    """The least memory of the series less that of their last principal component, in standard errors."""
    m = int(batch.T**_GAP_EXPONENT)
    *own, last = (fits.elw_fit(series, m, "weighted") for series in (*batch.series, lookalikes.components(batch)[1]))
    return (np.min(own, axis=0) - last) * np.sqrt(2 * np.sum(transforms.centred_logs(m) ** 2))


def _may_be_trend(batch: Batch, by_both: Mask) -> Mask:
    """Whether the series have a curved trend, without which the evidence is gone."""
    flat = lookalikes.less_polynomial(batch, _DEGREE)
    remains = lw_coherence.method.compute(flat).values["reject"] & (by_both | (_gap(flat) > WIDE_GAP))
    return lookalikes.has_curved_trend(batch) & ~remains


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
@revision(3)
def verdict(batch: Batch, *, draws: Annotated[int, Within(19, 1_000_000)] = 199, seed: Seed = 0) -> Output:
    """Whether the series are fractionally cointegrated: one answer, by a rule of mcsim's own.

    The conclusion is "cointegrated" if two tests both reject or the gap in memory is wide, unless shared level shifts,
    measurement noise or a shared curved trend could explain that. For some choice of y, the b of `relation` must also
    be above 0, or above 2 se_d if `equal_d` rejects. The conclusion is "no evidence" if neither test rejects and the
    gap is not wide, and otherwise "undecided". It does not depend on the order of the series. Any seasons that `memory`
    finds in one of them are first removed from all.

    One test is `lw_coherence` at 5%, which allows unequal memories. The other, the bootstrap test, allows leads: it is
    the largest `hv08` over the choices of y, at m = floor(T^0.7), calibrated, at 7.5%, or at 5% if the null model has
    a lead. The gap is the least `elw` of the detrended series less that of their last principal component, at
    m = floor(T^0.55), in standard errors. It is wide above 3.1, as for a series and its own lag, which the null model
    would copy. The rule's error rates were measured at these levels, so they are no options.

    The calibration takes at most `draws` samples from `seed`. It stops once its decision is clear, so its p-value is
    rough. Returns conclusion, reason, reject (cointegrated), undecided, pvalue_coherence, pvalue_hv08, its level
    alpha_hv08, gap, may_be_shifts, may_be_noise, may_be_trend, and the period of `memory`.
    """
    check_size(batch)
    relations = [relation.method.compute(with_first(batch, y)).values for y in range(batch.p)]
    period, batch = period_of(*batch.series), without_seasons(batch)
    coherence = lw_coherence.method.compute(batch).values
    observed = _largest_hv08(batch)
    pvalue, level = np.full((2, batch.reps), np.nan)
    for row in np.flatnonzero(np.isfinite(observed + coherence["statistic"])).tolist():
        model = null_model(_in_own_order(batch.sample(row)))
        level[row] = _LEVEL_WITH_LEAD if model.has_lead else _LEVEL
        pvalue[row] = _pvalue(observed[row], model, level[row], draws, seed)

    by_coherence, by_hv08, gap = coherence["reject"], pvalue <= level, _gap(lookalikes.less_polynomial(batch, 1))
    by_both = by_coherence & by_hv08
    is_found = by_both | (gap > WIDE_GAP)
    shifts, noise = lookalikes.may_be_shifts(batch), lookalikes.may_be_noise(batch)
    trend = is_found & _may_be_trend(batch, by_both)
    is_unequal = equal_d.method.compute(batch).values["reject"]
    has_less = np.any([shows_less_memory(each["b"], each["se_d"], is_unequal) for each in relations], axis=0)
    doubts = [trend, shifts, noise, ~has_less & is_unequal, ~has_less]
    reject, nothing = is_found & ~np.any(doubts, axis=0), ~is_found & ~by_coherence & ~by_hv08

    conclusion = np.select([reject, nothing], ["cointegrated", "no evidence"], "undecided")
    forms = zip(np.select(doubts, _DOUBTS, _CLEAR), by_both, strict=True)
    if_found = np.array([form.format(_BOTH if both else _GAP) for form, both in forms], str)
    reason = np.select([is_found, by_hv08, by_coherence], [if_found, _ONLY_HV08, _ONLY_COHERENCE], _NEITHER)
    values = {"reject": reject, "undecided": ~reject & ~nothing}
    values |= {"pvalue_coherence": coherence["pvalue"], "pvalue_hv08": pvalue, "alpha_hv08": level, "gap": gap}
    values |= {"may_be_shifts": shifts, "may_be_noise": noise, "may_be_trend": trend, "period": period}
    return Output(values, details={"conclusion": conclusion, "reason": reason})
