"""A parameter sheet's form: one header row over sections that stand side by side, padded with blanks."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError
from xlmort.data.cells import Rows, error_in, is_blank, number_in, shown, text_of
from xlmort.data.columns import untitled
from xlmort.data.ranges import read_numbers

FORMAT = 1
NONE = "none"
_BETWEEN_WARNINGS = " | "


def side_by_side(columns: Mapping[str, Sequence[Any] | Floats]) -> Rows:
    """Columns of any lengths under their headers. NaN in an array is a blank."""
    cells = [_with_blanks(column) if isinstance(column, np.ndarray) else column for column in columns.values()]
    return [list(columns), *map(list, zip_longest(*cells, fillvalue=""))]


def _with_blanks(column: Floats) -> list[Any]:
    cells = column.tolist()
    for row in (column != column).nonzero()[0].tolist():
        cells[row] = ""
    return cells


def numbered(stem: str, series: Floats) -> dict[str, Floats]:
    """Each row of `series` as a column: "kt" for one, and "kt1", "kt2" for several."""
    return {stem: series[0]} if len(series) == 1 else {f"{stem}{n}": row for n, row in enumerate(series, 1)}


def warnings_cell(warnings: Sequence[str]) -> str:
    return _BETWEEN_WARNINGS.join(warnings) or NONE


def warnings_in(cell: object) -> tuple[str, ...]:
    text = text_of(cell)
    return () if text.casefold() in ("", NONE) else tuple(text.split(_BETWEEN_WARNINGS))


@dataclass(frozen=True)
class Section:
    """The rows in which one column of labels is filled in."""

    sheet: "ParameterSheet"
    label: str
    rows: list[int]

    def cells(self, header: str) -> list[Any]:
        column = self.sheet.column(header)
        cells = [column[row] for row in self.rows]
        others = column[len(cells) :] if self.rows[-1:] == [len(cells) - 1] else _without(column, self.rows)
        if others.count("") + others.count(None) < len(others) and not all(map(is_blank, others)):
            stray = next(cell for cell in others if not is_blank(cell))
            raise InputError(
                f"has {shown(stray)} under {header} with no {self.label} beside it. Label it, or clear it."
            )
        return cells

    def numbers(self, header: str, blanks: bool = False) -> Floats:
        """A column, with NaN for blanks if they are allowed."""

        def place(row: int, _: int = 0) -> str:
            return f"{self.label.lower()} {text_of(self.cells(self.label)[row])} under {header}"

        values = read_numbers([self.cells(header)], lambda _, row: place(row))[0]
        if not blanks and np.isnan(values).any():
            raise InputError(f"has a blank at {place(int(np.argmax(np.isnan(values))))}. Give a number.")
        return values

    def series(self, stem: str) -> Floats:
        """(terms, rows) from the column `stem`, or from `stem`1, `stem`2 and so on; no terms if there is neither."""
        headers = self.sheet.numbered(stem)
        return np.array([self.numbers(header) for header in headers]).reshape(len(headers), len(self.rows))


def _without(column: Sequence[Any], rows: list[int]) -> Sequence[Any]:
    taken = set(rows)
    return [cell for row, cell in enumerate(column) if row not in taken]


class ParameterSheet:
    """Columns by header, in any case and order. Refusals read on from the argument's name."""

    def __init__(self, rows: Rows) -> None:
        rows = untitled(rows)
        self._columns: dict[str, list[Sequence[Any]]] = {}
        for header, *cells in zip(*rows, strict=True):
            self._columns.setdefault(text_of(header).casefold(), []).append(cells)

    def has(self, header: str) -> bool:
        return header.casefold() in self._columns

    def column(self, header: str) -> Sequence[Any]:
        found = self._columns.get(header.casefold(), [])
        if not found:
            raise InputError(f'has no column headed "{header}". Select the whole parameter sheet, with its header row.')
        if len(found) > 1:
            raise InputError(f'has {len(found)} columns headed "{header}". Select one parameter sheet.')
        return found[0]

    def numbered(self, stem: str) -> list[str]:
        found = [header for header in self._columns if re.fullmatch(rf"{re.escape(stem)}\d+", header)]
        if not found:
            return [stem] if self.has(stem) else []
        if self.has(stem):
            raise InputError(f'has columns headed both "{stem}" and "{found[0]}". Number every term from 1.')
        return [f"{stem}{n}" for n in range(1, len(found) + 1)]

    def section(self, label: str) -> Section:
        filled = [row for row, cell in enumerate(self.column(label)) if cell != "" and not is_blank(cell)]
        return Section(self, label, filled)

    def items(self) -> dict[str, float | str]:
        """Item and Value, with names in lower case; empty if there is no such section. A later format is refused."""
        if not self.has("Item"):
            return {}
        section, items = self.section("Item"), dict[str, float | str]()
        for cell, value in zip(section.cells("Item"), section.cells("Value"), strict=True):
            name = text_of(cell).casefold()
            if name in items:
                raise InputError(f'has the item "{name}" twice. Give it once.')
            if error := error_in(value):
                raise InputError(f"has the error {error.code} for its item {name}. Correct that cell.")
            if not is_blank(value):
                items[name] = value if type(value) in (int, float) else text_of(value)
        version = number_in(items.get("format", FORMAT))
        if version is not None and version > FORMAT:
            raise InputError(
                f"has format {version:g}, from a later xlmort; this one reads format {FORMAT}. Upgrade it."
            )
        if version != FORMAT:
            raise InputError(f"has {shown(items['format'])} for its format. Restore the number {FORMAT}.")
        return items
