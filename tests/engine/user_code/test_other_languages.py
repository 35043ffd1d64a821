"""Methods and processes in real R and Octave."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy import stats
from support import assert_identical, r_has, replications

import mcsim
from mcsim.engine.user_code.foreign.interpreter import end_interpreters

needs_r = pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
needs_octave = pytest.mark.skipif(not shutil.which("octave-cli"), reason="Octave is not installed")
each_language = pytest.mark.parametrize(
    "language", [pytest.param("R", marks=needs_r), pytest.param("Octave", marks=needs_octave)]
)
DESIGN = {"dgp": {"name": "arfima", "d": 0}, "grid": {"T": 50}, "reps": 40, "n_jobs": 1}
DATA = np.arange(6.0).reshape(3, 2)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (folder := tmp_path / "it's a study").mkdir()
    monkeypatch.chdir(folder)
    yield folder
    end_interpreters()


def write(language, name, r, octave, parameters="x"):
    """The target of a function with this body. In Octave it sets r."""
    if language == "R":
        Path(f"{name}.R").write_text(f"{name} <- function({parameters}) {{\n{r}\n}}\n", encoding="utf-8")
        return f"{name}.R::{name}"
    parameters = "x, o" if "," in parameters else parameters
    Path(f"{name}.m").write_text(f"function r = {name}({parameters})\n{octave}\nend\n", encoding="utf-8")
    return f"{name}.m"


def study(*methods, **more):
    Path("study.yaml").write_text(json.dumps(DESIGN | {"methods": methods, "out": "out"} | more))
    return "study.yaml"


def stored(method, out="out"):
    frame = mcsim.load(out).replications()
    return frame[frame.method == method].reset_index(drop=True)


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(int(pid))], capture_output=True, text=True).stdout
    return state.strip()[:1] not in ("", "Z")


def test_kpss_of_tseries_is_mcsims_and_a_process_in_r_feeds_both():
    if not r_has("tseries"):
        pytest.skip("R's package tseries is not installed")
    process = write("R", "ar", "stats::filter(rnorm(T), phi.1, 'recursive')", "", "T, phi.1")
    methods = [{"method": "kpss", "lags": 4}, {"_target_": "tseries::kpss.test"}]  # R's own are 4 (T / 100)^(1/4)
    mcsim.run(study(*methods, dgp={"_target_": process, "phi.1": 0.5}, grid={"T": 120}))
    ours, theirs = stored("kpss"), stored("kpss.test")
    np.testing.assert_allclose(theirs.statistic, ours.statistic, rtol=1e-9)
    assert theirs.statistic.nunique() == 40
    assert theirs.pvalue.between(0.01, 0.1).all()
    manifest = json.loads(Path("out/manifest.json").read_text())
    assert manifest["code"]["tseries::kpss.test"] == f"version {manifest['interpreters']['R package tseries']}"
    assert manifest["interpreters"]["R"] in subprocess.getoutput("Rscript --version")
    assert "R" not in subprocess.getoutput(f"ps -o comm= --ppid {os.getpid()}").split()  # the one that planned the run


def test_estimate_stays_out_of_the_dots_and_null_is_a_name():
    if not r_has("fracdiff"):
        pytest.skip("R's package fracdiff is not installed")
    target = write("R", "gph", "fracdiff::fdGPH(x, null, ...)", "", "x, null, ...")
    entries = f"[{{method: gph, m: 7}}, {{name: theirs, _target_: '{target}', estimate: d, null: 0.5}}]"
    Path("study.yaml").write_text(json.dumps(DESIGN)[:-1] + f", measures: [mean], methods: {entries}}}")
    ours, theirs = mcsim.run("study.yaml", out="out").value
    assert theirs == pytest.approx(ours, rel=1e-9)


@needs_octave
def test_one_function_does_not_silence_or_move_the_next():
    mcsim.apply(write("Octave", "rude", "", "warning('off', 'all'); cd ..; r = 1;"), DATA)
    result = mcsim.apply(write("Octave", "polite", "", "warning('careful'); r = numel(glob('rude.m'));"), DATA)
    assert (result.statistic, list(result.warnings)) == (1, ["OctaveWarning: careful"])


@needs_r
def test_an_htest_and_a_list_with_other_things_need_no_wrapper():
    x = np.random.default_rng(0).standard_normal(30)
    result, right = mcsim.apply("stats::t.test", x, mu=0.2, **{"conf.level": 0.9}).to_dict(), stats.ttest_1samp(x, 0.2)
    assert [result["statistic"], result["pvalue"], result["mean of x"]] == pytest.approx([*right, x.mean()])
    body = "list(p.value = 0.5, fit = lm(x ~ 1), f = sin, none = NULL, n = 3L, reject = TRUE, m = rbind(1:2, 3:4), 'a')"
    result = mcsim.apply(write("R", "mixed", body, ""), x)
    assert (result.pvalue, result.n, result.reject, np.ravel(result.m).tolist()) == (0.5, 3, 1, [1, 2, 3, 4])
    assert mcsim.apply(write("R", "named", "c(a = 1, b = 2)", ""), x).b == 2
    assert mcsim.apply("base::max", x).statistic == x.max()


NASTY = "'); system('touch hit'); \"é\\n\n%s`"
OPTIONS = [
    (2, "2L", "2"),
    (2**40, "2^40", "2^40"),
    (0.5, "0.5", "0.5"),
    (True, "TRUE", "true"),
    (None, "NULL", "[]"),
    ("", "''", "''"),
    (NASTY, f"intToUtf8(c{tuple(map(ord, NASTY))})", f"char({list(NASTY.encode())})"),
    ([1, 2.5], "c(1, 2.5)", "[1, 2.5]"),
    ([1, None], "c(1L, NA)", "[1, NaN]"),
    ([True, False], "c(TRUE, FALSE)", "[true, false]"),
    (["a", None], "c('a', NA)", "{'a', []}"),
    ([[1, 2, 3], [4, 5, 6]], "rbind(1:3, 4:6)", "[1, 2, 3; 4, 5, 6]"),
    (np.array([[0.5], [1.5]]), "cbind(c(0.5, 1.5))", "[0.5; 1.5]"),
    ([[1, 2], [3], "a"], "list(1:2, 3L, 'a')", "{[1, 2], 3, 'a'}"),
    ({"a": None, "b": {"c": False}}, "list(a = NULL, b = list(c = FALSE))", "struct('a', [], 'b', struct('c', false))"),
]


@each_language
def test_options_arrive_as_the_language_would_write_them(language):
    _, in_r, in_octave = zip(*OPTIONS, strict=True)
    octave = f"all = {{{', '.join(in_octave)}}}; right = all{{o.d}};"
    octave += "r = isequaln(o.lambda, right) && strcmp(class(o.lambda), class(right));"
    target = write(language, "same", f"identical(lambda, list({', '.join(in_r)})[[d]])", octave, "data, lambda, d")
    for number, (value, *_) in enumerate(OPTIONS, 1):
        assert mcsim.apply(target, DATA, d=number, **{"lambda": value}).statistic == 1, value
    assert not Path("hit").exists()


@each_language
def test_a_sample_and_its_options_come_back_bit_for_bit(language):
    target = write(
        language, "echo", "list(x = x, v = v, last = tail(x, 1)[1])", "r.x = x; r.v = o.v; r.last = x(end, 1);", "x, v"
    )

    @settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
    @given(st.integers(1, 4), st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=2, max_size=5))
    def check(p, vector):
        samples = np.random.default_rng(p).standard_normal((3, 7, p))
        found = mcsim.apply_many(target, samples, v=vector)
        np.testing.assert_array_equal(found["x"].reshape(samples.shape), samples)
        np.testing.assert_array_equal(found["last"], samples[:, -1, 0])
        assert found["v"][2].tolist() == vector

    check()


FRAGILE_R = """\
cat("noise\\n"); message("more"); file.create(paste0(Sys.getpid(), ".pid"))
first <- round(x[1] * 1000) %% 20
if (first == 0) stop("no ", "good")
if (first == 1) warning("careful")
if (first == 2) return(list(statistic = NA))
if (first == 3) { closeAllConnections(); kept <<- file(tempfile(), "w") }
if (x[1] == quit_at) quit()
if (x[1] == crash_at) tools::pskill(Sys.getpid(), 6)
list(statistic = x[1], draw = rnorm(1), v = seq_len(2 + first %% 2 - (first == 4)))"""
FRAGILE_OCTAVE = """\
disp('noise');
fclose(fopen(sprintf('%d.pid', getpid()), 'w'));
first = mod(round(x(1) * 1000), 20);
if first == 0, error('no %s', 'good'); end
if first == 1, warning('careful'); end
if first == 2, r.statistic = NA; return; end
if first == 3, fclose all; fopen('/dev/null', 'w'); fopen('/dev/null', 'w'); clear -functions; end
if x(1) == o.quit_at, quit(); end
if x(1) == o.crash_at, kill(getpid(), 6); pause(5); end
r = struct('statistic', x(1), 'draw', randn() + rand() + rande() + randg(2) + randp(3));
r.v = 1:2 + mod(first, 2) - (first == 4);"""


def first_value(data):
    return {"statistic": data[0, 0]}


@each_language
def test_trouble_costs_one_replication_and_shards_change_no_number(language, capfd):
    mcsim.run(DESIGN, methods=[first_value], reps=100, out="python")
    first = stored("first_value", "python").statistic.to_numpy()
    kind = np.round(first * 1000) % 20
    quits, crashes = np.flatnonzero(kind > 3)[[20, 50]]
    target = write(language, "fragile", FRAGILE_R, FRAGILE_OCTAVE, "x, quit_at, crash_at")
    entry = {"name": "f", "_target_": target, "quit_at": first[quits], "crash_at": first[crashes]}
    summary = mcsim.run(study(entry | {"measures": ["mean:statistic"]}, reps=100))
    assert "noise" not in capfd.readouterr().out
    found, fails = stored("f"), (kind == 0) | (kind == 2)
    fails[[quits, crashes]] = True
    np.testing.assert_array_equal(found.failure.notna(), fails)
    np.testing.assert_array_equal(found.statistic[~fails], first[~fails])
    assert set(found.failure[kind == 0]) == {f"{language}Error: no good"}
    assert "ended with the exit code 0" in found.failure[quits]
    assert "crashed with SIGABRT" in found.failure[crashes]
    assert [
        (each["message"], each["count"]) for each in json.loads(Path("out/manifest.json").read_text())["warnings"]
    ] == [(f"{language}Warning: careful", np.sum(kind == 1))]
    np.testing.assert_array_equal(found.v.notna(), (kind == 4) & ~fails)  # as if each had been sent alone
    assert summary.failed[0] == fails.sum()
    assert found.draw.nunique() == np.sum(~fails)
    pids = [path.stem for path in Path().glob("*.pid")]
    assert 3 <= len(pids) < 10  # they stay, but for the crashes
    assert not any(map(is_running, pids))
    assert not Path("octave-workspace").exists()

    for shard in ("1/2", "2/2"):  # a timeout has the samples sent one by one
        mcsim.run("study.yaml", out="shards", shard=shard, timeout=60)
    assert_identical(replications("shards"), replications("out"))


@each_language
def test_a_timeout_costs_one_replication_and_leaves_out_the_start(language, monkeypatch):
    program, variable = ("Rscript", "MCSIM_RSCRIPT") if language == "R" else ("octave-cli", "MCSIM_OCTAVE")
    Path("slow start").write_text(f'#!/bin/sh\n[ -e hung ] && sleep 1.5\nexec {program} "$@"\n')
    Path("slow start").chmod(0o755)
    monkeypatch.setenv(variable, "./slow start")
    r = "if (!file.exists('hung')) { cat(Sys.getpid(), file = 'hung'); repeat {} }; 1"
    octave = "if ~exist('hung', 'file'), dlmwrite('hung', getpid()); while true, end; end; r = 1;"
    mcsim.run(study({"name": "f", "_target_": write(language, "hang", r, octave)}, reps=5, timeout=1))
    assert stored("f").failure.dropna().tolist() == ["timed out after 1 s"]
    assert not is_running(Path("hung").read_text())


@needs_r
def test_an_interpreter_that_hangs_ends_with_a_killed_caller():
    target = write("R", "hang", "cat(Sys.getpid(), file = 'pid'); file.rename('pid', 'hung'); repeat {}", "")
    with subprocess.Popen([sys.executable, "-c", f"import mcsim; mcsim.apply('{target}', [1.0, 2.0])"]) as caller:
        while not Path("hung").exists() and caller.poll() is None:
            time.sleep(0.05)
        caller.send_signal(signal.SIGKILL)
    deadline = time.monotonic() + 10
    while is_running(Path("hung").read_text()):
        assert time.monotonic() < deadline


@each_language
def test_an_edit_of_a_helper_counts_and_a_package_carries_it(language, cli, folder):
    os.chdir(folder)
    (folder / "my lib").mkdir()
    helper = folder / "my lib" / ("gain.R" if language == "R" else "gain.m")
    text = "gain <- function() {}" if language == "R" else "function r = gain()\nr = {};\nend"
    r, octave = (
        "source('my lib/gain.R'); gain() * scan('k.txt', quiet = TRUE)",
        "addpath('my lib'); r = gain() * load('k.txt');",
    )
    file = study({"name": "f", "_target_": write(language, "scaled", r, octave), "files": ["k.txt"]}, reps=2)
    for gain, k in ((2, 5), (3, 5), (3, 7)):
        helper.write_text(text.format(gain))
        Path("k.txt").write_text(f"{k}\n")
        assert mcsim.run(file, measures=["mean"]).value[0] == gain * k
    assert len(set(replications("out").job)) == 3
    assert cli("export", "out", "package.zip")[0] == 0
    with zipfile.ZipFile("package.zip") as package:
        assert any(name.endswith(f"my lib/{helper.name}") for name in package.namelist())
        assert (
            f"{language} {json.loads(Path('out/manifest.json').read_text())['interpreters'][language]}"
            in package.read("README.md").decode()
        )
    if language == "Octave":
        return  # running a package again takes seconds, and is the same for both
    (folder / "elsewhere").mkdir()
    os.chdir(folder / "elsewhere")
    helper.unlink()
    code, output, errors = cli("run", "../package.zip", "n_jobs=1")
    assert code == 0
    assert "agree with the package's, exactly" in output + errors


@each_language
def test_functions_of_one_name_stay_apart_and_an_edit_is_seen(language):
    targets = []
    for place, value in (("a", 1), ("b", 2), ("a", 3)):
        Path(place).mkdir(exist_ok=True)
        Path(place, "helper.R").write_text(f"helper <- function() {value}")
        Path(place, "f.R").write_text(f"rm(list = ls()); source('{place}/helper.R'); f <- function(x) helper()")
        Path(place, "helper.m").write_text(f"function r = helper()\nr = {value};\nend")
        Path(place, "f.m").write_text("function r = f(x)\nr = helper();\nend")
        targets.append(f"{place}/f.R::f" if language == "R" else f"{place}/f.m")
        assert mcsim.apply(targets[-1], DATA).statistic == value
        assert mcsim.apply(targets[0], DATA).statistic == (3 if value == 3 else 1)


@each_language
def test_the_starter_runs_and_replay_shows_the_trace_and_saves_the_sample(language, cli):
    assert cli("new", "my idea", "--language", language)[0] == 0
    smaller = ("reps=20", "grid.T=100", "grid.b=0,0.6", "methods=[mine]", "n_jobs=1")
    assert cli("run", "my idea/my idea.yaml", "out=out", *smaller)[0] == 0
    found = mcsim.load("out").replications(b=0.6)
    assert found.pvalue.median() < 0.01
    if language == "R":
        code = "source('my_idea.R'); cat(format(my_test(readRDS('../x.rds'))$statistic, digits = 17))"
        saved, read = "x.rds", ["Rscript", "-e", code]
    else:
        code = "load ../x.mat; printf('%.17g', my_test(data, struct('lags', 10)).statistic)"
        saved, read = "x.mat", ["octave-cli", "-qH", "--eval", code]
    source = Path("my idea", "my_idea.R" if language == "R" else "my_test.m")
    text = source.read_text()
    source.write_text(text.replace("dx <- diff", "dx <- dif").replace("dx = diff", "dx = dif"))
    output = cli("replay", "out", "b=0.6", "--replication", 7, "--save", saved)[1]
    line = next(n for n, each in enumerate(text.splitlines(), 1) if each.startswith("  dx "))
    assert f"{source.name}, line {line}:" in output
    source.write_text(text)
    assert float(subprocess.check_output(read, cwd="my idea")) == pytest.approx(found.statistic.iloc[7], rel=1e-12)


def sum_of_squares(data):
    return {"statistic": np.sum((data[:, 0] - data[:, 1]) ** 2)}


@each_language
def test_a_calibration_is_that_of_the_same_test_in_python(language):
    target = write(language, "squares", "sum((x[, 1] - x[, 2])^2)", "r = sum((x(:, 1) - x(:, 2)).^2);")
    data = mcsim.simulate("triangular", 100, b=0.1)
    theirs, ours = (mcsim.apply(each, data, calibrate=99) for each in (target, sum_of_squares))
    assert (theirs.pvalue, theirs.critical_value) == pytest.approx((ours.pvalue, ours.critical_value))


@each_language
def test_a_process_and_an_addition_give_their_law(language):
    process = write(
        language, "pair", "data.frame(y = rnorm(T, mu), x = runif(T))", "r = [randn(x, 1) + o.mu, rand(x, 1)];", "T, mu"
    )
    addition = write(language, "twice", "x * k", "r = x * o.k;", "x, k")
    Path("dgp").mkdir()
    Path("dgp/pair.yaml").write_text(json.dumps({"_target_": process, "mu": 3}))
    sample = mcsim.simulate("pair", 2000, add={"_target_": addition, "k": 2})
    assert stats.kstest(sample[:, 0], stats.norm(6, 2).cdf).pvalue > 0.001
    assert stats.kstest(sample[:, 1], stats.uniform(0, 2).cdf).pvalue > 0.001


@pytest.mark.parametrize(
    ("files", "entry", "words"),
    [
        ({}, {"_target_": "mine.R::"}, "is none of FILE.R::FUNCTION"),
        ({"mine.R": ""}, {"_target_": "mine.R"}, "Write mine.R::FUNCTION"),
        ({"mine.R": ""}, {"_target_": "mien.R::f"}, "Did you mean mine.R?"),
        ({}, {"_target_": "absent.m"}, "there is no file"),
        *(
            pytest.param(*case, marks=needs_r)
            for case in [
                ({}, {"_target_": "absent::f"}, 'install.packages("absent")'),
                ({}, {"_target_": "stats::t.tset"}, "Did you mean 'stats::t.test'?"),
                ({"a.R": "require(absent)"}, {"_target_": "a.R::f"}, 'install.packages("absent")'),
                (
                    {"a.R": "g <- function(x) absent::h(x[, 1])\nf <- function(x) g(x)"},
                    {"_target_": "a.R::f"},
                    "absent",
                ),
                ({"a.R": "f <- function(x) }"}, {"_target_": "a.R::f"}, "a.R:1:18: unexpected"),
                ({"a.R": "quit()"}, {"_target_": "a.R::f"}, "before it had loaded a.R"),
                ({"a.R": "f <- function(x, lags) if (lags) absent::f()"}, {"_target_": "a.R::f", "lag": 1}, "'lags'?"),
            ]
        ),
        *(
            pytest.param(*case, marks=needs_octave)
            for case in [
                ({"f.m": "function r = f(x)\npkg load absent\nend"}, {"_target_": "f.m"}, "pkg install -forge absent"),
                ({"f.m": "function r = f(x)\nr = (;\nend"}, {"_target_": "f.m"}, "parse error"),
                ({"f.m": "function r = f(x, o)\nr = o.lags;\nend"}, {"_target_": "f.m", "lag": 1}, "'lags'?"),
            ]
        ),
    ],
)
def test_a_mistake_is_named_before_any_work(files, entry, words, cli):
    for name, text in files.items():
        Path(name).write_text(text + "\n")
    code, _, errors = cli("run", study(entry))
    assert (code, Path("out").exists()) == (2, False)
    assert words in errors


def test_without_the_languages_the_run_says_what_to_install(cli, monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert "apt-get install r-base-core" in cli("run", study({"_target_": "fracdiff::fdGPH"}))[2]
    assert "or set MCSIM_OCTAVE" in cli("run", study({"_target_": write("Octave", "f", "", "r = 1;")}))[2]
    assert cli("run", study("gph"))[0] == 0


def test_a_python_module_comes_before_an_octave_file():
    Path("twin.py").write_text("def m(data):\n    return {'statistic': 1}\n")
    summary = mcsim.run(study({"_target_": write("Octave", "twin", "", "r = 2;")}, reps=2, measures=["mean"]))
    assert (summary.method[0], summary.value[0]) == ("m", 1)
