"""The sentences of the default report: what the results say together, and how far to trust it."""

from collections.abc import Sequence

from mcsim.inference.analysis import Analysis, Finding, interval
from mcsim.inference.misfit import WARNINGS
from mcsim.methods.framework.method import SHORT
from mcsim.methods.framework.result import Result

# From the experiments race/verdict and checks/verdict_limits. A test compares the figures with their summaries.
ERROR_RATES = (
    'Error rates, T = 250: false "cointegrated" 0-10% (to 46% if noisy and correlated); b = 0.4 missed 11-54%.'
)
ON_ORDER = (
    "Most of these tests take the first series as y, and another order of the columns can turn a p-value from 1 to "
    "below 0.001. The conclusion does not depend on the order."
)


def results_of(rows: Sequence[Finding]) -> list[Result]:
    return [row.result for row in rows if row.result]


def estimate(result: Result) -> str:
    """d with its 95% interval."""
    return "{:.2f} [{:.2f}, {:.2f}]".format(result.d, *interval(result))


def caveats(analysis: Analysis) -> list[str]:
    """The warnings that bear on the verdict too."""
    found = [SHORT] if analysis.equal and SHORT in analysis.equal.warnings else []
    for row in analysis.memory:
        assert row.result
        if row.result.warnings:
            found.append(f"The memory of {row.label} is at an end of the range that the methods cover.")
        elif interval(row.result)[0] <= 0:
            found.append(f"{row.label} may have no long memory, and then no combination can have less.")
    return found


def doubts(analysis: Analysis) -> list[str]:
    """The warnings that bear on the single tests of cointegration."""
    fired = {warning for result in results_of(analysis.tests) for warning in result.warnings}
    fired.discard(WARNINGS["warn_drift"])  # which the calibration allows for
    found = [warning for warning in WARNINGS.values() if warning in fired]
    if analysis.equal and analysis.equal.reject and WARNINGS["warn_memory"] not in found:
        found.append("The series seem to differ in memory (equal_d), which only lw_coherence allows for.")
    return found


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
    lower, upper = interval(row.result)
    if row.result.warnings:
        return "No confident verdict: the memory is at an end of the range that the methods cover."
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
    lower = interval(plain)[0]
    is_lowered = allowing.theta_shifts > 0 and allowing.d < lower
    with_shifts = f"allowing for them, d = {estimate(allowing)} (lw_shifts)"
    if test.reject and is_lowered:
        return f"The memory could be level shifts: qu11 rejects true memory, and {with_shifts}."
    if test.reject:
        return f"qu11 rejects true memory, but more likely for autocorrelation or noise than for shifts: {with_shifts}."
    if is_lowered and interval(allowing)[0] <= 0 < lower:
        return f"The memory could be level shifts, though qu11 does not reject true memory: {with_shifts}."
    return "There is no clear sign of level shifts: qu11 does not reject true memory."


def on_noise(analysis: Analysis) -> str:
    """For one series. Noise lowers an estimate the more, the wider its band."""
    row, allowing = analysis.memory[0], analysis.spurious["lw_noise"].result
    if not (row.result and allowing):
        return "Whether measurement noise lowers the estimates could not be checked."
    widest = max([row.result, *row.elsewhere.values()], key=lambda result: result.m)
    is_higher = allowing.d > max(interval(widest)[1], row.result.d + row.result.se)
    if allowing.theta_noise > 0 and is_higher and interval(allowing)[0] > 0:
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
