"""Cells as a spreadsheet passes them, and rectangles of them."""

import math
import re
from dataclasses import dataclass
from itertools import chain
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from xlmort.core.errors import InputError, PassedOnError

ERROR_CODES = frozenset(
    {"#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A", "#SPILL!", "#CALC!", "#GETTING_DATA"}
)
_OUR_MESSAGE = re.compile(r"[A-Z][A-Z_]{3,}: \S")
_NUMBER = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?)\s*(%?)", re.ASCII)


@dataclass(frozen=True)
class CellError:
    """An error value in a cell. `message` is set where xlmort made it."""

    code: str = "#VALUE!"
    message: str = ""


Cell: TypeAlias = float | int | str | bool | CellError | InputError | None
Rows: TypeAlias = list[list[Any]]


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
        if not match:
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


def shown(cell: object) -> str:
    """A cell as a message quotes it."""
    text = text_of(cell)
    if not text:
        return "a blank"
    return f'"{text[:40]}"' if isinstance(cell, str) else text[:40]


def as_rows(value: object) -> Rows:
    """A rectangle with at least one cell. A flat list is a column, and a DataFrame brings its labels."""
    if isinstance(value, pd.Series):
        value = value.to_frame()
    if isinstance(value, pd.DataFrame):
        unlabelled = isinstance(value.index, pd.RangeIndex) and value.index.name is None and value.index.start == 0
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


def trimmed(rows: Rows) -> Rows:
    """Without blank rows, and without columns that are blank throughout. Empty if every cell is blank."""
    kept = [row for row in rows if row.count(None) + row.count("") < len(row) and not all(map(is_blank, row))]
    if not kept or not any(map(is_blank, kept[0])):
        return kept
    columns = [i for i in range(len(kept[0])) if not all(is_blank(row[i]) for row in kept)]
    return [[row[i] for i in columns] for row in kept]


def pass_on_refusal(rows: Rows) -> None:
    """If the range is the result of a refused formula, raise that formula's message."""
    error = error_in(rows[0][0])
    if error is None or not all(map(is_blank, chain(rows[0][1:], *rows[2:]))):
        return
    below = rows[1][0] if len(rows) > 1 else None
    if isinstance(below, str) and _OUR_MESSAGE.match(below):
        raise PassedOnError(below)
    if error.message and is_blank(below):
        raise PassedOnError(error.message)
