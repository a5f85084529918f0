"""The little MATLAB arithmetic with which case files convert their units. Nothing is executed."""

import ast
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from scenarios.limits import MOST_CELLS

_COLUMNS = (
    "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN",
    "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX "
    "RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF",
    "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS ANGMIN ANGMAX",
    "PQ PV REF NONE",
)
COLUMN = {name: place for names in _COLUMNS for place, name in enumerate(names.split())}
"""MATPOWER's names for the columns of its three tables, counted from 0."""

_CONSTANTS = {name: place + 1.0 for name, place in COLUMN.items()}
_CONSTANTS |= {"pi": np.pi, "Inf": np.inf, "inf": np.inf, "true": 1.0, "false": 0.0}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in ("sqrt", "sin", "cos", "tan", "abs", "exp", "isinf")},
    "find": lambda flags: np.flatnonzero(np.transpose(flags))[:, None] + 1.0,
    **{f"a{name}": getattr(np, f"arc{name}") for name in ("sin", "cos", "tan")},
}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
    ast.Invert: np.logical_not,
    ast.And: np.logical_and,
    ast.Or: np.logical_or,
    ast.Eq: np.equal,
    ast.NotEq: np.not_equal,
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
}
_SPELLINGS = (
    (r"\.(?=[*/^])", ""),
    (r"\^", "**"),
    (r"~=", "!="),
    (r"\[([\w\s,.:+-]*)\]", lambda found: f"[{','.join(re.findall(r'[^ ,]+', found[1]))}]"),
    (r"&&?", " and "),
    (r"\|\|?", " or "),
    (r"(?<=[(,])\s*:\s*(?=[,)])", "..."),
    (r":", "|"),  # It binds as MATLAB's colon does: after sums, and before comparisons.
)
"""MATLAB's signs as Python's parser knows them."""
LONGEST = 500


def evaluate(text: str, variables: Mapping[str, Any]) -> Any:
    """The number or matrix that an expression stands for.

    Raises:
        ValueError: It is more than arithmetic on numbers and on parts of tables.
    """
    try:
        with np.errstate(all="ignore"):
            return _value(_parse(text), variables)
    except (IndexError, TypeError, OverflowError) as error:
        raise ValueError(text) from error


def holds(text: str, variables: Mapping[str, Any]) -> bool:
    """Whether MATLAB's `if` takes an expression as true. Raises as `evaluate` does."""
    value = evaluate(text, variables)
    return bool(np.size(value) and np.all(value))


def assign(target: str, text: str, variables: dict[str, Any]) -> None:
    """Write to part of a table, such as `mpc.bus(:, PD)`. Raises as `evaluate` does.

    The table grows if the part lies beyond it, and `[]` takes whole rows out of it.
    """
    value = evaluate(text, variables)
    try:
        with np.errstate(all="ignore"):
            name, rows, columns = _cells(_parse(target), variables)
        table = variables[name]
        if re.fullmatch(r"\[\s*\]", text) and len(columns) == table.shape[1]:
            variables[name] = np.delete(table, rows, axis=0)
            return
        shape = np.maximum(table.shape, [rows.max(initial=-1) + 1, columns.max(initial=-1) + 1])
        if max(shape.prod(dtype=float), len(rows) * len(columns)) > MOST_CELLS:
            raise ValueError(target)
        if np.size(value) > 1 and 1 in (len(rows), len(columns)):
            value = np.reshape(value, (len(rows), len(columns)))
        variables[name] = np.pad(table.astype(float), [(0, n) for n in shape - table.shape])
        variables[name][np.ix_(rows, columns)] = value
    except (IndexError, TypeError, OverflowError) as error:
        raise ValueError(target) from error


def beside(parts: Iterable[Any]) -> Any:
    """Numbers and matrices joined from left to right. Raises as `evaluate` does."""
    blocks, size = [], 0
    for part in parts:
        if (size := size + np.size(part)) > MOST_CELLS:
            raise ValueError("a row that long")
        blocks += [np.atleast_2d(part).astype(float)] * bool(np.size(part))
    return np.hstack(blocks) if blocks else np.zeros((0, 0))


