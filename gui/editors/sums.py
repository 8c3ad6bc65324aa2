"""Arithmetic typed into a cell, such as =12*48. The cell keeps only the result."""

import ast
import operator
import re
from collections.abc import Callable
from fractions import Fraction

from gui.editors.values import parse
from solver.scenario.schema import Column, Kind

LONGEST = 200
_ANY_NUMBER = Column("", Kind.NUMBER, "")
_OPERATIONS: dict[type, Callable[[Fraction, Fraction], Fraction]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}


def work_out(column: Column, text: str) -> int | float | None:
    """None unless the column holds amounts and the text is a sum. Fractions keep =0.1*30 at exactly 3."""
    is_amount = column.kind in (Kind.NUMBER, Kind.WHOLE, Kind.QUANTITY)
    if not is_amount or len(text) > LONGEST or not re.fullmatch(r"=[-+*/()0-9., ]+", text.strip()):
        return None
    try:
        plain = re.sub(r"[0-9.,]+", lambda number: str(parse(_ANY_NUMBER, number[0])), text.strip()[1:])
        result = _value(ast.parse(plain.strip(), mode="eval").body)
    except (SyntaxError, ValueError, ZeroDivisionError):
        return None
    return int(result) if result.denominator == 1 else float(result)


def _value(node: ast.expr) -> Fraction:
    if isinstance(node, ast.Constant):
        return Fraction(str(node.value))
    if isinstance(node, ast.UnaryOp):
        return -_value(node.operand) if isinstance(node.op, ast.USub) else _value(node.operand)
    if isinstance(node, ast.BinOp) and type(node.op) in _OPERATIONS:
        return _OPERATIONS[type(node.op)](_value(node.left), _value(node.right))
    raise ValueError("not arithmetic")
