"""Where a table lies among titles and notes, and which of its columns hold ages, years, values and series."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, islice, pairwise
from typing import Any

from xlmort.core.errors import InputError
from xlmort.data.cells import Rows, error_in, is_blank, number_in, shown, text_of
from xlmort.data.headers import KEYS, canonical, is_remark, measure_named
from xlmort.data.labels import age_in, is_open_class, is_total, is_unknown_age, year_in
from xlmort.data.numerals import MISSING_IN_FILES, looks_numeric
from xlmort.data.titles import heads_birth_years, names_generation_table, says_birth_years, title_per
from xlmort.data.vocabulary import plain

MOST_TITLE_ROWS = 60
_HEADER_ROWS = 10
_MOST_TOTALS = 10_000  # rows of totals that may come before the first age or year
_SAMPLE = 300  # rows looked at to tell a column of numbers from one of names
# In a corner, or in a year's label.
_GENERATIONS = re.compile(r"\b(?:born|yob|cohorte?s?|coort[ei]|genera(?:tions?|tie|zion[ei]|cion)|kohorten?)\b")
_NOTE = re.compile(r"(?:sources?|(?:foot)?notes?|exported|generated|downloaded|printed|last updated?|πηγή)\b|[*©]|# ")


@dataclass(frozen=True)
class Shape:
    """A header and the rows under it. The other fields are positions of columns.

    `across` are headed by years (if there is an `age` column) or by ages (if there is a `year` column). Otherwise the
    numbers are under `values`. `keys` may tell series apart, as a column of sexes does.
    """

    titles: Rows
    header: list[Any]
    body: Rows
    age: int | None = None
    year: int | None = None
    across: tuple[int, ...] = ()
    values: tuple[int, ...] = ()
    keys: tuple[int, ...] = ()

    @property
    def is_matrix(self) -> bool:
        return bool(self.across) or (self.age is not None and self.year is not None)

    @property
    def labels(self) -> list[int]:
        return [column for column in (self.age, self.year) if column is not None]

    @cached_property
    def title(self) -> str:
        return " ".join(text_of(cell) for row in self.titles for cell in row if not is_blank(cell))

    @property
    def says_cohort(self) -> bool:
        """Whether a header or a title says that the years are years of birth."""
        if any(canonical(self.header[column]) == "cohort" for column in self.labels):
            return True
        named = (text_of(self.header[column]) for column in (*self.labels, *self.values, *self.across[:1]))
        if any(says_birth_years(text) or (self.across and _GENERATIONS.search(plain(text))) for text in named):
            return True
        headed = any(canonical(cell) == "cohort" for row in self.titles[-2:] for cell in row)
        if self.across and self.age is not None and self.titles:
            headed = headed or any(heads_birth_years(text_of(cell)) for cell in self.titles[-1][self.across[0] :])
        return self._follows_its_title and (headed or says_birth_years(self.title))

    @property
    def by_cohort(self) -> bool:
        """Whether the years are years of birth, as is said or as the name of a generation table implies."""
        return self.says_cohort or (self._follows_its_title and names_generation_table(self.title))

    @property
    def _follows_its_title(self) -> bool:
        headers = (text_of(self.header[column]).casefold() for column in (*self.labels, *self.values))
        return bool(self.titles) and not any(header.startswith(("period_", "calendar")) for header in headers)

    def column(self, position: int) -> list[Any]:
        return [row[position] for row in self.body]


def is_note(cell: object) -> bool:
    return isinstance(cell, str) and _NOTE.match(cell.strip().casefold()) is not None


def _labelled_shape(rows: Rows) -> Shape | None:
    for reach in (1, 5):  # a line of units or a subheading may come between the header and the numbers
        for i, header in enumerate(rows[: min(MOST_TITLE_ROWS, len(rows) - 1)]):
            if shape := _shape_under(header, rows[i + 1 : i + 1 + _MOST_TOTALS], reach):
                return _with_columns(replace(shape, titles=rows[:i], body=rows[i + 1 :]))
    return None


def find_shape(rows: Rows) -> Shape | None:
    """The first table in trimmed rows that is labelled by age, by year or by both."""
    if shape := _labelled_shape(rows):
        return shape
    for header in rows[:_HEADER_ROWS]:
        late = next((j for j, cell in enumerate(header) if canonical(cell) in ("age", "year")), 0)
        if any(map(_is_label, header[:late])):  # the column of labels stands among or after the numbers
            return _labelled_shape([[row[late], *row[:late], *row[late + 1 :]] for row in rows])
    return _bare_long_form(rows)


def _shape_under(header: list[Any], below: Rows, reach: int) -> Shape | None:
    def holds(column: int, label_in: Callable[[object], object]) -> bool:
        labels = (row[column] for row in below if not is_total(row[column]) and not is_unknown_age(row[column]))
        return any(map(label_in, islice(labels, reach)))

    # Names come first in a header; the rest, if any, are years or ages. A reference to a blank corner shows as 0.
    zero_corner = len(header) > 2 and number_in(header[0]) == 0 and _run_on(header[1:3])
    first = next((j for j in range(zero_corner, len(header)) if _is_label(header[j])), len(header))
    if first == 0:
        return None
    names = [canonical(cell) for cell in header[:first]]
    age = names.index("age") if "age" in names else None
    year = next((names.index(name) for name in ("year", "cohort") if name in names), None)
    blank = Shape([], header, [])
    if first < len(header):
        for named, label_in, across_in, role in ((age, age_in, year_in, "age"), (year, year_in, age_in, "year")):
            corner = next((j for j, name in enumerate(names) if name), None)  # after a column of row numbers
            likely = (named, corner if corner and measure_named(header[corner]) in names else None, *range(first))
            column = next((j for j in likely if j is not None and holds(j, label_in)), None)
            if column is not None and across_in(header[first]):
                across = tuple(range(first, len(header)))
                return replace(blank, across=across, **{role: column})  # type: ignore[arg-type]
        return None
    if age is None and len(header) > 1 and not names[0] and any(name in ("qx", "mx", "lx") for name in names):
        age = 0
    if year is not None and not any(names[year + 1 :]) and year < len(names) - 1 and all(map(year_in, below[0][year:])):
        return None  # it names the years, which run across the next row
    if sum(map(bool, names)) + (age == 0 and not names[0]) < 2:
        return None
    if age is not None:
        return replace(blank, age=age, year=year) if holds(age, age_in) else None
    return replace(blank, year=year) if year is not None and holds(year, year_in) else None


def _is_label(cell: object) -> bool:
    return number_in(cell) is not None or (not is_blank(cell) and bool(year_in(cell) or age_in(cell)))


def _run_on(cells: list[Any]) -> bool:
    one, after = map(year_in, cells)
    return bool(one and after and after.start == one.start + 1)


def _with_columns(shape: Shape) -> Shape:
    sample = shape.body[:: max(1, len(shape.body) // _SAMPLE)]
    names = [canonical(cell) for cell in shape.header]

    def has_numbers(j: int) -> bool:
        return any(looks_numeric(row[j]) for row in sample)

    def is_numeric(j: int) -> bool:
        cells = (row[j] for row in sample)
        marks = (text_of(cell).casefold() in MISSING_IN_FILES or is_blank(cell) or error_in(cell) for cell in cells)
        return names[j] in ("deaths", "exposure", "mx", "qx", "lx") or has_numbers(j) or all(marks)

    def is_code(j: int) -> bool:
        """A column headed Smoker holds codes, unless it holds fractions: those are smokers' rates."""
        return names[j] in KEYS and not any(0 < (number_in(row[j]) or 0) < 1 for row in sample)

    def repeats_a_label(j: int) -> bool:
        own = [names[column] for column in shape.labels]
        return names[j] in ("age", "year", "cohort") and (names[j] in own or shape.is_matrix)

    first = shape.across[0] if shape.across else len(names)
    if shape.across:  # numbers under a stray label are data all the same, and are refused as such
        strays = [j for j in range(shape.labels[0] + 1, first) if names[j] not in KEYS and has_numbers(j)]
        shape = replace(shape, across=(*strays, *shape.across))
    taken = (*shape.labels, *shape.across)
    others = [j for j in range(first) if j not in taken and names[j] and not is_remark(shape.header[j])]
    for j in (j for j in others for column in shape.labels if names[j] == names[column]):
        if not any(shape.column(j) == shape.column(column) for column in shape.labels):
            raise InputError(f"has two columns headed {shown(shape.header[j])} that differ. Keep just one table.")
    others = [j for j in others if not repeats_a_label(j)]
    values = tuple(j for j in others if not shape.across and is_numeric(j) and not is_code(j))
    return replace(shape, values=values, keys=tuple(j for j in others if j not in values))


