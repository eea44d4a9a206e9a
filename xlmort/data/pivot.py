"""A table's shape turned into series, and each of those into a surface or a table."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from operator import itemgetter
from typing import Any

import numpy as np

from xlmort.core.arrays import Floats, Ints
from xlmort.core.axes import Axis, NamedAxis
from xlmort.core.errors import InputError
from xlmort.core.model_warnings import warn
from xlmort.core.surface import Measure, Surface
from xlmort.data.cells import Rows, is_blank, shown, text_of, transposed
from xlmort.data.evidence import inferred_kind, rates_per, without_padding, without_zeros_after_the_end
from xlmort.data.headers import KEYS, canonical, kind_named, measure_named, per_named
from xlmort.data.labels import Interval, age_in, is_age_or_younger, read_ages, read_years, year_in
from xlmort.data.numerals import Notation, decimal_mark, read_numbers
from xlmort.data.plausible import are_bare_groups, check_specimen_ages, check_specimen_matrix
from xlmort.data.series import Content, FileSeries, shortened
from xlmort.data.shapes import Shape, without_margins
from xlmort.data.titles import origin_of, title_kind
from xlmort.data.vocabulary import RATE_KINDS, symbol_in

MOST_SERIES = 50_000
_LIFE_TABLE_NAMES = {"nlx": "nLx", "tx": "Tx", "mx": "mx", "qx": "qx", "lx": "lx", "ex": "ex"}
_COUNTS = (Measure.DEATHS, Measure.EXPOSURE, Measure.POPULATION)
_RATES = (Measure.MX, Measure.QX, Measure.IMPROVEMENT)


@dataclass(frozen=True)
class Selection:
    """The rows of one series, and the column of its numbers (None where labels run across)."""

    shape: Shape
    column: int | None
    parts: tuple[str, ...]
    notation: Notation

    @property
    def names(self) -> list[Any]:
        """The cells that may say what the numbers are."""
        header = self.shape.header
        return [header[self.shape.labels[0] if self.column is None else self.column], *self.parts]

    @property
    def measure(self) -> Measure:
        if self.names[0] in ("Dx", "Ex") and {"Dx", "Ex"} == {self.shape.header[j] for j in self.shape.values}:
            return Measure.DEATHS if self.names[0] == "Dx" else Measure.EXPOSURE
        # Among keys, "Population" or "Rate" may be anything: only the plainest words count.
        own, *keys = map(measure_named, self.names)
        plain = (key for key in keys if key in (Measure.DEATHS, Measure.EXPOSURE, Measure.MX, Measure.QX))
        return own if own is not Measure.UNKNOWN or kind_named(self.names[0]) else next(plain, own)

    @property
    def per(self) -> int:
        return per_named(self.names[0]) if self.measure in (*_RATES, Measure.UNKNOWN) else 1

    @property
    def sexes(self) -> tuple[str, ...]:
        """The sex in a header such as deaths_male, by which alone it may be picked."""
        words = re.split(r"[\s_]+", text_of(self.names[0]))
        return tuple(word for word in words if len(words) > 1 and canonical(word) in ("male", "female", "total"))

    def surface(self) -> Surface:
        """As labelled: the years of a cohort table are years of birth, and rates are not yet divided by `per`."""
        own = replace(self, notation=replace(self.notation, rates=self.measure in (*_RATES, Measure.EX)))
        values, ages, years = _wide(own) if self.column is None else _long(own, self.column)
        shape, measure = self.shape, self.measure
        if measure is Measure.UNKNOWN and not kind_named(self.names[0]):
            kind = inferred_kind(values, ages.starts, shape.title, by_shape=shape.by_cohort)
            measure = Measure(kind) if kind in tuple(Measure) else measure
        if shape.by_cohort and measure in (Measure.LX, Measure.QX, Measure.MX):
            values = without_padding(values, survivors=measure is Measure.LX)
        if shape.by_cohort and not shape.says_cohort:
            warn(
                "The title names a generation table, so its years are read as years of birth. If they are calendar "
                'years, head it "period_qx", or leave the title out.'
            )
        if measure in _COUNTS and any(map(is_age_or_younger, (*shape.column(shape.labels[0])[:1], *shape.header))):
            ages = Axis(np.append(0, ages.starts[1:]), np.append(ages.first + 1, ages.widths[1:]), ages.open)
        origin = origin_of(shape.title, self.parts, shape.by_cohort)
        if not ages.is_single:
            labels = [shape.header[j] for j in shape.across] if shape.age is None else shape.column(shape.age)
            origin = replace(origin, bare_groups=are_bare_groups(ages, labels, text_of(self.names[0])))
        surface = Surface(values, ages, years, measure, origin)
        check_specimen_matrix(surface)
        return surface

    def titled_per(self, surface: Surface) -> int:
        """The unit of the rates, where only the title gives it."""
        kind = "" if surface.measure is Measure.UNKNOWN else surface.measure.value
        return rates_per(surface.values, surface.ages.starts, self.shape.title, kind) if self.per == 1 else 1


def selections(shape: Shape, notation: Notation = Notation()) -> list[Selection]:
    """One for each combination of keys and each column of values."""
    shape = without_margins(shape)
    numbers = (*shape.across, *shape.values)
    if notation.delimiter:
        notation = replace(notation, decimal=decimal_mark(row[j] for row in shape.body for j in numbers))
    groups = _groups(shape)
    if len(groups) * max(len(shape.values), 1) > MOST_SERIES:
        raise InputError(f"holds more than {MOST_SERIES:,} series. Keep just those that you need.")
    names = _value_names(shape)
    found = []
    for key, body in groups.items():
        own = replace(shape, body=body)
        parts = tuple(filter(None, key))
        found += [Selection(own, j, (*parts, *names[j]), notation) for j in shape.values]
        found += [Selection(own, None, parts, notation)] if shape.across else []
    return found


def _groups(shape: Shape) -> dict[tuple[str, ...], Rows]:
    keys = shape.keys
    if keys and len(set(map(itemgetter(*shape.labels), shape.body))) == len(shape.body):
        # No label repeats, so a column of other text that varies is a remark.
        named = [j for j in keys if canonical(shape.header[j]) in (*KEYS, "population")]
        keys = tuple(j for j in keys if j in named or len(set(map(text_of, shape.column(j)))) == 1)
    if not keys:
        return {(): shape.body}
    groups: dict[tuple[str, ...], Rows] = defaultdict(list)
    spelt: dict[tuple[str, ...], tuple[str, ...]] = {}
    for row in shape.body:
        key = tuple([cell.strip() if type(cell := row[j]) is str else text_of(cell) for j in keys])
        groups[spelt.setdefault(tuple(map(str.casefold, key)), key)].append(row)
    return groups


def _value_names(shape: Shape) -> dict[int, tuple[str, ...]]:
    """Each column's header, after the heading over it where headers repeat: ("Males", "qx")."""
    names = {j: text_of(shape.header[j]) for j in shape.values}
    if len(set(names.values())) == len(names):
        return {j: (name,) for j, name in names.items()}
    over = shape.titles[-1] if shape.titles else [""] * len(shape.header)
    headed = {j: (next((text_of(c) for c in over[j::-1] if not is_blank(c)), ""), name) for j, name in names.items()}
    if len(set(headed.values())) < len(headed):
        twice = next(name for name in names.values() if list(names.values()).count(name) > 1)
        raise InputError(f'has two columns headed "{twice}". Keep just one of them.')
    return dict(headed)


