"""Panels, cells, the best method and ratios, in every format. The estimators of a mean have known errors."""

import io
import re
import shutil
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from matplotlib._mathtext_data import tex2uni
from scipy.special import ndtr
from support import compiled, needs_latex

import mcsim
from mcsim.reports.names import checked_formula, mathematics
from mcsim.reports.tables import latex_text

HOSTILE = ["=1+1", "<script>a</script>", "a|b **c**", r"\input{x} & 5%", "https://example.org", "{=A1}"]


@mcsim.batched
def normal(rng, reps, T, mu=0.0, copy=0):
    """Each `copy` has samples of its own."""
    return mu + rng.standard_normal((reps, T, 1))


@mcsim.batched
def mean(data, share=1.0, shift=0.0):
    x = data[:, : int(share * data.shape[1]), 0]
    return {"mu": x.mean(axis=1) + shift, "se": np.full(len(x), x.shape[1] ** -0.5)}


@mcsim.batched
def z_test(data, share=1.0, inflate=1.0):
    x = data[:, : int(share * data.shape[1]), 0]
    return {"pvalue": ndtr(-inflate * x.sum(axis=1) / x.shape[1] ** 0.5)}


def entries(function, **options):
    return [{"name": name, "_target_": function, **each} for name, each in options.items()]


def run(out, **keys):
    study = {"dgp": normal, "grid": {"T": [8, 32], "mu": [0, 0.5]}, "measures": ["bias", "sd", "rmse"], "reps": 400}
    mcsim.run(study | {"methods": entries(mean, whole={}, half={"share": 0.5}), "n_jobs": 1} | keys, out=out)
    return mcsim.load(out)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return run(tmp_path_factory.mktemp("study"))


def standings(run, **keywords):
    frame = pd.read_csv(io.StringIO(run.table(format="csv", columns="", **keywords)))
    return frame.assign(standing=frame["standing"].fillna("")).groupby("method")["standing"].agg(set).to_dict()


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts = set(), []
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.texts.append(data)


@pytest.mark.parametrize("format", ["text", "markdown", "latex", "html"])
def test_each_panel_has_its_own_numbers_in_the_cells_layout(study, format):
    table = study.table(format=format, panels="T", rows="mu", columns="method", cell="{bias} ({sd})")
    values = study.summary.set_index(["T", "mu", "method", "measure"])["value"]
    _, *panels = re.split("Panel [AB]: ", table.replace("$-$", "-"))
    for T, panel in zip((8, 32), panels, strict=True):
        places = [(T, mu, method) for mu in (0, 0.5) for method in ("whole", "half")]
        expected = [f"{values[*place, 'bias']:z.3f} ({values[*place, 'sd']:.3f})" for place in places]
        assert re.findall(r"-?\d\.\d+ \(.*?\)", panel) == expected
        assert re.search(r"= (\d+)", panel)[1] == str(T)


def test_a_cell_computes_what_the_run_lacks_and_csv_keeps_the_numbers_apart(study):
    frame = pd.read_csv(io.StringIO(study.table(format="csv", cell="{mse} [{mcse}] {bias}", panels="T", columns="")))
    np.testing.assert_allclose(frame["mse"], study.summary.query("measure == 'rmse'")["value"] ** 2)
    np.testing.assert_allclose(frame["bias mcse"], study.summary.query("measure == 'bias'")["mcse"])
    first = study.summary.iloc[0]
    assert f"{first.value:.3f} ± {first.mcse:.3f}, n=400" in study.table(cell="{value} ± {mcse}, n={reps}")


def test_the_experiment_lays_out_its_table_and_a_flag_overrules_it(here):
    layout = {"panels": "T", "cell": "{rmse} ({sd})", "best": "min", "no_marks": True}
    own = run("out", table=layout)
    assert own.table(format="latex") == run("plain").table(format="latex", **layout)
    assert own.table(panels="", cell="", best="") == mcsim.load("plain").table()
    assert "Panel" not in own.table(columns="T", measures="mse")
    assert "(SD)" not in run("other", table=layout, measures=["mse"]).table()
    for key, value in {"panels": "t", "cell": "{rsme}", "best": "low", "no_marks": "x"}.items():
        with pytest.raises(ValueError, match=f"table.{key}"):
            run("bad", table={key: value})
    assert not Path("bad").exists()


@pytest.mark.parametrize("best", ["min", "nearest"])
def test_a_tie_is_that_of_the_paired_t_test(here, best):
    methods = entries(mean, whole={"shift": 1}, most={"share": 0.75, "shift": 1.02})
    own = run("out", methods=methods, grid={"T": 8, "mu": 0, "copy": list(range(30))}, measures=["bias"])
    estimates = own.replications().pivot_table("mu_value", ["copy", "replication"], "method")
    differences = (estimates["whole"] - estimates["most"]).groupby("copy")
    expected = abs(differences.mean()) <= 1.96 * differences.sem()
    frame = pd.read_csv(io.StringIO(own.table(format="csv", columns="", best=best)))
    assert list((frame["standing"] == "tied").groupby(frame["copy"]).any()) == list(expected)
    assert 5 < expected.sum() < 25


