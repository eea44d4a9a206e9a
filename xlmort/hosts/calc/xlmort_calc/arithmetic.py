"""Calc's operators, on rows of cells. A cell is a number, text, None for a blank, or an error as on the wire."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from typing import Any

from .expressions import UnfollowableError

_SUMS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "^": operator.pow}
_TESTS = {"=": operator.eq, "<>": operator.ne, "<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge}
_INDISTINCT = 2**-48  # Calc takes numbers this close, relative to their size, as equal


def each(function: Callable[..., Any], *arrays: Sequence[Sequence[Any]]) -> list[list[Any]]:
    """Cell by cell. A single row or column is repeated, and otherwise the smallest array sets the size."""
    height = min((len(rows) for rows in arrays if len(rows) > 1), default=1)
    width = min((len(rows[0]) for rows in arrays if len(rows[0]) > 1), default=1)
    return [
        [function(*(rows[i % len(rows)][j % len(rows[0])] for rows in arrays)) for j in range(width)]
        for i in range(height)
    ]


def as_number(cell: Any) -> float:
    """Whether text counts as a number depends on Calc's settings, so it is not guessed."""
    if isinstance(cell, (str, dict)):
        raise UnfollowableError
    return cell or 0.0


def _compared(sign: str, ignore_case: bool, left: Any, right: Any) -> float:
    left, right = (("" if isinstance(b, str) else 0.0) if a is None else a for a, b in ((left, right), (right, left)))
    if isinstance(left, float) and isinstance(right, float) and abs(left - right) < abs(left) * _INDISTINCT:
        right = left
    keys = [
        (1, cell.casefold() if ignore_case else cell) if isinstance(cell, str) else (0, cell) for cell in (left, right)
    ]
    return float(_TESTS[sign](*keys))


def operated(sign: str, as_text: Callable[[float], str], ignore_case: bool, left: Any, right: Any) -> Any:
    """One cell's result. `as_text` writes a number as Calc does."""
    for cell in (left, right):
        if isinstance(cell, dict):
            return cell
    if sign == "&":
        return "".join(as_text(cell) if isinstance(cell, float) else cell or "" for cell in (left, right))
    if sign in _TESTS:
        return _compared(sign, ignore_case, left, right)
    if any(isinstance(cell, str) and not any(map(str.isdigit, cell)) for cell in (left, right)):
        return {"error": "#VALUE!"}
    try:
        return float(_SUMS[sign](as_number(left), as_number(right)))
    except ZeroDivisionError:
        return {"error": "#DIV/0!"}
    except (OverflowError, TypeError):  # the second is a complex power
        return {"error": "#NUM!"}
