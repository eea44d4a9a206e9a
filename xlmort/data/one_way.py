"""A range that is a matrix, or else a table by age alone or by year alone."""

from collections.abc import Sequence

import numpy as np

from xlmort.core.axes import NamedAxis
from xlmort.core.errors import InputError
from xlmort.core.surface import Measure, Surface
from xlmort.data.cells import Rows, as_rows, text_of, trimmed
from xlmort.data.columns import table_body
from xlmort.data.headers import is_statistic, is_summary_rate
from xlmort.data.labels import age_in, read_ages, read_years, year_in
from xlmort.data.numerals import read_numbers
from xlmort.data.pasted import split_lines
from xlmort.data.pivot import selections
from xlmort.data.plausible import check_not_negative
from xlmort.data.published import plain_table
from xlmort.data.ranges import is_matrix, read_surface
from xlmort.data.shapes import Shape, find_shape


def read_matrix_or_table(
    value: object,
    prefer: Sequence[Measure] = (),
    per: float | None = None,
    ages: bool = True,
    years: bool = False,
    series: str | None = None,
) -> Surface:
    """A table's columns stand as a NamedAxis. It may be by age if `ages`, and by year if `years`.

    Among several columns it takes that of the first measure in `prefer`, or else all of them.
    """
    rows = split_lines(trimmed(as_rows(value)))
    if is_matrix(rows):
        return read_surface(rows, per=per, series=series, prefer=prefer)
    if rows and series:
        rows = plain_table(rows, series)
    shape = _shape(rows) if rows else None
    if shape is None or not (years if shape.age is None else ages):
        by = " or ".join(["Age"] * ages + ["Year"] * years)
        raise InputError(f"is not a matrix, or a table with a column headed {by}. Select it with its labels.")
    found = selections(shape)
    if len({id(each.shape) for each in found}) > 1:
        raise InputError(f"holds several series, such as {', '.join(found[0].parts[:-1])}. Select just one.")
    found = next(filter(None, ([each for each in found if each.measure is one] for one in prefer)), found)
    body = found[0].shape.body
    labels = [row[shape.labels[0]] for row in body]
    axis, order = (read_years if shape.age is None else read_ages)(labels)
    names = [each.parts[-1] for each in found]
    for name in names:
        if is_statistic(name) or (is_summary_rate(name) and Measure.MX not in prefer):
            wanted = "counts or rates" if Measure.MX in prefer else "counts"
            raise InputError(f'has the column "{name}", which does not hold {wanted}. Select only columns that do.')
    what = "year" if shape.age is None else "age"
    block = [[row[each.column] for each in found if each.column is not None] for row in body]
    values = read_numbers(block, lambda i, j: f"{what} {text_of(labels[i])} under {names[j]}")[order]
    if per and any(each.per not in (1, per) for each in found):
        raise InputError(f"is labelled per {found[0].per:,}, but option per says {per:g}. Correct one of them.")
    values = values / np.array([per or each.per for each in found])
    measures = {each.measure for each in found}
    measure = measures.pop() if len(measures) == 1 else Measure.UNKNOWN
    if shape.age is None:
        return check_not_negative(Surface(values.T, NamedAxis.of(names), axis, measure))
    return check_not_negative(Surface(values, axis, NamedAxis.of(names), measure))


def _shape(rows: Rows) -> Shape | None:
    if shape := find_shape(rows) or find_shape(table_body(rows)):
        return shape
    if len(rows[0]) == 2 and (age_in(rows[0][0]) or year_in(rows[0][0])):
        return find_shape([["Age" if age_in(rows[0][0]) else "Year", "value"], *rows])
    return None
