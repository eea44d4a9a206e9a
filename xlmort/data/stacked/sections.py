"""Where the rows of numbers lie in a sheet, and which of its columns hold their ages."""

from dataclasses import dataclass
from typing import Any

from xlmort.data.cells import Rows, error_in, is_blank, number_in
from xlmort.data.headers import canonical
from xlmort.data.labels import age_in, is_total, year_in
from xlmort.data.numerals import looks_numeric
from xlmort.data.select_headers import SelectColumn, select_header
from xlmort.data.shapes import MOST_TITLE_ROWS, is_note
from xlmort.data.vocabulary import column_kind

_FIRST_COLUMNS = 12  # the first column of ages lies among these


@dataclass(frozen=True)
class NumberBand:
    """Rows of numbers, and the titles and headings between them and the section before."""

    above: Rows
    body: Rows


def names_age(cell: object) -> bool:
    term = select_header(cell) if isinstance(cell, str) else None
    return term is not None and term.role is SelectColumn.AGE


def _runs_on(cell: object, below: object) -> bool:
    one = age_in(cell)
    after = age_in(below) if one else None
    return bool(
        one and after and after.start - one.start in ((one.width, one.width - 1) if one.width else (1, 4, 5, 10))
    )


def _holds_ages(cells: list[Any]) -> bool:
    """Whether a column rises as ages do. "Number alive at exact age" names an age too, but heads none."""
    filled = [cell for cell in cells if not is_blank(cell)][:4]
    return any(map(_runs_on, filled, filled[1:])) or (len(filled) == 1 and bool(age_in(filled[0])))


def first_numbers(rows: Rows) -> tuple[int, tuple[int, ...]] | None:
    """The first row of a table by age, and its columns of ages."""
    for i in range(1, min(MOST_TITLE_ROWS, len(rows) - 1)):
        row, above = rows[i], rows[:i]
        runs = [j for j, cell in enumerate(row[:_FIRST_COLUMNS]) if _runs_on(cell, rows[i + 1][j])]
        if not runs or not any(looks_numeric(cell) for j, cell in enumerate(row) if j != runs[0]):
            continue
        named = [j for j in range(len(row)) if any(names_age(line[j]) for line in above)]
        named = [j for j in named if _holds_ages([line[j] for line in rows[i : i + 200]])]
        if set(named) & set(runs):
            return i, tuple(named)
        headings = [line[runs[0]] for line in above if sum(not is_blank(cell) for cell in line) > 1]
        in_words = isinstance(row[runs[0]], str) and number_in(row[runs[0]]) is None
        counts_years = number_in(row[runs[0]]) == 1 and len(rows) - i <= 30  # as durations do
        if (
            not named
            and headings
            and not counts_years
            and (in_words or all(is_blank(cell) or column_kind(cell) for cell in headings))
        ):
            return i, (runs[0],)
        if not named:
            return None
    return None


def _holds_values(row: list[Any], ages: tuple[int, ...]) -> bool:
    """Whether a row with no age in it holds values all the same, and so is a total or a fault but no heading."""
    if any(names_age(row[j]) or is_note(row[j]) for j in ages):
        return False
    cells = [cell for j, cell in enumerate(row) if j not in ages and not is_blank(cell)]
    numbers = [number_in(cell) for cell in cells]
    if numbers[:2] in ([0, 1], [1, 2]) and all(map(select_header, cells)):  # durations
        return False
    values = [cell for cell in cells if error_in(cell) or (looks_numeric(cell) and not year_in(cell))]
    if any(error_in(row[j]) for j in ages) and not any(map(looks_numeric, cells[1:])):
        return False  # a calculator's rows beyond the end of its table
    return any(is_total(row[j]) for j in ages) or 2 * len(values) > len(cells)


def find_sections(rows: Rows, start: int, ages: tuple[int, ...]) -> list[NumberBand]:
    """Every run of rows of numbers from `start` on. What follows the last is its footnotes."""
    while start > 1 and (_holds_values(rows[start - 1], ages) or _is_by_age(rows[start - 1], ages)):
        start -= 1
    sections = [NumberBand(rows[:start], [])]
    between: Rows = []
    for row in rows[start:]:
        if not _is_by_age(row, ages) and not _holds_values(row, ages):
            between.append(row)
            continue
        if between:
            sections.append(NumberBand(between, []))
            between = []
        sections[-1].body.append(row)
    return sections


def _is_by_age(row: list[Any], ages: tuple[int, ...]) -> bool:
    if [number_in(cell) for cell in row[:3]] == [1, 2, 3]:  # the columns' own numbers
        return False
    return any(age_in(row[j]) for j in ages) and not any(canonical(cell) == "age" for cell in row[:1])
