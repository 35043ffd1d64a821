"""Run the races and the checks, then remake the tables and figures of the pages that report them.

`make race` does both. With `--pages` nothing is simulated: the committed summaries are enough.
"""

import re
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import mcsim
from mcsim.engine.experiment.catalog import experiments
from mcsim.reports.figures.heat import Tile, heat_map
from mcsim.reports.figures.style import save, styled
from mcsim.reports.tables.markdown import grid

ROOT = Path(__file__).resolve().parents[1]
RESULTS, DOCS = ROOT / "results", ROOT / "docs"


def summary(name):
    return pd.read_parquet(RESULTS / name / "summary.parquet")


def wide(frame, rows, columns="method"):
    return frame.pivot_table("value", rows, columns, sort=False)


def labelled(frame):
    """With a plain situation named by its T or its d."""
    labels = np.select(
        [frame.situation != "plain", frame["T"] != 250, frame.d != 1],
        [frame.situation, "T = " + frame["T"].astype(str), "d = " + frame.d.astype(str)],
        "plain",
    )
    return frame.assign(situation=labels)


def by_situation(names, measure, b):
    cells = pd.concat([summary(f"race/{name}") for name in names])
    return wide(labelled(cells.query("measure == @measure and b == @b")), "situation")


def heat_maps(name, panels, quantity, level=None):
    tiles = {title: Tile(table.to_numpy(), table.index, table.columns) for title, table in panels.items()}
    with styled():
        save(heat_map(tiles, quantity, level=level), DOCS / "figures" / f"{name}.png", force=True)


def markdown(table):
    """Shares as whole percentages."""
    left, table = table.index.nlevels, table.map(lambda x: "" if pd.isna(x) else f"{100 * x:.0f}").reset_index()
    return "\n".join(grid([list(table.columns), *table.astype(str).to_numpy().tolist()], left))


def fill(page, **blocks):
    """Replace what stands between <!-- NAME --> and <!-- end --> in a page."""
    text = (DOCS / page).read_text(encoding="utf-8")
    for name, block in blocks.items():
        before, after = re.split(rf"(?s)(?<=<!-- {name} -->\n).*?(?=<!-- end -->)", text, maxsplit=1)
        text = f"{before}\n{block}\n\n{after}"
    (DOCS / page).write_text(text, encoding="utf-8")


def race():
    own, calibrated = ["full_sample"], ["calibrated", "calibrated_fcvar"]
    size, calibrated_size = (by_situation(names, "rejection", 0) for names in (own, calibrated))
    power = by_situation(own, "adjusted_power", 0.4)
    calibrated_power = by_situation(calibrated, "rejection", 0.4).loc[power.index]
    sizes = {"Size in %, with the test's own p-value": size, "Size in %, calibrated": calibrated_size}
    heat_maps("race_size", sizes, "Size", level=0.05)
    powers = {"Size-adjusted power in %, at b = 0.4": power, "Calibrated power in %, at b = 0.4": calibrated_power}
    heat_maps("race_power", powers, "Power")
    deceptive = ["noise", "level shifts"]
    overall = {
        "worst size": size.drop(deceptive).max(),
        "worst, calibrated": calibrated_size.drop(deceptive).max(),
        "mean adjusted power": power.mean(),
        "mean calibrated power": calibrated_power.mean(),
        "unequal memory": by_situation(own, "rejection", 0.2).loc["unrelated but correlated"],
        **{f"{situation}, calibrated": calibrated_size.loc[situation] for situation in deceptive},
    }
    ranked = pd.DataFrame(overall).sort_values("mean calibrated power", ascending=False).rename_axis("test")

    breaks = summary("race/breaks").query("d == 1")
    sizes = wide(breaks.query("measure == 'rejection' and b == 0"), "method", "situation")
    adjusted = breaks.query("measure == 'adjusted_power' and b > 0")
    columns = [
        sizes[["plain", "AR 0.5", "AR -0.5"]].add_prefix("size, "),
        wide(adjusted.query("situation == 'plain'"), "method", "stretch").add_prefix("power, "),
        wide(adjusted.query("rho == 0.9 and stretch == 'always'"), "method", "situation").add_prefix("always, with "),
    ]
    fill("race.md", ranking=markdown(ranked), breaks=markdown(pd.concat(columns, axis=1).rename_axis("test")))


def verdict():
    """Fill in the page with the share of each conclusion."""
    cells = labelled(pd.concat([summary("race/verdict"), summary("checks/verdict_limits")]))
    is_null = (cells.b == 0) | (cells.beta == 0)
    cells["situation"] += np.where(
        (cells.beta == 0) & (cells.b > 0), ", memories " + cells.b.astype(str) + " apart", ""
    )
    cells["situation"] += np.where((cells.noise > 0) & (cells.d != 1), ", d = " + cells.d.astype(str), "")
    names = {"rejection": "cointegrated", "no_evidence": "no evidence"}
    false = wide(cells[is_null], "situation", "measure")
    true = wide(cells[~is_null].sort_values("b", kind="stable"), ["b", "situation"], "measure")
    fill("verdict.md", false=markdown(false.rename(columns=names)), true=markdown(true.rename(columns=names)))


def defaults():
    """Fill in each test's least and worst size on ordinary data, and its power."""
    cells = pd.concat([summary("checks/defaults"), summary("checks/defaults_fcvar")])
    is_null = cells.case.isin(["unrelated", "short memory", "no seasonal relation"])
    size, power = (cells[rows].groupby("method", sort=False).value for rows in (is_null, ~is_null))
    table = pd.DataFrame({"least size": size.min(), "worst size": size.max(), "power": power.first()})
    fill("calibration.md", defaults=markdown(table.loc[size.min().index].rename_axis("test")))


def calibration():
    """Fill in the page, and return what misses the target."""
    cells = summary("checks/calibrated_size")
    size, asymptotic, warned = (
        cells.query("b == 0 and measure == @measure").groupby("method", sort=False).value
        for measure in ("rejection", "asymptotic", "warned")
    )
    power = cells.query("b == 1 and measure == 'rejection'").set_index("method").value
    table = {"worst size, uncalibrated": asymptotic.max(), "least size": size.min(), "mean size": size.mean()}
    table |= {"worst size": size.max(), "power": power, "most warned": warned.max()}

    failures = summary("checks/calibration_failures")
    columns = [
        wide(failures.query("measure == 'asymptotic'"), ["failure", "d"]).max(axis=1).rename("worst uncalibrated"),
        wide(failures.query("measure == 'rejection'"), ["failure", "d"]),
        wide(failures.query("measure == 'warned'"), ["failure", "d"]).max(axis=1).rename("warned"),
    ]
    fill("calibration.md", target=markdown(pd.DataFrame(table)), failures=markdown(pd.concat(columns, axis=1)))
    holds = {
        "size in each cell": (size.min() >= 0.005) & (size.max() <= np.where(power.index == "n10", 0.12, 0.11)),
        "mean size": size.mean().between(0.025, 0.065),
        "power": power >= 0.85,
        "warnings": warned.max() <= 0.15,
    }
    return [f"{what} of {method}" for what, each in holds.items() for method in each.index[~each]]


if __name__ == "__main__":
    if sys.argv[1:] != ["--pages"]:
        for name in experiments():
            if name.startswith(("race/", "checks/")):
                mcsim.run(name, out=RESULTS / name)
    race()
    verdict()
    defaults()
    missed = calibration()
    sys.exit(f"The calibration misses its target: {', '.join(missed)}." if missed else 0)
