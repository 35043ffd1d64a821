"""A fingerprint of the code that a function can reach.

Names are followed through the text of the user's modules. In doubt, more code counts. Libraries do not count, and
neither does mcsim: `planning/recheck.py` finds what a change in them does.
"""

import ast
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

from mcsim.digest import digest
from mcsim.engine.user_code.statements import Name, called_by, defined_by, imports_in, is_docstring, scanned

# These can find any name at all.
_BY_TEXT = {"globals", "locals", "vars", "eval", "exec", "modules", "import_module", "__import__"}
_LONGEST = 12  # parts of a name; imports that lead round in a circle would add to it for ever
_ALWAYS = ""  # the name of the statements that count whenever their module does


class ModuleText(NamedTuple):
    text: bytes
    package: str  # from which its relative imports start


class _Module(NamedTuple):
    statements: dict[str, list[ast.stmt]]  # by the name that they bind
    imports: dict[str, set[str]]  # what each imported name stands for


def _is_import(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.Import | ast.ImportFrom)


def _without_script(statements: list[ast.stmt]) -> Iterable[ast.stmt]:
    """What an import runs."""
    for statement in statements:
        if isinstance(statement, ast.If) and ast.unparse(statement.test) == "__name__ == '__main__'":
            yield from statement.orelse
        elif not _is_import(statement) and not is_docstring(statement):
            yield statement


def _has_side_effects(statement: ast.stmt, user_names: set[str], imported: Collection[str]) -> bool:
    """Whether a definition runs a user's decorator or call, which may register something as the module is imported."""
    called = called_by(statement)
    return bool(called & user_names or ("*" in user_names and called.difference(imported)))


@lru_cache(maxsize=1024)
def _parsed(source: ModuleText, user_packages: frozenset[str]) -> _Module:
    tree, module = ast.parse(source.text), _Module({}, {})
    user_names = {name for statement in tree.body for name in defined_by(statement)}
    for name, origin, _ in imports_in(ast.walk(tree), source.package):
        module.imports.setdefault(name, set()).add(origin)
        if origin.partition(".")[0] in user_packages:
            user_names.add(name)
    for statement in _without_script(tree.body):
        names = defined_by(statement)
        if not names or "__getattr__" in names or _has_side_effects(statement, user_names, module.imports):
            names = [_ALWAYS]
        for name in names:
            module.statements.setdefault(name, []).append(statement)
    return module


class _Reach:
    """Collects the statements and the imports that a name leads to."""

    def __init__(self, sources: Mapping[str, ModuleText]) -> None:
        self._sources = sources
        self._packages = frozenset(name.partition(".")[0] for name in sources)
        self._seen: set[Name] = set()
        self._waiting: list[Name] = [(*name.split("."), _ALWAYS) for name in sources]
        self._statements: dict[str, set[ast.stmt]] = {}
        self._imports: set[tuple[str, ...]] = set()

    def follow(self, start: str) -> "_Reach":
        self._add(start)
        while self._waiting:
            if (name := self._waiting.pop()[:_LONGEST]) not in self._seen:
                self._seen.add(name)
                self._follow(name)
        return self

    def texts(self) -> set[str]:
        nodes = [node for statements in self._statements.values() for each in statements for node in ast.walk(each)]
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        constants = (node.value for node in nodes if isinstance(node, ast.Constant) and node not in docstrings)
        return {value for value in constants if isinstance(value, str)}

    def imports(self) -> set[str]:
        """All that the statements import, as inside a function."""
        found = set()
        for module, statements in self._statements.items():
            nodes = (node for statement in statements for node in ast.walk(statement))
            found |= {imported for _, _, imported in imports_in(nodes, self._sources[module].package)}
        return found

    def fingerprint(self) -> str:
        in_order = {
            module: [scanned(each)[0] for each in sorted(statements, key=lambda each: (each.lineno, each.col_offset))]
            for module, statements in self._statements.items()
        }
        return digest(in_order, sorted(self._imports))

    def _add(self, name: str, rest: Name = ()) -> None:
        self._waiting.append((*name.split("."), *rest))

    def _add_modules_in(self, *packages: str) -> None:
        for module in self._sources:
            if f"{module}.".startswith(tuple(f"{package}." for package in packages)):
                self._add(module)

    def _follow(self, name: Name) -> None:
        for length in range(1, len(name) + 1):  # a.b may be the module a.b, or the name b in a
            if (module := ".".join(name[:length])) in self._sources:
                self._look_up(module, name[length:])
        if name[0] in self._packages:
            self._add_modules_in(".".join(name))

    def _look_up(self, path: str, name: Name) -> None:
        """Take in a name of the module `path`, or with no name the whole module."""
        module = _parsed(self._sources[path], self._packages)
        if not name or name[0] == "__dict__":
            for each in (*module.statements, *module.imports):
                self._add(path, (each,))
            return
        for origin in module.imports.get(name[0], ()):
            self._imports.add((path, name[0], origin))
            self._add(origin, name[1:])
        for origin in module.imports.get("*", ()):
            self._imports.add((path, "*", origin))
            self._add(origin, name)
        for statement in module.statements.get(name[0], ()):
            self._add(path, (_ALWAYS,))
            self._statements.setdefault(path, set()).add(statement)
            for used in scanned(statement)[1]:
                self._add(path, used)
                if _BY_TEXT.intersection(used):
                    self._add_modules_in(*self._packages)


def fingerprint_of(name: str, sources: Mapping[str, ModuleText]) -> str:
    """The fingerprint of MODULE.FUNCTION, given the text of the user's modules by their names."""
    return _Reach(sources).follow(name).fingerprint()


def _run_by_import(nodes: Iterable[ast.AST]) -> Iterator[ast.AST]:
    """The nodes outside the bodies of functions."""
    for node in nodes:
        yield node
        body = node.body if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef) else []
        yield from _run_by_import(child for child in ast.iter_child_nodes(node) if child not in body)


def _with_parents(names: Iterable[str]) -> set[str]:
    return {name.rsplit(".", cut)[0] for name in names for cut in range(name.count(".") + 1)}


def modules_used(name: str, sources: Mapping[str, ModuleText]) -> set[str]:
    """Those of the modules that are imported when MODULE.FUNCTION is loaded, or may be while it runs."""
    used, wanted, called = dict[str, ModuleText](), {name.rpartition(".")[0]}, {name}
    while new := (_with_parents(wanted) & sources.keys()) - used.keys():
        for module in new:
            used[module] = source = sources[module]
            body = ast.parse(source.text).body
            nodes = list(_run_by_import([*_without_script(body), *(each for each in body if _is_import(each))]))
            wanted |= {imported for _, _, imported in imports_in(nodes, source.package)}
            called |= {f"{module}.{ast.unparse(node.func)}" for node in nodes if isinstance(node, ast.Call)}
        reach = _Reach(used)
        for each in called:
            reach.follow(each)
        wanted |= reach.imports()
    return set(used)


def texts_of(name: str, sources: Mapping[str, ModuleText]) -> set[str]:
    """The strings in the code that MODULE.FUNCTION can reach."""
    return _Reach(sources).follow(name).texts()
