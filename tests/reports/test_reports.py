"""`mcsim table` and `mcsim plot` on a z-test, whose size and power are known."""

import csv
import io
import re
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ndtr
from scipy.stats import binomtest, norm
from support import compiled, needs_latex

import mcsim
from mcsim.engine.store.folder import Folder
from mcsim.reports.entries import entries_of
from mcsim.reports.figures import curves
from mcsim.reports.tables import latex_fit

R = 1000
NAMES = ["a_b & 5%", "=1+1", "a|b", "[x] $\\y^{#}~ <é\N{GREEK SMALL LETTER ALPHA}中>"]


def normal(rng, T, mu=0.0):
    return mu + rng.standard_normal(T)


def z_test(data, inflate=1.0):
    z = inflate * float(data.mean()) * len(data) ** 0.5
    return {"statistic": z, "pvalue": ndtr(-z)}


def lower_tail(data):
    z = -2 * float(data.mean()) * len(data) ** 0.5
    return {"statistic": z, "reject": z < -2.326, "alpha": 0.01}


def fragile(data):
    if data[0, 0] > 1.5:
        raise ValueError("50% & more | x_1")
    return z_test(data)


def run(out, **keys):
    experiment = {"dgp": normal, "grid": {"T": [4, 16], "mu": [0, 1 / 3, 0.5]}, "reps": R, "n_jobs": 1}
    return mcsim.run(experiment | keys, out=out)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    out = tmp_path_factory.mktemp("study")
    scaled = [{"name": name, "_target_": z_test, "inflate": by} for name, by in (("large", 1.5), ("small", 0.6))]
    run(out, methods=[z_test, *scaled, lower_tail])
    return out


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    out = tmp_path_factory.mktemp("awkward")
    methods = [{"name": name, "_target_": fragile if name == "a|b" else z_test} for name in NAMES]
    run(out, methods=methods, reps=50, null_cell={"mu": 0}, description="50% of #1 _a_")
    return out


def tidy(cli, *arguments):
    code, printed, error = cli("table", *arguments, "--format", "csv", "--columns", "")
    assert code == 0, error
    return pd.read_csv(io.StringIO(printed))


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_other_levels_have_the_known_power_and_change_no_file(cli, study):
    before = contents(study)
    rates = tidy(cli, study, "--alpha", "0.01,1/10", "--where", "method=z_test")
    levels = rates.measure.str.removeprefix("rejection@").astype(float)
    assert set(levels) == {0.01, 0.1}
    known = norm.cdf(rates.mu * rates["T"] ** 0.5 - norm.isf(levels))
    assert (abs(rates.value - known) < 3.3 * np.sqrt(known * (1 - known) / R)).all()
    assert "no null cell: lower_tail." in cli("table", study, "--alpha", "0.01")[1]
    assert contents(study) == before


def test_adjusted_power_is_that_of_the_exact_test_whatever_the_size_and_the_tail(cli, study):
    rates = tidy(cli, study, "--adjusted", "--null", "mu=0").query("mu > 0")
    exact = rates.query("method == 'z_test'")
    assert (abs(exact.value - norm.cdf(exact.mu * exact["T"] ** 0.5 - norm.isf(0.05))) < 3.3 * exact.mcse).all()
    for method in ("large", "small", "lower_tail"):
        np.testing.assert_allclose(rates[rates.method == method].value, exact.value)


def test_adjusted_power_finds_a_two_sided_rule(here):
    entry = {"_target_": lambda data: {"statistic": 8 * data.mean()}, "name": "z", "reject": "abs(statistic) > 2"}
    keys = {"grid": {"T": 16, "mu": [-0.5, 0, 0.5]}, "null_cell": {"mu": 0}, "measures": "adjusted_power"}
    rates = run("out", methods=[entry], **keys)
    assert (abs(rates.value - [0.516, 0.05, 0.516]) < 3.3 * rates.mcse).all()


