"""A fingerprint of the code that a function can reach.

Names are followed through the text of the user's modules and of mcsim. In doubt, more code counts.
"""

import ast
import hashlib
import re
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

import mcsim
from mcsim.digest import digest
from mcsim.engine.experiment.statements import Name, called_by, defined_by, imports_in, is_docstring, scanned

_NUMERICS = ("kernels", "sampling", "processes", "methods", "inference")
# These can find any name at all.
_BY_TEXT = {"globals", "locals", "vars", "eval", "exec", "modules", "import_module", "__import__"}
_LONGEST = 12  # parts of a name; imports that lead round in a circle would add to it for ever
_ALWAYS = ""  # the name of the statements that count whenever their module does


class Source(NamedTuple):
    text: bytes
    package: str  # from which its relative imports start


class _Module(NamedTuple):
    statements: dict[str, list[ast.stmt]]  # by the name that they bind
    imports: dict[str, set[str]]  # what each imported name stands for


@cache
def _package() -> tuple[dict[str, Source], str]:
    """The modules of mcsim that a number can depend on, and a digest of its tables.

    They are read once, so that a later edit is not taken for the code that this process has.
    """
    root, sources, tables = Path(mcsim.__file__).parent, {}, hashlib.sha256()
    for path in sorted([*root.glob("*.py"), *(path for floor in _NUMERICS for path in (root / floor).rglob("*.*"))]):
        if path.suffix == ".py":
            name = ".".join(("mcsim", *path.relative_to(root).with_suffix("").parts))
            sources[name.removesuffix(".__init__")] = Source(path.read_bytes(), "")
        elif path.suffix == ".csv":
            tables.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return sources, tables.hexdigest()


def _without_script(statements: list[ast.stmt]) -> Iterable[ast.stmt]:
    """What an import runs."""
    for statement in statements:
        if isinstance(statement, ast.If) and ast.unparse(statement.test) == "__name__ == '__main__'":
            yield from statement.orelse
        elif not isinstance(statement, ast.Import | ast.ImportFrom) and not is_docstring(statement):
            yield statement


@lru_cache(maxsize=1024)
def _parsed(source: Source, users: Collection[str]) -> _Module:
    """`users` names the user's packages, if the module is in one."""
    tree, module = ast.parse(source.text), _Module({}, {})
    is_nested = users or re.search(rb"\n +(from|import) mcsim", source.text)
    for name, origin, _ in imports_in(ast.walk(tree) if is_nested else tree.body, source.package):
        module.imports.setdefault(name, set()).add(origin)
    # A user's decorator or call may register something, so it counts whether or not its result is used.
    own = {name for statement in tree.body for name in defined_by(statement)}
    own |= {name for name, origins in module.imports.items() for each in origins if each.split(".")[0] in users}
    for statement in _without_script(tree.body):
        names = defined_by(statement)
        called = called_by(statement) if users and names else set()
        if not names or "__getattr__" in names or called & own or (called - module.imports.keys() and "*" in own):
            names = [_ALWAYS]
        for name in names:
            module.statements.setdefault(name, []).append(statement)
    return module


