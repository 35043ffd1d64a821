"""The default report of `mcsim test`, as text."""

import textwrap
from collections.abc import Iterable

from mcsim.inference import conclusion
from mcsim.inference.analysis import MEMORY_EXPONENTS, TEST_EXPONENTS, Analysis, Finding, interval, standard_error
from mcsim.inference.misfit import WARNINGS
from mcsim.methods.framework.method import SHORT
from mcsim.methods.framework.result import Result
from mcsim.reports.tables.text import WIDTH, aligned

_UNSHOWN = ("srfb18",)  # the manual advises against it; --json and --method still give it


def wrapped(sentences: Iterable[str], indent: str = "") -> list[str]:
    """Each on lines of its own. A path or an option is never broken."""
    wrapper = textwrap.TextWrapper(WIDTH, indent, indent + "  ", break_long_words=False, break_on_hyphens=False)
    return [line for sentence in sentences for line in wrapper.wrap(sentence)]


def _table(lines: list[list[str]]) -> list[str]:
    return [f"  {line}" for line in aligned([[line[0], *(f" {field}" for field in line[1:])] for line in lines], 1)]


def _pvalue(result: Result | None, name: str = "pvalue") -> str:
    if (value := getattr(result, name, None)) is None:
        return ""
    return "<0.001" if value < 0.001 else f"{value:.3f}"


def _interval(result: Result) -> str:
    limits = interval(result)
    return "[{:z.2f}, {:z.2f}]".format(*limits) if limits else "none"


def _grouped(messages: Iterable[tuple[str, str]], form: str) -> list[str]:
    """One line for each message, with all the labels that have it."""
    labels: dict[str, list[str]] = {}
    for label, message in messages:
        labels.setdefault(message, []).append(label)
    return wrapped((form.format(", ".join(each), message) for message, each in labels.items()), "  ")


def _remarks(rows: list[Finding]) -> list[str]:
    """Why some did not run, and the warnings of single methods."""
    own = [(row.label, warning) for row in rows if row.result for warning in row.result.warnings]
    return [
        *_grouped(((row.label, row.reason) for row in rows if row.reason), "Not run, {}: {}."),
        *_grouped((each for each in own if each[1] not in (SHORT, *WARNINGS.values())), "{}: {}"),
    ]


def _decision(name: str, result: Result) -> str:
    outcome = "rejected" if result.reject else "not rejected"
    return f"  {name} ({result.method}) is {outcome}: statistic {result.statistic:.3f}, p-value {_pvalue(result)}."


def _memory_line(row: Finding) -> list[str]:
    result = row.result
    assert result
    se = standard_error(result)
    others = (f"{row.elsewhere[each].d:.3f}" if each in row.elsewhere else "" for each in MEMORY_EXPONENTS)
    return [row.label, f"{result.d:.3f}", "" if se is None else f"{se:.3f}", _interval(result), str(result.m), *others]


def _memory(analysis: Analysis) -> list[str]:
    header = ["", "d", "se", "95% interval", "m", *(f"d at T^{exponent}" for exponent in MEMORY_EXPONENTS)]
    if analysis.equal:
        title, rows = "Memory, allowing for a trend and seasons (memory)", analysis.memory
        lines = [[*header, "d by elw"]]
        for row, exact in zip(rows, conclusion.results_of(analysis.published), strict=True):
            lines.append([*_memory_line(row), f"{exact.d:.3f}"])
    else:
        title, rows = f"Memory of {analysis.names[0]}", [*analysis.memory, *analysis.published]
        rows += analysis.spurious.values()
        lines = [header, *(_memory_line(row) for row in rows if row.result and row.label != "qu11")]
    block = [title, *_table(lines), *_remarks(rows)]
    if analysis.equal:
        block.append(_decision("Equal memory", analysis.equal))
    elif test := analysis.spurious["qu11"].result:
        block.append(_decision("True memory, against level shifts", test))
    return block


