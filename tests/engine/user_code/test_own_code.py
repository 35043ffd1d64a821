"""A user's own processes and methods: in a module or a notebook, sound or faulty, and as they are edited."""

import importlib
import os
import shlex
import shutil
import sys
import threading
from functools import partial
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm
from support import assert_identical, replications

import mcsim
from mcsim import errors
from mcsim.engine.backends.local import backend as local
from mcsim.engine.user_code import modules

EXPERIMENT = """
dgp: {_target_: study.normal}
grid: {T: 16, mu: [0, 0.5]}
methods: [{name: z, _target_: study.z_test, critical: {by: T, 16: 1.6449}}]
reps: 300
n_jobs: 1
"""
MODULE = """
from helper import SCALE

def normal(rng, T, mu=0.0):
    return mu + rng.standard_normal(T)

def z_test(data, critical):
    from lazy import SHIFT
    z = SCALE * data.mean() * len(data) ** 0.5 + SHIFT
    return {"statistic": z, "reject": z > critical}

def fragile(data):
    if data[0, 0] > 1:
        raise ArithmeticError("too large")
    return {"statistic": float("nan") if data[0, 0] < -1 else data[0, 0]}
"""
NOTEBOOK = """
import dataclasses, enum, functools
import numpy as np
import helper

class Kind(enum.Enum):
    PLAIN = 1

@dataclasses.dataclass
class Weights:
    first: object
    kind: Kind = Kind.PLAIN

@functools.cache
def root(T):
    class Unused: pass
    return T ** 0.5

weights, kinds = Weights(np.ones(2)), {"a", "b", "c"}

def test(data):
    return {"statistic": helper.SCALE * weights.first[0] * data.mean() * root(len(data)) + len(kinds)}
"""
STUDY = "a b,5%/my study.yml"


def normal(rng, T):
    return rng.standard_normal((T, 2))


def run(*methods, dgp=normal, **keys):
    return mcsim.run({"dgp": dgp, "grid": {"T": 50}, "methods": list(methods), "reps": 20, "n_jobs": 1}, **keys)


@pytest.fixture
def study(here):
    folder = (here / STUDY).parent
    folder.mkdir()
    files = {"my study.yml": EXPERIMENT, "study.py": MODULE, "helper.py": "SCALE = 1\n", "lazy.py": "SHIFT = 0\n"}
    for name, text in files.items():
        (folder / name).write_text(text)
    return folder


@pytest.fixture
def notebook(study, monkeypatch):
    """Runs the text of a cell in a new session, and gives its function."""
    monkeypatch.syspath_prepend(study)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    sys.modules.pop("helper", None)
    modules._finder.waiting.clear()

    def session(text, name="cell"):
        names = {"__name__": "__main__"}
        exec(compile(text, name, "exec"), names)
        return names["test"]

    return session


def edit(path, old, new):
    path.write_text(path.read_text().replace(old, new))


@pytest.mark.parametrize("name", ["idea", "a_b & 5%", "numpy", "2nd/class.yaml"])
def test_the_starter_runs_as_it_is(cli, name):
    command = shlex.split(cli("new", name)[1].splitlines()[-1])
    assert cli(*command[1:], "reps=200", "grid.T=100", "grid.b=0,0.6", "n_jobs=1", "out=a")[0] == 0
    size, power = pd.read_parquet("a/summary.parquet").query("method == 'mine'").value
    assert (size < 0.1, power > 0.9) == (True, True)
    assert "exists, and is left as it is" in cli("new", name)[2]


def test_a_z_test_has_its_closed_form_power(study):
    summary = mcsim.run(STUDY, reps=5000)
    assert (abs(summary.value - norm.cdf(4 * summary.mu - 1.6449)) < 3.3 * summary.mcse).all()


@pytest.mark.parametrize(
    ("file", "old", "new"), [("study.py", "+ SHIFT", "+ 99999"), ("helper.py", "1", "9"), ("lazy.py", "0", "9")]
)
def test_an_edit_is_named_and_never_mixed_in(study, capsys, file, old, new):
    before = mcsim.run(STUDY, out="a")
    edit(study / file, old, new)
    after = mcsim.run(STUDY, out="a")
    assert "Changed since the last run here: study.z_test." in capsys.readouterr().err
    assert after.value[0] > 0.3 > before.value[0]
    stored = len(replications("a"))
    edit(study / file, new, old)
    assert_identical(mcsim.run(STUDY, out="a"), before)
    assert len(replications("a")) == stored