def test_the_best_is_bold_and_a_constant_gap_is_no_tie(here):
    """`near` differs by far less than one standard error, but in every sample."""
    methods = entries(mean, whole={"shift": 1}, near={"shift": 1.001}, far={"shift": 2})
    own = run("out", methods=methods, grid={"T": 32, "mu": 0}, measures=["bias"])
    assert standings(own, best="min") == {"whole": {"best"}, "near": {""}, "far": {""}}
    assert standings(own, best="max")["far"] == standings(own, best="max", relative="whole")["far"] == {"best"}
    value = f"{own.summary['value'].max():.3f}"
    for format, bold in {"text": "{}b", "markdown": "**{}**", "latex": "\\textbf{{{}}}", "html": "<b>{}</b>"}.items():
        assert bold.format(value) in own.table(best="max", format=format)
    shutil.rmtree("out/replications")
    assert standings(own, best="min", where="method=whole,near")["near"] == {"tied"}
    assert "unpaired" in own.table(best="min")


def test_a_multirun_is_paired_within_each_run(cli):
    Path("e.yaml").write_text("{dgp: arfima, grid: {T: 64, d: 0}, methods: [gph, lw], measures: [sd], reps: 12}")
    cli("run", "e.yaml", "-m", "seed=1,2", "out=sweep", "n_jobs=1")
    whole = mcsim.load("sweep")
    assert "(paired)" in whole.table(best="min")
    for seed in (1, 2):
        assert standings(whole, best="min", where={"seed": seed}) == standings(
            mcsim.load(f"sweep/seed={seed}"), best="min"
        )


def test_nearest_is_to_0_for_a_bias_and_to_the_level_for_a_coverage(here):
    methods = entries(mean, low={"shift": -0.6}, good={"shift": 0.1}, high={"shift": 0.5})
    own = run("out", methods=methods, measures=["bias", "coverage"])
    assert standings(own, best="nearest") == {"low": {""}, "good": {"best"}, "high": {""}}
    assert standings(own, best="nearest", measures="coverage@0.5", where="T=32")["good"] == {"best"}
    assert "coverage at 50% nearest to 0.5" in own.table(best="nearest", measures="coverage@0.5")


def test_an_oversized_test_is_not_crowned_for_its_raw_power(here):
    methods = entries(z_test, exact={}, half={"share": 0.5}, large={"inflate": 3})
    own = run("out", methods=methods, measures=["rejection"], grid={"T": 16, "mu": [0, 0.5]})
    assert standings(own, best="max", where="mu=0.5")["large"] == {"best"}
    assert "may be oversized" in own.table(best="max")
    known = {"best": "max", "null": "mu=0"}
    assert standings(own, where="mu=0.5", **known) == {"exact": {"best"}, "half": {""}, "large": {"oversized"}}
    assert standings(own, where="mu=0", **known)["large"] == {""}
    assert standings(own, where="mu=0.5", adjusted=True, **known)["large"] == {"best"}
    bare = " ".join(own.table(no_marks=True, **known).split())
    assert not re.search(r"\d\.\d{3}b?[-+=o]", bare)
    assert re.search("An oversized test does not compete.*: large", bare)


@pytest.mark.parametrize("averaged", [[], ["mu"]])
def test_the_error_of_a_ratio_is_its_spread_over_seeds(here, averaged):
    """Half of a sample has sqrt(2) times the RMSE. Errors that ignored the pairing would be 40% too large."""
    grid = {"T": 8, "mu": [0, 1], "copy": list(range(10))}
    keys = {"grid": grid, "measures": ["rmse", "mad"], "reps": 256, "average_over": averaged}
    frames = [run("out", seed=seed, **keys).table(relative="whole").to_frame() for seed in range(10)]
    ratios = pd.concat(frames).query("method == 'half'")
    for _, own in ratios.groupby("measure"):
        assert own["value"].mean() == pytest.approx(2**0.5, rel=0.03)
        assert own["value"].std() == pytest.approx(own["mcse"].mean(), rel=3.3 / (2 * len(own)) ** 0.5)
    known = (256 * (2 if averaged else 1)) ** -0.5  # the ratio times sqrt((1 - rho^2) / n), where rho^2 is 1/2
    assert ratios.query("measure == 'rmse'")["mcse"].mean() == pytest.approx(known, rel=0.03)
    values = mcsim.load("out").summary.set_index("method")["value"]
    np.testing.assert_allclose(
        frames[-1].query("method == 'half'")["value"], values["half"] / values["whole"].to_numpy()
    )


def test_a_ratio_to_nearly_0_has_no_error(study):
    frame = study.table(relative="whole").to_frame().set_index(["method", "measure"]).sort_index()
    assert frame.loc["half", "bias"]["mcse"].isna().all()
    assert (frame.loc["whole"][["value", "mcse"]] == [1, 0]).all(axis=None)


