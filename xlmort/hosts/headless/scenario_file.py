"""A file of scenarios: names across the first row, and values beneath them."""

import csv
import io
from pathlib import Path

from xlmort.core.errors import InputError, about
from xlmort.data.cells import Rows, is_blank, trimmed
from xlmort.data.files.text import decode
from xlmort.hosts.saving import read_bytes
from xlmort.xlsx.addresses import Area
from xlmort.xlsx.package import Package

_DELIMITERS = "\t;|,"


def _sheet_rows(data: bytes) -> Rows:
    filled = [(name, sheet) for name, sheet in Package(data).sheets.items() if sheet.cells]
    if len(filled) != 1:
        raise InputError(f"has {len(filled)} sheets with cells. Put the scenarios alone in a workbook, or in a CSV.")
    name, sheet = filled[0]
    return sheet.values(Area(name, 1, 1, max(row for row, _ in sheet.cells), max(column for _, column in sheet.cells)))


def _text_rows(text: str) -> Rows:
    """The header alone gives the delimiter: values such as "0,04" and "1995 to 2019" hold the other candidates."""
    lines = text.lstrip().splitlines(keepends=True) or [""]
    stated = lines.pop(0)[4:5] if lines[0].casefold().startswith("sep=") and len(lines) > 1 else ""
    delimiter = stated or next((each for each in _DELIMITERS if each in lines[0]), "\t")
    try:
        rows = list(csv.reader(io.StringIO("".join(lines), newline=""), delimiter=delimiter, strict=True))
    except csv.Error:
        raise InputError("has a quotation mark that is never closed. Correct it.") from None
    width = len(rows[0]) if rows else 0
    for number, row in enumerate(rows, 1):
        if not all(map(is_blank, row[width:])):
            cure = 'Put a value that holds the delimiter in quotation marks, as in "0,04".'
            raise InputError(f"has {len(row)} values in line {number}, under {width} names. {cure}")
    return [[*row, *[""] * width][:width] for row in rows if width]


def read_scenarios(path: Path) -> Rows:
    """From text or a workbook of one sheet, without blank rows."""
    with about(str(path)):
        data = read_bytes(path)
        rows = trimmed(_sheet_rows(data) if data.startswith(b"PK") else _text_rows(decode(data)))
        if len(rows) < 2:
            raise InputError("has no scenarios. Give a row of the inputs' names, then a row for each scenario.")
    return rows
