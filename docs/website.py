"""Build the manual into a site, with a reference from the docstrings: `make docs`. A broken link or anchor fails it.

The pages are plain Markdown, and know nothing of Sphinx. So it gets a copy of them, to which this adds what it needs.
"""

import inspect
import re
import shutil
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from sphinx.cmd.build import build_main

import mcsim
from mcsim.cli import command_parsers
from mcsim.engine.experiment import catalog
from mcsim.engine.planning.process import find_process
from mcsim.inference.registry import METHODS
from mcsim.methods.framework.result import Result
from mcsim.processes.additions import ADDITIONS
from mcsim.reports.run import Run, Table

ROOT = Path(__file__).resolve().parents[1]
SOURCE, SITE = ROOT / "build" / "pages", ROOT / "build" / "site"
COPIED = [
    "CHANGELOG.md",
    "CITATION.cff",
    "docs/**/*.md",
    "docs/figures/*",
    "results/scoreboard.*",
    "results/*/figure*/*.png",
]
SETTINGS = {
    "project": "mcsim",
    "release": mcsim.__version__,
    "html_title": "mcsim",
    "html_theme": "furo",
    "html_show_copyright": False,
    "html_copy_source": False,
    "extensions": ["myst_parser"],
    "myst_heading_anchors": 3,
    "smartquotes": False,  # which would turn --log into a dash
    "nitpicky": True,
}


def linked(page: str) -> str:
    """With each `id` of a method as a link to its entry, except in a block of code, a heading or a link.

    A process can have the name of a method.
    """
    pattern = rf"(?ms)^ *```.*?^ *```|^#[^\n]*|\[[^\]\n]*\]\(|process\s`\w+`|`({'|'.join(METHODS)})`"
    return re.sub(pattern, lambda found: f"{{py:obj}}`~mcsim.{found[1]}`" if found[1] else found[0], page)


def literal(text: str) -> str:
    """Markdown that shows the text as it is. Only its backticks are markup: x_t, |G| and l* are formulas."""
    return re.sub(r"(`[^`]+`)|[\\*_|<>\[\]&#+-]|(?<=\d)[.)]", lambda found: found[1] or f"\\{found[0]}", text)


def docstring(described: Any) -> str:
    paragraphs = (inspect.getdoc(described) or "").split("\n\n")
    return "\n\n".join(
        f"```text\n{inspect.cleandoc(each)}\n```" if each.startswith("    ") else literal(each) for each in paragraphs
    )


def parameters(function: Callable[..., Any], skipped: int = 0) -> str:
    listed = list(inspect.signature(function).parameters.values())[skipped:]
    return str(inspect.Signature([each.replace(annotation=each.empty) for each in listed]))


def entry(name: str, function: Callable[..., Any], skipped: int = 0) -> str:
    return f"````{{py:function}} {name}{parameters(function, skipped)}\n{linked(docstring(function))}\n````"


def table(header: str, rows: Iterable[tuple[str, str]]) -> str:
    return "\n".join([header, "|---|---|", *(f"| `{name}` | {literal(text)} |" for name, text in rows)])


def contents(pages: Iterable[str], caption: str = "") -> str:
    return "\n".join(["```{toctree}", ":hidden:", *[f":caption: {caption}"] * bool(caption), "", *pages, "```"])


def functions() -> list[str]:
    blocks = ["# Functions"]
    blocks += [entry(f"mcsim.{name}", getattr(mcsim, name)) for name in dir(mcsim) if name not in METHODS]
    for kind in (Result, Run, Table):
        blocks += [f"## {kind.__name__}", docstring(kind)]
        own = {name: each for name, each in vars(kind).items() if inspect.isfunction(each) and name[0] != "_"}
        blocks += [entry(f"{kind.__name__}.{name}", each, skipped=1) for name, each in own.items()]
    return blocks


def processes() -> list[str]:
    blocks = ["# Processes", "Each is shown with its file in `dgp/`, which has the defaults. D is 1 - L."]
    for name, path in catalog.processes().items():
        function, file = find_process(name, None, ROOT).target.load(), path.read_text(encoding="utf-8")
        blocks += [f"## {name}", docstring(function), f"```yaml\n{file}```"]
    blocks += ["## Additions"]
    for name, function in ADDITIONS.items():
        blocks += [f"### {name}", f"`{name}{parameters(function, skipped=2)}`", docstring(function)]
    return blocks


def reference() -> dict[str, list[str]]:
    """The blocks of each page that is made from the code."""
    titles = table("| id | what it is |", ((name, method.title) for name, method in METHODS.items()))
    helps = [f"## mcsim {name}\n\n```text\n{each.format_help()}```" for name, each in command_parsers()[1].items()]
    pages = {
        "methods": ["# Methods from A to Z", titles, contents(f"methods/{name}" for name in METHODS)],
        "functions": functions(),
        "processes": processes(),
        "commands": ["# Commands", *helps],
    }
    for name, method in METHODS.items():
        options = table("| option | takes |", ((option, takes) for option, _, takes in method.options.listed()))
        pages[f"methods/{name}"] = [f"# {name}", entry(f"mcsim.{name}", getattr(mcsim, name)), options]
    return pages


def front_page(made: Iterable[str]) -> str:
    """The README, whose table of pages is the site's menu too."""
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    rows = re.findall(r"(?m)^\| ([\w ]+) \| (\[.*) \|$", readme.partition("## Documentation")[2])
    menus = [contents(re.findall(r"\]\((.*?)\.md\)", links), caption) for caption, links in rows]
    return "\n\n".join([readme, *menus, contents((f"reference/{name}" for name in made), "reference")])


def main() -> int:
    for folder in (SOURCE, SITE):  # Sphinx would not check the pages that it has built before
        shutil.rmtree(folder, ignore_errors=True)
    made = reference()
    files = {path.relative_to(ROOT).as_posix(): path.read_bytes() for each in COPIED for path in ROOT.glob(each)}
    files |= {f"reference/{name}.md": "\n\n".join(blocks).encode() for name, blocks in made.items()}
    files["index.md"] = front_page(name for name in made if "/" not in name).encode()
    files["conf.py"] = "".join(f"{key} = {value!r}\n" for key, value in SETTINGS.items()).encode()
    for name, content in files.items():
        (SOURCE / name).parent.mkdir(parents=True, exist_ok=True)
        (SOURCE / name).write_bytes(linked(content.decode()).encode() if name.endswith(".md") else content)
    return build_main(["--quiet", "--fail-on-warning", f"--doctree-dir={SOURCE / '.doctrees'}", str(SOURCE), str(SITE)])


if __name__ == "__main__":
    sys.exit(main())
