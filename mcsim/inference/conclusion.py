"""The last sentences of the default report: what the results say together, and how far to trust it."""

from collections.abc import Sequence

from mcsim.inference.analysis import TEST_EXPONENTS, Analysis, Row, interval
from mcsim.inference.misfit import WARNINGS
from mcsim.methods.framework.result import Result

_SHORT = 100  # the least T at which calibrated sizes have been measured


def results_of(rows: Sequence[Row]) -> list[Result]:
    return [row.result for row in rows if row.result]


def doubts(analysis: Analysis) -> list[str]:
    """The warnings that bear on every test of cointegration."""
    fired = {warning for result in results_of(analysis.tests) for warning in result.warnings}
    found = [warning for warning in WARNINGS.values() if warning in fired]
    if analysis.equal and analysis.equal.reject and WARNINGS["warn_memory"] not in found:
        found.append("The series seem to differ in memory (equal_d), and the tests assume that they do not.")
    if analysis.equal and analysis.equal.T < _SHORT:
        found.append(f"With fewer than {_SHORT} observations, the tests have little power and uncertain levels.")
    for row in analysis.memory:
        assert row.result
        if row.result.warnings:
            found.append(f"The memory of {row.label} is at an end of the range that the methods cover.")
        elif interval(row.result)[0] <= 0:
            found.append(f"{row.label} may have no long memory, and then no combination can have less.")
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


def _trending(row: Row) -> bool:
    return bool(row.result and row.detrended and abs(row.detrended.d - row.result.d) > 1.96 * row.result.se)


def on_trends(analysis: Analysis) -> list[str]:
    labels = [row.label if analysis.equal else analysis.names[0] for row in analysis.memory if _trending(row)]
    return [f"A trend distorts the estimate for {', '.join(labels)}: prefer the last column (elw2s)."] * bool(labels)


def on_memory(analysis: Analysis) -> str:
    """For one series."""
    row = next(row for row in analysis.memory if row.label == "elw")
    assert row.result
    lower, upper = interval(row.result)
    sentences = [f"By elw, which also holds above d = 1, {analysis.names[0]} has {_kind_of_memory(lower, upper)}."]
    if row.result.warnings:
        return "No confident verdict: the memory is at an end of the range that elw covers."
    if _trending(row):
        return "No confident verdict: the memory depends on whether a linear trend is allowed for."
    if all(lower <= other.d <= upper for other in row.elsewhere.values()):
        sentences.append("The estimates at the other bandwidths lie within its interval.")
    else:
        sentences.append("The estimate moves with the bandwidth, as short-run dynamics, noise or breaks make it do.")
    return " ".join(sentences)


def which_to_believe(analysis: Analysis) -> str:
    tests = results_of(analysis.tests)
    if not analysis.draws:
        return (
            "The p-values are asymptotic, and with correlated or autocorrelated shocks some of these tests reject a "
            "true null far too often. --calibrate 199 adds p-values that allow for that; on long series it takes time."
        )
    why = (
        "with correlated or autocorrelated shocks the asymptotic ones can reject a true null far too often. The "
        f"calibrated ones compare each statistic with {analysis.draws} samples without cointegration, drawn from a "
        "model fitted to these data, at some cost in power."
    )
    if doubts(analysis):
        return f"Believe neither kind of p-value fully, given the warnings. The calibrated ones are the safer: {why}"
    changed = [test.method for test in tests if (getattr(test, "asymptotic_pvalue", 1) <= test.alpha) != test.reject]
    effect = f"That changes the verdict of {', '.join(changed)}." if changed else "Here both give the same verdicts."
    return f"Believe the calibrated p-values: {why} {effect}"


def on_cointegration(analysis: Analysis) -> str:
    """A majority decides: if each test keeps its level, most of them reject a true null at most twice as often."""
    rows = [row for row in analysis.tests if row.result]
    if not rows:
        return "No verdict: no test of cointegration applies to these series."
    count = sum(result.reject for result in results_of(rows))
    counts = [sum(row.elsewhere.get(each, row.result).reject for row in rows if row.result) for each in TEST_EXPONENTS]
    level = f"{100 * results_of(rows)[0].alpha:g}%"
    tally = (
        f"{count} of {len(rows)} tests reject{'s' * (count == 1)} the null of no cointegration at the {level} level "
        f"({' and '.join(map(str, counts))} at the other bandwidths)."
    )
    if doubts(analysis):
        return f"No confident verdict, because of the warnings above. {tally}"
    if 2 * min(count, *counts) > len(rows):
        if not analysis.draws:
            return f"The series may be cointegrated, but without calibration that is no confident verdict. {tally}"
        return f"The series appear to be fractionally cointegrated. {tally}"
    if 4 * max(count, sum(counts) / len(counts)) < len(rows):
        return (
            f"There is {'little' if max(count, *counts) else 'no'} evidence of cointegration. {tally} "
            "A weak relation, or one that holds in part of the sample, can escape these tests."
        )
    return (
        f"The evidence is mixed, so there is no confident verdict. {tally} The tests differ in power, so a weak "
        "relation, or one that holds in part of the sample, often looks like this."
    )
