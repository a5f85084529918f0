"""The little MATLAB arithmetic with which case files convert their units. Nothing is executed."""

import ast
import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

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
    **{name: getattr(np, name) for name in ("sqrt", "sin", "cos", "tan", "abs", "exp")},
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
}
LONGEST = 500


def evaluate(text: str, variables: Mapping[str, Any]) -> Any:
    """The number or matrix that an expression stands for.

    Raises:
        ValueError: It is more than arithmetic on numbers and on columns of tables.
    """
    try:
        with np.errstate(all="ignore"):
            return _value(_parse(text), variables)
    except (IndexError, TypeError, OverflowError) as error:
        raise ValueError(text) from error


def assign(target: str, value: Any, variables: Mapping[str, Any]) -> None:
    """Write to part of a table, such as `mpc.bus(:, PD)`. Raises as `evaluate` does."""
    try:
        table, cells = _cells(_parse(target), variables)
        table[cells] = value
    except (IndexError, TypeError, OverflowError) as error:
        raise ValueError(target) from error


def _parse(text: str) -> ast.expr:
    if len(text) > LONGEST:
        raise ValueError(text)
    text = re.sub(r"\.(?=[*/^])", "", text).replace("^", "**")
    text = re.sub(r"(?<=[(,])\s*:\s*(?=[,)])", "...", text)
    text = re.sub(r"\[([\w\s,]*)\]", lambda m: f"[{','.join(re.findall(r'[^ ,]+', m[1]))}]", text)
    try:
        return ast.parse(text.strip(), mode="eval").body
    except (SyntaxError, RecursionError, MemoryError):
        raise ValueError(text) from None


def _value(node: ast.expr, variables: Mapping[str, Any]) -> Any:
    match node:
        case ast.Constant(value=int() | float() as number):
            return float(number)
        case ast.Name() | ast.Attribute():
            name = ast.unparse(node)
            if isinstance(value := variables.get(name, _CONSTANTS.get(name)), float | np.ndarray):
                return np.copy(value) if np.ndim(value) else value
        case ast.List(elts=items):
            return np.array([[float(_value(item, variables)) for item in items]])
        case ast.UnaryOp(op=op, operand=operand) if type(op) in _OPERATORS:
            return _OPERATORS[type(op)](_value(operand, variables))
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
            first, second = _value(left, variables), _value(right, variables)
            if 1 in (np.size(first), np.size(second)) or np.shape(first) == np.shape(second):
                return _OPERATORS[type(op)](first, second)
        case ast.Call(func=ast.Name(id=name), args=[argument]) if name in _FUNCTIONS:
            return _FUNCTIONS[name](_value(argument, variables))
        case ast.Call():
            table, cells = _cells(node, variables)
            return float(part.item()) if (part := table[cells]).size == 1 else part
    raise ValueError(ast.unparse(node))


def _cells(node: ast.expr, variables: Mapping[str, Any]) -> tuple[Any, Any]:
    """The table and the index that `table(rows, columns)` stands for."""
    if isinstance(node, ast.Call) and len(node.args) == 2:
        table = variables.get(ast.unparse(node.func))
        if isinstance(table, np.ndarray) and table.ndim == 2:
            picks = [
                np.arange(size)
                if isinstance(part, ast.Constant) and part.value is ...
                else np.ravel(_value(part, variables)).astype(int) - 1
                for part, size in zip(node.args, table.shape, strict=True)
            ]
            if all((pick >= 0).all() for pick in picks):
                return table, np.ix_(*picks)
    raise ValueError(ast.unparse(node))
