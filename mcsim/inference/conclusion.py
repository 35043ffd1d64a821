"""The sentences of the default report: what the results say together, and how far to trust it."""

from collections.abc import Sequence

import numpy as np

from mcsim.inference.analysis import Analysis, Finding, interval
from mcsim.inference.misfit import WARNINGS
from mcsim.inference.verdict import WIDE_GAP
from mcsim.methods.framework.method import SHORT
from mcsim.methods.framework.result import Result

# From the experiments race/verdict and checks/verdict_limits. A test compares the figures with their summaries.
ERROR_RATES = 'Error rates, T = 250: false "cointegrated" 0-8% (to 22% if noisy and correlated); b = 0.4 missed 13-55%.'
PLAIN_FALSE_RATE = 0.02
ON_ORDER = (
    "Most of these tests take the first series as y, and another order of the columns can turn a p-value from 1 to "
    "below 0.001. Each is deceived by something, so one may disagree with the conclusion, which is the safer."
)
_NEXT = {
    "cointegrated": "--residuals FILE saves the relation's residual, and --method fcvar fits the dynamics.",
    "no evidence": "if a relation may have held for a part of the sample, try --method hb_rolling.",
    "undecided": "look at the series and their residual with --plot FILE, and try a longer or a calmer span.",
}


def results_of(rows: Sequence[Finding]) -> list[Result]:
    return [row.result for row in rows if row.result]


def estimate(result: Result) -> str:
    """d with its 95% interval."""
    limits = interval(result)
    return f"{result.d:z.2f} " + ("[{:z.2f}, {:z.2f}]".format(*limits) if limits else "(no interval)")


def _limits(result: Result) -> tuple[float, float]:
    """The interval, or where there is none the estimate itself."""
    return interval(result) or (result.d, result.d)


def _pvalue(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.3f}"


def caveats(analysis: Analysis) -> list[str]:
    """The warnings that bear on the verdict too."""
    found = [SHORT] if analysis.equal and SHORT in analysis.equal.warnings else []
    for row in analysis.memory:
        assert row.result
        if row.result.warnings:
            found.append(f"The memory of {row.label} is at an end of the range that the methods cover.")
        elif (limits := interval(row.result)) and limits[0] <= 0:
            found.append(f"{row.label} may have no long memory, and then cointegration with it means little.")
    return found


def doubts(analysis: Analysis) -> list[str]:
    """The warnings that bear on the single tests of cointegration."""
    fired = {warning for result in results_of(analysis.tests) for warning in result.warnings}
    found = [WARNINGS["warn_lead"]] if WARNINGS["warn_lead"] in fired else []
    if WARNINGS["warn_shifts"] in fired:
        found.append("qu11 suggests level shifts, which deceive these tests. The conclusion has its own check of them.")
    if analysis.equal and analysis.equal.reject:
        found.append("The estimates differ in memory (equal_d), which of these tests only lw_coherence allows for.")
    return found


def on_equal_memory(analysis: Analysis) -> str:
    test, relation = analysis.equal, analysis.relation
    assert test
    assert relation
    pvalue = _pvalue(test.pvalue)
    if not test.reject:
        return f"Equal memory is not rejected ({pvalue})."
    if len(analysis.names) > 2:
        return f"Equal memory is rejected ({pvalue}), so a relation need not involve all the series."
    if analysis.is_cointegrated:
        return f"The estimates differ ({pvalue}), as noise or short-run dynamics in one series can make them do."
    return f"Equal memory is rejected ({pvalue}), which speaks against cointegration."


def formula(analysis: Analysis) -> str:
    """The residual of the relation."""
    assert analysis.relation
    y, *x = _y_first(analysis)
    slopes = zip(analysis.relation.beta, x, strict=True)
    return y + "".join(f" {'-' if b >= 0 else '+'} {abs(b):.4g} {name}" for b, name in slopes)


def _y_first(analysis: Analysis) -> list[str]:
    names = list(analysis.names)
    return [names.pop(analysis.y), *names]


def on_relation(analysis: Analysis) -> list[str]:
    """The relation and its strength. Its slopes get intervals only if the series are cointegrated."""
    relation = analysis.relation
    assert relation
    least = analysis.names[int(np.argmin([result.d for result in results_of(analysis.memory)]))]
    strength = f"less than {least}: a strength of b = {relation.b:.2f}"
    if relation.b <= 0:
        strength = f"no less than {least} (b = {relation.b:.2f})"
    lead = "Relation" if analysis.is_cointegrated else "Relation, if there is one"
    sentences = [f"{lead}: {formula(analysis)} has d = {estimate(relation)}, {strength}."]
    if not analysis.is_cointegrated:
        return sentences
    if relation.b <= 0:
        return [*sentences, "That is at the bandwidth that you set. The conclusion keeps its own, where b is above 0."]
    if relation.se[0] is None:
        return [*sentences, "The relation is too weak for a valid standard error of its slope."]
    slopes = zip(_y_first(analysis)[1:], relation.beta, relation.lower, relation.upper, strict=True)
    each = ", ".join(f"{name} {beta:.4g} [{lower:.4g}, {upper:.4g}]" for name, beta, lower, upper in slopes)
    return [*sentences, f"Slope, with an approximate 95% interval: {each}."]