def _wide(selection: Selection) -> tuple[Floats, Axis, Axis]:
    shape = selection.shape
    side, top = shape.column(shape.labels[0]), [shape.header[j] for j in shape.across]
    block = [[row[j] for j in shape.across] for row in shape.body]
    if shape.age is None:
        side, top, block = top, side, transposed(block)
    (ages, down), (years, across) = read_ages(side), read_years(top)
    row_of, column_of = np.argsort(down), np.argsort(across)
    values = read_numbers(
        block, lambda i, j: f"age {ages.labels[row_of[i]]} in {years.labels[column_of[j]]}", selection.notation
    )
    return values[np.ix_(down, across)], ages, years


def _positions(
    cells: list[Any],
    label_in: Callable[[object], Interval | None],
    read: Callable[[Sequence[object]], tuple[Axis, Ints]],
) -> tuple[Axis, Ints]:
    """The axis of labels that repeat, and each cell's position on it."""
    firsts: dict[object, Any] = {}
    intervals = {cell: label_in(cell) for cell in dict.fromkeys(cells)}
    meanings = {cell: replace(one, width=one.width or 1) if one else (cell,) for cell, one in intervals.items()}
    for cell, meaning in meanings.items():
        firsts.setdefault(meaning, cell)
    axis, order = read(list(firsts.values()))
    position = dict(zip(firsts, np.argsort(order).tolist(), strict=True))
    places = {cell: position[meaning] for cell, meaning in meanings.items()}
    return axis, np.array([places[cell] for cell in cells])


