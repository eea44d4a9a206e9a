"""Cells as COM carries them between Excel and Python."""

from decimal import Decimal
from typing import Any

from xlmort.data.cells import CellError, Rows

ERROR_MARK = "#XLMORT!"  # in front of a message, in place of an error value, which pywin32 cannot put in an array
LONGEST_TEXT = 32_767

# An error value arrives as the integer 0x800A0000 plus its XlCVError number. A cell's number is always a float.
_FIRST_ERROR = -2_146_828_288
_ERRORS = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2043: "#GETTING_DATA",
    2045: "#SPILL!",
    2046: "#CONNECT!",
    2047: "#BLOCKED!",
    2049: "#FIELD!",
    2050: "#CALC!",
}


def _received(value: Any) -> Any:
    if type(value) is int and _FIRST_ERROR <= value <= _FIRST_ERROR + 0xFFFF:
        return CellError(_ERRORS.get(value - _FIRST_ERROR, "#UNKNOWN!"))
    if value is None or isinstance(value, str | bool):
        return value
    return float(value) if isinstance(value, int | Decimal) else str(value)


def from_com(value: Any) -> Rows:
    """A scalar or an array as rows. Excel passes a single row, such as {1,2,3}, with one dimension."""
    if not isinstance(value, tuple | list):
        value = (value,)
    rows = value if value and isinstance(value[0], tuple | list) else (value or (None,),)
    return [[cell if type(cell) is float else _received(cell) for cell in row] for row in rows]


def _sent(cell: Any) -> Any:
    if isinstance(cell, CellError):
        cell = ERROR_MARK + cell.message
    if isinstance(cell, str):
        return str(cell)[:LONGEST_TEXT]
    return "" if cell is None else cell if isinstance(cell, bool) else float(cell)


def to_com(rows: Rows) -> Rows:
    """A blank is empty text, as Excel would show an empty value as 0."""
    return [[cell if type(cell) is float else _sent(cell) for cell in row] for row in rows]
