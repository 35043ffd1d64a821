"""No command loses a user's file."""

import ast
import json
import os
import shutil
import sys
from pathlib import Path

import pandas as pd
import pytest
from support import ROOT

import mcsim
from mcsim.cli import command_parsers
from mcsim.engine.outputs import Destination, FileKind
from mcsim.errors import InputError

STUDY = "{dgp: arfima, grid: {T: 40, d: [0, 0.4]}, methods: [gph], reps: 20, n_jobs: 1}"
# Each command that writes, and a file that it writes.
WRITERS = [
    ("simulate dgp=arfima T=30 out=study.yaml", "study.yaml"),
    ("replay r d=0 --replication 0 --save study.yaml", "study.yaml"),
    ("replay r d=0 --replication 0 --save data.mat", "data.mat"),
    ("export r data.csv", "data.csv"),
    ("export r data.zip --exhibits exhibits.txt", "data.zip"),
    ("table r --out paper.tex", "paper.tex"),
    ("table r --out data.xlsx", "data.xlsx"),
    ("report r", "r/report.html"),
    ("plot r --where measure=mean --out figures", "figures/mean.png"),
    ("test us-macro --columns infl --from 1960 --method lw --plot paper.pdf", "paper.pdf"),
    ("surface r --out limits.json", "limits.json"),
    ("worst e.yaml --measure mean --over d=0:0.2 out=w", "w/worst.png"),
]


def write(name, text="mine"):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)
    return Path(name)


def snapshot(folder):
    return {path: (path.stat().st_mtime_ns, path.is_file() and path.read_bytes()) for path in Path(folder).rglob("*")}


@pytest.fixture
def study(here):
    write("e.yaml", STUDY)
    mcsim.run("e.yaml", out="r")


@pytest.mark.parametrize(("line", "name"), WRITERS)
def test_a_foreign_file_is_replaced_only_by_force(cli, study, line, name):
    write("exhibits.txt", "mcsim table r > table.txt")
    if line.startswith("surface"):
        mcsim.run("e.yaml", grid={"T": [40, 50, 60, 70], "d": 0}, measures=["q50:d"], reps=100, out="r")
    (path := write(name)).chmod(0o640)
    mode = path.stat().st_mode
    code, _, error = cli(*line.split())
    assert (code, "--force" in error, path.read_bytes()) == (2, True, b"mine")
    assert cli(*line.split(), "--force")[0] == 0
    assert (path.read_bytes() != b"mine", path.stat().st_mode) == (True, mode)
    assert not list(Path().rglob(".*.tmp"))


def test_every_command_that_can_force_is_tried():
    forcing = {name for name, parser in command_parsers()[1].items() if "--force" in parser.format_usage()}
    assert forcing == {line.split()[0] for line, _ in WRITERS}


def test_only_the_store_writes_without_the_rule():
    """A module that newly writes a file must go through Destination, or be named here for a reason."""
    writing = {"write_atomically", "write_json", "write_text", "write_bytes", "savefig", "to_csv", "savemat"}
    known = {
        "cli/starter.py",  # refuses any file that exists
        "cli/reading.py",  # writes to standard output
        "engine/planning/witness.py",  # writes into a run's checks/
    }
    for path in (ROOT / "mcsim").rglob("*.py"):
        name, text = path.relative_to(ROOT / "mcsim").as_posix(), path.read_text(encoding="utf-8")
        calls = (node.func for node in ast.walk(ast.parse(text)) if isinstance(node, ast.Call))
        if writing & {ast.unparse(call).rpartition(".")[2] for call in calls}:
            assert "Destination" in text or name.startswith(("engine/store/", "engine/backends/")) or name in known


def test_the_other_writers_spare_a_file(cli, study):
    paths = [write("figures/mean.png"), write("idea/idea.yaml"), write("p-rerun/notes.txt")]
    with pytest.raises(ValueError, match="is there already"):
        mcsim.load("r").figures(where="measure=mean", out="figures")
    cli("export", "r", "p.zip", "--exhibits", write("exhibits.txt", "mcsim table r > table.txt"))
    assert (cli("new", "idea")[0], cli("run", "p.zip")[0]) == (2, 2)
    assert [path.read_text() for path in paths] == ["mine"] * 3


def test_an_own_file_is_replaced_unless_it_was_edited_or_is_of_another_kind(cli, study):
    for seed in (1, 2):
        assert cli("simulate", "dgp=arfima", "T=30", f"seed={seed}", "out=s.csv")[0] == 0
    assert pd.read_csv("s.csv")["y"][0] == pytest.approx(mcsim.simulate("arfima", 30, seed=2)[0, 0])
    assert cli("export", "r", "s.csv")[0] == 2
    write("s.csv", Path("s.csv").read_text() + "0.1234567890123456\n")
    assert cli("simulate", "dgp=arfima", "T=30", "out=s.csv")[0] == 2


