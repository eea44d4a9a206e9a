"""A text file pasted into a sheet, such as one of the Human Mortality Database."""

import csv
from dataclasses import replace

from xlmort.core.errors import InputError
from xlmort.data.cells import Rows, is_blank, text_of, trimmed
from xlmort.data.headers import canonical
from xlmort.data.numerals import looks_numeric
from xlmort.data.shapes import Shape

_OPENING_LINES = 12


def _split(line: object, delimiter: str | None) -> list[str]:
    return (
        next(csv.reader([" ".join(text_of(line).splitlines())], delimiter=delimiter))
        if delimiter
        else text_of(line).split()
    )


def split_lines(rows: Rows) -> Rows:
    """Trimmed rows in which each line of a table has landed in one cell, split into its cells. Others are unchanged."""
    if len(rows) < 2 or len(rows[0]) > 3 or not all(map(is_blank, rows[-1][1:])):
        return rows
    for top, row in enumerate(rows[:_OPENING_LINES]):
        for delimiter in ("\t", ";", ",", None) if isinstance(row[0], str) and len(row[0]) < 5000 else ():
            header, below = _split(row[0], delimiter), rows[top + 1 : top + 2]
            named = len(header) > 1 and any(canonical(word) in ("age", "year") for word in header[:3])
            cells = _split(below[0][0], delimiter) if named and below else []
            if cells and len(cells) == len(header) and looks_numeric(cells[-1].replace(".", "0", cells[-1] == ".")):
                return _table(rows, top, delimiter)
    return rows


def _table(rows: Rows, top: int, delimiter: str | None) -> Rows:
    lines = [_split(row[0], delimiter) for row in rows[top:]]
    width = len(lines[0])
    for i in (i for i, line in enumerate(lines) if len(line) != width):
        if lines[i] and looks_numeric(lines[i][0]):
            raise InputError(
                f'has {len(lines[i])} values, not {width}, in the line "{" ".join(lines[i])[:60]}". Complete it.'
            )
        lines[i] = [" ".join(lines[i]), *[""] * (width - 1)]
    titles = [[" ".join(map(text_of, row)), *[""] * (width - 1)] for row in rows[:top]]
    return trimmed(titles + lines)


def after_changes_of_territory(shape: Shape, column: int) -> tuple[Shape, list[str]]:
    """A year of change is counted twice, as 1959- and 1959+. The second is the territory of that year's deaths."""
    changed = {cell: cell[:-1] for cell in map(text_of, shape.column(column)) if cell.endswith("+")}
    body = [
        [*row[:column], changed.get(text_of(row[column]), row[column]), *row[column + 1 :]]
        for row in shape.body
        if not text_of(row[column]).endswith("-")
    ]
    return replace(shape, body=body), list(changed.values())
