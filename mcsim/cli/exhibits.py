"""The tables and figures of a replication package, each with the command that makes it. No shell is involved."""

import io
import shlex
from argparse import ArgumentParser
from collections.abc import Iterable, Iterator, Sequence
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Self

from mcsim.cli import reports
from mcsim.cli.flags import Parser
from mcsim.engine.experiment.yaml_file import text_of
from mcsim.engine.progress import notice
from mcsim.engine.store.combined import members_of
from mcsim.engine.store.packages.archive import Files, leads_outside
from mcsim.engine.store.packages.package import PackedStudy, within
from mcsim.engine.store.packages.packed_run import safe_name
from mcsim.errors import InputError, located

FOLDER, COMMANDS = "exhibits", "exhibits.txt"
_EXAMPLE = "`mcsim table DIR --format latex > table1.tex` or `mcsim plot DIR --out figure1`"
_PRINTING = ("table", "compare")


def _parsers() -> dict[str, ArgumentParser]:
    """Those of the commands that only report on a results folder."""
    reports.add_commands(commands := Parser(prog="mcsim").add_subparsers())
    return dict(commands.choices)


def _in_exhibits(name: str | None) -> str | None:
    """Where an output goes in a package. It keeps its subfolders, unless they lead elsewhere."""
    if name is None:
        return None
    path = PurePosixPath(name)
    if leads_outside(str(path)) or name.startswith("~"):
        path = PurePosixPath("" if leads_outside(path.name) else path.name)
    return str(path if path.parts[:1] == (FOLDER,) else FOLDER / path)


@dataclass(frozen=True)
class Exhibit:
    """`mcsim COMMAND FOLDER FLAGS --out OUT > PRINTED`."""

    command: str
    folder: str
    flags: Sequence[str] = ()
    out: str | None = None
    printed: str | None = None

    @classmethod
    def of(cls, line: str) -> Self | None:
        """None for a comment or an empty line. Raises InputError for what is no report on a folder."""
        lexer = shlex.shlex(line, posix=True, punctuation_chars=">|;&")
        lexer.whitespace_split = True
        try:
            words = list(lexer)
        except ValueError as error:
            raise InputError(f"{str(error).lower()}. Quote it as in a shell.") from None
        if not words:
            return None
        words, printed = (words[:-2], words[-1]) if words[-2:-1] == [">"] else (words, None)
        if len(words) < 3 or words[0] != "mcsim" or words[1] not in _parsers() or words[2].startswith("-"):
            raise InputError(f"an exhibit is one report on a results folder, such as {_EXAMPLE}.")
        outputs = Parser(prog=f"mcsim {words[1]}", add_help=False)
        outputs.add_argument("--out")
        outputs.add_argument("--force", action="store_true")
        given, flags = outputs.parse_known_args(words[3:])
        if given.out is None and words[1] == "plot":
            given.out = safe_name(Path(words[2]).name)
        if given.out is None and words[1] == "report":
            given.out = f"{safe_name(Path(words[2]).name)}.html"
        if given.out is None and (printed is None or words[1] not in _PRINTING):
            raise InputError(f"say where it goes, as in {_EXAMPLE}.")
        return cls(words[1], words[2], flags, _in_exhibits(given.out), _in_exhibits(printed))

    def line(self) -> str:
        line = shlex.join(["mcsim", self.command, self.folder, *self.flags, *(["--out", self.out] if self.out else [])])
        return f"{line} > {shlex.quote(self.printed)}" if self.printed else line

    def make(self, results: Path) -> Files:
        """The files that the command gives for the run in `results`."""
        with TemporaryDirectory() as scratch, redirect_stderr(io.StringIO()), redirect_stdout(io.StringIO()) as text:
            out = ["--out", str(Path(scratch, self.out))] if self.out else []
            options = _parsers()[self.command].parse_intermixed_args([str(results.absolute()), *self.flags, *out])
            options.command(options)
            paths = sorted(path for path in Path(scratch).rglob("*") if path.is_file())
            files = {path.relative_to(scratch).as_posix(): path.read_bytes() for path in paths}
        return files | {self.printed: text.getvalue().encode()} if self.printed and not self.out else files


def _listed(text: str, file: object) -> Iterator[tuple[str, Exhibit]]:
    """Each command of a file, after the words that place it in a message."""
    for line in text.replace("\r", "").replace("\\\n", "").split("\n"):
        with located(where := f"{file}: `{line.strip()}`"):
            exhibit = Exhibit.of(line)
        if exhibit:
            yield where, exhibit


def _place(folder: Path, studies: Iterable[PackedStudy]) -> str:
    """Where a results folder is in the package."""
    for study in studies:
        for member in (".", *members_of(study.folder)):
            if (study.folder.path / member).resolve() == folder.resolve():
                return within(study.place, member)
    raise InputError(f"{folder} is none of the folders that are exported. Name it before the zip file.")


def _with_commands(made: Sequence[tuple[Exhibit, Files]]) -> Files:
    files = Files()
    for exhibit, own in made:
        for name in own.keys() & files.keys():
            raise InputError(f"two exhibits are called {name}. Give `{exhibit.line()}` another output.")
        files |= own
    return files | {COMMANDS: "".join(f"{exhibit.line()}\n" for exhibit, _ in made).encode()}


def usual_exhibits(studies: Iterable[PackedStudy]) -> Files:
    """The table and the figures of each study, as its experiment lays them out."""
    made = []
    for name, place, folder, _ in studies:
        for exhibit in (
            Exhibit("table", place, ["--format", "latex"], printed=f"{FOLDER}/{name}.tex"),
            Exhibit("table", place, ["--format", "markdown"], printed=f"{FOLDER}/{name}.md"),
            Exhibit("plot", place, out=f"{FOLDER}/{name}"),
        ):
            try:
                made.append((exhibit, exhibit.make(folder.path)))
            except InputError as error:
                notice(f"Note: the package has no {exhibit.command} of {name}: {error}")
    return _with_commands(made)


def listed_exhibits(file: Path, studies: Sequence[PackedStudy]) -> Files:
    """The outputs of the commands in the author's file, and those commands as a rerun gives them."""
    made = []
    for where, exhibit in list(_listed(text_of(file), file)):
        with located(where):
            folder = Path(exhibit.folder).expanduser()
            made.append((replace(exhibit, folder=_place(folder, studies)), exhibit.make(folder)))
    if not made:
        raise InputError(f"{file} has no command. Give one a line, such as {_EXAMPLE}.")
    return _with_commands(made)


def remade_exhibits(package: Files, out: Path) -> Files:
    """The outputs of a package's commands, from its rerun in `out`."""
    files = Files()
    for where, exhibit in _listed(package.get(COMMANDS, b"").decode(errors="replace"), COMMANDS):
        with located(where):
            if exhibit.folder != "." and leads_outside(exhibit.folder):
                raise InputError("its folder is not in the package. Make the package again.")
            files |= exhibit.make(out / exhibit.folder)
    return files
