"""What keeps a run cheap on many cores and in many shards, and what it tells of its cost."""

import json
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from support import assert_identical

import mcsim
from mcsim.engine.backends.local import backend, pilot
from mcsim.engine.backends.local.schedule import Schedule
from mcsim.engine.experiment.config import load
from mcsim.engine.measures import summarising
from mcsim.engine.planning import plan
from mcsim.engine.planning.pieces import missing
from mcsim.engine.planning.tasks import Timing
from mcsim.engine.planning.worklist import Worklist
from mcsim.engine.running.shards import shares_of
from mcsim.engine.store.parts import Parts
from mcsim.engine.store.row_groups import Footer
from mcsim.sampling import null_law

SWEEP = """
dgp: triangular
grid: {T: 64, b: [0, 0.1, 0.2, 0.3], rho: [0, 0.2, 0.4]}
methods: [gph, r08]
null_cell: {b: 0}
reps: 256
n_jobs: 1
"""
OWN = """
from pathlib import Path
def f(data):
    return {"x": data[0, 0] + float(Path(__file__).with_name("shift").read_text())}
"""


@pytest.fixture
def sweep(here):
    (here / "a.yaml").write_text(SWEEP)
    return lambda *overrides: mcsim.run("a.yaml", "out=a", *overrides)


def noting(monkeypatch, owner, name):
    """The arguments of each call of a function from now on."""
    calls, function = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given: calls.append(given) or function(*given))
    return calls


def test_a_later_shard_plans_its_own_cells_and_opens_its_own_parts(sweep, monkeypatch):
    sweep("seed=2")
    for shard in (1, 2):
        sweep(f"shard={shard}/4")
    before = {path: path.stat().st_mtime_ns for path in Path("a").rglob("*") if path.is_file()}
    planned, opened = noting(monkeypatch, plan, "_rows_and_jobs"), noting(monkeypatch, Footer, "read")
    sweep("shard=3/4")
    assert [len(designs) for _, designs, *_ in planned] == [3 + 1]  # and the first cell, which all have
    assert opened
    assert not {path for (path,) in opened} & {path.absolute() for path in before}
    assert {path: path.stat().st_mtime_ns for path in before} == before
    assert_identical(sweep("shard=4/4"), mcsim.run("a.yaml", out="whole"))


def test_shards_use_what_other_runs_and_a_compact_have_left(sweep, cli, monkeypatch):
    sweep("grid.rho=0.2")
    sweep("shard=1/3")
    sweep("shard=1/2")
    cli("compact", "a")
    sweep("shard=1/2")
    assert_identical(sweep("shard=2/2"), mcsim.run("a.yaml", out="whole"))
    parts = Parts(Path("a/replications"))
    assert sum(footer.group_starts[-1] for footer in parts.footers.values()) == 12 * 2 * 256


@pytest.mark.parametrize("change", ["shift", "own.py"])
def test_a_shard_sees_that_code_or_data_have_changed_since_the_first(sweep, here, change):
    (here / "own.py").write_text(OWN)
    (here / "shift").write_text("1")
    own = ("methods=[{_target_: own.f}]", "reps=8")
    sweep(*own, "shard=1/2")
    (here / change).write_text("2" if change == "shift" else OWN.replace("+", "-"))
    assert sweep(*own, "shard=2/2").empty
    assert_identical(sweep(*own, "shard=1/2"), mcsim.run("a.yaml", *own, out="whole"))


def test_a_shard_with_a_bad_option_leaves_no_folder(sweep, here):
    with pytest.raises(ValueError, match="lww"):
        sweep("methods=[lww]", "shard=1/2", "out=deep/a")
    assert not (here / "deep").exists()


def test_shards_that_start_together_simulate_a_null_law_once(here, monkeypatch):
    whole = plan.build(load({"dgp": "triangular", "grid": {"T": 64}, "methods": ["adf"], "reps": 512}))
    computed = noting(monkeypatch, backend, "compute")
    worklists = [Worklist(whole, Parts(here), share) for share in shares_of(whole, 2)]

    def compute_laws(worklist):
        def store(title, pieces, _):
            backend.compute(title, pieces, worklist.own, 1)

        backend._compute_laws("laws", needs[worklist], worklist, store)

    needs = {each: each.pieces() for each in worklists}
    with ThreadPoolExecutor() as threads:
        list(threads.map(compute_laws, worklists))
    assert sorted(sum(piece.reps for piece in pieces) for _, pieces, *_ in computed) == [0, 10_000]