def _bare_long_form(rows: Rows) -> Shape | None:
    """Three columns with no header, in which every age has every year."""
    if len(rows) < 4 or len(rows[0]) != 3:
        return None
    for age, year in ((1, 0), (0, 1)):
        if all(age_in(row[age]) and year_in(row[year]) for row in rows):
            ages, years = ({text_of(row[column]) for row in rows} for column in (age, year))
            if len(ages) * len(years) == len(rows):
                return Shape([], ["", "", "value"], rows, age, year, values=(2,))
    return None


def without_margins(shape: Shape) -> Shape:
    """Without total rows and columns, subheadings, repeated headers and footnotes."""
    numbers = (*shape.across, *shape.values)
    body = _with_open_class(shape) if shape.across else _filled_down(shape)
    for column, label_in in ((shape.age, age_in), (shape.year, year_in)):
        if column is None:
            continue
        cells = [row[column] for row in body]
        odd = {cell for cell in _distinct(cells) if not label_in(cell)}
        if odd:
            body = [row for row in body if row[column] not in odd or not _is_margin(row, column, numbers, shape)]
    across_in = year_in if shape.age is not None else age_in
    across = tuple(j for j in shape.across if across_in(shape.header[j]) or _is_data(shape.header[j], body, j))
    if not shape.across:
        for j in (j for j in range(1, len(shape.header)) if is_blank(shape.header[j]) and j not in shape.labels):
            for row in (row for row in body if not is_blank(row[j]) and looks_numeric(row[j])):
                where = ", ".join(text_of(row[column]) for column in shape.labels)
                raise InputError(f"has {shown(row[j])} under no header, in the row for {where}. Head every column.")
    if not body or not (across or shape.values):
        raise InputError("has no column of numbers beside its labels. Select one table, with its header and numbers.")
    notes = [row for row in shape.body[-5:] if isinstance(row[0], str) and len(row[0]) > 12 and row not in body[-5:]]
    titles = [*(row for row in notes if says_birth_years(row[0]) or title_per(row[0]) != 1), *shape.titles]
    return replace(shape, titles=titles, body=body, across=across)


