"""The habits of Hydra's users: defaults lists, config groups, prefixes, multiruns and their own programs."""

import subprocess
import sys

import pandas as pd
import pytest
from omegaconf import OmegaConf
from support import assert_identical

import mcsim
from mcsim.engine.experiment.config import load
from mcsim.engine.planning.plan import build

PLAIN = "dgp: triangular\ngrid: {T: 60, d: [0.6, 1]}\nmethods: [r08, hv08]\nreps: 20\n"
GROUPS = {
    "plain.yaml": PLAIN,
    "base.yml": "methods: [r08, hv08]\nreps: 20",
    "grid/small.yaml": "T: 60\nd: [0.6, 1]",
    "grid/large.yaml": "T: 1e3\nd: 1/2",
    "methods/one.yaml": "- elw",
    "dgp/tight.yaml": "name: common\nb: 0.5",
    "backend/ours.yaml": "defaults: [slurm]\npartition: long",
    "preset/quick.yaml": "# @package _global_\nreps: 5",
    "grouped.yaml": "defaults:\n  - base\n  - dgp: triangular\n  - grid: small\n  - _self_\n",
    "far/grid/other.yaml": "T: 70",
    "far/dgp/own.yaml": "_target_: own.normal\nd: 0",
    "far/own.py": "def normal(rng, T, d): return rng.standard_normal((T, 2))",
}


@pytest.fixture(autouse=True)
def files(here):
    for name, text in GROUPS.items():
        (here / name).parent.mkdir(parents=True, exist_ok=True)
        (here / name).write_text(text)


def settings(*arguments, **keywords):
    return load(arguments[0], arguments[1:], **keywords).settings.as_dict()


def test_a_defaults_list_gives_what_the_plain_file_does():
    assert settings("grouped.yaml") == settings("plain.yaml")


@pytest.mark.parametrize(
    ("file", "override", "key", "value"),
    [
        ("grouped", "grid=large", "grid", {"T": 1000, "d": 0.5}),
        ("grouped", "~grid", "grid", {}),
        ("grouped", "dgp=common", "dgp", {"name": "common"}),
        ("grouped", "dgp=tight", "dgp", {"name": "common", "b": 0.5}),
        ("grouped", "+preset=quick", "reps", 5),
        ("plain", "+grid=large", "grid", {"T": 1000, "d": 0.5}),
        ("plain", "dgp=tight", "dgp", {"name": "common", "b": 0.5}),
        ("plain", "methods=one", "methods", [{"method": "elw", "name": "elw"}]),
        ("plain", "methods=hv08", "methods", [{"method": "hv08", "name": "hv08"}]),
        ("plain", "~methods.hv08", "methods", [{"method": "r08", "name": "r08"}]),
        ("plain", "~methods.0", "methods", [{"method": "hv08", "name": "hv08"}]),
        ("plain", "~reps", "reps", 1000),
        ("plain", "++seed=3", "seed", 3),
        ("plain", "reps=${oc.env:R}", "reps", 77),
        ("plain", "seed=${oc.env:UNSET_SEED,4}", "seed", 4),
    ],
)
def test_an_override_means_what_it_does_in_hydra(monkeypatch, file, override, key, value):
    monkeypatch.setenv("R", "77")
    assert settings(file, override)[key] == value


def test_a_backend_may_be_a_users_file_or_stand_in_the_defaults(here):
    ours = settings("plain", "backend=ours", "backend.time=30")["backend"]
    assert (ours["name"], ours["partition"], ours["time"]) == ("slurm", "long", "30")
    for entry in ("backend", "override backend", "/backend"):
        (here / "a.yaml").write_text(f"defaults:\n  - plain\n  - {entry}: slurm")
        assert settings("a.yaml")["backend"]["name"] == "slurm"


def test_a_shipped_experiment_in_the_defaults_is_extended(here):
    (here / "a.yaml").write_text("defaults: [leschinski2020/table1, _self_]\nreps: 9")
    assert settings("a.yaml") == settings("leschinski2020/table1", "reps=9")


def test_a_config_dir_adds_groups_and_processes(here):
    config = load("grouped.yaml", ["grid=other", "dgp=own"], config_dirs=[here / "far"])
    assert [(job.stream.T, job.stream.draw.__name__) for job in build(config).jobs.values()] == [(70, "normal")] * 2


