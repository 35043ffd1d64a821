"""A replication package holds the paper's exhibits and mcsim itself, and nothing private."""

import io
import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pandas as pd
import pytest
import yaml
from omegaconf import OmegaConf
from support import ROOT

import mcsim
from mcsim.engine.experiment.config import load
from mcsim.engine.privacy import without_paths
from mcsim.engine.store.folder import Folder
from mcsim.engine.store.packages.packed_run import summary_file
from mcsim.engine.user_code.reach import ModuleText, modules_used

TOKEN, PASSWORD = "MADEUP555", "MADEUP222"
OWN = """\
from pathlib import Path
def download():
    import local_settings
def f(data, token="", weights=None):
    if data[0, 0] > 1:
        open(Path(__file__).parent / "no.csv")
    if data[0, 0] < -1:
        raise ValueError(f"{token} is refused by {Path.home() / 'client.py'}")
    return {"m": data.mean() * (float(Path(weights).read_text()) if weights else 1)}
"""
STUDY = {"dgp": "arfima", "grid": {"T": [10, 20]}, "reps": 30, "n_jobs": 1}
EXHIBITS = """\
# Table 1
mcsim table size --format latex --where 'T=20' \\
    --label size > ~/paper/table1.tex
mcsim table sweep --format csv >tables/2.csv
mcsim table sweep/seed=2 --format markdown > tables/3.md
mcsim table sweep --out tables/4.xlsx
mcsim plot size --where measure=mean
mcsim report size
"""


def searched(content):
    """All the bytes of a file, of any zip files in it, and the text of any Parquet files."""
    if content.startswith(b"PAR1"):
        return content + pd.read_parquet(io.BytesIO(content)).to_csv().encode()
    if not content.startswith(b"PK"):
        return content
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return b"".join(name.encode() + searched(archive.read(name)) for name in archive.namelist())


@pytest.fixture
def home(here, monkeypatch):
    """The current folder is a study's, in a user's home folder."""
    (study := here / "jane doe" / "paper").mkdir(parents=True)
    monkeypatch.chdir(study)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(study.parent))
    monkeypatch.setenv("MADE_UP_TOKEN", TOKEN)
    Path("own.py").write_text(OWN)
    Path("local_settings.py").write_text(f"PASSWORD = '{PASSWORD}'\n")
    Path("w.txt").write_text("2")
    Path("table.txt").write_text("mcsim table size > table.txt")
    return study.parent


def run(name="size", **options):
    Path("e.yaml").write_text(yaml.safe_dump(STUDY | {"methods": [{"_target_": "own.f", **options}]}))
    return mcsim.run("e.yaml", out=name)


def test_two_studies_are_remade_from_the_package_which_holds_nothing_private(cli, home, here, monkeypatch):
    run(token="Bearer ${oc.env:MADE_UP_TOKEN}", weights=str(home / "paper/w.txt"), files=["w.txt"])
    assert cli("run", "e.yaml", "-m", "seed=1,2", "out=sweep")[0] == 0
    Path("exhibits.txt").write_text(EXHIBITS)
    code, _, listing = cli("export", "size", "sweep", "p.zip", "--exhibits", "exhibits.txt")
    assert (code, "runs/size/own.py" in listing, "local_settings" in listing) == (0, True, False)
    cli("export", "size", "all.csv")
    stored = [path for path in Path("size").rglob("*") if path.is_file() and path.suffix != ".zip"]
    assert not any(TOKEN.encode() in searched(path.read_bytes()) for path in stored)
    for content in (searched(Path("p.zip").read_bytes()), Path("all.csv").read_bytes()):
        assert [word for word in (TOKEN, PASSWORD, "jane doe", here.name, str(ROOT)) if word.encode() in content] == []
    table = cli("table", "size", "--format", "latex", "--where", "T=20", "--label", "size")[1]
    assert ("'no.csv'" in table, "first in replication" in table) == (True, False)

    shutil.unpack_archive("p.zip", here / "editor")
    monkeypatch.chdir(here / "editor")
    shutil.rmtree(home / "paper")
    monkeypatch.delenv("MADE_UP_TOKEN")
    assert "`MADE_UP_TOKEN`" in Path("README.md").read_text()
    assert "Set them:\n  MADE_UP_TOKEN" in cli("run", ".")[2]
    monkeypatch.setenv("MADE_UP_TOKEN", "another")
    code, printed, error = cli("run", ".", "n_jobs=1")
    assert (code, "not as the author had them: MADE_UP_TOKEN" in error) == (0, True)
    assert "Every table is the same" in printed
    assert Path("rerun/exhibits/table1.tex").read_text() == Path("exhibits/table1.tex").read_text() == table
    for name in ("size/mean.pdf", "tables/4.xlsx"):
        assert Path("rerun/exhibits", name).read_bytes() == Path("exhibits", name).read_bytes()
    assert "the environment variable MADE_UP_TOKEN" in Path("exhibits/size.html").read_text()