def _test_line(analysis: Analysis, row: Finding) -> list[str]:
    result = row.result
    assert result
    pvalues = [_pvalue(result)]
    if analysis.draws:
        pvalues = [_pvalue(result, "asymptotic_pvalue"), *pvalues] if hasattr(result, "calibrate") else [*pvalues, ""]
    is_doubtful = conclusion.doubts(analysis) or conclusion.caveats(analysis)
    decision = ("rejects" if result.reject else "does not reject") + ("?" if is_doubtful else "")
    others = [_pvalue(row.elsewhere.get(exponent)) for exponent in TEST_EXPONENTS]
    holds = "yes" if all(other.reject == result.reject for other in row.elsewhere.values()) else "no"
    return [row.label, f"{result.statistic:.3f}", *pvalues, decision, *others, holds if row.elsewhere else ""]


def _tests(analysis: Analysis) -> list[str]:
    tests = [row for row in analysis.tests if row.label not in _UNSHOWN]
    kinds = ["asymptotic p", "calibrated p"] if analysis.draws else ["p-value"]
    lines = [["", "statistic", *kinds, "decision", *(f"p at T^{exponent}" for exponent in TEST_EXPONENTS), "holds"]]
    lines += [_test_line(analysis, row) for row in tests if row.result]
    ranks = []
    for row in analysis.ranks:
        if row.result:
            others = [f"{other.rank} at T^{exponent}" for exponent, other in row.elsewhere.items()]
            ranks.append(f"{row.result.rank} by {row.label}" + (f" ({', '.join(others)})" if others else ""))
    estimated = wrapped(([f"Estimated rank, without a p-value: {'; '.join(ranks)}."] if ranks else []), "  ")
    notes = [conclusion.which_to_believe(analysis), conclusion.ON_ORDER]
    if conclusion.on_seasons(analysis):
        notes.append("The tests are of the series without their seasons.")
    title = "Single tests of the null of no cointegration, and whether each decision holds at other bandwidths"
    return [title, *_table(lines), *estimated, *_remarks(tests + analysis.ranks), *wrapped(notes, "  ")]


def headline(analysis: Analysis) -> str:
    """For two or more series."""
    return f"Conclusion: {analysis.verdict.result.conclusion if analysis.verdict.result else 'not drawn'}"


def _answer(analysis: Analysis) -> list[str]:
    """What a reader needs of two or more series, if they read no further."""
    verdict, memories = analysis.verdict.result, conclusion.results_of(analysis.memory)
    each = ", ".join(f"{name} {conclusion.estimate(d)}" for name, d in zip(analysis.names, memories, strict=True))
    sentences = [
        verdict.reason if verdict else f"There is no verdict: {analysis.verdict.reason}.",
        f"Memory d, with 95% intervals: {each}.",
        conclusion.on_equal_memory(analysis),
        *conclusion.on_seasons(analysis),
        *conclusion.on_relation(analysis),
    ]
    if verdict:
        sentences.append(conclusion.ERROR_RATES)
    return sentences + [f"Warning: {caveat}" for caveat in conclusion.caveats(analysis)]


def _answer_for_one(analysis: Analysis) -> list[str]:
    sentences = [conclusion.on_memory(analysis), *conclusion.on_seasons(analysis)]
    sentences += [conclusion.on_shifts(analysis), conclusion.on_noise(analysis)]
    test = analysis.spurious["qu11"].result
    return [*sentences, f"Warning: {SHORT}"] if test and SHORT in test.warnings else sentences


def _details(analysis: Analysis) -> list[list[str]]:
    blocks = [_memory(analysis)]
    if verdict := analysis.verdict.result:
        title = "What the conclusion rests on, whatever the order of the columns and the bandwidths that are set"
        blocks.append([title, *wrapped(conclusion.on_the_verdict(verdict), "  ")])
    if analysis.equal:
        blocks.append(_tests(analysis))
    if doubts := conclusion.doubts(analysis):
        blocks.append(["Warnings about the single tests", *wrapped(doubts, "  ")])
    return blocks


def report(analysis: Analysis, *, details: bool) -> str:
    """One screen, and with `details` the single estimates and tests."""
    title, answer = (headline(analysis), _answer) if analysis.equal else ("Conclusion", _answer_for_one)
    steps = [conclusion.what_next(analysis)]
    if not details:
        steps.append(f"--details adds the single {'tests' if analysis.equal else 'estimates'}.")
    blocks = [[title, *wrapped(answer(analysis), "  ")], wrapped([" ".join(steps)])]
    return "\n\n".join("\n".join(block) for block in blocks + (_details(analysis) if details else []))
