"""Run the races and the checks, then remake the tables and figures of the two pages that report them.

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


def by_situation(name, measure, b):
    frame = summary(name).query("measure == @measure and b == @b")
    labels = np.select(
        [frame["T"] != 250, frame.d != 1],
        ["T = " + frame["T"].astype(str), "d = " + frame.d.astype(str)],
        frame.situation,
    )
    return wide(frame.assign(situation=labels), "situation")


def heat_maps(name, panels, quantity, level=None):
    tiles = {title: Tile(table.to_numpy(), table.index, table.columns) for title, table in panels.items()}
    with styled():
        save(heat_map(tiles, quantity, level=level), DOCS / "figures" / f"{name}.png")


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


def which_test():
    size, calibrated_size = (by_situation(f"race/{name}", "rejection", 0) for name in ("full_sample", "calibrated"))
    power = by_situation("race/full_sample", "adjusted_power", 0.4)
    calibrated_power = by_situation("race/calibrated", "rejection", 0.4).drop("unrelated")
    sizes = {"Size in %, with the test's own p-value": size, "Size in %, calibrated": calibrated_size}
    heat_maps("race_size", sizes, "Size", level=0.05)
    powers = {"Size-adjusted power in %, at b = 0.4": power, "Calibrated power in %, at b = 0.4": calibrated_power}
    heat_maps("race_power", powers, "Power")
    unrelated = summary("race/full_sample").query("situation == 'unrelated' and b == 0.2").set_index("method").value
    overall = {
        "worst size": size.max(),
        "worst size, calibrated": calibrated_size.max(),
        "mean adjusted power": power.mean(),
        "mean calibrated power": calibrated_power.mean(),
        "least calibrated power": calibrated_power.min(),
        "size if the memories differ by 0.2": unrelated,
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
    fill("which-test.md", ranking=markdown(ranked), breaks=markdown(pd.concat(columns, axis=1).rename_axis("test")))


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
    which_test()
    missed = calibration()
    sys.exit(f"The calibration misses its target: {', '.join(missed)}." if missed else 0)
