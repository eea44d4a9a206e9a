"""Telling a blank from a zero.

Calc hands an add-in 0 for a reference to one empty cell, and does not say which formula is calling. So when a lone zero
arrives, the document's formulas that could have made this call are read, to see what they have in its place.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .formulas import Call, SheetScope, as_call, calls_in, formulas_in, literal, operands

_FIND_THEIR_CELLS = {"OFFSET", "INDIRECT"}
_PASS_ON_A_BLANK = {
    *_FIND_THEIR_CELLS,
    *("", "IF", "IFS", "IFERROR", "IFNA", "CHOOSE", "SWITCH", "LET"),
    *("INDEX", "LOOKUP", "VLOOKUP", "HLOOKUP", "XLOOKUP"),
}
_BLANK, _ZERO, _EITHER = "blank", "zero", "either"


class BlankOrZeroError(Exception):
    """The argument at `args[0]` may be a blank or a zero."""


def _one_cell(place: SheetScope, expression: str) -> Any:
    cells = place.cells(expression)
    if cells is None:
        return None
    area = cells.RangeAddress
    is_one = (area.StartRow, area.StartColumn) == (area.EndRow, area.EndColumn)
    return cells.getCellByPosition(0, 0) if is_one else None


def _could_give(place: SheetScope, expression: str, value: Any) -> bool:
    """False only where it is certain. A formula's cell is not read: that could set off a circular calculation."""
    if not expression or value is None:
        return not expression and value is None
    if isinstance(value, tuple):
        return literal(expression) is None
    known = literal(expression)
    if known is None:
        call = as_call(expression)
        if call is not None:
            return call.name != "XLMORT_CELLS"
        cell = _one_cell(place, expression)
        if cell is None or cell.Type.value == "FORMULA":
            return True
        known = cell.String if cell.Type.value == "TEXT" else cell.Value
    if isinstance(known, float) and isinstance(value, float):
        return abs(known - value) <= 1e-12 * abs(value)  # a formula's text has 15 digits
    return isinstance(known, str) and isinstance(value, str)


def _reaches_a_blank(place: SheetScope, expression: str, depth: int = 0) -> bool:
    for operand in operands(expression):
        cells = place.cells(operand)
        if cells is not None and cells.queryEmptyCells().Count:
            return True
        definition = place.definition(operand) if cells is None else None
        if definition is not None and (depth > 8 or _reaches_a_blank(place, definition, depth + 1)):
            return True
        if operand[:-1].upper() in _FIND_THEIR_CELLS and operand.endswith("("):
            return True
    return False


def _meaning_of_zero(place: SheetScope, expression: str) -> str:
    cell = _one_cell(place, expression)
    if cell is not None:
        return _BLANK if cell.Type.value == "EMPTY" else _ZERO
    definition = place.definition(expression)
    if definition is not None:
        is_sum = (
            literal(definition) is not None or (as_call(definition) or Call("", (), "")).name not in _PASS_ON_A_BLANK
        )
        return _ZERO if is_sum else _EITHER
    call = as_call(expression)
    if call is not None:
        return _EITHER if call.name in _PASS_ON_A_BLANK and _reaches_a_blank(place, expression) else _ZERO
    is_operand = literal(expression) is None and operands(expression) == [expression]
    return _EITHER if is_operand or "#$" in expression else _ZERO  # such as a cell of another file


def find_blanks(document: Any, name: str, values: Sequence[Any], zeros: Sequence[int]) -> list[int]:
    """Which of the positions `zeros` are blanks, in the call of `name` that has just been made with `values`."""
    meanings: dict[int, set[str]] = {position: set() for position in zeros}
    order = [*zeros, *(position for position in range(len(values)) if position not in meanings)]
    for place, formula in formulas_in(document):
        for call in calls_in(formula) if name in formula.upper() else ():
            written = [*call.arguments, *[""] * len(values)]
            if call.name == name and all(_could_give(place, written[i], values[i]) for i in order):
                for position in zeros:
                    meanings[position].add(_meaning_of_zero(place, written[position]))
    for position, found in meanings.items():
        if found not in ({_BLANK}, {_ZERO}):
            raise BlankOrZeroError(position)
    return [position for position, found in meanings.items() if found == {_BLANK}]