def test_cells_that_stopped_at_a_precision_keep_their_replications(cli):
    summary = run("out", methods=[z_test], grid={"T": 16, "mu": [0, 0.4]}, mcse=0.02)
    assert summary.reps.nunique() == 2
    np.testing.assert_allclose(tidy(cli, "out", "--alpha", "0.05").value, summary.value)


def test_sizes_are_marked_against_each_methods_own_level(cli, study):
    rates = tidy(cli, study, "--null", "mu=0", "--where", "T=16")
    assert list(rates["size"].fillna("")) == ["nominal", "above", "below", "above", *[""] * 8]
    assert [entry.level for entry in entries_of(Folder(study).summary())][:4] == [0.05, 0.05, 0.05, 0.01]
    printed = cli("table", study, "--null", "mu=0", "--where", "T=16", "--digits", "2")[1]
    assert re.findall(r"\d\.\d\d([-+])", printed) == ["+", "-", "+"]


def test_the_user_chooses_rows_and_columns(cli, study):
    printed = cli("table", study, "--format=csv", "--rows=method", "--columns=T", "--where=mu=1/3")[1]
    wide = pd.read_csv(io.StringIO(printed), index_col="method")
    summary = pd.read_parquet(study / "summary.parquet").query("0 < mu < 0.5 and T == 16")
    np.testing.assert_allclose(wide.loc[summary.method, ["T=16", "mcse: T=16"]], summary[["value", "mcse"]])


def test_names_stay_text_and_failures_show_in_each_format(cli, awkward):
    failed = pd.read_parquet(awkward / "summary.parquet").failed.sum()
    text, markdown, tex, (_, sheet, messages) = (
        *(cli("table", awkward, "--format", kind, "--rows", "method")[1] for kind in ("text", "markdown", "latex")),
        cli("table", awkward, "--format", "csv", "--rows", "method"),
    )
    assert all(f"failed {failed} times: ValueError: 50" in each for each in (text, markdown, tex, messages))
    rows = [re.split(r"(?<!\\)\|", line)[1:-1] for line in markdown.splitlines() if line.startswith("|")]
    assert {len(row) for row in rows} == {7}
    assert [re.sub(r"\\(.)", r"\1", row[0].strip()) for row in rows[2:]] == NAMES
    assert all(field.strip().endswith("f") for field in rows[4][1:])
    lines = list(csv.DictReader(io.StringIO(sheet)))
    assert [line["method"] for line in lines] == [name.replace("=", "'=") for name in NAMES]
    assert sum(int(count) for line in lines for name, count in line.items() if name.startswith("failed")) == failed
    assert r"a\_b \& 5\% &" in tex


@needs_latex
def test_latex_compiles_with_awkward_names_and_fits_its_pages(cli, awkward):
    grid = {"T": list(range(2, 62)), "mu": "range(0, 2, 0.1)"}
    run("large", methods=[z_test], grid=grid, reps=1, table={"rows": "T", "columns": "mu"})
    calls = [[awkward], [awkward, "--rows=method"], [awkward, "--columns="], [awkward, "--rows="], ["large"]]
    fragments = [cli("table", *call, "--format=latex")[1] for call in calls]
    assert len(re.findall(r"[01]\.000", fragments[-1])) == 60 * 20
    result = compiled("".join(fragments))
    assert result.returncode == 0, result.stdout
    assert not re.search("Overfull|too large", result.stdout)


@given(st.integers(1, 200), st.integers(1, 9), st.integers(1, 60))
def test_a_long_table_is_cut_into_pages_that_lose_no_line(count, group, most):
    cuts = latex_fit.cuts([divmod(index, group) for index in range(count)], most)
    assert [index for cut in cuts for index in cut] == list(range(count))
    assert max(map(len, cuts)) <= most


