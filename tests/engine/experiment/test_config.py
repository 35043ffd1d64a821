"""Experiments and overrides as people type them."""

import json
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import mcsim
from mcsim.engine.experiment.config import load
from mcsim.engine.experiment.expressions import evaluate
from mcsim.engine.experiment.grid import cells_of
from mcsim.engine.planning.plan import build

TABLE = "leschinski2020/table1"
SMALL = "# größe\ndgp: triangular\ngrid:\n  T: [100]\n  b: [0, 0.3]\nmethods: [r08]\nreps: 20\n"


def axis(config, name):
    return list(dict.fromkeys(cell[name] for cell in cells_of(config.settings.grid)))


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("1e3", [1000]),
        ("1_000", [1000]),
        ("-.5", [-0.5]),
        ("1/3", [1 / 3]),
        ("[1/4,1,1.0]", [0.25, 1]),
        ("range(0.1,0.4,0.1)", [0.1, 0.2, 0.3]),
        ("range(0.2,-0.2,-0.1)", [0.2, 0.1, 0, -0.1]),
    ],
)
def test_numbers_are_read_as_meant_in_a_file_and_on_the_command_line(here, text, meant):
    (here / "a.yml").write_text(SMALL.replace("[0, 0.3]", text))
    assert axis(load("a.yml"), "b") == axis(load(TABLE, [f"grid.b={text}"]), "b") == meant


@pytest.mark.parametrize("text", ["1,000", "[1,000]", "0,4", "010", "1/0", "range(1,1e9)", "range(3,1)", "[]"])
def test_a_doubtful_number_in_a_file_is_refused_with_its_key(here, text):
    (here / "a.yaml").write_text(SMALL.replace("[0, 0.3]", text))
    with pytest.raises(ValueError, match=r"grid\.b"):
        build(load("a.yaml"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_any_encoding_and_line_ending_gives_the_same_experiment(here, encoding):
    (here / "clean.yaml").write_text(SMALL, encoding="utf-8")
    (here / "saved.yaml").write_bytes(SMALL.replace("\n", " \t\r\n").encode(encoding))
    assert load("saved.yaml").settings == load("clean").settings


def test_a_pasted_fence_is_passed_over_and_what_is_no_text_is_refused(here):
    (here / "a.yaml").write_text(f"```yaml\n{SMALL}```\n", encoding="utf-8")
    assert load("a.yaml").settings.reps == 20
    (here / "a.yaml").write_bytes(bytes(range(256)))
    with pytest.raises(ValueError, match="not text in a known encoding"):
        load("a.yaml")


@pytest.mark.parametrize(
    ("override", "words"),
    [
        ("rep=10", "Did you mean 'reps'"),
        ("grid.t=[100]", "Did you mean 'grid.T'"),
        ("reps=-5", "reps must be a whole number from 1"),
        ("reps=1,000", "1000 without a comma"),
        ("seed=1,2", "seed takes one value"),
        ("grid.d=[0,1, 0,2]", "decimal commas"),
        ("~methods.hv8", "Did you mean 'methods.hv08'"),
        ("~grid.roh", "Did you mean 'grid.rho'"),
        ("reps.x=1", "reps has no part"),
        ("reps=${oc.env:NO_SUCH_VARIABLE}", "NO_SUCH_VARIABLE"),
        ("hydra/launcher=submitit_slurm", "backend=slurm"),
        ("hydra.run.dir=x", "out=DIR"),
        ("grid.T=1,000", "grid.T: '000'"),
        ("rho=-1.2", "grid.rho="),
        ("grid.rho=-1.2", "rho must be a number strictly between -1 and 1"),
        ("dgp.rho=-1.2", "Change the axis: grid.rho"),
        ("dgp.roh=0.5", "Did you mean 'rho'"),
        ("grid.T=[20]", "T=20"),
        ("grid.T=[100,", "cannot read the value of grid.T"),
        ("methods=[hv8]", "Did you mean 'hv08'"),
        ("methods.hv08.demaen=all", "Did you mean 'demean'"),
        ("measures=[mena]", "Did you mean 'mean'"),
        ("measures=[mean:dd]", "unknown name 'dd'"),
        ("backend=slrum", "backend"),
        ("backend.time=30", "Add backend=slurm"),
        ("shard=0/4", "1 <= K <= N"),
        ("n_jobs=0", "n_jobs"),
        ("seed=1.5", "seed must be a whole number"),
        ("grid.rho=range(0,0.9,0.0001)", "108,000 cells"),
        ("table.rows=[metod]", "Did you mean 'method'"),
        ("500", "not KEY=VALUE"),
    ],
)
def test_a_bad_override_stops_the_run_before_any_work(cli, here, override, words):
    code, out, error = cli("run", TABLE, override)
    assert (code, out) == (2, "")
    assert words in error
    assert len(error) < 300
    assert not list(here.iterdir())


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("reps:", "rep:", "a.yaml: unknown key 'rep'. Did you mean 'reps'?"),
        ("  b:", "  m: 9\n  b:", "only if its entry says m: ${cell.m}"),
        ("  b:", "\tb:", "line 5"),
        ("[0, 0.3]", "[0, 0.3", "from line 5"),
        ("reps: 20", "reps: 20\nreps: 30", "line 8: the key 'reps' appears twice"),
        ("[r08]", "[{method: r08, d: ${cell.b}}]", "with its quotes"),
        ("[r08]", "[{method: r08, d: '${cell.d}'}]", "unknown axis 'cell.d'"),
        ("[r08]", "[{method: r08, d: '${d}'}]", "${cell.AXIS}"),
        ("[r08]", "[r08, r08]", "its own `name`"),
        ("[r08]", "[{method: r08, when: b > 1}]", "no method runs"),
        ("[r08]", "[{method: r08, keep: '__import__(\"os\")'}]", "unknown function"),
        ("[r08]", "[{method: elw, measures: [bias]}]", "truth: {d: ...}"),
        ("  T: [100]\n", "", "needs the sample size"),
        ("dgp: triangular", "extends: a", "circle"),
        (SMALL, "", "has none"),
    ],
)
def test_a_bad_file_is_refused_with_the_remedy(cli, here, old, new, words):
    (here / "a.yaml").write_text(SMALL.replace(old, new), encoding="utf-8")
    code, _, error = cli("run", "a.yaml")
    assert code == 2
    assert words in error