def _long(selection: Selection, column: int) -> tuple[Floats, Axis, Axis]:
    shape = selection.shape
    assert shape.age is not None and shape.year is not None
    age_cells, year_cells = shape.column(shape.age), shape.column(shape.year)
    for cell in (cell for cell in dict.fromkeys(age_cells) if not age_in(cell)):
        year = text_of(year_cells[age_cells.index(cell)])
        raise InputError(f"has {shown(cell)} among its ages{year and f' in {year}'}. Correct it, or leave the row out.")
    ages, rows = _positions(age_cells, age_in, read_ages)
    years, columns = _positions(year_cells, year_in, read_years)
    numbers = read_numbers(
        [shape.column(column)],
        lambda _, k: f"age {ages.labels[rows[k]]} in {years.labels[columns[k]]}",
        selection.notation,
    )[0]
    seen = np.bincount(rows * len(years) + columns, minlength=len(ages) * len(years)).reshape(len(ages), -1)
    values = np.full(seen.shape, np.nan)
    values[rows, columns] = numbers
    place = Surface(values, ages, years, Measure.UNKNOWN).place
    if (seen > 1).any():
        raise InputError(f"has {place(seen > 1)} twice. Give each age and year once, for one population.")
    inside = np.maximum.accumulate(seen, axis=0) & np.maximum.accumulate(seen[::-1], axis=0)[::-1]
    if (inside > seen).any():
        raise InputError(f"skips {place(inside > seen)}. Add its row, with a blank if the value is missing.")
    return values, ages, years


def by_calendar_year(cohorts: Surface) -> Surface:
    """From years of birth to the years in which each cohort has each age, so that a cohort is a diagonal."""
    if not (cohorts.ages.is_single and cohorts.years.is_single):
        raise InputError(
            "is by year of birth, in groups, which have no one calendar year. Give single ages and cohorts."
        )
    years = Axis.span(cohorts.years.first + cohorts.ages.first, cohorts.years.last + cohorts.ages.last)
    values = np.full((len(cohorts.ages), len(years)), np.nan)
    columns = cohorts.ages.starts[:, None] + cohorts.years.starts - years.first
    np.put_along_axis(values, columns, cohorts.values, axis=1)
    return Surface(values, cohorts.ages, years, cohorts.measure, cohorts.origin)


def matrix_rows(surface: Surface, corner: str | None = None) -> Rows:
    """The matrix layout of a surface, with "" for a missing value. One with a NamedAxis becomes a table."""
    if isinstance(surface.ages, NamedAxis):
        return matrix_rows(Surface(surface.values.T, surface.years, surface.ages, surface.measure), "Year")
    if isinstance(surface.years, NamedAxis):
        corner = corner or "Age"
        if len(surface.years) == 1 and surface.measure is not Measure.UNKNOWN:
            surface = replace(surface, years=NamedAxis.of([surface.measure.value]))
    values: Rows = surface.values.tolist()
    for i, j in np.argwhere(np.isnan(surface.values)).tolist():
        values[i][j] = ""
    body = [[age, *row] for age, row in zip(surface.ages.labels, values, strict=True)]
    return [[corner or surface.measure.value, *surface.years.labels], *body]


def column_name(header: object) -> str:
    """A header as our tables spell it: qx for q(x), and nLx for Lx, as Excel's look-ups ignore case."""
    return "dx" if header == "d(x)" else _LIFE_TABLE_NAMES.get(canonical(header), text_of(header))


def _column_names(columns: list[Selection], values: Floats, ages: Axis, by_shape: bool) -> list[str]:
    """The headers as our tables spell them. A lone column with no measure has the one that its table shows."""
    headers = [each.names[0] for each in columns]
    names, kinds = [column_name(header) for header in headers], [kind_named(header) for header in headers]
    if len(columns) == 1 and not kinds[0]:
        own = columns[0]
        keyed = next(filter(None, map(kind_named, own.parts[:-1])), "")
        if own.measure in _COUNTS or canonical(headers[0]) in ("ax", "a(x)") or headers[0] in ("Dx", "Ex", "M(x)"):
            return names
        said = keyed or inferred_kind(values, ages.starts, own.shape.title, by_shape=False)
        seen = inferred_kind(values, ages.starts, "") if by_shape and not said and "%" not in names[0] else ""
        if seen:
            warn(f'The column "{names[0]}" names no measure. It is read as {seen}, by the way that it starts and ends.')
        return [said or seen or names[0]]
    for j, kind in enumerate(kinds):
        if kind in (*RATE_KINDS, "improvement") and kinds.count(kind) == 1 and kind not in names:
            names[j] = kind
    titled = title_kind(columns[0].shape.title)
    return [titled] if names == ["qx"] and titled == "lapse" else names


