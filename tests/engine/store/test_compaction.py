"""Parts are merged, and no number changes."""

import os
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from support import ROOT, assert_identical, replications

import mcsim
from mcsim.engine.backends.local import schedule
from mcsim.engine.store import compaction, row_groups
from mcsim.engine.store.compaction import MOST_PARTS, OwnParts, compact
from mcsim.engine.store.folder import Folder
from mcsim.engine.store.parts import Parts, write_part
from mcsim.engine.store.segments import Segment

EXPERIMENT = {"dgp": "triangular", "grid": {"T": 64, "b": [0, 0.4]}, "methods": ["gph", "lw"], "n_jobs": 1, "seed": 7}


def parts_in(out):
    return set(Path(out, "replications").glob("*.parquet"))


@pytest.fixture
def small_parts(monkeypatch):
    """One block of one cell in each part."""
    monkeypatch.setattr(schedule, "_MOST_ROWS", 512)


def states_during(action, out, monkeypatch):
    """Copies of a folder as a kill would leave it, before and after each step of each merge."""
    copies, is_merging, merge = [], [], compaction.Merge.do

    def keep():
        if is_merging:
            copies.append(shutil.copytree(out, f"killed-{len(copies)}"))

    def watched(step):
        def call(*arguments, **options):
            keep()
            step(*arguments, **options)

        return call

    def merging(self):
        is_merging.append(True)
        successor = merge(self)
        keep()
        is_merging.clear()
        return successor

    with monkeypatch.context() as patch:
        patch.setattr(compaction.Merge, "do", merging)
        for owner, name in [(pq.ParquetWriter, "write_table"), (os, "fsync"), (Path, "replace"), (Path, "unlink")]:
            patch.setattr(owner, name, watched(getattr(owner, name)))
        action()
    return copies


def stored(out):
    parts = Folder(Path(out)).parts()
    jobs = {job for footer in parts.footers.values() for job, *_ in footer.segments}
    return sum(place.stop - place.start for job in jobs for place in parts.places(job))


def test_a_run_that_is_killed_at_any_step_of_a_merge_loses_nothing(here, small_parts, monkeypatch):
    expected = mcsim.run(EXPERIMENT, reps=768, out="whole")
    monkeypatch.setattr(compaction, "MOST_PARTS", 4)
    states = states_during(lambda: mcsim.run(EXPERIMENT, reps=768, out="a"), "a", monkeypatch)
    assert len(states) > 8
    for out in states:
        assert stored(out) == 5 * 512
        assert_identical(mcsim.run(EXPERIMENT, reps=768, out=out), expected)
        assert_identical(replications(out), replications("whole"))


def test_a_compact_that_is_killed_at_any_step_loses_nothing(here, cli, small_parts, monkeypatch):
    earlier = mcsim.run(EXPERIMENT, reps=256, seed=8, out="a")
    history, expected = next(Path("a/history").iterdir()), mcsim.run(EXPERIMENT, reps=256, out="a")
    rows, earlier_rows = replications("a"), mcsim.load(history).replications()
    monkeypatch.setattr(compaction, "_MOST_MERGED", 3)  # two rounds
    states = states_during(lambda: cli("compact", "a"), "a", monkeypatch)
    assert len(states) > 12
    assert len(parts_in("a")) == 1
    for out in states:
        Path(out, "summary.parquet").unlink()
        assert "is complete" in cli("status", out)[1]
        assert_identical(mcsim.load(out).summary, expected)
        cli("compact", out)
        assert [len(pd.read_parquet(path)) for path in parts_in(out)] == [2048]
        assert_identical(replications(out), rows)
        assert_identical(mcsim.load(Path(out, "history", history.name)).replications(), earlier_rows)
    assert_identical(mcsim.load(history).summary, earlier)


def segment(number):
    start = 10 * number
    return Segment("job", start, start + 10, {"x": np.arange(start, start + 10.0)}, {}, {"odd": np.array([start])})


def test_a_reader_and_a_writer_go_on_beside_a_compact(here):
    own = OwnParts(Parts(here))
    for number in range(MOST_PARTS + 1):
        own.add(write_part(here, [segment(number)]))
    reading = Parts(here).read("job", 130)
    first = next(reading)
    compact(Parts(here, repair=True))
    own.merged(merge := own.due(), merge.attempt())
    segments = [first, *reading]
    assert np.concatenate([each.values["x"] for each in segments]).tolist() == list(range(130))
    assert np.concatenate([each.warnings["odd"] for each in segments]).tolist() == list(range(0, 130, 10))
    own.parts.refresh()
    assert (own.parts.missing("job", 0, 130), own.parts.damaged, len(own.parts.footers)) == ([], [], 1)


def test_a_run_keeps_few_parts_and_leaves_those_of_other_runs(here, small_parts):
    mcsim.run(EXPERIMENT, reps=1024, out="a")
    earlier = {path: path.stat().st_mtime_ns for path in parts_in("a")}
    mcsim.run(EXPERIMENT, reps=5120, out="a")
    assert {path: path.stat().st_mtime_ns for path in earlier} == earlier
    assert len(parts_in("a") - earlier.keys()) <= MOST_PARTS < 32


@pytest.mark.parametrize("release", ["format1", "format2"])
def test_compact_keeps_the_format_of_an_earlier_release(here, cli, release):
    shutil.copytree(ROOT / "tests" / "stored" / release, "a")
    out = next(Path("a").rglob("replications")).parent
    for path in parts_in(out):  # twice, so that there is something to merge
        shutil.copy(path, path.with_name(f"copy-{path.name}"))
    rows, formats = replications(out), Folder(out).parts().formats()
    assert cli("compact", out)[0] == 0
    assert (len(parts_in(out)), Folder(out).parts().formats()) == (1, formats)
    assert_identical(replications(out), rows)


def test_compact_sets_a_damaged_part_aside_and_refuses_other_folders(here, cli, small_parts):
    expected = mcsim.run(EXPERIMENT, reps=512, out="a")
    damaged = min(parts_in("a"))
    damaged.write_bytes(damaged.read_bytes()[:900] + bytes(50) + damaged.read_bytes()[950:])
    assert "set aside: 1" in cli("compact", "a")[1]
    assert stored("a") == 3 * 512
    assert_identical(mcsim.run(EXPERIMENT, reps=512, out="a"), expected)
    assert "no results in" in cli("compact", "nowhere")[2]


@pytest.fixture
def decoded(monkeypatch):
    """The row groups that are decoded."""
    found, decode = [], row_groups._decoded

    def noting(group, metadata, file):
        found.append((file.name, group))
        return decode(group, metadata, file)

    monkeypatch.setattr(row_groups, "_decoded", noting)
    return found


def test_status_decodes_each_row_group_once(here, cli, small_parts, decoded, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(here / "cache"))
    mcsim.run(EXPERIMENT, reps=1024, shard="1/2", out="a")
    said = cli("status", "a")
    assert len(decoded) == len(set(decoded)) == 4
    assert cli("status", "a") == said
    assert len(decoded) == 4
    decoded.clear()
    mcsim.run(EXPERIMENT, reps=1024, shard="2/2", out="a")
    assert len(decoded) == len(set(decoded)) == 8  # for the summary


def test_other_programs_do_not_take_the_parts_for_a_data_set(here):
    mcsim.run(EXPERIMENT, reps=10, out="a")
    with pytest.raises(pa.ArrowInvalid, match="use-mcsim-load-or-export"):
        pd.read_parquet("a/replications")