def test_the_witness_of_a_users_process_needs_no_null_law(here, monkeypatch):
    def walk(rng, T):
        return rng.standard_normal(T).cumsum()

    monkeypatch.setattr(null_law, "_kept", {})
    experiment = {"dgp": {"_target_": walk}, "grid": {"T": 64}, "methods": ["adf"], "reps": 8, "n_jobs": 1}
    mcsim.run(experiment, out="a", shard="1/1")
    assert list(here.glob("a/history/*/shards-1/witness.json"))
    assert not null_law._kept


def test_workers_make_the_same_summary(sweep, monkeypatch):
    measures = "measures=[rejection,adjusted_power]", "methods=[r08,hv08]"
    expected = sweep(*measures)
    monkeypatch.setattr(backend, "WORTH_WORKERS", 0)
    monkeypatch.setattr(summarising, "_BATCH_SECONDS", 0.002)
    read_here = noting(monkeypatch, summarising, "tally")
    assert_identical(sweep(*measures, "n_jobs=2"), expected)
    assert not read_here


def test_the_time_left_allows_for_cells_of_unequal_cost():
    """On a simulated clock, the last cells take a hundred times as long as the first."""
    config = load({"dgp": "triangular", "grid": {"T": 64}, "methods": ["gph"]}, ["grid.b=range(0,1,0.05)"])
    pieces = missing(dict.fromkeys(plan.build(config).jobs.values(), 256_000))
    per_block = {piece.jobs: 0.001 if index < 15 else 0.1 for index, piece in enumerate(pieces)}
    schedule, left = Schedule(pieces, 1), 1000 * sum(per_block.values())
    total = left
    while left > 0.95 * total:
        task, _ = schedule.next_task()
        schedule.finish(task, timings := [Timing(each.stop, each.n_blocks * per_block[each.jobs], 0) for each in task])
        left -= sum(timing.on_blocks for timing in timings)
    assert schedule.seconds_left() == pytest.approx(left, rel=0.05)


def test_a_dry_run_says_what_is_missing_and_writes_nothing(sweep, cli, here):
    def said(*overrides):
        code, printed, _ = cli("run", "a.yaml", "out=a", *overrides, "--dry-run")
        assert code == 0
        return printed

    fresh = said("reps=2560")
    assert "12 of 12 cells:\n  gph: 30,720 replications\n  r08: 30,720 replications" in fresh
    assert not (here / "a").exists()
    sweep("reps=2560", "grid.rho=0")
    size = 3 * sum(path.stat().st_size for path in Path("a").rglob("*.parquet"))
    assert float(re.search(r"([\d.]+) MB", fresh)[1]) == pytest.approx(size / 1e6, rel=0.3)
    before = set(here.rglob("*"))
    assert "8 of 12 cells:\n  gph: 20,480 replications" in said("reps=2560")
    assert "no work left" in said("grid.rho=0")
    assert "cells:\n  r08: 1,024 replications\nBy" in said("grid.rho=0", "--redo", "r08")
    assert "With all 100,000 replications" in said("reps=100000", "mcse=0.001")
    assert "All 2 runs together" in said("-m", "seed=2,3", "shard=1/12")
    assert set(here.rglob("*")) == before


def test_the_time_of_a_dry_run_is_that_of_its_trial_in_proportion(sweep, cli, monkeypatch):
    def timed(self, piece, deadline):
        return [], Timing(piece.stop, 0.256 * piece.n_blocks, 0)  # a millisecond for each replication

    monkeypatch.setattr("mcsim.engine.backends.local.worker.Worker._compute", timed)
    monkeypatch.setattr(pilot.time, "process_time", lambda: 0.0)
    assert "about 8 h 32 min of CPU time" in cli("run", "a.yaml", "reps=2560000", "--dry-run")[1]
    need = json.loads(cli("run", "a.yaml", "reps=2560000", "--dry-run", "--json")[1])
    assert list(need) == ["cells", "replications", "seconds", "bytes"]
    assert need["replications"] % (2560000 * need["cells"]) == 0
    assert need["seconds"] == pytest.approx(8 * 3600 + 32 * 60, abs=60)
