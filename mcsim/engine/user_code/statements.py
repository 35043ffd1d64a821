"""What a statement of Python binds, imports and uses, and a digest of it without comments, docstrings or layout."""

import ast
import hashlib
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

Name = tuple[str, ...]  # a dotted name, in its parts
_DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)


def imports_in(nodes: Iterable[ast.AST], package: str) -> Iterator[tuple[str, str, str]]:
    """For each import, the name that it binds, what that stands for, and all that is imported."""
    for node in nodes:
        if isinstance(node, ast.Import):
            for alias in node.names:
                origin = alias.name if alias.asname else alias.name.partition(".")[0]
                yield alias.asname or origin, origin, alias.name
        elif isinstance(node, ast.ImportFrom):
            above = package.split(".")[: package.count(".") + 2 - node.level] if node.level else []
            for alias in node.names:
                origin = ".".join(filter(None, [*above, node.module, alias.name])).removesuffix(".*")
                yield alias.asname or alias.name, origin, origin


def _dotted(node: Any) -> Name:
    """The name a.b.c, or nothing for any other expression."""
    attributes = []
    while isinstance(node, ast.Attribute):
        attributes.append(node.attr)
        node = node.value
    return (node.id, *reversed(attributes)) if isinstance(node, ast.Name) else ()


@lru_cache(maxsize=4096)
def scanned(statement: ast.stmt) -> tuple[str, set[Name]]:
    """A digest of a statement, and the names in it. Unlike ast.dump, it is the same in each version of Python."""
    words, names, waiting = list[Any](), set[Name](), list[Any]([statement])
    while waiting:
        node = waiting.pop()
        if isinstance(node, list):
            words.append(len(node))
            waiting += node
        elif not isinstance(node, ast.AST):
            words.append(node)
        elif isinstance(node, ast.Name | ast.Attribute) and (name := _dotted(node)):
            words.append(name)
            names.add(name)
        else:
            words.append(type(node).__name__)
            for field in node._fields:
                value = getattr(node, field, None)
                if field == "body" and isinstance(value, list):
                    value = [each for each in value if not is_docstring(each)]
                if value is not None and value != []:
                    waiting += value, field
    return hashlib.sha256(ascii(words).encode()).hexdigest(), names


def is_docstring(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)


def defined_by(statement: ast.stmt) -> list[str]:
    """The names that a definition or a plain assignment binds."""
    if isinstance(statement, _DEFINITIONS):
        return [statement.name]
    if not isinstance(statement, ast.Assign | ast.AnnAssign):
        return []
    targets = statement.targets if isinstance(statement, ast.Assign) else [statement.target]
    targets = [each for target in targets for each in getattr(target, "elts", [target])]
    names = [target.id for target in targets if isinstance(target, ast.Name)]
    return names if len(names) == len(targets) else []


def called_by(statement: ast.stmt) -> set[str]:
    """The names through which a definition or an assignment may run code when its module is imported."""
    if isinstance(statement, _DEFINITIONS):
        heads = [*statement.decorator_list, *getattr(statement, "bases", ()), *getattr(statement, "keywords", ())]
    else:
        heads = [node.func for node in ast.walk(statement) if isinstance(node, ast.Call)]
    return {node.id for head in heads for node in ast.walk(head) if isinstance(node, ast.Name)}
