"""The manual's commands and code run, page by page in an empty folder, and its links lead somewhere."""

import os
import re
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^ *```(\w+)\n(.*?)^ *```", re.MULTILINE | re.DOTALL)


def name_of(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_the_links_lead_to_files(page):
    for target in re.findall(r"\]\(([^)#]+)", BLOCK.sub("", page.read_text(encoding="utf-8"))):
        assert target.startswith("https://") or (page.parent / target).exists(), target


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [name_of(page) for page in PAGES[1:] if f"({name_of(page)})" not in readme] == []


def steps(page):
    """A block whose first line is a comment with a file's name is that file. Other sh and python blocks are run."""
    for language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if named := re.match(r"# ([\w/]+\.(?:py|yaml))\b", text):
            yield named[1], text
        elif language in ("sh", "python"):
            yield language, textwrap.dedent(text)


@pytest.mark.parametrize("page", [page for page in PAGES if any(steps(page))], ids=name_of)
def test_the_examples_run(page, here):
    import matplotlib.pyplot

    matplotlib.use("agg")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    names = {"__name__": "__main__"}
    for kind, text in steps(page):
        if kind == "python":
            exec(compile(text, name_of(page), "exec"), names)
        elif kind == "sh":
            done = subprocess.run(
                ["bash", "-ec", text], env=os.environ | {"PATH": path}, capture_output=True, text=True
            )
            assert done.returncode == 0, f"{text}\n{done.stderr}"
        else:
            (here / kind).parent.mkdir(parents=True, exist_ok=True)
            (here / kind).write_text(text, encoding="utf-8")
    matplotlib.pyplot.close("all")