def test_plot_names_the_files_that_it_writes(cli, awkward, here):
    code, printed, _ = cli("plot", awkward, "--out", "a b", "--where", "T=4")
    assert (code, printed.splitlines()) == (
        0,
        [f"a b/{n}.{kind}" for n in ("power", "size") for kind in ("png", "pdf")],
    )
    assert (here / "a b/power.png").read_bytes().startswith(b"\x89PNG")
    assert (here / "a b/size.pdf").read_bytes().startswith(b"%PDF")


def test_a_power_curve_has_the_summarys_numbers_within_wilsons_band(study):
    summary = Folder(study).summary()
    chart = curves.chart(summary, entries_of(summary), "power", None)
    assert (chart.x, chart.lines, chart.panels) == ("mu", ["method"], ["T"])
    ax = curves.draw(summary, chart, chart.pages()[0]).figure.axes[1]
    rows = summary.to_frame().query("T == 16 and method == 'z_test'")
    np.testing.assert_array_equal(ax.lines[0].get_xydata(), rows[["mu", "value"]])
    x, y = ax.collections[0].get_paths()[0].vertices.T
    wilson = binomtest(round(rows.value.iloc[-1] * R), R).proportion_ci(method="wilson")
    np.testing.assert_allclose([y[x == 0.5].min(), y[x == 0.5].max()], wilson, atol=1e-5)


def test_a_summary_alone_gives_its_table_but_no_other_level(cli, awkward, here):
    shutil.copy(awkward / "summary.parquet", here)
    assert cli("table", ".")[1] == cli("table", awkward)[1]
    code, _, error = cli("table", ".", "--alpha", "0.1")
    assert (code, "need the stored replications" in error) == (2, True)


def test_a_damaged_part_is_refused_and_left_where_it_is(cli, awkward, here):
    shutil.copytree(awkward, "copy")
    part = next((here / "copy/replications").glob("*.parquet"))
    part.write_bytes(part.read_bytes()[:-20])
    assert "missing or damaged" in cli("table", "copy", "--adjusted")[2]
    assert part.exists()


def test_reading_a_folder_needs_neither_its_code_nor_numba(awkward):
    code = (
        "import sys; from mcsim.cli import main; import mcsim.reports.plotting, tools.scoreboard;"
        f"code = main(['table', {str(awkward)!r}, '--adjusted']);"
        "print(code, [name for name in ('numba', 'hydra', 'test_reports') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).splitlines()[-1] == "0 []"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("table --rows metod", "Did you mean 'method'?"),
        ("table --rows T --columns T", "both the rows and the columns"),
        ("table --where T=5", "no T=5. Choose from: 4, 16."),
        ("table --where T", "not AXIS=VALUE"),
        ("table --alpha 5", "between 0 and 1"),
        ("table --alpha 0,05", "--alpha"),
        ("table --digits 99", "--digits"),
        ("table --adjusted", "--null b=0"),
        ("table --null mu=0,0.5", "one value"),
        ("table --null method=large", "axes of the grid"),
        ("table --alpha 0.1 --where method=lower_tail", "no method=lower_tail"),
        ("plot --x nu", "unknown axis 'nu'"),
        ("plot --out figure.pdf", "Name a folder"),
    ],
)
def test_a_mistake_names_its_cause(cli, study, arguments, message):
    command, *flags = arguments.split()
    code, _, error = cli(command, study, *flags)
    assert code == 2
    assert message in error


def test_each_design_of_a_union_gets_curves_along_its_own_axis(here):
    def scaled(rng, T, mu=0.0, sd=1.0):
        return mu + sd * rng.standard_normal(T)

    run("out", dgp=scaled, grid=[{"T": 4, "mu": [0, 1, 2]}, {"T": 4, "sd": [2, 3]}], methods=[z_test], reps=5)
    summary = Folder(here / "out").summary()
    charts = curves.charts(summary, entries_of(summary), "power", None)
    assert [(chart.x, len(chart.entries)) for chart in charts] == [("mu", 3), ("sd", 2)]
