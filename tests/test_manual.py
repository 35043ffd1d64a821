"""The manual's commands and code run, page by page in an empty folder, and print what it shows."""

import re
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest
from support import ROOT, r_has

import mcsim

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^ *```(\w+)\n(.*?)^ *```", re.MULTILINE | re.DOTALL)


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    return [
        re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in re.findall(r"(?m)^#+ (.*)", prose(page))
    ]


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_the_links_lead_to_files_and_headings(page):
    for file, anchor in re.findall(r"\]\((?!https://)([^)#]*)#?([^)]*)", prose(page)):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [name_of(page) for page in PAGES[1:] if f"({name_of(page)})" not in readme] == []


def test_the_command_is_installed():
    command = [Path(sys.executable).with_name("mcsim"), "--version"]
    assert subprocess.check_output(command, text=True).split() == ["mcsim", mcsim.__version__]


def steps(page):
    """Each block that is run, or is checked against the last commands, or is the file that its first line names."""
    page, end = page.read_text(encoding="utf-8"), None
    for block in BLOCK.finditer(page):
        language, text = block.groups()
        if named := re.match(r"# ([\w/]+\.(?:py|yaml|R))\b", text):
            yield named[1], text
        elif language in ("sh", "python"):
            yield language, textwrap.dedent(text)
        elif language == "text" and end and re.fullmatch(r"\s*(<!--.*-->)?\s*", page[end : block.start()]):
            yield "output", text
        end = block.end() if language == "sh" else None


def commands(script):
    """The arguments of each call of mcsim, as bash reads them. A process for each would take seconds to start."""
    listing = """mcsim() { printf '%s\\t' "$@" >&2; echo >&2; }"""
    done = subprocess.run(["bash", "-ec", f"{listing}\n{script}"], capture_output=True, text=True)
    assert done.returncode == 0, f"{script}\n{done.stderr}"
    return [line.split("\t")[:-1] for line in done.stderr.splitlines()]


@pytest.mark.parametrize("page", [page for page in PAGES if any(steps(page))], ids=name_of)
def test_the_examples_run(page, here, cli):
    import matplotlib.pyplot

    if page.stem == "r-and-octave" and not r_has("fracdiff"):
        pytest.skip("R or its package fracdiff is not installed")
    matplotlib.use("agg")
    names, printed = {"__name__": "__main__"}, []
    for kind, text in steps(page):
        if kind == "python":
            exec(compile(text, name_of(page), "exec"), names)
        elif kind == "sh":
            printed = []
            for arguments in commands(text):
                code, output, errors = cli(*arguments)
                assert code == 0, f"{arguments}\n{errors}"
                printed += output.splitlines()
        elif kind == "output":
            assert [line for line in text.splitlines() if line and line not in printed] == [], "\n".join(printed)
        else:
            (here / kind).parent.mkdir(parents=True, exist_ok=True)
            (here / kind).write_text(text, encoding="utf-8")
    matplotlib.pyplot.close("all")
