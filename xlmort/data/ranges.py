"""A range of cells read as a surface."""

from collections.abc import Callable
from itertools import chain

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError
from xlmort.core.surface import Measure, Surface
from xlmort.data.cells import Rows, as_rows, is_blank, number_in, shown, text_of, trimmed
from xlmort.data.labels import read_ages, read_years, year_in

_CORNERS = {measure.value: measure for measure in Measure} | {"exposures": Measure.EXPOSURE}


def measure_named(cell: object) -> Measure:
    return _CORNERS.get(text_of(cell).casefold(), Measure.UNKNOWN)


def read_numbers(rows: Rows, place: Callable[[int, int], str]) -> Floats:
    """A block of numbers, with NaN for blanks. `place` words a row and column for a refusal."""
    if set(map(type, chain.from_iterable(rows))) <= {float, type(None)}:
        values = np.array(rows, dtype=np.float64)
        if not np.isinf(values).any():
            return values
    values = np.full((len(rows), len(rows[0])), np.nan)
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            if (number := number_in(cell)) is not None:
                values[i, j] = number
            elif not is_blank(cell):
                raise InputError(f"has {shown(cell)} at {place(i, j)}. Give a number, or leave the cell blank.")
    return values


def is_matrix(rows: Rows) -> bool:
    """Whether trimmed rows hold values by both age and year."""
    return len(rows) > 1 and len(rows[0]) > 1 and (year_in(rows[0][1]) is not None or year_in(rows[1][0]) is not None)


def read_surface(value: object, signed: bool = False) -> Surface:
    """A matrix with its labels. Negative values are refused unless it is `signed`."""
    rows = trimmed(as_rows(value))
    if not is_matrix(rows):
        raise InputError("is not a matrix. Select ages down and years across, with both sets of labels.")
    if year_in(rows[0][1]) is None:
        rows = [list(column) for column in zip(*rows, strict=True)]
    ages, down = read_ages([row[0] for row in rows[1:]])
    years, across = read_years(rows[0][1:])
    values = read_numbers(
        [row[1:] for row in rows[1:]], lambda i, j: f"age {text_of(rows[i + 1][0])} in {text_of(rows[0][j + 1])}"
    )
    surface = Surface(values[np.ix_(down, across)], ages, years, measure_named(rows[0][0]))
    if not signed and (negative := surface.values < 0).any():
        raise InputError(f"has a negative value at {surface.place(negative)}. Correct it, or leave the cell blank.")
    return surface


def matrix_rows(surface: Surface) -> Rows:
    """The matrix layout of a surface, with "" for a missing value."""
    values: Rows = surface.values.tolist()
    for i, j in np.argwhere(np.isnan(surface.values)).tolist():
        values[i][j] = ""
    body = [[age, *row] for age, row in zip(surface.ages.labels, values, strict=True)]
    return [[surface.measure.value, *surface.years.labels], *body]
