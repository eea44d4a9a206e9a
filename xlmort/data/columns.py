"""A range of cells read as a table whose columns are found by header."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError
from xlmort.data.cells import Rows, as_rows, is_blank, number_in, text_of, transposed, trimmed
from xlmort.data.headers import canonical
from xlmort.data.labels import age_in, is_total, year_in
from xlmort.data.numerals import Notation, read_numbers
from xlmort.data.shapes import MOST_TITLE_ROWS, is_note

_SPELT_MANY_WAYS = frozenset({"age", "year", "sex", "qx", "mx", "lx", "deaths", "exposure", "population", "births"})
_LOOSE = frozenset({"period", "time", "years"})  # in a table of other things, these may be anything


@dataclass(frozen=True)
class Columns:
    """A header row and the rows under it. Headers match in any case and order, and "Age group" serves for Age."""

    headers: tuple[str, ...]
    rows: Rows

    def positions(self, header: str) -> list[int]:
        wanted = header.casefold()
        found = [i for i, name in enumerate(self.headers) if name.casefold() == wanted]
        if header == "lx" and {"lx", "dx", "Tx"} & set(self.headers):  # in such a table, Lx is the years lived
            found = [i for i in found if self.headers[i] != "Lx"]
        if len(found) > 1:
            return [i for i in found if self.headers[i] == header] or found
        if found or wanted not in _SPELT_MANY_WAYS:
            return found
        return [i for i, name in enumerate(self.headers) if canonical(name) == wanted and name.casefold() not in _LOOSE]

    def has(self, header: str) -> bool:
        return bool(self.positions(header))

    def cells(self, header: str) -> list[Any]:
        found = self.positions(header)
        if not found:
            raise InputError(f'has no column headed "{header}". Select the table with its header row.')
        if len(found) > 1:
            raise InputError(f'has {len(found)} columns headed "{header}". Select just one of them.')
        position = found[0]
        return [row[position] for row in self.rows]

    def numbers(self, header: str, by: str) -> Floats:
        """A column with NaN for blanks. A refusal names the row by its cell in the column `by`."""
        if not self.rows:
            return np.empty(0)
        notation = Notation(rates=canonical(header) in ("mx", "qx", "ax"))
        return read_numbers(
            [self.cells(header)], lambda _, i: f"{by.lower()} {text_of(self.cells(by)[i])} under {header}", notation
        )[0]


def _filled(row: list[Any]) -> list[Any]:
    return [cell for cell in row if not is_blank(cell)]


def _is_name(cell: object) -> bool:
    return isinstance(cell, str) and number_in(cell) is None and not age_in(cell) and not year_in(cell)


def _is_title(row: list[Any]) -> bool:
    cells = _filled(row)
    return (len(cells) == 1 and _is_name(cells[0])) or is_note(cells[0]) or text_of(cells[0]).endswith(":")


def _is_footnote(row: list[Any]) -> bool:
    cells = _filled(row)
    return is_note(cells[0]) or (len(cells) == 1 and _is_name(cells[0]) and len(cells[0].split()) > 2)


def untitled(rows: Rows) -> Rows:
    """Trimmed, and without the titles above a table or the footnotes below it."""
    rows = trimmed(rows)
    if len(rows) < 2 or len(rows[0]) < 2:
        return rows
    start = next((i for i, row in enumerate(rows[:MOST_TITLE_ROWS]) if not _is_title(row)), 0)
    end = len(rows)
    while end > start + 2 and _is_footnote(rows[end - 1]):
        end -= 1
    return trimmed(rows[start:end]) if start or end < len(rows) else rows


def table_body(value: object) -> Rows:
    """A table without its titles, footnotes and total, and turned upright if its headers run down the side."""
    rows = untitled(as_rows(value))
    if len(rows) < 2 or len(rows[0]) < 2:
        return rows
    labels_across = canonical(rows[0][0]) in ("age", "year", "term") and not any(map(_is_name, rows[0][1:3]))
    if labels_across and len(rows) > 1 and all(_is_name(row[0]) for row in rows):
        rows = transposed(rows)
    if len(rows) > 2 and is_total(_filled(rows[-1])[0]) and not is_total(_filled(rows[-2])[0]):
        return rows[:-1]
    return rows


def read_columns(value: object) -> Columns:
    rows = table_body(value)
    if len(rows) < 2:
        raise InputError("is not a table. Select a header row and the rows under it.")
    return Columns(tuple(map(text_of, rows[0])), rows[1:])
