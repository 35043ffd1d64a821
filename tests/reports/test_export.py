"""`mcsim export`, and the rerun of its packages."""

import shutil
import zipfile
from pathlib import Path

import pandas as pd
import pytest
import yaml
from support import ROOT
from test_reports import fragile, run, z_test

import mcsim

FILES = {
    "study.yaml": r"""
dgp: {name: shifted, add: [{_target_: extra.doubled}]}
grid: {T: [4, 8], mu: {by: T, 4: 0.5, else: 1/3}}
methods: [{name: "=mean", _target_: tools.means.mean, scale: "${cell.T} / 4"}]
labels: {mu: '${\mu}$'}
reps: 500
""",
    "dgp/shifted.yaml": "_target_: draws.normal\nsd: 2\n",
    "draws.py": "def normal(rng, T, mu, sd):\n    return mu + sd * rng.standard_normal(T)\n",
    "tools/means.py": "from offset import OFFSET\ndef mean(x, scale):\n    return {'m': scale * x.mean() + OFFSET}\n",
    "offset.py": "import pandas\nOFFSET = 1\n",
    "extra.py": "def doubled(rng, data):\n    return 2 * data\n",
    "private.py": "",
}


@pytest.fixture
def summary(here):
    for name, text in FILES.items():
        Path("code", name).parent.mkdir(parents=True, exist_ok=True)
        Path("code", name).write_text(text)
    return mcsim.run("code/study.yaml", "reps=30", "seed=7", n_jobs=1, out="out")


def rewritten(path, changes):
    with zipfile.ZipFile(path) as old, zipfile.ZipFile("changed.zip", "w") as new:
        for name, content in ({name: old.read(name) for name in old.namelist()} | changes).items():
            new.writestr(name, content)
    return "changed.zip"


def test_the_csv_has_every_digit_and_no_formula(cli):
    run("out", methods=[{"name": "=1+1", "_target_": z_test}, {"name": 'a,"b', "_target_": fragile}], reps=30)
    assert cli("export", "out", "a/b.csv", "--where", "T=4")[0] == 0
    expected = mcsim.load("out").replications(T=4).replace("=1+1", "'=1+1")
    pd.testing.assert_frame_equal(pd.read_csv("a/b.csv"), expected, rtol=1e-12, atol=1e-15)
    assert "Put it in a module" in cli("export", "out", "a.zip")[2]
    assert "Name a FILE.csv" in cli("export", "out", "a.dta")[2]


def test_a_package_repeats_the_run_with_the_code_as_it_was(cli, summary, here):
    shutil.rmtree("code")
    assert cli("export", "out", "a b.zip")[0] == 0
    with zipfile.ZipFile("a b.zip") as archive:
        assert FILES.keys() - set(archive.namelist()) == {"private.py"}
        assert b"mcsim run 'a b.zip'" in archive.read("README.md")
        assert f"pandas=={pd.__version__}" in archive.read("requirements.txt").decode()
        assert not any(str(here).encode() in archive.read(name) for name in archive.namelist())
    for _ in range(2):  # the second goes on from the first
        code, printed, _ = cli("run", "a b.zip", "n_jobs=1")
        assert (code, printed.splitlines()[-1]) == (0, "All 4 numbers agree with the package's, exactly.")
    pd.testing.assert_frame_equal(mcsim.load("a b-rerun").summary, summary)

    code, printed, _ = cli("run", rewritten("a b.zip", {"offset.py": "OFFSET = 1.01"}), "n_jobs=1")
    assert (code, "2 of 4 numbers do not agree" in printed) == (1, True)
    assert "rerun in an empty folder" in cli("run", "a b.zip", "out=out")[2]
    assert "To change seed" in cli("run", "a b.zip", "seed=2")[2]


@pytest.mark.parametrize("edited", ["offset.py", "dgp/shifted.yaml"])
def test_a_run_that_kept_no_files_is_packed_only_while_they_are_unchanged(cli, summary, edited):
    next(Path("out/history").glob("*/sources.zip")).unlink()
    assert cli("export", "out", "same.zip")[0] == 0
    Path("code", edited).write_text(FILES[edited].replace("1", "3").replace("2", "3"))
    assert "has changed or gone" in cli("export", "out", "other.zip")[2]


def test_a_member_of_a_multirun_is_packed_with_its_process_from_another_folder(cli, summary):
    Path("small.yaml").write_text("{dgp: shifted, grid: {T: 32, mu: 0}, methods: [gph], reps: 5, n_jobs: 1}")
    assert cli("run", "-m", "small.yaml", "--config-dir", "code", "seed=1,2", "out=both")[0] == 0
    shutil.rmtree("code")
    assert "such as both/seed=1" in cli("export", "both", "a.csv")[2]
    cli("export", "both/seed=2", "a.zip")
    assert "All 2 numbers agree" in cli("run", "a.zip", "n_jobs=1")[1]


def test_a_file_of_critical_values_goes_into_the_package(cli, here):
    Path("limits.json").write_text("[1.5]")
    Path("own.py").write_text("def test(data, critical_values):\n    return {'reject': True}\n")
    run(
        "out",
        dgp="arfima",
        grid={"T": 9},
        reps=2,
        methods=[{"_target_": "own.test", "critical_values": here / "limits.json"}],
    )
    Path("limits.json").unlink()
    cli("export", "out", "a.zip")
    with zipfile.ZipFile("a.zip") as archive:
        (entry,) = yaml.safe_load(archive.read("experiment.yaml"))["methods"]
        assert archive.read(entry["critical_values"]) == b"[1.5]"


def test_a_run_of_the_first_release_is_repeated(cli):
    cli("export", ROOT / "tests/stored/format1", "old.zip")
    assert "All 8 numbers agree" in cli("run", "old.zip", "n_jobs=1")[1]


def test_no_path_of_a_package_leads_outside_its_folder(cli, summary, here):
    cli("export", "out", "good.zip")
    for name in ("../a.py", "dgp/../../a.py", str(here / "a.py"), "..\\a.py", "C:a.py", ".. /a.py"):
        code, _, error = cli("run", rewritten("good.zip", {name: ""}))
        assert (code, "may lead outside" in error) == (2, True), name
    assert not Path("changed-rerun").exists()
    with zipfile.ZipFile("good.zip") as archive:
        redirected = archive.read("study.yaml") + b"out: elsewhere\n"
    assert cli("run", rewritten("good.zip", {"study.yaml": redirected}), "n_jobs=1")[0] == 0
    assert not Path("elsewhere").exists()
    assert "is no replication package" in cli("run", rewritten("good.zip", {"manifest.json": "[]"}))[2]
    Path("cut.zip").write_bytes(Path("good.zip").read_bytes()[:-30])
    assert "is damaged" in cli("run", "cut.zip")[2]
