"""The default report of `mcsim test`, as text."""

import textwrap
from collections.abc import Iterable

import numpy as np

from mcsim.inference import conclusion
from mcsim.inference.analysis import MEMORY_EXPONENTS, TEST_EXPONENTS, Analysis, Row, interval
from mcsim.inference.misfit import WARNINGS
from mcsim.methods.framework.result import Result
from mcsim.reports.tables.text import aligned


def wrapped(sentences: Iterable[str], indent: str = "") -> list[str]:
    """Each on lines of its own. A path or an option is never broken."""
    wrapper = textwrap.TextWrapper(110, indent, indent + "  ", break_long_words=False, break_on_hyphens=False)
    return [line for sentence in sentences for line in wrapper.wrap(sentence)]


def _table(lines: list[list[str]]) -> list[str]:
    return [f"  {line}" for line in aligned([[line[0], *(f" {field}" for field in line[1:])] for line in lines], 1)]


def _pvalue(result: Result | None, name: str = "pvalue") -> str:
    if (value := getattr(result, name, None)) is None:
        return ""
    return "<0.001" if value < 0.001 else f"{value:.3f}"


def _interval(result: Result) -> str:
    return "[{:.2f}, {:.2f}]".format(*interval(result))


def _grouped(messages: Iterable[tuple[str, str]], form: str) -> list[str]:
    """One line for each message, with all the labels that have it."""
    labels: dict[str, list[str]] = {}
    for label, message in messages:
        labels.setdefault(message, []).append(label)
    return wrapped((form.format(", ".join(each), message) for message, each in labels.items()), "  ")


def _remarks(rows: list[Row]) -> list[str]:
    """Why some did not run, and the warnings of single methods."""
    own = [(row.label, warning) for row in rows if row.result for warning in row.result.warnings]
    return [
        *_grouped(((row.label, row.reason) for row in rows if row.reason), "Not run, {}: {}."),
        *_grouped((each for each in own if each[1] not in WARNINGS.values()), "{}: {}"),
    ]


def _memory(analysis: Analysis) -> list[str]:
    lines = [
        ["", "d", "se", "95% interval", "m", *(f"d at T^{exponent}" for exponent in MEMORY_EXPONENTS), "d with a trend"]
    ]
    for row in analysis.memory:
        result = row.result
        assert result
        others = (f"{row.elsewhere[each].d:.3f}" if each in row.elsewhere else "" for each in MEMORY_EXPONENTS)
        lines.append([row.label, f"{result.d:.3f}", f"{result.se:.3f}", _interval(result), str(result.m), *others])
        lines[-1].append(f"{row.detrended.d:.3f}" if row.detrended else "")
    title = "Memory, by exact local Whittle (elw)" if analysis.equal else f"Memory of {analysis.names[0]}"
    block = [title, *_table(lines), *_remarks(analysis.memory)]
    block += wrapped(conclusion.on_trends(analysis), "  ")
    if equal := analysis.equal:
        verdict = "rejected" if equal.reject else "not rejected"
        block.append(
            f"  Equal memory (equal_d) is {verdict}: statistic {equal.statistic:.3f}, p-value {_pvalue(equal)}."
        )
    return block


def _tests(analysis: Analysis) -> list[str]:
    kinds = {"asymptotic_pvalue": "asymptotic p", "pvalue": "calibrated p"} if analysis.draws else {"pvalue": "p-value"}
    lines = [
        ["", "statistic", *kinds.values(), "verdict", *(f"p at T^{exponent}" for exponent in TEST_EXPONENTS), "holds"]
    ]
    doubtful = "?" if conclusion.doubts(analysis) else ""
    for row in analysis.tests:
        if result := row.result:
            verdict = ("rejects" if result.reject else "does not reject") + doubtful
            holds = "yes" if all(other.reject == result.reject for other in row.elsewhere.values()) else "no"
            pvalues = [_pvalue(result, name) for name in kinds]
            others = [_pvalue(row.elsewhere.get(exponent)) for exponent in TEST_EXPONENTS]
            lines.append(
                [row.label, f"{result.statistic:.3f}", *pvalues, verdict, *others, holds * bool(row.elsewhere)]
            )
    ranks = []
    for row in analysis.ranks:
        if row.result:
            others = [f"{other.rank} at T^{exponent}" for exponent, other in row.elsewhere.items()]
            ranks.append(f"{row.result.rank} by {row.label}" + f" ({', '.join(others)})" * bool(others))
    estimated = wrapped([f"Estimated rank, without a p-value: {'; '.join(ranks)}."] * bool(ranks), "  ")
    title = "Tests of the null of no cointegration, and whether each verdict holds at other bandwidths"
    return [title, *_table(lines), *estimated, *_remarks(analysis.tests + analysis.ranks)]


def _relation(analysis: Analysis) -> list[str]:
    vector, residual = analysis.vector, analysis.residual
    assert vector
    assert residual
    y, *x = analysis.names
    terms = "".join(f" {'-' if b >= 0 else '+'} {abs(b):.4g} {name}" for b, name in zip(vector.beta, x, strict=True))
    d = float(np.mean([result.d for result in conclusion.results_of(analysis.memory)]))
    sentences = [
        f"{y}{terms} has memory {residual.d:.3f}, with the 95% interval {_interval(residual)}.",
        f"Strength: b = {d - residual.d:.3f}, by which that falls short of the series' mean memory of {d:.3f}.",
    ]
    return ["Cointegrating vector, if there is one, by narrow-band least squares (nbls)", *wrapped(sentences, "  ")]


def report(analysis: Analysis) -> str:
    blocks = [_memory(analysis)]
    if analysis.equal:
        blocks += [_tests(analysis), _relation(analysis)]
        if doubts := conclusion.doubts(analysis):
            blocks.append(["Warnings", *wrapped(doubts, "  ")])
        sentences = [conclusion.which_to_believe(analysis), conclusion.on_cointegration(analysis)]
    else:
        sentences = [conclusion.on_memory(analysis)]
    blocks.append(["Conclusion", *wrapped(sentences, "  ")])
    return "\n\n".join("\n".join(block) for block in blocks)