def table_rows(columns: list[Selection], by_shape: bool = True) -> Rows:
    """Columns that share their rows, as a table sorted by age (or by year, if it has no ages).

    With `by_shape`, a lone column that nothing names is qx if it rises to 1, and lx if it falls from a radix.
    """
    shape, notation = columns[0].shape, columns[0].notation
    by, read = ("Age", read_ages) if shape.age is not None else ("Cohort" if shape.by_cohort else "Year", read_years)
    labels = shape.column(shape.labels[0])
    axis, order = read(labels)
    headers = [shape.header[each.column] for each in columns if each.column is not None]
    block = [[row[each.column] for each in columns if each.column is not None] for row in shape.body]
    values = read_numbers(
        block, lambda i, j: f"{by.lower()} {text_of(labels[i])} under {text_of(headers[j])}", notation
    )
    values = values[order]
    labels = [labels[i] for i in order]
    names = (
        _column_names(columns, values, axis, by_shape) if by == "Age" else [column_name(header) for header in headers]
    )
    unsigned = [each.measure not in (Measure.UNKNOWN, Measure.IMPROVEMENT, Measure.RESIDUAL) for each in columns]
    for i, j in np.argwhere((values < 0) & unsigned):
        raise InputError(f"has a negative {names[j]} at {by.lower()} {text_of(labels[i])}. Correct it.")
    values = values / [each.per if name in _RATES else 1 for each, name in zip(columns, names, strict=True)]
    for j in (j for j, name in enumerate(names) if name in _RATES and by == "Age" and columns[j].per == 1):
        if names[j] == Measure.QX:
            if are_bare_groups(axis, labels, text_of(headers[j])):
                check_specimen_ages(values[:, j], axis)
            values[:, [j]] = without_zeros_after_the_end(values[:, [j]], axis.starts)
        per = rates_per(values[:, [j]], axis.starts, shape.title, names[j])
        if names[j] == Measure.IMPROVEMENT:
            values[:, j] /= per
        elif per != 1:
            names[j] = f"{names[j]} per {per}"
    cells = np.where(np.isnan(values), "", values.astype(object)).tolist()
    return [[by, *names], *([label, *row] for label, row in zip(axis.labels, cells, strict=True))]


def series_in(shape: Shape, notation: Notation, matrix: Callable[[Selection, list[str]], Content]) -> list[FileSeries]:
    """Every matrix or table that a shape holds. `matrix` reads a selection that has both ages and years."""
    found = selections(shape, notation)
    tables: dict[tuple[str, ...], list[Selection]] = defaultdict(list)
    for each in (each for each in found if each.column is not None):
        tables[each.parts[:-1]].append(each)
    if not shape.is_matrix:
        return shortened(list(chain.from_iterable(_tables(parts, columns) for parts, columns in tables.items())))
    series = [FileSeries(each.parts, partial(matrix, each), each.measure, each.sexes) for each in found]
    if {Measure.QX, Measure.LX} <= {each.measure for each in found} and len(tables) <= 100:
        series += chain.from_iterable(_life_tables(parts, columns) for parts, columns in tables.items())
    return shortened(series)


def _tables(parts: tuple[str, ...], columns: list[Selection]) -> list[FileSeries]:
    """One table, whose columns may be picked by name; or one for each sex if they are Female, Male and Total."""
    if all(canonical(each.parts[-1]) in ("male", "female", "total") for each in columns):
        return [FileSeries(each.parts, partial(_table, [each])) for each in columns]
    symbols = [symbol_in(each.parts[-1]) for each in columns]
    by_letter = any(match and match[2] for match in symbols)  # beside qy for women, qx is for men
    sexes = [("Female" if match[2] else "Male",) if match and by_letter else () for match in symbols]
    picked = [
        FileSeries(each.parts, partial(_table, [each]), tags=(*each.sexes, *sex), listed=False, is_column=True)
        for each, sex in zip(columns, sexes, strict=True)
    ]
    if len(columns) == 1:
        return [FileSeries(parts, partial(_table, columns), tags=(columns[0].parts[-1], *columns[0].sexes))]
    return [FileSeries(parts, partial(_table, columns)), *picked]


def _table(columns: list[Selection], _: list[str]) -> Rows:
    return table_rows(columns)


def _life_tables(parts: tuple[str, ...], columns: list[Selection]) -> list[FileSeries]:
    """Each year's life table, whole."""
    shape = columns[0].shape
    assert shape.year is not None
    years: dict[str, Rows] = defaultdict(list)
    for row in shape.body:
        years[text_of(row[shape.year])].append(row)
    return [
        FileSeries(
            (*parts, year),
            partial(_table, [replace(c, shape=replace(shape, body=body)) for c in columns]),
            listed=False,
        )
        for year, body in years.items()
    ]