def test_a_misspelt_experiment_or_command_gets_a_suggestion(cli):
    assert "Did you mean 'leschinski2020/table1'" in cli("run", "leschinsky2020/tabel1")[2]
    assert "Did you mean 'compare'" in cli("compar", "x")[2]


def test_unions_linked_axes_and_derived_values():
    designs = [{"d": 0.9, "b": [0, 0.3]}, {"d": 0.6, "b": "${cell.d} / 3", "phi": 0.5}]
    cells = cells_of({"T": 50, "designs": designs, "c": {"by": "d", 0.9: 1, "else": 2}})
    assert [list(cell.values()) for cell in cells] == [
        [50, 0.9, 0, None, 1],
        [50, 0.9, 0.3, None, 1],
        [50, 0.6, 0.2, 0.5, 2],
    ]


def test_an_override_reaches_every_design_of_a_union():
    config = load({"grid": [{"T": 50, "b": 0.1}, {"T": 60, "b": 0.2}]}, ["grid.T=100,500"])
    assert [(c["T"], c["b"]) for c in cells_of(config.settings.grid)] == [
        (100, 0.1),
        (500, 0.1),
        (100, 0.2),
        (500, 0.2),
    ]


def test_extending_adds_methods_and_selecting_keeps_their_options():
    extended = load({"extends": TABLE, "methods": ["elw", {"name": "hv08", "demean": "all"}]}).settings.methods
    assert [entry["name"] for entry in extended][-2:] == ["mv04", "elw"]
    assert (extended[2]["demean"], extended[2]["elw_mean"]) == ("all", "mean")
    selected = load(TABLE, ["methods=[srfb18]"])
    assert (selected.settings.methods[0]["tail"], selected.departures) == ("both", ())


def test_hydras_interpolation_and_a_callers_hydra_still_work():
    from hydra import compose, initialize

    from mcsim.engine.experiment.config import _root

    _root.cache_clear()
    with initialize(version_base=None):
        assert load(TABLE, ["seed=7", "out=run${seed}"]).settings.out == "run7"
        assert compose(overrides=["+a=1"]).a == 1


@given(st.integers(-9, 9), st.floats(0.1, 9))
def test_expressions_compute_as_python_does(a, b):
    assert evaluate("-a ** 2 + abs(a - 3) / b", {"a": a, "b": b}) == pytest.approx(-(a**2) + abs(a - 3) / b)
    assert evaluate("0 < a <= b or not a in [1, -2]", {"a": a, "b": b}) == (0 < a <= b or a not in [1, -2])


