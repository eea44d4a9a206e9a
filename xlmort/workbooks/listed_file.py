"""A user's file with a row for each policy or life, as cells for a sheet."""

import datetime as dt
import re
from itertools import dropwhile
from typing import Any

from xlmort.core.calendar_days import day_number
from xlmort.core.errors import InputError
from xlmort.data.cells import Rows, is_blank, number_in, text_of
from xlmort.data.dates import date_text
from xlmort.data.files.limits import LARGEST_FILE, check_size
from xlmort.data.files.text import decode, read_text
from xlmort.data.files.workbook import OLE_SIGNATURE, read_workbook
from xlmort.workbooks.own_files import GivenFile

_CODE = re.compile(r"0\d+|\d{16,}|\d{1,3}[.,]\d{3}")  # would lose digits, or may be in thousands: it stays text


def plain_cell(value: Any) -> Any:
    if isinstance(value, dt.date):
        return date_text(day_number(value))
    if isinstance(value, str) and not _CODE.fullmatch(value.strip()) and (number := number_in(value)) is not None:
        return number
    return None if is_blank(value) else value if isinstance(value, int | float) else text_of(value)


def listed_rows(given: GivenFile, flag: str) -> Rows:
    """The header and the rows under it. `flag` is that by which the file was given."""
    try:
        check_size(given.path.stat().st_size, LARGEST_FILE)
        data = given.path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be opened: {error.strerror}. Check its path.") from None
    if unused := set(given.hints) - {"sheet"}:
        raise InputError(f"is found by its header row, so --{min(unused)} does not apply. Leave it out.")
    if data.startswith((b"PK", OLE_SIGNATURE)):
        sheets = read_workbook(data, list, given.hints.get("sheet"))
        if len(sheets) > 1:
            raise InputError(f"has the sheets {', '.join(sheets)}. Choose one: --sheet {flag}={next(iter(sheets))}.")
        rows = next(iter(sheets.values()), [])
    else:
        rows = read_text(decode(data), given.path.name, lambda rows: len(rows[0]) > 2).rows
    below_titles = dropwhile(lambda row: sum(not is_blank(cell) for cell in row) < 3, rows)
    return [[plain_cell(cell) for cell in row] for row in below_titles]
