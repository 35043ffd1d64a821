"""`python -m tools.scoreboard [DIR]` scores each DIR/STUDY/TABLE/summary.parquet against its paper."""

import sys
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from scipy.special import bdtrc

from mcsim.engine.files import write_atomically
from mcsim.engine.store.folder import SUMMARY, Folder
from mcsim.engine.store.published import printed_tables, shipped_rows
from mcsim.errors import InputError
from mcsim.reports.comparison import CHANCE_OF_A_MISS, Pair, beyond_usual, least_gaps, pairs, verdict
from mcsim.reports.figures.agreement import against_normal, z_scores
from mcsim.reports.figures.style import save, styled
from mcsim.reports.strays import strays
from mcsim.reports.tables.markdown import grid

_UNLIKELY = 0.01
_COUNTS = ("printed", "match", "miss", "open", "errata", "ok that match", "mean z", "sd z", "beyond 1.96")
_LEGEND = (
    "`match` and `miss` count the printed numbers whose status is ok, by the [rule for a "
    "match](../docs/results.md#comparing-with-a-paper). The status is model-labelled: a number is open if a prototype"
    " did not reproduce it, and an erratum if there is evidence that the paper is wrong. So the share that match is "
    "not that of all printed numbers. Chance alone gives one miss in a thousand. A table is flagged if it would give "
    "so many less than once in a hundred, taking its numbers as independent; methods that share samples are not, so a"
    " flag is a reason to look. The z-scores leave out rates near 0 or 1 and coarsely rounded numbers. Chance puts 5% "
    "of them beyond 1.96. `least gap` is the median difference from the paper at which a number would be a miss."
)


@dataclass(frozen=True)
class Score:
    """A table's count of `printed` numbers, those that its summary has, and what else a reader must know."""

    name: str
    printed: int
    found: list[Pair] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


def beyond_chance(found: Sequence[Pair]) -> bool:
    """Whether a faithful reproduction would seldom miss so many of the ok numbers."""
    ok = [pair.matches for pair in found if pair.status == "ok"]
    return not all(ok) and bool(bdtrc(ok.count(False) - 1, len(ok), CHANCE_OF_A_MISS) < _UNLIKELY)


def score(results: Path, name: str) -> Score:
    printed = shipped_rows(name)
    if not (results / name / SUMMARY).is_file():
        return Score(name, len(printed), remarks=["missing"])
    try:
        summary = Folder(results / name).summary()
    except InputError:
        return Score(name, len(printed), remarks=["unreadable"])
    if summary.about.experiment != name or summary.about.departures:
        return Score(name, len(printed), remarks=["another design"])
    found, remarks = pairs(summary, printed), []
    if beyond_chance(found):
        remarks.append("more misses than chance")
    remarks += [sentence.removesuffix(".") for sentence in strays(summary, printed)]
    if summary.about.mcse or summary.about.reps < min(int(row["reps"]) for row in printed):
        remarks.append("fewer replications than the paper")
    if failed := sum(failure.count for failure in summary.failures):
        remarks.append(f"{failed} failed replications")
    return Score(name, len(printed), found, remarks)


def _pooled(scores: Sequence[Score]) -> list[Pair]:
    return [pair for each in scores for pair in each.found]


def _counts(scores: Sequence[Score]) -> list[str]:
    found = _pooled(scores)
    counts, z = Counter(pair.outcome for pair in found), z_scores(found)
    ok, (beyond, normal) = counts["match"] + counts["miss"], beyond_usual(pair for pair in found if pair.is_normal)
    return [
        str(sum(each.printed for each in scores)),
        *(str(counts[outcome]) if found else "" for outcome in ("match", "miss", "open", "erratum")),
        f"{counts['match'] / ok:.1%}" if ok else "",
        *([f"{z.mean():z.2f}", f"{z.std(ddof=1):.2f}"] if z.size > 1 else ["", ""]),
        f"{beyond} of {normal} ({beyond / normal:.1%})" if normal else "",
    ]


def _totals(scores: Sequence[Score]) -> list[str]:
    scored, found = [each for each in scores if each.found], _pooled(scores)
    lines = [f"{len(scored)} of {len(scores)} tables are scored. {verdict(found)}".strip()]
    if flagged := [each.name for each in scores if beyond_chance(each.found)]:
        lines.append(f"More misses than chance: {', '.join(flagged)}.")
    if partial := [each.name for each in scored if len(each.found) < each.printed]:
        lines.append(f"With printed rows that match no cell, as the remarks on each name them: {', '.join(partial)}.")
    if absent := [each.name for each in scores if not each.found]:
        lines.append(f"Missing, with no summary to score: {', '.join(absent)}.")
    return lines


def write_scoreboard(results: Path) -> str:
    """Write scoreboard.md and scoreboard.png into `results`, and give the totals in words."""
    scores, studies = [score(results, name) for name in printed_tables()], dict[str, list[Score]]()
    for each in scores:
        studies.setdefault(each.name.partition("/")[0], []).append(each)
    with styled():
        picture = against_normal({study: _pooled(own) for study, own in studies.items() if _pooled(own)})
        save(picture, results / "scoreboard.png", force=True)
    by_study = [[study, *_counts(own)] for study, own in [*studies.items(), ("total", scores)]]
    by_table = [[each.name, *_counts([each]), least_gaps(each.found), "; ".join(each.remarks)] for each in scores]
    paragraphs = [
        "# Scoreboard",
        "Our numbers against those that the papers print. `make tables` writes this page.",
        *_totals(scores),
        "![The z-scores against the normal law](scoreboard.png)",
        "\n".join(grid([["study", *_COUNTS], *by_study], 1)),
        _LEGEND,
        "`mcsim compare results/STUDY/TABLE` lists each number of a table, with the notes on open numbers and errata.",
        "\n".join(grid([["table", *_COUNTS, "least gap", "remarks"], *by_table], 1)),
    ]
    text = "\n\n".join(paragraphs) + "\n"
    write_atomically(results / "scoreboard.md", lambda hidden: hidden.write_text(text, encoding="utf-8"))
    return "\n".join([*_totals(scores), f"The scoreboard is in {results / 'scoreboard.md'} and scoreboard.png."])


if __name__ == "__main__":
    folder = Path(sys.argv[1] if sys.argv[1:] else "results")
    if not folder.is_dir():
        sys.exit(f"There is no folder {folder}. Run this beside results/, which `make tables` makes.")
    print(write_scoreboard(folder))
