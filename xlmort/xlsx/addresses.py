"""Cell addresses. Rows and columns count from 1, as they do on a sheet."""

import re
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import TypeAlias

Place: TypeAlias = str | tuple[int, int]
"""A cell as "B5" or as (row, column)."""

LAST_ROW, LAST_COLUMN = 1_048_576, 16_384
_CELL = re.compile(r"\$?([A-Za-z]{1,3})\$?(\d{1,7})", re.ASCII)


@cache
def column_letters(column: int) -> str:
    return (column_letters((column - 1) // 26) if column > 26 else "") + chr(ord("A") + (column - 1) % 26)


@cache
def column_number(letters: str) -> int:
    return (26 * column_number(letters[:-1]) if len(letters) > 1 else 0) + ord(letters[-1].upper()) - ord("A") + 1


def position(place: Place) -> tuple[int, int]:
    if not isinstance(place, str):
        return place
    match = _CELL.fullmatch(place)
    if not match:
        raise ValueError(f"{place} is not a cell")
    return int(match[2]), column_number(match[1])


@cache
def quoted(sheet: str) -> str:
    """A sheet's name as a formula writes it."""
    plain = re.fullmatch(r"[A-Za-z]{4,}", sheet) and sheet.upper() not in ("TRUE", "FALSE")
    return sheet if plain else "'" + sheet.replace("'", "''") + "'"


def text_literal(text: str) -> str:
    """Text as a formula writes it, so that it stays text."""
    return '"' + text.replace('"', '""') + '"'


@dataclass(frozen=True, init=False)
class Area:
    """A rectangle on a sheet. In an f-string it is an absolute reference, with its sheet."""

    sheet: str
    row: int
    column: int
    height: int = 1
    width: int = 1

    def __init__(self, sheet: str, row: int, column: int, height: int = 1, width: int = 1) -> None:
        """A command makes tens of thousands, and a frozen class's own way takes three times as long."""
        own = vars(self)
        own["sheet"], own["row"], own["column"], own["height"], own["width"] = sheet, row, column, height, width

    @classmethod
    def parse(cls, sheet: str, text: str) -> "Area":
        """From "B5" or "B5:D9"."""
        (top, left), (bottom, right) = position(text.split(":")[0]), position(text.split(":")[-1])
        return cls(sheet, min(top, bottom), min(left, right), abs(bottom - top) + 1, abs(right - left) + 1)

    @property
    def last_row(self) -> int:
        return self.row + self.height - 1

    @property
    def last_column(self) -> int:
        return self.column + self.width - 1

    @property
    def a1(self) -> str:
        """Relative, and without the sheet."""
        return self.absolute.replace("$", "")

    @property
    def absolute(self) -> str:
        """Absolute, and without the sheet."""
        first = f"${column_letters(self.column)}${self.row}"
        return (
            first if self.height == self.width == 1 else f"{first}:${column_letters(self.last_column)}${self.last_row}"
        )

    def __str__(self) -> str:
        return f"{quoted(self.sheet)}!{self.absolute}"

    def part(self, down: int = 0, across: int = 0, height: int | None = None, width: int | None = None) -> "Area":
        """The area from an offset, by default to this one's far corner."""
        height, width = height or self.height - down, width or self.width - across
        return Area(self.sheet, self.row + down, self.column + across, height, width)

    def cell(self, down: int = 0, across: int = 0) -> "Area":
        return Area(self.sheet, self.row + down, self.column + across)

    def places(self) -> list[tuple[int, int]]:
        return list(product(range(self.row, self.row + self.height), range(self.column, self.column + self.width)))

    def holds(self, row: int, column: int) -> bool:
        return self.row <= row <= self.last_row and self.column <= column <= self.last_column

    def meets(self, other: "Area") -> bool:
        rows = self.row < other.row + other.height and other.row < self.row + self.height
        return rows and self.column < other.column + other.width and other.column < self.column + self.width