def test_pip_installs_the_copy_of_mcsim_and_it_is_whole(cli, home, here):
    run()
    cli("export", "size", "p.zip", "--exhibits", "table.txt")
    shutil.unpack_archive("p.zip", "p")
    wheel = Path("p", Path("p/requirements.txt").read_text().split()[0])
    options = ["--no-deps", "--no-index", "--no-compile", "--quiet", "--target", "site"]
    subprocess.run([sys.executable, "-m", "pip", "install", *options, wheel], check=True)
    for source, copy in (("mcsim", "mcsim"), ("dgp", "mcsim/_conf/dgp"), ("experiments", "mcsim/_conf/experiments")):
        for path in (ROOT / source).rglob("*.*"):
            if "__pycache__" not in path.parts and not path.name.startswith("."):
                assert Path("site", copy, path.relative_to(ROOT / source)).read_bytes() == path.read_bytes()
    code = "from mcsim.engine.store.packages import wheel; open('again', 'wb').write(wheel.wheel()); print(wheel.ROOT)"
    environment = os.environ | {"PYTHONPATH": str(Path("site").absolute())}
    assert "_conf" in subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    assert Path("again").read_bytes() == wheel.read_bytes()


def test_a_package_of_the_last_release_is_repeated(cli):
    code, printed, _ = cli("run", ROOT / "tests/stored/package2.zip", "n_jobs=1")
    assert (code, "numbers agree" in printed) == (0, True)


def test_a_change_of_a_variable_is_named_and_a_replay_reads_it(cli, home, monkeypatch):
    run(token="${oc.env:MADE_UP_TOKEN}")
    assert f"{TOKEN} is refused" in cli("replay", "size", "T=10", "--replication", first_refused())[1]
    monkeypatch.setenv("MADE_UP_TOKEN", "another")
    assert "Changed since the last run here: $MADE_UP_TOKEN" in cli("run", "e.yaml", "out=size")[2]


def first_refused():
    frame = mcsim.load("size").replications(T=10)
    return frame["replication"][frame["failure"] == "ValueError: $MADE_UP_TOKEN is refused by ~/client.py"].iloc[0]


@pytest.mark.parametrize(
    "token",
    [
        "${secret}",
        "${nested.key}",
        "${oc.decode:${secret}}",
        "${oc.env:NO_SUCH_VARIABLE,${secret}}",
        {"headers": ["${cell.T} ${secret}"]},
        "${methods.g.token}",
    ],
)
def test_a_reference_is_stored_however_it_leads_to_a_variable(home, monkeypatch, token):
    monkeypatch.setenv("N", "12")
    methods = [{"name": "f", "token": token}, {"name": "g", "token": "${secret}", "other": "${nested.plain}"}]
    own = {"secret": "${oc.env:MADE_UP_TOKEN}", "nested": {"key": "${secret}", "plain": 1}}
    config = load(STUDY | own | {"methods": methods, "seed": "${oc.env:N}", "grid": {"T": ["${oc.env:N}"]}})
    stored = config.references.put_back(config.settings.as_dict())
    assert TOKEN in repr(config.settings.methods[0])
    assert TOKEN not in repr([stored, config.references.own_keys])
    assert (stored["seed"], stored["grid"], "N" in config.references.variables) == (12, {"T": ["12"]}, False)
    assert load(stored | dict(config.references.own_keys)).settings == config.settings


def test_a_part_of_the_callers_config_keeps_its_references(home):
    whole = OmegaConf.create(
        {"study": STUDY | {"methods": [{"_target_": "own.f", "token": "${oc.env:MADE_UP_TOKEN}"}]}}
    )
    mcsim.run(whole.study, out="size")
    assert TOKEN not in Path("size/manifest.json").read_text()


def test_a_file_from_elsewhere_is_asked_for_and_a_path_in_the_design_is_refused(cli, home, monkeypatch):
    shutil.move("w.txt", home)
    run(weights=str(home / "w.txt"))
    cli("export", "size", "p.zip", "--exhibits", "table.txt")
    assert b"jane doe" not in searched(Path("p.zip").read_bytes())
    assert "MCSIM_FOLDER_1: the folder that holds w.txt" in cli("run", "p.zip")[2]
    monkeypatch.setenv("MCSIM_FOLDER_1", str(home))
    assert cli("run", "p.zip", "n_jobs=1")[0] == 0
    mcsim.run("e.yaml", "methods.f.weights=${cell.file}", grid={"file": [str(home / "w.txt")]}, out="size")
    assert "grid.file is the absolute path" in cli("export", "size", "q.zip", "--exhibits", "table.txt")[2]


