"""Cells as a spreadsheet passes them, and rectangles of them."""

import math
import re
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from xlmort.core.errors import InputError, PassedOnError
from xlmort.core.named_columns import is_frame, is_series

ERROR_CODES = frozenset(
    {"#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A", "#SPILL!", "#CALC!", "#GETTING_DATA"}
)
_OUR_MESSAGE = re.compile(r"[A-Z][A-Z_]{3,}: \S")
_NUMBER = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?)[\s\xa0\u202f]*(%?)", re.ASCII)
_ROUND_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d00")  # nobody means 100 by "100,000"


@dataclass(frozen=True)
class CellError:
    """An error value in a cell. `message` is set where xlmort made it."""

    code: str = "#VALUE!"
    message: str = ""


Cell: TypeAlias = float | int | str | bool | CellError | InputError | None
Rows: TypeAlias = list[list[Any]]
HOST_TYPES = (list, float, int, str, bool, type(None), CellError)  # all that a spreadsheet passes


def is_blank(cell: object) -> bool:
    if isinstance(cell, str):
        return not cell.strip()
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


def error_in(cell: object) -> CellError | None:
    """The error that a cell holds: as a host passes it, as a grid returns it, or typed as text."""
    if isinstance(cell, CellError):
        return cell
    if isinstance(cell, InputError):
        return CellError(message=str(cell))
    if isinstance(cell, str) and cell in ERROR_CODES:
        return CellError(cell)
    return None


def number_in(cell: object) -> float | None:
    """A cell's finite number, if it has one. Text may use either decimal mark, and a percent sign."""
    if isinstance(cell, str):
        match = _NUMBER.fullmatch(cell.strip())
        if not match or _ROUND_THOUSANDS.fullmatch(match[0]):
            return None
        cell = float(match[1].replace(",", ".")) / (100 if match[2] else 1)
    if isinstance(cell, bool) or not isinstance(cell, int | float | np.integer | np.floating):
        return None
    return float(cell) if -1e300 < (cell.item() if isinstance(cell, np.generic) else cell) < 1e300 else None


def text_of(cell: object) -> str:
    """A cell as a user would type it."""
    if is_blank(cell):
        return ""
    if error := error_in(cell):
        return error.code
    if isinstance(cell, bool):
        return str(cell).upper()
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip()


def identifier_in(cell: object) -> float | str:
    """A policy's or a member's id as a result repeats it: a number stays one, and anything else is text."""
    return cell if type(cell) is float and abs(cell) < 1e300 else text_of(cell)


def shown(cell: object) -> str:
    """A cell as a message quotes it."""
    text = text_of(cell)
    if not text:
        return "a blank"
    return f'"{text[:40]}"' if isinstance(cell, str) else text[:40]


def as_rows(value: object) -> Rows:
    """A rectangle with at least one cell. A flat list is a column, and a DataFrame brings its labels."""
    if value is None or type(value) in (float, str):
        return [[value]]
    if type(value) is list and set(map(type, value)) == {list} and set(map(len, value)) == {len(value[0])} != {0}:
        return value.copy()  # as a host passes a range
    if is_series(value):
        value = value.to_frame()
    if is_frame(value):
        from pandas import RangeIndex

        unlabelled = isinstance(value.index, RangeIndex) and value.index.name is None and value.index.start == 0
        frame = value if unlabelled else value.reset_index()
        return [list(frame.columns), *frame.astype(object).where(frame.notna(), None).to_numpy().tolist()]
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if not isinstance(value, list | tuple | range):
        return [[value]]
    rows = [row if type(row) is list else _as_row(row) for row in value]
    width = max(map(len, rows), default=0)
    if not width:
        return [[None]]
    return [row if len(row) == width else row + [None] * (width - len(row)) for row in rows]


def _as_row(row: Any) -> list[Any]:
    if isinstance(row, np.ndarray):
        return row.ravel().tolist()
    return list(row) if isinstance(row, list | tuple | range) else [row]


def _all_blank(cells: list[Any]) -> bool:
    if not cells:
        return True
    first = cells[0]
    if type(first) is str and first.strip():
        return False
    if (first is None or (type(first) is str and not first)) and cells.count(first) == len(cells):
        return True  # a margin, found without a Python call for each cell
    return all(map(is_blank, cells))


def trimmed(rows: Rows) -> Rows:
    """Without blank rows, and without columns that are blank throughout. Empty if every cell is blank."""
    kept = [row for row in rows if (type(row[0]) is float and row[0] == row[0]) or not _all_blank(row)]
    if not kept:
        return kept
    end = len(kept[0])
    used = next(j for j in range(end, 0, -1) if not is_blank(kept[0][j - 1]))
    if used < end and all(_all_blank(row[used:]) for row in kept):
        end = used
    columns = [
        j
        for j, top in enumerate(kept[0][:end])
        if (type(top) is float and top == top) or not is_blank(top) or not _all_blank([row[j] for row in kept])
    ]
    if len(columns) == len(kept[0]):
        return kept
    if columns[-1] - columns[0] + 1 == len(columns):
        return [row[columns[0] : columns[-1] + 1] for row in kept]
    return [[row[j] for j in columns] for row in kept]


def transposed(rows: Rows) -> Rows:
    return [list(column) for column in zip(*rows, strict=True)]


def pass_on_refusal(rows: Rows) -> None:
    """If the range is the result of a refused formula, raise that formula's message."""
    error = error_in(rows[0][0])
    if error is None or not all(map(_all_blank, [rows[0][1:], *rows[2:]])):
        return
    below = rows[1][0] if len(rows) > 1 else None
    if isinstance(below, str) and _OUR_MESSAGE.match(below):
        raise PassedOnError(below)
    if error.message and is_blank(below):
        raise PassedOnError(error.message)
