"""A run stored by each released format opens, whole, and can be extended. Never remake these folders."""

import errno
import json
import os
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import ROOT, assert_identical, replications

import mcsim
from mcsim.engine import files
from mcsim.engine.store.folder import Folder
from mcsim.engine.store.parts import FORMAT
from mcsim.sampling.streams import Stream

STORED = ROOT / "tests" / "stored"
EXPERIMENT = STORED / "experiment.yaml"


@pytest.fixture(params=range(1, FORMAT + 1))
def old(request, here):
    return shutil.copytree(STORED / f"format{request.param}", here / "old")


def test_its_summary_follows_again_from_its_replications(old, cli):
    kept, printed = pd.read_parquet(old / "summary.parquet"), cli("table", old)[1]
    assert all(f"{value:.3f}" in printed for value in kept.value)
    assert cli("table", old, "--alpha", "0.1", "--adjusted")[0] == 0
    (old / "summary.parquet").unlink()
    assert cli("status", old)[0] == 0
    pd.testing.assert_frame_equal(pd.read_parquet(old / "summary.parquet"), kept, rtol=1e-12)


def test_it_is_replayed_and_extended_and_stays_whole(old, cli):
    run, stored = json.loads((old / "manifest.json").read_text())["run"], replications(old)
    printed = cli("table", old)[1]
    replayed = cli("replay", old, "b=0.4", "--method", "elw", "--replication", 7)[1]
    assert np.isclose(stored.query("replication == 7").d, float(re.search(r"elw: d=([^,]+)", replayed)[1])).any()
    assert "Changed since it" not in cli("run", EXPERIMENT, "reps=300", f"out={old}")[2]
    assert len(replications(old).query("job in @stored.job and replication >= 40")) >= 2 * 260  # those of r08
    pd.testing.assert_frame_equal(pd.read_parquet(old / "summary.parquet"), mcsim.run(EXPERIMENT, reps=300), rtol=1e-9)
    assert cli("table", old / "history" / run)[1] == printed
    assert len(replications(old).merge(stored[["job", "replication"]])) == len(stored)


@pytest.fixture(params=[1, 2])
def project(request, here):
    """A study with a user's method, which counts its calls, as an earlier release left it in the folder `old`."""
    shutil.copytree(STORED / "own", here, dirs_exist_ok=True)
    (here / f"format{request.param}").rename(here / "old")
    return here


def test_the_work_of_an_earlier_release_is_checked_and_extended(project, cli):
    stored = replications("old")
    for reps in (610, 620):
        (project / "calls").write_text("")
        assert "Changed" not in cli("run", "own.yaml", "out=old", f"reps={reps}")[2]
        assert 2 * 10 < len((project / "calls").read_text()) < 2 * 10 + 80
        with (project / "own.py").open("a") as file:
            file.write("# a comment\n")
    assert len(replications("old").query("job in @stored.job")) == len(stored) + 4 * 20
    assert "changed" not in cli("replay", "old", "b=0", "--replication", 0)[2]
    fresh = mcsim.run("own.yaml", reps=620, out="fresh")
    pd.testing.assert_frame_equal(pd.read_parquet("old/summary.parquet"), fresh, rtol=1e-9)


def test_it_is_not_adopted_if_the_users_code_was_edited(project, cli):
    (project / "own.py").write_text((project / "own.py").read_text().replace('"."', '"-"'))
    assert "Changed since the last run here: own.spread." in cli("run", "own.yaml", "out=old")[2]
    assert len((project / "calls").read_text()) == 2 * 600


def test_it_is_not_adopted_if_the_check_finds_other_numbers(project, cli, monkeypatch):
    generator = Stream.generator
    monkeypatch.setattr(Stream, "generator", lambda self, *place: generator(self, 7, *place))
    assert "Changed since it was stored: n10" in cli("run", "own.yaml", "out=old", "methods=[n10]")[2]
    assert_identical(pd.read_parquet("old/summary.parquet"), mcsim.run("own.yaml", "methods=[n10]", out="fresh"))


def test_replications_that_were_stored_without_warnings_do_not_count_as_unwarned(here):
    shutil.copytree(STORED / "format1", here / "old")
    summary = mcsim.run(EXPERIMENT, "methods=[r08]", "measures=[rejection,warned]", reps=50, out="old")
    assert list(summary.reps) == [50, 10, 50, 10]


def test_the_second_format_keeps_its_warnings():
    run = mcsim.load(STORED / "format2")  # made with methods.elw.bounds=[0,0.9]
    elw = run.replications(method="elw")
    assert list(elw.warning.notna()) == list(elw.d_value > 0.9 - 1e-6)
    assert run.summary.attrs["warnings"][0]["count"] == 11


def failing(monkeypatch, owner, name, suffix, times, code):
    """Let a function of a path raise so many times."""
    real, left = getattr(owner, name), iter(range(times))

    def function(path, *arguments, **keywords):
        if str(path).endswith(suffix) and "replications" in str(path) and next(left, None) is not None:
            raise OSError(code, os.strerror(code))
        return real(path, *arguments, **keywords)

    monkeypatch.setattr(owner, name, function)
    monkeypatch.setattr(files, "_PAUSES", (0, 0, 0))


@pytest.mark.parametrize("code", [errno.ESTALE, errno.EACCES])
@pytest.mark.parametrize("where", [(Path, "open", ".parquet"), (os, "listdir", "replications")])
@pytest.mark.parametrize("times", [2, 1000])
def test_an_error_in_reading_is_no_damage(old, cli, monkeypatch, code, where, times):
    before = sorted((old / "replications").iterdir())
    with monkeypatch.context() as patch:
        failing(patch, *where, times, code)
        _, printed, error = cli("status", old)
    assert "is complete" in printed if times == 2 else "It is left as it is" in error
    assert sorted((old / "replications").iterdir()) == before


def test_a_sound_part_that_was_set_aside_comes_back(old):
    sound, broken = (path.rename(path.with_suffix(".damaged")) for path in sorted((old / "replications").iterdir()))
    data = broken.read_bytes()
    broken.write_bytes(data[:1000] + b"\xff" * 8 + data[1008:])
    Folder(old).parts(repair=True)
    assert sorted((old / "replications").iterdir()) == [sound.with_suffix(".parquet"), broken]


@pytest.mark.parametrize("is_locked", [False, True])
def test_a_summary_that_is_open_on_windows_blocks_no_run(old, cli, monkeypatch, is_locked):
    def refusing(real):
        def function(source, target):
            if target == old / "summary.parquet":
                raise PermissionError(errno.EACCES, "Access is denied")
            return real(source, target)

        return function

    monkeypatch.setattr(files, "_PAUSES", ())
    monkeypatch.setattr(Path, "replace", refusing(Path.replace))
    if is_locked:
        monkeypatch.setattr(shutil, "copyfile", refusing(shutil.copyfile))
    code, printed, said = cli("run", EXPERIMENT, "reps=50", f"out={old}")
    assert (code, "open elsewhere" in said) == (0, is_locked)
    assert pd.read_parquet(old / "summary.parquet").reps[0] == (40 if is_locked else 50)
    assert cli("table", old)[1] == printed