def test_a_figure_is_known_on_any_machine_but_a_paper_that_includes_it_is_not(cli, study, here, monkeypatch):
    assert cli("plot", "r", "--where", "measure=mean")[0] == 0
    monkeypatch.setattr("mcsim.engine.outputs.user_cache_path", lambda *_, **__: here / "other")
    assert cli("plot", "r", "--where", "measure=mean", "--no-notes")[0] == 0
    figure = Path("r/mean.pdf").read_bytes()
    Path("r/mean.pdf").write_bytes(b"%PDF-1.5\n%\xd0\xd4\xc5\xd8\n" + figure)
    assert cli("plot", "r", "--where", "measure=mean")[0] == 2


def test_an_input_is_never_replaced(cli, study):
    write("draws.py", "def draw(rng, T, path):\n    return rng.standard_normal(T)\n"), write("shocks.csv")
    pd.DataFrame(mcsim.simulate("arfima", 80), columns=["y"]).to_csv("data.png", index=False)
    os.link("data.png", "same.png")
    before = snapshot(".")
    for line in (
        "simulate dgp=draws.draw T=9 path=shocks.csv out=draws.py",
        "simulate dgp=draws.draw T=9 path=shocks.csv out=shocks.csv",
        "replay r d=0 --replication 0 --save r/manifest.json",
        f"replay r d=0 --replication 0 --save {next(Path('r/replications').iterdir()).as_posix()}",
        "test data.png --method lw --plot same.png",
    ):
        assert "is an input of this command" in cli(*line.split(), "--force")[2], line
    assert snapshot(".") == before


@pytest.mark.skipif(sys.platform == "win32", reason="links need a privilege")
def test_a_link_stays_and_a_folder_is_refused(here):
    Path("link").symlink_to(write("empty", ""))
    Destination(Path("link"), FileKind("note")).write_bytes(b"new")
    assert (Path("link").is_symlink(), Path("empty").read_text()) == (True, "new")
    with pytest.raises(InputError, match="not a plain file"):
        Destination(here, FileKind("note"), force=True).write_bytes(b"new")


@pytest.mark.parametrize("flags", ["", "-m seed=1,2"])
@pytest.mark.parametrize("text", ["mine", "{}", '{"format": 1}', '{"a": {"b": 1}}'])
@pytest.mark.parametrize("name", ["summary.parquet", "manifest.json", "multirun.json", "adopted.json"])
def test_a_folder_is_a_runs_only_if_it_says_so(cli, name, text, flags):
    write("e.yaml", STUDY), write("u/history/notes.txt"), write(f"u/{name}", text)
    before = snapshot("u")
    assert cli("run", "e.yaml", "out=u", *flags.split())[0] == 2
    assert snapshot("u") == before


def test_a_summary_alone_is_replaced_only_by_its_own_experiment(cli, study):
    write("other.yaml", STUDY), Path("u").mkdir(), shutil.copy("r/summary.parquet", "u")
    before = snapshot("u")
    assert cli("run", "other.yaml", "out=u")[0] == cli("run", "e.yaml", "-m", "seed=1,2", "out=u")[0] == 2
    assert snapshot("u") == before
    assert cli("run", "e.yaml", "out=u", "reps=7")[0] == 0
    assert set(mcsim.load("u").summary.reps) == {7}


def test_a_run_and_a_multirun_do_not_hide_each_other(cli, study):
    write("u/history/notes.txt")
    assert cli("run", "e.yaml", "-m", "seed=1,2", "out=u")[0] == 0
    before = snapshot(".")
    assert "holds a multirun" in cli("run", "e.yaml", "out=u", "seed=7")[2]
    assert "holds a single run" in cli("run", "e.yaml", "-m", "seed=1,2", "out=r")[2]
    assert snapshot(".") == before
    write("u/multirun.json", "{")
    assert cli("run", "e.yaml", "-m", "seed=1,2", "out=u")[0] == 0
    assert list(json.loads(Path("u/multirun.json").read_text())) == ["seed=1", "seed=2"]


def test_a_users_tables_in_a_runs_folder_are_left_alone(cli, study):
    pd.DataFrame({"v": [1]}).to_parquet("r/replications/mine.parquet")
    mine = Path("r/replications/mine.parquet").read_bytes()
    assert (cli("status", "r")[0], cli("run", "e.yaml", "out=r")[0]) == (0, 0)
    shutil.copy("r/replications/mine.parquet", "r/summary.parquet")
    assert (cli("status", "r")[0], cli("run", "e.yaml", "out=r")[0]) == (2, 2)
    assert Path("r/replications/mine.parquet").read_bytes() == Path("r/summary.parquet").read_bytes() == mine


def test_a_report_changes_nothing(cli, study):
    cli("run", "e.yaml", "-m", "seed=1,2", "out=u")
    part = next(Path("r/replications").glob("*.parquet"))
    part.write_bytes(part.read_bytes()[:-20])
    before = snapshot(".")
    assert "Damaged parts" in cli("status", "r")[1]
    for line in ("status u", "table r", "table u", "table r --versus gph", "compare r", "replay r"):
        cli(*line.split())
    assert snapshot(".") == before
