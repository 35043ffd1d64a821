"""`transform`: an expression in the sample x. It is interpreted here, so it can never run code.

Every value keeps the axes (series, replications, dates), so that `x - x[:, 0]` and `x - x[0]` mean what they say.
"""

import ast
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from mcsim.arrays import Floats
from mcsim.engine.experiment.expressions import filled, parsed
from mcsim.engine.experiment.grid import Cell
from mcsim.errors import InputError, unknown

_EXAMPLE = "as in `log(x**2)`, `diff(x)` or `x[:, 0]`"
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "abs": lambda x: np.abs(x),
    "cumsum": lambda x: np.cumsum(x, axis=2),
    "diff": lambda x: np.diff(x, axis=2),
    "exp": lambda x: np.exp(x),
    "log": lambda x: np.log(x),
    "max": lambda a, b: np.maximum(a, b),
    "min": lambda a, b: np.minimum(a, b),
    "sign": lambda x: np.sign(x),
    "sqrt": lambda x: np.sqrt(x),
}


def _position(node: ast.expr) -> int:
    value = _value(node, None)
    if value % 1 != 0:
        raise InputError(f"`{ast.unparse(node)}` is no position. Give a whole number, from 0.")
    return int(value)


def _positions(node: ast.expr) -> slice | list[int]:
    """One index of x[rows, columns]. A single position is a list of one, which keeps its axis."""
    if isinstance(node, ast.Slice):
        return slice(*(part and _position(part) for part in (node.lower, node.upper, node.step)))
    return [_position(item) for item in (node.elts if isinstance(node, ast.List) else [node])]


def _part(x: Floats, index: ast.expr) -> Floats:
    rows, columns = map(_positions, index.elts) if isinstance(index, ast.Tuple) else (_positions(index), slice(None))
    try:
        return x[columns][:, :, rows]
    except IndexError:
        raise InputError(
            f"[{ast.unparse(index).strip('()')}] is outside the sample, which has {x.shape[2]} rows and {len(x)} "
            "series. Positions count from 0."
        ) from None


def _value(node: ast.expr, x: Floats | None) -> Any:
    match node:
        case ast.Constant(int(number) | float(number)):
            return np.float64(number)
        case ast.Name("x") if x is not None:
            return x
        case ast.Name("pi"):
            return np.float64(np.pi)
        case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
            return _OPERATORS[type(sign)](_value(operand, x))
        case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
            return _OPERATORS[type(sign)](_value(left, x), _value(right, x))
        case ast.Compare(left, [sign], [right]) if type(sign) in _OPERATORS:
            return 1.0 * _OPERATORS[type(sign)](_value(left, x), _value(right, x))
        case ast.Subscript(whole, index) if np.ndim(values := _value(whole, x)):
            return _part(values, index)
        case ast.Call(ast.Name(name), arguments, []):
            if name not in _FUNCTIONS:
                raise unknown("function", name, _FUNCTIONS)
            return _FUNCTIONS[name](*(_value(argument, x) for argument in arguments))
    raise InputError(f"`{ast.unparse(node)}` is not allowed. Write an expression in the sample x, {_EXAMPLE}.")


def transformed(text: str, x: Floats) -> Floats:
    """The samples (p, reps, T) under a transform."""
    try:
        with np.errstate(all="ignore"):
            found = _value(parsed(text), x)
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError, RecursionError):
        raise InputError(
            f"cannot compute '{text}'. Each function but min and max takes one argument, an index is [rows, columns], "
            "and the terms must have equally many rows: diff(x) has as many as x[1:]."
        ) from None
    if not np.ndim(found) or not len(found) or found.shape[2] < min(2, x.shape[2]):
        raise InputError(f"'{text}' leaves no series. Write an expression in the sample x, {_EXAMPLE}.")
    return found


def spelt(written: Any, cell: Cell) -> str:
    """A transform with the cell's values put in, in one spelling. It is empty for none."""
    node = parsed(filled(written, cell))
    if isinstance(node, ast.Constant) and isinstance(node.value, str | None):  # the value of an axis
        node = parsed(node.value or "x")
    try:
        return "" if ast.unparse(node) == "x" else ast.unparse(node)
    except RecursionError:
        raise InputError("the expression has too many terms. Shorten it.") from None
