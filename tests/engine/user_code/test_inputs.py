"""What a function gets beside its sample: `files`, options that are functions, and seeded global generators."""

import json
import random
import zipfile
from pathlib import Path
from random import gauss

import numpy as np
import pytest
from numpy.random import standard_normal
from support import assert_identical, replications

import mcsim
from mcsim.engine.store.packages import sources
from mcsim.errors import InputError

# ruff: noqa: NPY002
MODULE = """
from pathlib import Path

def number(name):
    return float((Path(__file__).parent / name).read_text())

def rare(data):
    return {"statistic": number("data/a.txt") if data[0, 0] > 2 else 0.0}

def shifted(rng, T):
    return rng.standard_normal(T) + number("shift.txt")

def counts(data, files):
    return {"statistic": len(files)}
"""
EXPERIMENT = """
dgp: {_target_: own.shifted, files: shift.txt}
grid: {T: 20}
methods: [{_target_: own.rare, files: [data/*.txt]}, {_target_: own.counts, files: [x, y]}]
measures: ["mean:statistic"]
reps: 200
n_jobs: 1
"""
SMALL = {"dgp": "independent", "grid": {"T": 9}, "measures": ["mean:statistic"], "reps": 30, "n_jobs": 1}


@pytest.fixture
def study(here):
    Path("data").mkdir()
    for name, text in {"own.py": MODULE, "e.yaml": EXPERIMENT, "data/a.txt": "1", "shift.txt": "0"}.items():
        Path(name).write_text(text)
    return mcsim.run("e.yaml", out="a")


def test_a_changed_file_computes_anew_what_reads_it_and_the_old_content_finds_the_old_work(cli, study):
    assert study.value[1] == 2, "a parameter called files is the function's own"
    Path("data/a.txt").write_text("3")
    assert "Changed since the last run here: the file data/a.txt" in cli("run", "e.yaml", "out=a")[2]
    assert (mcsim.load("a").summary.value[0], len(replications("a"))) == (pytest.approx(3 * study.value[0]), 600)
    Path("shift.txt").write_text("0.0")
    mcsim.run("e.yaml", out="a")
    assert len(replications("a")) == 1000
    Path("shift.txt").write_text("0")
    Path("data/a.txt").write_text("1")
    assert_identical(mcsim.run("e.yaml", out="a"), study)
    assert len(replications("a")) == 1000


def test_a_package_has_the_files_as_they_were(cli, study, monkeypatch):
    Path("data/a.txt").write_text("3")
    cli("export", "a", "p.zip")
    assert zipfile.ZipFile("p.zip").read("data/a.txt") == b"1"
    assert "agree with the package's, exactly" in cli("run", "p.zip")[1]
    monkeypatch.setattr(sources, "_MOST_KEPT", 0)  # large files are not copied with each run
    mcsim.run("e.yaml", out="b")
    cli("export", "b", "q.zip")
    assert zipfile.ZipFile("q.zip").read("data/a.txt") == b"3"
    Path("data/a.txt").write_text("4")
    assert "kept no copy of data/a.txt" in cli("export", "b", "r.zip")[2]


def test_nothing_is_stored_of_a_task_during_which_a_file_changed(here):
    def edits(data):
        Path("a.txt").write_text("2")
        return {"statistic": 1}

    Path("a.txt").write_text("1")
    with pytest.raises(InputError, match=r"a\.txt in .* was changed after the run began"):
        mcsim.run(SMALL, methods=[{"_target_": edits, "files": "a.txt"}], out="a")
    assert not list(Path("a/replications").glob("*.parquet"))


@pytest.mark.parametrize(("files", "message"), [("*.cvs", r"there is no file \*.cvs"), ([3], "must list names")])
def test_files_that_name_nothing_are_refused(here, files, message):
    with pytest.raises(InputError, match=message):
        mcsim.run(SMALL, methods=[{"method": "gph", "files": files}])


def test_an_option_may_be_a_function(cli, here):
    def method(data, summaries):
        return {"statistic": sum(each(data) for each in summaries)}

    def process(rng, T, shift):
        return shift(rng.random(T))

    def run(factor, shift, **more):
        methods = [{"_target_": method, "summaries": [np.size, lambda x: factor * (x.min() > 5)]}]
        dgp = {"_target_": process, "shift": lambda x: x + shift}
        return mcsim.run(SMALL | {"dgp": dgp, "methods": methods}, out="a", **more).value[0]

    assert [run(1, 5), run(2, 5, timeout=60), run(2, 0), run(1, 5)] == [10, 11, 9, 10]
    assert len(replications("a")) == 3 * 30
    assert "passed as a Python function" in cli("export", "a", "p.zip")[2]
    with pytest.raises(InputError, match="cannot label a cell"):
        mcsim.run(SMALL, grid={"f": [np.mean]}, methods=[method])


def always(data):
    return {"statistic": standard_normal(), "other": gauss(0, 1)}


def seldom(data):
    return {"statistic": np.random.random() + random.random() if data[0, 0] > 1 else 0.0}


@mcsim.batched
def at_once(samples):
    return {"statistic": np.random.random(len(samples))}


def never(data):
    with Path("calls").open("a") as file:
        file.write(".")
    return {"statistic": data[0, 0]}


def test_code_that_draws_from_the_global_generators_repeats_however_the_work_is_cut(here):
    methods = [always, seldom, at_once, never]
    experiment = SMALL | {"dgp": lambda rng, T: np.random.randn(T), "methods": methods, "reps": 120}
    np.random.seed(1)
    random.seed(1)
    mcsim.run(experiment, out="whole")
    assert (np.random.random(), random.random()) == (np.random.RandomState(1).random(), random.Random(1).random())
    assert len(Path("calls").read_text()) == 120
    for shard in (3, 1, 2):
        mcsim.run(experiment, out="cut", shard=f"{shard}/3", timeout=60 if shard == 1 else None)
    assert_identical(replications("cut"), replications("whole"))
    drawn = replications("whole")[["statistic", "other"]].stack().dropna()
    assert drawn[drawn != 0].is_unique
    assert json.loads(Path("cut/manifest.json").read_text())["finished"]


def test_a_module_that_seeds_as_it_is_imported_gives_distinct_numbers_and_replays_them(cli, here):
    Path("own.py").write_text(
        "import numpy as np\nnp.random.seed(42)\ndef f(data): return {'statistic': np.random.standard_normal()}\n"
    )
    for shard in (1, 2, 3):
        mcsim.run(SMALL, methods=[{"_target_": "own.f"}], reps=120, out="a", shard=f"{shard}/3")
    drawn = replications("a").statistic
    assert drawn.nunique() == 120
    assert f"{drawn[77]:.6f}"[:6] in cli("replay", "a", "--replication", 77)[1]
