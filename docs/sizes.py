"""`make sizes`: measure the sizes by which a result warns, search for each test's worst size, and fill in the page."""

import csv
from functools import partial

from remake import RESULTS, ROOT, fill, markdown

import mcsim
from mcsim.engine.experiment.config import load
from mcsim.inference.registry import find
from mcsim.questions.search import Span
from mcsim.questions.study import Study
from mcsim.questions.worst import worst
from mcsim.reports.tables.markdown import grid

BOX = [Span("rho", -0.9, 0.9), Span("phi", -0.5, 0.5), Span("d", 0.6, 1)]
BANDWIDTH = Span("delta_m", 0.5, 0.8)


def ship(sizes):
    """Write the file that mcsim/methods/framework/unsafe.py reads."""
    lines = [["method", "bandwidth", "option", "value", "T", "m", "size"]]
    for entry in load("sizes/bandwidth").settings.methods:
        bandwidth = "m2" if "m2" in entry else "m"
        option = next((key for key in entry if key not in ("name", "method", "when", bandwidth)), "")
        value = "" if option in ("", "d", "d_v") else entry[option]  # a known memory counts whatever its value
        for T, cells in sizes[sizes.method == entry["name"]].groupby("T"):
            percent = 100 * cells.groupby("m").value.first()
            measured = " ".join(map(str, percent.index)), " ".join(f"{each:.1f}" for each in percent)
            lines.append([entry["method"], bandwidth, option, value, T, *measured])
    with (ROOT / "mcsim" / "methods" / "framework" / "sizes.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(lines)


def by_bandwidth(sizes):
    shown = sizes.query("T == 250 and 0.5 <= exponent <= 0.85 and not method.str.contains('_')")
    return markdown(shown.pivot_table("value", "method", "exponent").rename(columns=str).rename_axis("test"))


def searched(spans, overrides):
    """For each test: its worst size in %, where that is, and what matters there."""
    config = load("sizes/worst", overrides, {"out": RESULTS / "runs" / "sizes" / spans[-1].axis})
    found = {}
    for outcome in Study(config, spans, "rejection").answer(partial(worst, lowest=False)):
        point, reading = outcome.answer.first
        place = ", ".join(f"{value:z.2g}" for value in point)
        found[outcome.method] = [f"{100 * reading.value:.0f}", place, ", ".join(outcome.answer.matter)]
    return found


def worst_sizes():
    usual = searched(BOX, [])
    tuned = [name for name in usual if "delta_m" in find(name).options.names]
    options = [f"methods.{name}.delta_m=${{cell.delta_m}}" for name in tuned]
    free = searched([*BOX, BANDWIDTH], [f"methods=[{','.join(tuned)}]", *options])
    lines = [[name, *usual[name], *free.get(name, ["", ""])[:2]] for name in usual]
    lines.sort(key=lambda line: int(line[1]))
    header = ["test", "worst size", "at rho, phi, d", "what matters", "with any bandwidth", "at rho, phi, d, delta_m"]
    return "\n".join(grid([header, *lines], 1))


if __name__ == "__main__":
    fill("race.md", worst=worst_sizes())
    sizes = mcsim.run("sizes/bandwidth", out=RESULTS / "runs" / "sizes" / "bandwidth")
    fill("race.md", bandwidth=by_bandwidth(sizes))
    ship(sizes)  # last, since a run refuses to go on once mcsim has changed