def what_next(analysis: Analysis) -> str:
    if not analysis.equal:
        return "Next: --plot FILE shows d at each bandwidth, and --method arfima_fit fits a model."
    verdict = analysis.verdict.result
    return f"Next: {_NEXT[verdict.conclusion] if verdict else 'take a longer span, or fewer series.'}"


def on_the_verdict(verdict: Result) -> list[str]:
    """The numbers behind its reason."""
    return [
        f"lw_coherence has {_pvalue(verdict.pvalue_coherence)}, against a level of 0.05.",
        f"The bootstrap test has a p-value of about {verdict.pvalue_hv08:.3f}, against {verdict.alpha_hv08:g}. It is "
        "not the hv08 below, but the largest such statistic over the orders of the columns, in a narrower band.",
        f"The gap in memory at the lowest frequencies is {verdict.gap:.1f} standard errors. Above {WIDE_GAP}, it "
        "counts as much as both tests.",
    ]


def _kind_of_memory(lower: float, upper: float) -> str:
    if upper < 0:
        return "negative memory, as if it had been differenced once too often"
    if lower <= 0:
        return "no clear long memory: d = 0 is within the interval"
    if upper < 0.5:
        return "long memory, and is stationary"
    if lower < 0.5:
        return "long memory, and may or may not be stationary"
    if upper < 1:
        return "long memory: it is not stationary, but its shocks die out"
    if lower <= 1:
        return "a memory that fits a unit root, d = 1"
    return "more memory than a random walk, which autocorrelated changes can also feign"


def on_seasons(analysis: Analysis) -> list[str]:
    """A sentence for each series that has one."""
    periods = [(name, result.period) for name, result in zip(analysis.names, results_of(analysis.memory), strict=True)]
    return [
        f"{name} seems to have a season of {period:g} rows, which was removed." for name, period in periods if period
    ]


def on_memory(analysis: Analysis) -> str:
    """For one series."""
    (row,) = analysis.memory
    assert row.result
    if not (limits := interval(row.result)):
        why = "is at an end of the range that the methods cover" if row.result.warnings else "cannot be measured"
        return f"No confident verdict: the memory, d = {row.result.d:z.2f}, {why}."
    lower, upper = limits
    sentences = [
        f"Allowing for a trend, d = {estimate(row.result)}: {analysis.names[0]} has {_kind_of_memory(lower, upper)}."
    ]
    if all(lower <= other.d <= upper for other in row.elsewhere.values()):
        sentences.append("The estimates at the other bandwidths lie within that interval.")
    else:
        sentences.append("The estimate moves with the bandwidth, as short-run dynamics, noise or breaks make it do.")
    return " ".join(sentences)


def on_shifts(analysis: Analysis) -> str:
    """For one series. Autocorrelation makes qu11 reject too, but then allowing for shifts takes no memory away."""
    plain, test, allowing = (
        row.result for row in (analysis.memory[0], analysis.spurious["qu11"], analysis.spurious["lw_shifts"])
    )
    assert plain
    if plain.d > 0.75:
        return "Level shifts cannot be told from so much memory: they are a random walk with rare steps."
    if not (test and allowing):
        return "Whether the memory comes from level shifts could not be tested."
    lower = _limits(plain)[0]
    is_lowered = allowing.theta_shifts > 0 and allowing.d < lower
    with_shifts = f"allowing for them, d = {estimate(allowing)} (lw_shifts)"
    if test.reject and is_lowered:
        return f"The memory could be level shifts: qu11 rejects true memory, and {with_shifts}."
    if test.reject:
        return f"qu11 rejects true memory, but more likely for autocorrelation or noise than for shifts: {with_shifts}."
    if is_lowered and _limits(allowing)[0] <= 0 < lower:
        return f"The memory could be level shifts, though qu11 does not reject true memory: {with_shifts}."
    return "There is no clear sign of level shifts: qu11 does not reject true memory."


def on_noise(analysis: Analysis) -> str:
    """For one series. Noise lowers an estimate the more, the wider its band."""
    row, allowing = analysis.memory[0], analysis.spurious["lw_noise"].result
    if not (row.result and allowing):
        return "Whether measurement noise lowers the estimates could not be checked."
    widest = max([row.result, *row.elsewhere.values()], key=lambda result: result.m)
    is_higher = allowing.d > max(_limits(widest)[1], row.result.d + row.result.se)
    if allowing.theta_noise > 0 and is_higher and _limits(allowing)[0] > 0:
        return (
            f"Measurement noise could be lowering the estimates: allowing for it, d = {estimate(allowing)} (lw_noise)."
        )
    return "There is no clear sign that measurement noise lowers the estimates (lw_noise)."


def which_to_believe(analysis: Analysis) -> str:
    if not analysis.draws:
        return (
            "The p-values are asymptotic, and with correlated or autocorrelated shocks some of these tests reject a "
            "true null far too often. Calibration allows for that, unless --calibrate 0 or a short sample rules it out."
        )
    why = (
        "with correlated or autocorrelated shocks the asymptotic ones can reject a true null far too often. The "
        f"calibrated ones are from {analysis.draws} samples of a model without cointegration."
    )
    if doubts(analysis) or caveats(analysis):
        return f"Believe neither kind of p-value fully, given the warnings. The calibrated ones are the safer: {why}"
    return f"Believe the calibrated p-values: {why}"