def test_an_edited_dgp_file_is_named_and_more_replications_are_no_change(study, capsys):
    (study / "dgp").mkdir()
    (study / "dgp" / "own.yaml").write_text("_target_: study.normal\nmu: 0\n")
    for reps in (100, 200):
        size = mcsim.run(STUDY, "dgp=own", "~grid.mu", reps=reps)
    assert "Changed" not in capsys.readouterr().err
    edit(study / "dgp" / "own.yaml", "mu: 0", "mu: 2")
    assert mcsim.run(STUDY, "dgp=own", "~grid.mu").value[0] == 1 > size.value[0]
    assert "the dgp/ file of normal" in capsys.readouterr().err


def test_a_notebooks_function_resumes_in_a_new_session_unless_what_it_uses_has_changed(notebook, study):
    def stored(function):
        run(function, out="a")
        return len(replications("a")) // 20

    assert stored(notebook(NOTEBOOK)) == stored(notebook("\n\n" + NOTEBOOK, "another cell")) == 1
    assert stored(notebook(NOTEBOOK.replace("def test(data):", 'def test(data):\n    """A docstring."""'))) == 1
    for count, change in enumerate([("ones", "zeros"), ("0.5", "0.4"), ('"c"', '"a"')], 2):
        assert stored(notebook(NOTEBOOK.replace(*change))) == count
    edit(study / "helper.py", "1", "2")
    assert stored(notebook(NOTEBOOK)) == 4  # the module in memory is still the old one
    importlib.reload(sys.modules["helper"])
    assert stored(notebook(NOTEBOOK)) == 5


def test_workers_run_the_same_code_as_the_caller(notebook, study, monkeypatch):
    def both(*arguments, **keys):
        one, two = (mcsim.run(*arguments, reps=1500, n_jobs=n, out=str(n), **keys) for n in (1, 2))
        assert_identical(one, two)
        return one

    monkeypatch.setattr(local, "WORTH_WORKERS", 0)
    methods = [notebook(NOTEBOOK), {"name": "first", "_target_": lambda data: {"mu": data[0, 0]}}]
    edit(study / "helper.py", "1", "2")  # and not reloaded
    summary = both({"dgp": lambda rng, T: rng.standard_normal(T), "grid": {"T": 9}, "methods": methods})
    assert summary.value[1] == pytest.approx(1, abs=0.07)
    size = both(STUDY).value[0]
    edit(study / "lazy.py", "0", "9")
    assert both(STUDY).value[0] > 0.9 > size


def test_a_function_that_cannot_be_sent_runs_in_one_process(here, monkeypatch, capsys):
    monkeypatch.setattr(local, "WORTH_WORKERS", 0)
    lock = threading.Lock()
    assert run(lambda data: {"reject": not lock.locked()}, reps=600, n_jobs=2).value[0] == 1
    assert "One process does all the work" in capsys.readouterr().err


def test_a_method_that_prints_mutates_or_fails_moves_no_other_number(here, capsys):
    def vandal(data, seen):
        print("a word from the method")
        first, data[:] = data[0, 0], 0
        seen.append(1)
        os.chdir(here.parent)
        if first > 0:
            sys.exit("gave up")
        return {"statistic": len(seen)}

    summary = run({"_target_": vandal, "seen": []}, "r08", out="a")
    assert_identical(summary.query("method == 'r08'"), run("r08", out="b"))
    assert (summary.value[0], summary.reps[0] + summary.failed[0]) == (1, 20)
    assert [(each["message"], each["count"]) for each in summary.attrs["failures"]] == [
        ("SystemExit: gave up", summary.failed[0])
    ]
    assert capsys.readouterr().out == ""
    assert (here / "a" / "summary.parquet").is_file()


def test_an_object_or_a_partial_is_named_for_its_function(here):
    class Refusal:
        def __call__(self, data):
            raise OSError("no file \udcff")

    def above(data, k):
        return {"reject": data[0, 0] > k}

    summary = run(Refusal(), partial(above, k=-9))
    assert (summary.method.tolist(), summary.failed[0], summary.value[1]) == (["Refusal", "above"], 20, 1)