def _with_open_class(shape: Shape) -> Rows:
    """Eurostat's "Open-ended age class" labelled by its age, if that is the same in every year."""
    body, age = list(_filled_down(shape)), shape.age
    if age is None:
        return body
    for i, (before, row) in enumerate(pairwise(body), 1):
        if is_open_class(row[age]) and (last := age_in(before[age])) and not last.open:
            follows = all(looks_numeric(before[j]) for j in shape.across if looks_numeric(row[j]))
            label = f"{last.start + (last.width or 1)}+" if follows else row[age]
            body[i] = [*row[:age], label, *row[age + 1 :]]
    return body


def _filled_down(shape: Shape) -> Rows:
    """With a year or a key repeated down its block, where it is written only at the top, as in a pivot table."""
    body = shape.body
    if shape.age is None:
        return body
    for column in (column for column in (shape.year, *shape.keys) if column is not None):
        if is_blank(body[0][column]) or not all(is_blank(row[column]) for row in body[1:2]):
            continue
        cells = [row[column] for row in body]
        if any(not is_blank(one) and one == after for one, after in pairwise(cells)):
            continue
        tops: Iterable[Any] = accumulate(cells, lambda top, cell: top if is_blank(cell) else cell)
        body = [
            [*row[:column], top, *row[column + 1 :]] if age_in(row[shape.age]) else row
            for row, top in zip(body, tops, strict=True)
        ]
    return body


def _distinct(cells: list[Any]) -> set[Any]:
    try:
        return set(cells)
    except TypeError:
        raise InputError("has a list inside a cell. Give a rectangle of numbers and text.") from None


def _is_margin(row: list[Any], label: int, numbers: tuple[int, ...], shape: Shape) -> bool:
    if error_in(row[label]):
        return False
    if row == shape.header or is_note(row[0]) or any(is_total(row[j]) for j in (label, *shape.labels)):
        return True
    if is_blank(row[label]) and is_total(row[0]):
        return True
    filled = [row[j] for j in numbers if looks_numeric(row[j]) or error_in(row[j])]
    if is_unknown_age(row[label]) and any(number_in(cell) != 0 for cell in filled):
        raise InputError(
            f"has a row of unknown age, {shown(row[label])}. Share it among the ages, or leave it out of the selection."
        )
    return not filled or is_unknown_age(row[label])


def _is_data(header: object, body: Rows, column: int) -> bool:
    """Whether a column with a stray header holds numbers, and so must be refused rather than passed over."""
    return not is_total(header) and any(looks_numeric(row[column]) or error_in(row[column]) for row in body)
