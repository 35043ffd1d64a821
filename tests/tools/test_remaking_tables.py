import shutil
from pathlib import Path

import mcsim
from mcsim.reports.figures.style import FIGURE
from tools.tables import run_tables

COMMITTED = Path(__file__).parents[2] / "results"


def test_the_tables_are_remade_over_the_summaries_of_a_fresh_clone(here):
    for summary in COMMITTED.glob("rodrigues2019/*/summary.parquet"):
        (folder := here / "results" / summary.parent.relative_to(COMMITTED)).mkdir(parents=True)
        shutil.copy(summary, folder)
    assert mcsim.load("results/rodrigues2019/table1").summary.reps.min() > 2
    assert run_tables(["rodrigues2019", "reps=2", "n_jobs=1"]) == 0
    assert set(mcsim.load("results/rodrigues2019/table1").summary.reps) == {2}


def test_the_kept_figures_are_known_as_mcsims_and_so_may_be_remade():
    kept = list(COMMITTED.glob("*/figure*/*.png"))
    assert kept
    assert [path for path in kept if not FIGURE.has_mark(path)] == []
