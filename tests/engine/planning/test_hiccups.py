"""A failure that passes costs what failed, and one that persists stops the run with its cause."""

from pathlib import Path

import pyarrow.parquet as pq
import pytest
from support import assert_identical, replications

import mcsim
from mcsim.engine.backends.local.pool import Pool
from mcsim.engine.experiment.config import load
from mcsim.engine.planning.pieces import missing
from mcsim.engine.planning.plan import build
from mcsim.engine.planning.witness import Witness
from mcsim.engine.store import parts
from mcsim.errors import InputError

BUILT_IN = {"dgp": "independent", "grid": {"T": 40}, "methods": ["gph"], "reps": 20, "n_jobs": 1}


def fragile(data):
    with Path("calls").open("a") as file:
        file.write(".")
    if data[0, 0] < -2.5:
        raise ValueError(f"singular at {data[0, 0]}")
    if Path("killed").read_text() == repr(float(data[0, 0])):
        raise RuntimeError("the program died with SIGKILL")
    return {"statistic": data[0, 0], "warnings": ["large"] if data[0, 0] > 2 else []}


@pytest.mark.parametrize("replication", [3, 700])
def test_one_passing_failure_costs_one_replication(here, capsys, replication):
    experiment = BUILT_IN | {"methods": [fragile, "gph"], "reps": 1000}
    Path("killed").touch()
    sound = mcsim.run(experiment, out="sound")
    statistic = replications("sound").dropna(subset="statistic").set_index("replication").statistic[replication]
    Path("killed").write_text(repr(float(statistic)))
    assert mcsim.run(experiment, out="a").failed[0] == sound.failed[0] + 1
    for name in ("killed", "calls"):
        Path(name).write_text("")
    assert_identical(mcsim.run(experiment, out="a"), sound)
    assert_identical(replications("a"), replications("sound"))
    assert "failure has passed are computed again: 1." in capsys.readouterr().err
    assert len(Path("calls").read_text()) < 60


@pytest.mark.parametrize("kind", [TypeError, ValueError, AttributeError])
def test_a_library_that_cannot_read_parts_stops_the_run_and_renames_nothing(here, monkeypatch, kind):
    def read_row_group(*_, **__):
        raise kind("an unexpected keyword")

    mcsim.run(BUILT_IN, out="a")
    before = set(Path("a/replications").iterdir())
    monkeypatch.setattr(pq.ParquetFile, "read_row_group", read_row_group)
    with pytest.raises(InputError, match=f"{kind.__name__}: an unexpected keyword"):
        mcsim.run(BUILT_IN, out="a", reps=40)
    assert set(Path("a/replications").iterdir()) == before


def test_a_disk_that_spoils_each_new_part_stops_the_run(here, monkeypatch):
    write = parts.write_atomically

    def spoiling(path, fill):
        write(path, fill)
        if path.parent.name == "replications":
            path.write_bytes(path.read_bytes()[:-20])

    monkeypatch.setattr(parts, "write_atomically", spoiling)
    with pytest.raises(InputError, match="damaged as soon as they were written"):
        mcsim.run(BUILT_IN, out="a")


def scaled(data):
    return {"statistic": data[0, 0] * float(Path("scale").read_text())}


def test_a_node_may_round_otherwise_than_the_witness_but_not_read_other_data(here):
    jobs = build(load(BUILT_IN | {"methods": [scaled]})).jobs.values()
    witness, changes = Witness.of(missing(dict.fromkeys(jobs, 20)), here / "witness.json"), []
    for scale in ("1", "1.00006", "1.01"):
        Path("scale").write_text(scale)
        changes.append(len(witness.changed(Pool(0).do, 10)))
    assert changes == [0, 0, 1]
