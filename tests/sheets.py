"""Parameter sheets and small data sets, for the tests of the models."""

from functools import cache

import numpy as np

from tests.results import table
from tests.shared_files import england_and_wales
from xlmort.data.ranges import matrix_rows
from xlmort.data.samples import denmark
from xlmort.functions import FIT_GET

english_men = cache(england_and_wales)


@cache
def danish_men():
    return tuple(map(matrix_rows, denmark()))


def parameter(fit, name):
    """One column of a sheet, by its labels."""
    columns = table(FIT_GET(fit, name))
    return columns.set_index(columns.columns[0]).iloc[:, 0].astype(float)


def labelled(corner, values, first_age=60, first_year=1990):
    """An array as a matrix, with blanks for NaN."""
    rows = [[None if np.isnan(value) else value for value in row] for row in np.asarray(values, dtype=float).tolist()]
    years = range(first_year, first_year + len(rows[0]))
    return [[corner, *years], *([first_age + i, *row] for i, row in enumerate(rows))]


def edited(rows, age, year, value):
    """A copy of a matrix with other values in the cells of an age and a year; None stands for all of them."""

    def cell(label, column, old):
        return value if age in (None, label) and year in (None, column) else old

    return [rows[0], *([row[0], *map(cell, [row[0]] * len(row), rows[0][1:], row[1:])] for row in rows[1:])]