def test_a_workbook_has_numbers_at_full_precision(study, here):
    study.table(out="t.xlsx", panels="T", rows="mu", columns="method", cell="{rmse} ({bias})", best="min", digits=2)
    book = openpyxl.load_workbook("t.xlsx")
    cells = [cell for row in book["table"].iter_rows(min_row=5, min_col=2) for cell in row if cell.value is not None]
    values = study.summary.pivot_table("value", ["T", "mu", "method"], "measure", sort=False)[["rmse", "bias"]]
    np.testing.assert_allclose([cell.value for cell in cells], values.to_numpy().ravel(), rtol=1e-15)
    assert [cell.number_format for cell in cells[:2]] == ["0.00", r"\(0.00\);\(-0.00\)"]
    assert [cell.font.b for cell in cells[:4]] == [True, False, False, False]
    errors = pd.read_excel("t.xlsx", "data", engine="openpyxl")["rmse mcse: half"]
    np.testing.assert_allclose(errors, study.summary.query("method == 'half' and measure == 'rmse'")["mcse"])


def test_hostile_labels_stay_text_in_each_format(here):
    labels = {"mu": r"$\text{<img src=x>}$", "rmse": "@SUM(A1)"}
    own = run(
        "out", methods=entries(mean, **{name: {} for name in HOSTILE}), labels=labels, description="<i>=x", reps=5
    )
    for sides in ({"rows": "method"}, {"columns": "method"}, {"panels": "method"}):
        keywords = sides | {"cell": '=<u>"{rmse}" _{sd}_'}
        own.table(out="t.xlsx", **keywords)
        cells = [cell for sheet in openpyxl.load_workbook("t.xlsx") for row in sheet for cell in row]
        assert {(cell.data_type, cell.hyperlink) for cell in cells} == {("s", None), ("n", None)}
        page, markdown = Page(own.table(format="html", **keywords)), own.table(format="markdown", **keywords)
        assert not page.tags & {"script", "img", "u", "a"}
        assert not re.search(r"(?<!\\)(<|\*\*c|_\d)", markdown)
        for text in ("".join(page.texts), str([cell.value for cell in cells]).replace("\\\\", "\\")):
            assert [label for label in HOSTILE if label not in text] == []
        assert not re.search(r"(?m)(^|,)\"?[=@]", own.table(format="csv", **keywords))
        assert r"\input" not in (tex := own.table(format="latex", **keywords))
    assert not shutil.which("pdflatex") or compiled(tex).returncode == 0


@needs_latex
def test_long_labels_notes_and_panels_fit_the_page(here):
    def failing(data):
        if data[0, 0] > 0:
            raise ValueError(f"{'abcdefghij'[int(10 * data[1, 0]) % 10] * 90} {'and so on ' * 12}")
        return {"mu": data.mean()}

    names = {f"{name} with a name that goes on and on, as some of them do " * 2: {} for name in ("one", "two", "six")}
    methods = [*entries(mean, **names), failing]
    own = run("out", methods=methods, grid={"T": list(range(2, 14)), "mu": [0, 1, 2]}, reps=12)
    layouts = [{"columns": "method"}, {"columns": "method,mu"}, {"panels": "T"}, {"columns": "T", "panels": "method"}]
    tables = "".join(own.table(format="latex", cell="{bias} ({sd})", **each) + "\\clearpage" for each in layouts)
    result = compiled(tables.replace(r"\centerline{\usebox0}", r"\typeout{width \the\wd0}\centerline{\usebox0}"))
    assert (result.returncode, re.findall("Overfull.*|too large.*", result.stdout)) == (0, [])
    assert max(map(float, re.findall(r"width ([\d.]+)pt", result.stdout))) < 360


@needs_latex
def test_what_a_figure_sets_latex_sets_with_no_package(here):
    formulas = [rf"\{name} x" for name in list(tex2uni)[::9] if name.isalpha()]
    formulas += [r"\mathbb{R}", r"d_\text{a_b}", r"x^\hat{a}", r"\operatorname{sd}", r"\boldsymbol{\beta}"]
    formulas += [r"\dfrac{1}{2}", "x^2'", r"\"{o}"]
    texts = [mathematics(checked_formula(tex)[1:-1]) for tex in formulas]
    result = compiled("\n".join([*latex_text.stand_ins(texts), *map(latex_text.escaped, texts)]))
    assert result.returncode == 0, result.stdout


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"cell": "{bias} ({rsme})"}, "Did you mean 'rmse'"),
        ({"cell": "{bias"}, "in braces"),
        ({"cell": "{sd}", "panels": "measure"}, "both the panels and each cell"),
        ({"panels": "T", "columns": "T"}, "both the panels and the columns"),
        ({"best": "nearest", "measures": "mean"}, "Choose min or max"),
        ({"relative": "hole"}, "Did you mean 'whole'"),
        ({"relative": "whole", "versus": "half"}, "differences or ratios"),
        ({"format": "xlsx"}, "needs a file"),
        ({"format": "latex", "out": "t.xlsx"}, "Change --out or --format"),
    ],
)
def test_a_mistake_names_its_cause(study, here, keywords, cause):
    with pytest.raises(ValueError, match=cause):
        study.table(**keywords)
