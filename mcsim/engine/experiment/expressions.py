"""Arithmetic and conditions in a config. They are interpreted here, so they can never run code."""

import ast
import re
from collections.abc import Callable, Mapping
from functools import lru_cache, reduce
from typing import Any

import numpy as np

from mcsim.errors import InputError, unknown
from mcsim.written import like, without_rounding_error

REFERENCE = re.compile(r"\$\{\s*cell\.(\w+)\s*\}")

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.float_power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
    ast.Not: np.logical_not,
    ast.And: np.logical_and,
    ast.Or: np.logical_or,
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
    ast.Eq: lambda a, b: a == b,
    ast.NotEq: lambda a, b: a != b,
    ast.In: lambda a, b: reduce(np.logical_or, (a == each for each in b), np.False_),
    ast.NotIn: lambda a, b: reduce(np.logical_and, (a != each for each in b), np.True_),
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "abs": lambda x: np.abs(x),
    "exp": lambda x: np.exp(x),
    "floor": lambda x: np.floor(x + 1e-9),
    "log": lambda x: np.log(x),
    "max": lambda a, b: np.maximum(a, b),
    "min": lambda a, b: np.minimum(a, b),
    "sqrt": lambda x: np.sqrt(x),
}
_CONSTANTS = {"true": True, "false": False, "null": None, "pi": np.pi}


@lru_cache(maxsize=4096)
def parsed(text: str) -> ast.expr:
    try:
        return ast.parse(text.strip(), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise InputError(f"'{text}' is not an expression such as `d > 0.5` or `${{cell.d}} / 3`.") from None


def _value(node: ast.AST, names: Mapping[str, Any]) -> Any:
    match node:
        case ast.Constant(value):
            return value
        case ast.Name(name):
            if name not in names and name not in _CONSTANTS:
                raise unknown("name", name, names)
            return names[name] if name in names else _CONSTANTS[name]
        case ast.List(items) | ast.Tuple(items):
            return [_value(item, names) for item in items]
        case ast.UnaryOp(operator, operand) if type(operator) in _OPERATORS:
            return _OPERATORS[type(operator)](_value(operand, names))
        case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
            return _OPERATORS[type(operator)](_value(left, names), _value(right, names))
        case ast.BoolOp(operator, items):
            result = _value(items[0], names)
            for item in items[1:]:
                if np.ndim(result) == 0 and bool(result) == isinstance(operator, ast.Or):
                    break  # so that `b != null and b > 0` is safe
                result = _OPERATORS[type(operator)](result, _value(item, names))
            return result
        case ast.Compare(first, operators, others) if all(type(each) in _OPERATORS for each in operators):
            sides = [_value(side, names) for side in (first, *others)]
            pairs = zip(operators, sides, sides[1:], strict=False)
            return reduce(np.logical_and, (_OPERATORS[type(each)](a, b) for each, a, b in pairs))
        case ast.Call(ast.Name(name), arguments, []):
            if name not in _FUNCTIONS:
                raise unknown("function", name, _FUNCTIONS)
            return _FUNCTIONS[name](*(_value(argument, names) for argument in arguments))
    raise InputError(
        f"`{ast.unparse(node)}` is not allowed. Use numbers, names, + - * / **, comparisons, and, or, not."
    )


def evaluate(text: str, names: Mapping[str, Any]) -> Any:
    """The value of an expression, whose names may stand for numbers or for arrays."""
    try:
        with np.errstate(all="ignore"):
            return _value(parsed(text), names)
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError, RecursionError):
        raise InputError(f"cannot compute '{text}'. Is one of its values missing, or text?") from None


def _is_unknown(node: ast.AST, values: Mapping[str, Any]) -> Any:
    """Where a NaN leaves an expression open. `a and b` is not open where either is false, and `or` likewise."""
    if isinstance(node, ast.Name):
        return np.isnan(values.get(node.id, 0.0))
    parts = node.args if isinstance(node, ast.Call) else ast.iter_child_nodes(node)
    unknown = {part: _is_unknown(part, values) for part in parts}
    is_open = reduce(np.logical_or, unknown.values(), np.False_)
    if isinstance(node, ast.BoolOp) and np.any(is_open):
        for part in node.values:
            settles = np.asarray(evaluate(ast.unparse(part), values), bool) == isinstance(node.op, ast.Or)
            is_open = is_open & ~(settles & ~unknown[part])
    return is_open