class _Reach:
    def __init__(self, users: Mapping[str, Source]) -> None:
        self._sources = users or _package()[0]
        self._users = frozenset(name.partition(".")[0] for name in users)
        self._seen: set[Name] = set()
        self._waiting: list[Name] = [(*name.split("."), _ALWAYS) for name in users]
        self._statements: dict[str, set[ast.stmt]] = {}
        self._facts: set[tuple[str, ...]] = set()

    def fingerprint(self, names: Iterable[str]) -> str:
        self._add(names)
        while self._waiting:
            if (name := self._waiting.pop()[:_LONGEST]) not in self._seen:
                self._seen.add(name)
                self._follow(name)
        if not self._statements and not self._users:  # the name is made in some way that the text does not show
            return _Reach({}).fingerprint(["mcsim"])
        in_order = {
            module: [scanned(each)[0] for each in sorted(statements, key=lambda each: (each.lineno, each.col_offset))]
            for module, statements in self._statements.items()
        }
        return digest(in_order, sorted(self._facts))

    def _add(self, names: Iterable[str], rest: Name = ()) -> None:
        self._waiting += [(*name.split("."), *rest) for name in names]

    def _add_below(self, *packages: str) -> None:
        self._add(name for name in self._sources if f"{name}.".startswith(tuple(f"{each}." for each in packages)))

    def _follow(self, name: Name) -> None:
        if name[0] == "mcsim" and self._users:
            self._facts.add((own_fingerprint(".".join(name)),))
            return
        if name[0] == "mcsim" and (len(name) == 1 or f"mcsim.{name[1]}" not in self._sources):
            self._follow_public(name[1:])
            return
        for length in range(1, len(name) + 1):  # a.b may be the module a.b, or the name b in a
            if (module := ".".join(name[:length])) in self._sources and module != "mcsim":
                self._look_up(module, name[length:])
        if name[0] in self._users:
            self._add_below(".".join(name))

    def _follow_public(self, name: Name) -> None:
        """A name that `mcsim` finds only when it is asked."""
        for home in ("mcsim.methods", "mcsim.api"):
            module = _parsed(self._sources[home], ())
            if name and name[0] in (module.imports if home == "mcsim.methods" else module.statements):
                self._add([home], name)
                self._add(["mcsim.inference.calibratable"] * (home == "mcsim.methods"))
                return
        if name[:2] == ("engine", "experiment"):  # it finds processes by their names
            self._add_below("mcsim.processes", "mcsim.sampling.streams")
        else:
            self._add_below(*(f"mcsim.{floor}" for floor in _NUMERICS))

    def _look_up(self, path: str, name: Name) -> None:
        """Take in a name of a module, or with none, the whole module."""
        is_users = path.partition(".")[0] in self._users
        module = _parsed(self._sources[path], self._users if is_users else ())
        if not name or (is_users and name[0] == "__dict__"):
            self._waiting += [(*path.split("."), each) for each in (*module.statements, *module.imports)]
            return
        for origin in module.imports.get(name[0], ()):
            self._facts.add((path, name[0], origin))
            self._add([origin], name[1:])
            if not is_users and origin.startswith("importlib.resources"):
                self._facts.add(("tables", _package()[1]))
        if name[0] == "__file__" and not is_users and not path.startswith(("mcsim.kernels", "mcsim.errors")):
            self._facts.add(("tables", _package()[1]))
        for origin in module.imports.get("*", ()):
            self._facts.add((path, "*", origin))
            self._add([origin], name)
        if statements := module.statements.get(name[0]):
            self._add([path], (_ALWAYS,))
            self._statements.setdefault(path, set()).update(statements)
            for used in {used for statement in statements for used in scanned(statement)[1]}:
                self._add([path], used)
                if is_users and _BY_TEXT & {*used}:
                    self._add_below(*self._users)


@cache
def _notes() -> Path | None:
    """Where the fingerprints of exactly this text of mcsim are kept: finding them would slow every start."""
    from mcsim.kernels.cache import cache_folder

    sources, tables = _package()
    rules = [Path(__file__).with_name(name).read_bytes() for name in ("reach.py", "statements.py")]
    text = b"\0".join([tables.encode(), *rules, *(name.encode() + source.text for name, source in sources.items())])
    return cache_folder(f"fingerprints-{hashlib.sha256(text).hexdigest()[:16]}")


@cache
def own_fingerprint(name: str) -> str:
    """That of one of mcsim's functions, classes or modules."""
    note = (folder := _notes()) and folder / name
    with suppress(OSError, ValueError):
        fingerprint, check = (note.read_text() if note else "").split()
        if check == digest(name, fingerprint):
            return fingerprint
    fingerprint = _Reach({}).fingerprint([name])
    with suppress(OSError):
        if note:
            note.write_text(f"{fingerprint} {digest(name, fingerprint)}")
    return fingerprint


def users_fingerprint(name: str, sources: Mapping[str, Source]) -> str:
    """That of a function in one of the user's modules."""
    return _Reach(sources).fingerprint([name])