@pytest.mark.parametrize(
    ("returned", "words"),
    [
        (None, "return a dict"),
        ((1.0, 0.5), "return a dict"),
        ({}, "no number"),
        ({"statistic": "large"}, "statistic is a str"),
        ({"statistic": 1, "reject": "yes"}, "reject is a str"),
        ({"statistic": np.inf}, "infinite"),
        ({"statistic": 1, "pvalue": 5}, "between 0 and 1"),
        ({"statistic": 1, "pvalue": np.nan}, "pvalue is NaN"),
    ],
)
def test_an_unusable_answer_is_a_failure_with_its_cause(here, returned, words):
    summary = run({"name": "odd", "_target_": lambda data: returned})
    assert (summary.failed[0], summary.reps[0], np.isnan(summary.value[0])) == (20, 0, True)
    assert words in summary.attrs["failures"][0]["message"]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("mu=0.0):", "mu=0.0)", "study.py, line 4"),
        ("import SCALE", "import SCAL", "study.py, line 2: importing study raised ImportError"),
        ("return mu +", "return nu +", "study.py, line 5: the process normal raised NameError"),
        ("standard_normal(T)", "standard_normal((2, T))", "an array (T, p) with T=16"),
        ("rng.standard_normal", "__import__('numpy').random.default_rng().standard_normal", "two samples for one seed"),
        ("def z_test", "def ztest", "Did you mean 'study.ztest'"),
        ("(data, critical)", "(data, critcal)", "Did you mean 'critcal'"),
    ],
)
def test_a_mistake_in_the_module_stops_the_run_with_its_place(cli, study, here, old, new, words):
    edit(study / "study.py", old, new)
    code, _, error = cli("run", STUDY)
    assert (code, words in error) == (2, True), error
    assert not (here / "results").exists()


def test_failures_are_counted_by_message_and_each_can_be_replayed(cli, study):
    edit(study / "my study.yml", "methods: [", "methods: [{_target_: study.fragile}, ")
    printed = cli("run", STUDY, "out=a")[1]
    counts = replications("a").failure.value_counts()
    assert set(counts.index) == {"ArithmeticError: too large", "statistic is NaN"}
    for message, count in counts.items():
        assert f"{count} times: {message}" in printed
        assert f"{count} times: {message}" in cli("status", "a")[1]

    number = replications("a").query("failure.str.contains('large', na=False)").replication.max()
    replays = [
        cli("replay", "a", "T=16,", f"mu={mu}", "--replication", number, "--save", f"{mu}.csv") for mu in (0, 0.5)
    ]
    for (_, text, _), mu in zip(replays, (0, 0.5), strict=True):
        sample = pd.read_csv(f"{mu}.csv").y.to_numpy()
        assert ('study.py", line 14, in fragile' in text) == (sample[0] > 1)
        assert f"z: statistic={4 * sample.mean():.10g}" in text
        assert np.isclose(replications("a").query(f"replication == {number}").statistic, 4 * sample.mean()).any()
    assert max(text.count('File "') for _, text, _ in replays) == 1

    assert "fragile failed: " in cli("replay", "a")[1]
    edit(study / "study.py", "data[0, 0]", "0")
    _, text, note = cli("replay", "a")
    assert ("fragile: statistic=0" in text, "code has changed" in note) == (True, True)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "--replication 0"),
        (["--replication", 1], "as in mu=0"),
        (["mu=0.4"], "Choose from: 0, 0.5"),
        (["Mu=0"], "Did you mean 'mu'"),
        (["--method", "zz"], "Did you mean 'z'"),
        (["mu=0", "--replication", 300], "from 0 to 299"),
    ],
)
def test_a_replay_that_is_not_clear_is_refused(cli, study, arguments, words):
    cli("run", STUDY, "out=a")
    code, _, error = cli("replay", "a", *arguments)
    assert (code, words in error) == (2, True)


@pytest.mark.parametrize("is_of_the_release", [False, True])
def test_a_replay_in_a_copied_project_runs_the_copy(cli, study, here, monkeypatch, is_of_the_release):
    cli("run", STUDY, "out=results/a", "reps=2")
    if is_of_the_release:
        edit(here / "results/a/manifest.json", "folder_from_out", "unknown")
    copy = shutil.copytree(here, here.with_name(f"{here.name}-copy"))
    edit(copy / study.name / "helper.py", "1", "0")
    for project, is_copy in [(copy, True), (here, False)]:
        assert ("statistic=0," in cli("replay", project / "results/a", "mu=0", "--replication", 1)[1]) == is_copy


def test_a_suggested_command_suits_the_shell(cli, monkeypatch):
    monkeypatch.setattr(errors, "sys", SimpleNamespace(platform="win32"))
    assert cli("new", "my idea")[1].endswith('mcsim run "my idea/my idea.yaml"\n')
    assert errors.quoted("results\\runs\\idea") == "results\\runs\\idea"


def test_the_sample_of_a_notebooks_method_can_be_saved(cli):
    run(lambda data: {"statistic": data[0, 0]}, dgp="independent", out="a")
    assert "passed as a Python function" in cli("replay", "a", "--replication", 7, "--save", "s.csv")[2]
    assert np.loadtxt("s.csv", delimiter=",", skiprows=1)[0, 0] == replications("a").statistic[7]