def _parse(text: str) -> ast.expr:
    if len(text) > LONGEST:
        raise ValueError(text)
    spelled = text
    for theirs, ours in _SPELLINGS:
        spelled = re.sub(theirs, ours, spelled)
    try:
        return ast.parse(spelled.strip(), mode="eval").body
    except (SyntaxError, RecursionError, MemoryError):
        raise ValueError(text) from None


def _value(node: ast.expr, variables: Mapping[str, Any]) -> Any:
    match node:
        case ast.Constant(value=int() | float() as number):
            return float(number)
        case ast.Name() | ast.Attribute():
            value = variables.get(name := ast.unparse(node), _CONSTANTS.get(name))
            if isinstance(value, float | np.bool_ | np.ndarray):
                return value
        case ast.List(elts=items):
            return beside(_value(item, variables) for item in items)
        case ast.BinOp(left=ast.BinOp(op=ast.BitOr()) as left, op=ast.BitOr(), right=last):
            return _range(*(_value(part, variables) for part in (left.left, left.right, last)))
        case ast.BinOp(left=left, op=ast.BitOr(), right=right):
            return _range(_value(left, variables), 1.0, _value(right, variables))
        case ast.UnaryOp(op=op, operand=operand) if type(op) in _OPERATORS:
            return _OPERATORS[type(op)](_value(operand, variables))
        case ast.BinOp(left=left, op=sign, right=right) if type(sign) in _OPERATORS:
            return _combined(sign, [left, right], variables)
        case ast.Compare(left=left, ops=[test], comparators=[right]) if type(test) in _OPERATORS:
            return _combined(test, [left, right], variables)
        case ast.BoolOp(op=logic, values=operands):
            return _combined(logic, operands, variables)
        case ast.Call(func=ast.Name(id=name), args=[argument]) if name in _FUNCTIONS:
            return _FUNCTIONS[name](_value(argument, variables))
        case ast.Call():
            name, rows, columns = _cells(node, variables)
            if len(rows) * len(columns) <= MOST_CELLS:
                part = variables[name][np.ix_(rows, columns)]
                return float(part.item()) if part.size == 1 else part
    raise ValueError(ast.unparse(node))


def _combined(operator: ast.AST, operands: list[ast.expr], variables: Mapping[str, Any]) -> Any:
    """Element by element, with true and false as 1 and 0."""
    result, *others = (_value(operand, variables) for operand in operands)
    for other in others:
        if 1 not in (np.size(result), np.size(other)) and np.shape(result) != np.shape(other):
            raise ValueError("the sizes differ")
        result = _OPERATORS[type(operator)](1.0 * result, 1.0 * other)
    return result


def _range(first: float, step: float, last: float) -> Any:
    count = np.floor(np.divide(last - first, step) + 1e-10) + 1
    if not count <= MOST_CELLS:
        raise ValueError("a range that long")
    return first + step * np.arange(max(0, int(count)), dtype=float)[None]


def _cells(node: ast.expr, variables: Mapping[str, Any]) -> tuple[str, Any, Any]:
    """The name, the rows and the columns that `table(rows, columns)` stands for."""
    if isinstance(node, ast.Call) and len(node.args) == 2:
        table = variables.get(name := ast.unparse(node.func))
        if isinstance(table, np.ndarray) and table.ndim == 2:
            rows, columns = (_picks(node.args[k], table.shape[k], variables) for k in (0, 1))
            return name, rows, columns
    raise ValueError(ast.unparse(node))


def _picks(node: ast.expr, size: int, variables: Mapping[str, Any]) -> Any:
    """The places, counted from 0, that a colon, some numbers or a mask pick out of `size`."""
    if isinstance(node, ast.Constant) and node.value is ...:
        return np.arange(size)
    picks = np.ravel(_value(node, {**variables, "end": float(size)}))
    if picks.dtype == bool:
        return np.flatnonzero(picks)
    if not ((picks >= 1) & (picks <= MOST_CELLS) & (picks % 1 == 0)).all():
        raise ValueError(ast.unparse(node))
    return picks.astype(int) - 1