def evaluate_known(text: str, values: Mapping[str, Any]) -> Any:
    """The value of an expression for each replication, as a number. It is NaN where a lacking value leaves it open."""
    if text in values:
        return values[text]
    found = np.asarray(evaluate(text, values))
    if found.dtype.kind not in "biuf":
        raise InputError(f"'{text}' is neither a number nor a condition. Write one, as in `rank == 1`.")
    return np.where(_is_unknown(parsed(text), values), np.nan, found)


def names_in(text: str) -> set[str]:
    return {node.id for node in ast.walk(parsed(REFERENCE.sub("0", text))) if isinstance(node, ast.Name)}


def _axis(cell: Mapping[str, Any], name: str) -> Any:
    if name not in cell:
        raise unknown("axis", name, cell, prefix="cell.")
    return cell[name]


def is_lookup(value: Any) -> bool:
    return isinstance(value, dict) and "by" in value


def _looked_up(value: Any, cell: Mapping[str, Any]) -> Any:
    """A mapping {by: AXIS, VALUE: ..., else: ...} stands for its entry for this cell."""
    while is_lookup(value):
        axis = str(value["by"])
        key = _axis(cell, axis)
        key = "else" if isinstance(key, dict) else key  # a law
        if isinstance(key, list) or (key not in value and "else" not in value):
            raise InputError(f"there is no entry for {axis}={key}. Add one, or an `else` entry.")
        value = value.get(key, value.get("else"))
    return value


def filled(value: Any, cell: Mapping[str, Any]) -> str:
    """An expression with the cell's values put in, to be evaluated later on the replications."""
    text = REFERENCE.sub(lambda match: f"({_axis(cell, match[1])!r})", str(_looked_up(value, cell)))
    parsed(text)
    return text


def holds(condition: Any, cell: Mapping[str, Any]) -> bool:
    """Whether a `when` condition, which may name the axes directly, is true of a cell."""
    return condition is None or bool(evaluate(filled(condition, cell), cell))


def _stays_whole(node: ast.AST) -> bool:
    """Whether Python would give an int: a float, a division or a function such as sqrt makes a float, until `floor`."""
    match node:
        case ast.Call(ast.Name("floor")) | ast.Compare():
            return True
        case ast.Call(ast.Name(name), arguments):
            return name in ("abs", "max", "min") and all(map(_stays_whole, arguments))
        case ast.Constant(float()) | ast.Div() | ast.Name("pi"):
            return False
    return all(map(_stays_whole, ast.iter_child_nodes(node)))


def resolve(value: Any, cell: Mapping[str, Any]) -> Any:
    """The value for one cell: lookups are made, and text that holds ${cell.AXIS} is computed."""
    value = _looked_up(value, cell)
    if isinstance(value, dict):
        return {key: resolve(item, cell) for key, item in value.items()}
    if isinstance(value, list):
        return like(value, (resolve(item, cell) for item in value))
    if not isinstance(value, str) or "${" not in value:
        return value
    if match := REFERENCE.fullmatch(value.strip()):
        return _axis(cell, match[1])
    result = np.asarray(evaluate(text := filled(value, cell), {})).tolist()
    if isinstance(result, float) and not np.isfinite(result):
        raise InputError(f"'{value}' is not finite in this cell.")
    if not isinstance(result, float):
        return result
    result = without_rounding_error(result)
    return int(result) if result % 1 == 0 and _stays_whole(parsed(text)) else result


def references(value: Any) -> set[str]:
    """The axes that a part of a config refers to."""
    if isinstance(value, str):
        return set(REFERENCE.findall(value))
    if isinstance(value, list):
        return set().union(*map(references, value))
    if not isinstance(value, dict):
        return set()
    direct = {str(value["by"])} if is_lookup(value) else set()
    if isinstance(value.get("when"), str):
        direct |= names_in(value["when"])
    return direct | references(list(value.values()))
