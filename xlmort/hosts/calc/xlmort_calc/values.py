"""Between Calc's values and the wire's. In an array Calc writes an error as a NaN with the error's number inside."""

from __future__ import annotations

import struct
from collections.abc import Sequence
from typing import Any

from .wire import MAX_CELLS, is_range_as_text, pack, unpack

_CODES = {503: "#NUM!", 519: "#VALUE!", 521: "#NULL!", 524: "#REF!", 525: "#NAME?", 532: "#DIV/0!", 32767: "#N/A"}
_QUIET_NAN = 0x7FF8 << 48
_NANS = {code: struct.unpack("<d", struct.pack("<Q", _QUIET_NAN | number))[0] for number, code in _CODES.items()}
_WORTH_CUTTING = 100_000
_ERRORS_LOOKED_UP = 1000


class TooLargeError(Exception):
    """A range that would exhaust the memory."""


def _error(number: int) -> dict[str, str]:
    return {"error": _CODES.get(number, "#VALUE!")}


def read_argument(value: Any) -> Any:
    """A scalar, a packed range, or a range as text."""
    if is_range_as_text(lone_value(value)):
        return lone_value(value)
    return pack(value) if isinstance(value, tuple) else value


def lone_value(value: Any) -> Any:
    """The value in an array of one cell, which is how one add-in function's result reaches another."""
    return value[0][0] if isinstance(value, tuple) and len(value) == len(value[0]) == 1 else value


def read_cells(cells: Any) -> list[Any]:
    """A reference, packed. Whole columns and rows are cut where the sheet's contents end."""
    area = cells.RangeAddress
    height, width = area.EndRow - area.StartRow + 1, area.EndColumn - area.StartColumn + 1
    if height * width > _WORTH_CUTTING:
        cursor = cells.Spreadsheet.createCursor()
        whole = cursor.RangeAddress
        cursor.gotoEndOfUsedArea(False)
        if area.EndRow == whole.EndRow:
            height = max(1, cursor.RangeAddress.EndRow - area.StartRow + 1)
        if area.EndColumn == whole.EndColumn:
            width = max(1, cursor.RangeAddress.EndColumn - area.StartColumn + 1)
        if height * width > MAX_CELLS:
            raise TooLargeError(f"the range has more than {MAX_CELLS:,} cells. Select just the data.")
        cells = cells.getCellRangeByPosition(0, 0, width - 1, height - 1)
    rows = pack(cells.getDataArray())[2]
    errors = [(i, j) for i, row in enumerate(rows) if None in row for j, cell in enumerate(row) if cell is None]
    for i in {i for i, _ in errors}:
        rows[i] = list(rows[i])
    for count, (i, j) in enumerate(errors):
        rows[i][j] = _error(cells.getCellByPosition(j, i).getError() if count < _ERRORS_LOOKED_UP else 0)
    return [height, width, rows]


def from_calc(cell: Any) -> Any:
    """A cell of what one of Calc's own functions gives, which is nothing or a NaN for an error."""
    if cell is None or cell != cell:
        return _error(32767 if cell is None else struct.unpack("<Q", struct.pack("<d", cell))[0] & 0xFFFF)
    return cell if isinstance(cell, str) else float(cell)


def to_calc(cell: Any) -> Any:
    if isinstance(cell, dict):
        return _NANS.get(cell["error"], _NANS["#VALUE!"])
    return cell if isinstance(cell, str) else float(cell)  # Calc reads a UNO boolean or a long integer as zero


def write_apart(packed: Sequence[Any]) -> tuple[Any, Any]:
    """The numbers and errors, with #N/A for each text or blank; and the text."""
    height, width, rows = packed
    gap = _NANS["#N/A"]
    numbers = [
        [cell if type(cell) is float else gap if type(cell) is str else to_calc(cell) for cell in row] for row in rows
    ]
    texts = [[cell if type(cell) is str else "" for cell in row] for row in rows]
    return tuple(map(tuple, unpack([height, width, numbers], gap))), tuple(map(tuple, unpack([height, width, texts])))


def write_result(packed: Sequence[Any]) -> tuple[tuple[Any, ...], ...]:
    height, width, rows = packed
    converted = [[cell if type(cell) is float else to_calc(cell) for cell in row] for row in rows]
    return tuple(map(tuple, unpack([height, width, converted])))
