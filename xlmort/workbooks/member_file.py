"""An administrator's file of members, as cells for a sheet."""

import datetime as dt
from typing import Any

import numpy as np

from xlmort.core.calendar_days import day_number
from xlmort.core.errors import InputError, about, suggest
from xlmort.data.cells import Rows, is_blank, text_of, transposed, trimmed
from xlmort.data.dates import read_dates, serial_numbers
from xlmort.data.files.limits import LARGEST_FILE, check_size
from xlmort.data.files.text import decode, read_text
from xlmort.data.files.workbook import read_workbook
from xlmort.data.numerals import looks_numeric, read_numbers
from xlmort.functions.layouts.pensions.member_headers import column_meaning, is_header_row, is_personal
from xlmort.functions.layouts.pensions.members import DATE_COLUMNS, HEADER_WITHIN
from xlmort.workbooks.own_files import GivenFile

_FIRST_SAFE_SERIAL = 61  # Excel and Calc count the first two months of 1900 differently


def _header_at(rows: Rows) -> int | None:
    return next((place for place, row in enumerate(rows[:HEADER_WITHIN]) if is_header_row(row)), None)


def _cells(given: GivenFile) -> Rows:
    try:
        if not given.path.is_file():
            raise InputError("is not a file. Check its path.")
        check_size(given.path.stat().st_size, LARGEST_FILE)
        data = given.path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be opened: {error.strerror}.") from None
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is an old .xls workbook, or has a password. Save it as .xlsx or CSV, with no password.")
    if not data.startswith(b"PK"):
        return read_text(decode(data), given.path.name, lambda rows: _header_at(rows) is not None).rows
    sheets = read_workbook(data, list)
    if (wanted := given.hints.get("sheet") or given.series) is not None:
        for name, rows in sheets.items():
            if name.casefold() == wanted.casefold():
                return rows
        raise InputError(f'has no sheet "{wanted}". {suggest(wanted, sheets)}')
    lists = [name for name, rows in sheets.items() if _header_at(rows) is not None]
    if len(lists) > 1:
        raise InputError(
            f"has members on the sheets {', '.join(lists)}. Put them all on one, or choose: --sheet members={lists[0]}."
        )
    return sheets[lists[0]] if lists else []


def _plain(cell: Any) -> Any:
    if isinstance(cell, dt.date):
        serial = float(serial_numbers(np.array(day_number(cell), dtype=float)))
        return serial if serial >= _FIRST_SAFE_SERIAL else cell.strftime("%Y-%m-%d")
    return None if is_blank(cell) else cell if isinstance(cell, str | int | float) else text_of(cell)


def _typed(header: Any, cells: list[Any]) -> list[Any]:
    """A column of text as dates or numbers, if all of it reads so. Any other stays as it came, for its rows' notes."""
    meaning = column_meaning(header)
    if meaning in ("id", "tranche") or is_personal(header) or not any(isinstance(cell, str) for cell in cells):
        return cells
    if meaning in DATE_COLUMNS:
        dates = read_dates(cells, decimal=False)
        values = serial_numbers(dates.days)
        if dates.faults or (values < _FIRST_SAFE_SERIAL).any():
            return cells
    elif all(cell is None or (looks_numeric(cell) and "%" not in str(cell)) for cell in cells):
        values = read_numbers([[cell] for cell in cells], lambda row, _: f"{header}, row {row + 1}")[:, 0]
    else:
        return cells
    return [None if np.isnan(value) else value for value in values.tolist()]


def member_rows(given: GivenFile) -> Rows:
    """The header and every row under it, from a text file or a workbook."""
    with about(f"--members {given.path.name}"):
        if unused := set(given.hints) - {"sheet"}:
            raise InputError(f"is found by its header row, so --{min(unused)} does not apply. Leave it out.")
        rows = _cells(given)
        if (top := _header_at(rows)) is None or top == len(rows) - 1:
            raise InputError("has no member list. It needs a header row with sex, born and pension, and rows under it.")
        columns = transposed(trimmed([list(map(_plain, row)) for row in rows[top:]]))
        return transposed([[header, *_typed(header, cells)] for header, *cells in columns])