def test_the_paths_that_an_earlier_release_stored_are_not_shown(cli, home, monkeypatch):
    def f(data):
        return {"m": data.mean() if data[0, 0] < 0 else (home / "no.csv").read_text()}

    with monkeypatch.context() as earlier:
        earlier.setattr("mcsim.engine.privacy.without_paths", lambda text, study: text)
        earlier.setattr("mcsim.engine.store.failures.without_paths", lambda text: text)
        assert "jane doe" in json.dumps(mcsim.run(STUDY | {"methods": [f]}, out="size").attrs)
    cli("export", "size", "all.csv")
    summary = summary_file(Folder(Path("size")).summary())
    for content in (Path("all.csv").read_bytes(), summary, cli("table", "size")[1].encode()):
        assert (b"~/no.csv" in content, b"jane doe" in content) == (True, False)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("mcsim run e.yaml > a", "one report on a results folder"),
        ("mcsim table size", "say where it goes"),
        ("mcsim table size --formt latex > a", "unrecognized arguments: --formt"),
        ("mcsim table size | head > a", "unrecognized arguments"),
        ("mcsim table other > a", "none of the folders"),
        ("mcsim table size --label 'a > a", "no closing quotation"),
        ("mcsim table size > a\nmcsim table size > ../a", "two exhibits are called"),
        ("# nothing", "has no command"),
    ],
)
def test_a_bad_exhibit_is_named(cli, home, line, cause):
    run()
    Path("exhibits.txt").write_text(line)
    code, _, error = cli("export", "size", "p.zip", "--exhibits", "exhibits.txt")
    assert (code, cause in error, Path("p.zip").exists()) == (2, True, False), error


@pytest.mark.parametrize(
    ("code", "is_used"),
    [
        ("import extra", True),
        ("try:\n    from extra import x\nexcept ImportError:\n    pass", True),
        ("def g():\n    import extra\ndef f():\n    g()", True),
        ("class C:\n    import extra", True),
        ("def g():\n    import extra\ndef h(x=g()): pass", True),
        ("def g():\n    import extra\ndef f():\n    globals()['g']()", True),
        ("from tools.a import load\ndef f():\n    load()", True),
        ("from tools.a import load", False),
        ("def g():\n    import extra", False),
        ("class C:\n    def g(self):\n        import extra", False),
        ("if __name__ == '__main__':\n    import extra", False),
    ],
)
def test_a_module_is_used_if_its_import_can_run(code, is_used):
    sources = {
        "own": ModuleText(code.encode(), ""),
        "tools.a": ModuleText(b"def load():\n    import extra", "tools"),
        "extra": ModuleText(b"import more", ""),
        "more": ModuleText(b"", ""),
    }
    assert modules_used("own.f", sources) & {"extra", "more"} == ({"extra", "more"} if is_used else set())


@pytest.mark.skipif(sys.platform == "win32", reason="the study's path is not absolute there")
@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("no '/data/study/in/a.csv' in /data/study.", "no 'in/a.csv' in .."),
        ("no /data/study2/a.csv", "no .../a.csv"),
        ("No such file: '/Users/J Doe/My Data/a.csv'", "No such file: '.../a.csv'"),
        (r"No such file: 'C:\\Users\\J Doe\\a.csv'", "No such file: '.../a.csv'"),
        (r"File C:\Users\doe\a.py, line 3", "File .../a.py, line 3"),
        ("m/T = 1/2/3, (a)/b/c, 'x' / 'y' or https://example.org/a/b in data/a/b.csv", None),
    ],
)
def test_paths_go_from_a_message_and_nothing_else_does(message, shown):
    assert without_paths(message, Path("/data/study")) == (shown or message)


def test_the_wheel_of_a_clone_leaves_out_its_authors_other_experiments(tmp_path, monkeypatch):
    from mcsim.engine.store.packages import wheel

    for name in ("pyproject.toml", "LICENSE"):
        (tmp_path / name).write_bytes((wheel.ROOT / name).read_bytes())
    (tmp_path / "experiments").mkdir()
    for name in ("shipped", "next paper"):
        (tmp_path / "experiments" / f"{name}.yaml").write_text("reps: 1")
    for command in ("init --quiet", "add experiments/shipped.yaml"):
        subprocess.run(["git", *command.split()], cwd=tmp_path, check=True)
    monkeypatch.setattr(wheel, "ROOT", tmp_path)
    (tmp_path / "made.whl").write_bytes(wheel.wheel())
    names = zipfile.ZipFile(tmp_path / "made.whl").namelist()
    assert [name for name in names if "/experiments/" in name] == ["mcsim/_conf/experiments/shipped.yaml"]