def test_a_key_of_ones_own_must_be_referred_to(here):
    (here / "a.yaml").write_text(PLAIN.replace("T: 60", "T: '${n}', b: '${cell.d} / ${share}'") + "n: 80\nshare: 2")
    assert settings("a.yaml", "n=90")["grid"] == {"T": 90, "b": "${cell.d} / 2", "d": [0.6, 1]}
    (here / "a.yaml").write_text(PLAIN + "n: 80")
    with pytest.raises(ValueError, match="unknown key 'n'"):
        load("a.yaml")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("defaults: [{grid: smal}]", "Did you mean 'grid/small'"),
        ("defaults: [{grid: '???'}]", "must specify 'grid'"),
        ("defaults: [a]", "circle"),
        ("defaults: base", "must be a list"),
        ("defaults: [{override hydra/launcher: joblib}]", "backend=slurm"),
        ("defaults: [base]\nrep: 5", "Did you mean 'reps'"),
        ("hydra: {run: {dir: x}}", "out=DIR"),
        ("reps: ???", "must be given"),
    ],
)
def test_a_mistake_is_named(cli, here, text, words):
    (here / "a.yaml").write_text(text)
    code, _, error = cli("run", "a.yaml")
    assert code == 2
    assert words in error


def test_adding_methods_as_a_list_gets_a_notice_and_by_name_adds_one(capsys):
    assert [entry["name"] for entry in settings("plain", "+methods.elw={}")["methods"]] == ["r08", "hv08", "elw"]
    assert not capsys.readouterr().err
    assert len(settings("plain", "+methods=[elw]")["methods"]) == 1
    assert "replaces" in capsys.readouterr().err


@pytest.mark.parametrize("experiment", ["grouped", "kreye2024/table1", "voges2019/table2"])
def test_the_printed_config_is_the_same_experiment_and_nothing_runs(cli, here, experiment):
    code, printed, _ = cli("run", experiment, "--cfg", "job", "out=1/2")
    (here / "printed.yaml").write_text(printed, encoding="utf-8")
    assert (code, settings("printed.yaml")) == (0, settings(experiment, "out=1/2"))
    assert not (here / "1").exists()


def test_a_multirun_is_its_single_runs_and_resumes(cli, here):
    sweep = ["run", "-m", "plain.yaml", "dgp=triangular,common", "grid.d=0.6,1", "out=all"]
    assert cli(*sweep, "reps=20,30")[0] == 0
    parts = {path: path.stat().st_mtime_ns for path in here.glob("all/*/replications/*")}
    code, printed, _ = cli(*sweep, "reps=20,30,40")
    assert all(path.stat().st_mtime_ns == time for path, time in parts.items())
    assert (code, len(list(here.glob("all/*/summary.parquet")))) == (0, 6)
    summary = pd.read_parquet("all/summary.parquet")
    assert list(summary.columns[:4]) == ["dgp", "reps_value", "T", "d"]
    one = summary.query("dgp == 'common' and reps_value == 30").drop(columns=["dgp", "reps_value"])
    assert_identical(one, mcsim.run("plain.yaml", "dgp=common", reps=30))
    assert cli("table", "all")[1] == printed


@pytest.mark.parametrize(
    ("sweep", "words"),
    [
        (["dgp.phi=0,2"], "dgp.phi=2: "),
        (["seed=1,2", "out=run${seed}"], "the same for all"),
        (["seed=range(2000)"], "limit is 1000"),
        (["grid.T=60,70"], "no axis"),
        (["seed=1,2", "seed=3,4"], "swept twice"),
    ],
)
def test_a_bad_multirun_stops_before_any_run(cli, here, sweep, words):
    code, _, error = cli("run", "-m", "plain.yaml", *sweep)
    assert (code, (here / "results").exists()) == (2, False)
    assert words in error


def test_a_part_of_a_dictconfig_may_refer_to_the_rest_and_to_cells():
    study = {"dgp": "triangular", "grid": {"T": "${n}", "d": 0.6}, "methods": [{"method": "r08", "d": "${cell.d}"}]}
    config = OmegaConf.create({"n": 60, "study": study}, flags={"struct": True, "readonly": True})
    found = load(config.study, keywords={"grid": {"b": OmegaConf.create([0, 0.2])}}).settings.as_dict()
    assert (found["grid"], found["methods"][0]["d"]) == ({"T": 60, "d": 0.6, "b": [0, 0.2]}, "${cell.d}")


@pytest.mark.xfail(sys.version_info >= (3, 14), reason="there @hydra.main 1.3 fails in its own parser")
def test_a_users_hydra_program_hands_over_its_config(here):
    (here / "app.py").write_text(
        "import hydra, mcsim\n"
        "@hydra.main('.', 'plain', version_base=None)\n"
        "def main(cfg): mcsim.run(cfg).to_parquet('app.parquet')\n"
        "main()"
    )
    subprocess.run([sys.executable, "app.py", "+seed=5", "+out=${hydra:runtime.output_dir}/run"], check=True)
    assert_identical(pd.read_parquet("app.parquet"), mcsim.run("plain.yaml", seed=5))
    assert list(here.glob("outputs/*/*/run/summary.parquet"))