def test_an_axis_that_only_names_the_designs_must_be_shown_in_the_table():
    designs = [{"case": "weak", "b": 0.1}, {"case": "strong", "b": 0.9}]
    experiment = {"dgp": "triangular", "grid": {"T": 100, "designs": designs}, "methods": ["r08"]}
    shown = build(load(experiment | {"table": {"rows": ["case"]}}))
    assert [row.cell["case"] for row in shown.record.rows] == ["weak", "strong"]
    with pytest.raises(ValueError, match=r"grid\.case"):
        build(load(experiment))


def labelled(rng, T, vintage):
    return rng.standard_normal((T, 2))


def cells(experiment, *overrides):
    return [rows[0].cell for rows in build(load(experiment, overrides)).record.cells.values()]


def test_quoted_text_stays_text_in_a_file_an_override_and_python(cli, here):
    labels = ["2020_01", "1.1", "1.10", "1/2", "0,5"]
    (here / "own.py").write_text("def labelled(rng, T, vintage): return rng.standard_normal((T, 2))")
    (here / "a.yaml").write_text(f"dgp: {{_target_: own.labelled}}\ngrid: {{T: 50, vintage: {labels}}}\nmethods: r08")
    in_python = {"dgp": labelled, "grid": {"T": 50, "vintage": labels}, "methods": "r08"}
    for found in (cells("a.yaml"), cells("a.yaml", f"grid.vintage={labels}"), cells(in_python)):
        assert [cell["vintage"] for cell in found] == labels
    cli("run", "a.yaml", "reps=2", "out=a")
    for label in labels[:4]:
        assert f"vintage={label}\n" in cli("replay", "a", f"vintage={label}", "--replication", 0)[1]


def test_quoted_numbers_serve_where_a_built_in_takes_a_number(here):
    text = """
    dgp: {name: triangular, phi: '0.5', add: {name: noise, sd: '2'}}
    grid: {T: '50', d: ['1/3', '1'], b: 'range(0, 1, 0.5)', c: '0.7', e: '0.1', rho: '${cell.e} * 2'}
    methods: [{method: r08, delta_m: '${cell.c}', alpha: '0.1'}]
    null_cell: {b: '0'}
    reps: '20'
    """
    (here / "quoted.yaml").write_text(text)
    (here / "bare.yaml").write_text(re.sub(r"'([\d./]+)'", r"\1", text))
    assert build(load("quoted.yaml")).record.rows == build(load("bare.yaml")).record.rows


@pytest.mark.parametrize("text", ["[0,1, 0,2, 0,3]", "[0, 0,25, 0,5]", "[0,1; 0,2]", "[-0,5, 0,5]"])
def test_decimal_commas_in_a_list_are_refused(here, text):
    (here / "a.yaml").write_text(SMALL.replace("[0, 0.3]", text))
    with pytest.raises(ValueError, match=r"grid\.b: .* decimal commas"):
        load("a.yaml")


@pytest.mark.parametrize("text", ["[0, 1, 0, 2]", "[0,1,2]", "[0,1,2, 3]", "[100,250, 500]", "[0,0.5, 1]"])
def test_lists_with_any_other_spacing_are_lists(here, text):
    (here / "a.yaml").write_text(SMALL.replace("[0, 0.3]", text))
    assert load("a.yaml").settings.grid["b"] == json.loads(text)


def test_a_derived_axis_follows_into_the_null_cell(here):
    common = {"dgp": "triangular", "methods": "r08", "measures": ["adjusted_power"], "reps": 200}
    local = mcsim.run(
        common | {"grid": {"T": 100, "c": [0, 3], "b": "${cell.c} / sqrt(${cell.T})"}}, null_cell={"c": 0}
    )
    fixed = mcsim.run(common | {"grid": {"T": 100, "b": [0, 0.3]}}, null_cell={"b": 0})
    assert local.value.tolist() == fixed.value.tolist()


def test_a_null_cell_that_the_grid_has_as_written_stays_the_null():
    designs = [{"b": 0.2, "d": "${cell.b} + 0.5"}, {"b": 0, "d": [0.5, 0.7]}]
    experiment = {"dgp": "triangular", "grid": {"T": 50, "designs": designs}, "methods": "r08", "null_cell": {"b": 0}}
    record = build(load(experiment | {"measures": ["adjusted_power"]})).record
    assert record.null_row(record.rows[0]).cell["d"] == 0.7
