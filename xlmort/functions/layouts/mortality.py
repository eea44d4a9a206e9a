"""The `mortality` argument: a matrix, a table by age, a life table or a select table."""

from typing import Annotated, TypeAlias

import numpy as np

from xlmort.core.arrays import read_only
from xlmort.core.errors import InputError
from xlmort.core.surface import Measure, Surface
from xlmort.data.cells import Rows, is_blank, number_in, text_of, trimmed
from xlmort.data.columns import Columns, read_columns
from xlmort.data.labels import age_in, read_ages
from xlmort.data.ranges import is_matrix, read_numbers
from xlmort.functions.layouts.matrix import RateOptions, read_rates, stated_measure
from xlmort.functions.machinery.readers import Reader
from xlmort.functions.machinery.results import to_cells
from xlmort.tables.mortality import AgeTable, Mortality, SelectTable

_SELECT_CORNER = "select_qx"
_Q_CURE = "A probability is at most 1: give rates as fractions, and label central rates mx."


def read_mortality(rows: Rows, options: RateOptions) -> Mortality:
    rows = trimmed(rows)
    if text_of(rows[0][0]).casefold() == _SELECT_CORNER:
        return _select_table(rows)
    if is_matrix(rows) and not (len(rows[0]) == 2 and age_in(rows[0][0])):
        return _matrix(read_rates(rows, options))
    if len(rows[0]) == 2 and age_in(rows[0][0]):
        first = number_in(rows[0][1])
        guess = Measure.LX if first is not None and first > 1 else Measure.QX
        rows = [["Age", (options.measure or guess).value], *rows]
    return _age_table(read_columns(rows), options)


def _matrix(matrix: Surface) -> Surface:
    if matrix.measure is Measure.UNKNOWN:
        raise InputError('does not say what it holds. Type mx or qx in its corner cell, or give option "measure=mx".')
    if matrix.measure not in (Measure.MX, Measure.QX):
        raise InputError(f"holds {matrix.measure}. Give a matrix of mx or qx, such as DEATH_RATES returns.")
    if matrix.measure is Measure.QX and (over := matrix.values > 1).any():
        raise InputError(f"has q above 1 at {matrix.place(over)}. {_Q_CURE}")
    return matrix


def _age_table(columns: Columns, options: RateOptions) -> AgeTable:
    present = [measure for measure in (Measure.QX, Measure.MX, Measure.LX) if columns.has(measure)]
    if options.measure in present:
        measure, header = options.measure, options.measure.value
    elif present:
        measure, header = stated_measure(present[0], options), present[0].value
    elif options.measure in (Measure.QX, Measure.MX, Measure.LX) and len(columns.headers) == 2:
        measure, header = options.measure, next((h for h in columns.headers if h.casefold() != "age"), "")
    else:
        raise InputError("has no column headed qx, mx or lx. Select a matrix, or a table with its header row.")
    ages, order = read_ages(columns.cells("Age"))
    extras = ("ax", "mx") if measure is Measure.QX else ()
    read = {name: read_only(columns.numbers(name, "Age")[order]) for name in (header, *extras) if columns.has(name)}
    table = AgeTable(ages, read[header], measure, *(read.get(name) for name in extras))
    faults = [(values < 0, f"a negative {name}", "Correct it.") for name, values in read.items()]
    if measure is Measure.QX:
        faults.append((table.values > 1, "q above 1", _Q_CURE))
    if measure is Measure.LX:
        faults.append((np.diff(table.values, prepend=np.inf) > 0, "lx rising", "Survivors can only fall with age."))
    if table.ax is not None:
        outside = (table.ax == 0) & (table.values == 1) | np.append(table.ax[:-1] > ages.widths[:-1], False)
        faults.append((outside, "ax outside its interval", "ax is the mean years lived there by those who die."))
    for cells, fault, cure in faults:
        if cells.any():
            raise InputError(f"has {fault} at age {ages.labels[int(cells.argmax())]}. {cure}")
    return table


def _select_table(rows: Rows) -> SelectTable:
    headers = [text_of(cell).casefold() for cell in rows[0]]
    period = len(headers) - 3
    if period < 1 or headers[1:] != [*map(str, range(1, period + 1)), "ultimate_age", "ultimate"]:
        raise InputError("needs the header select_qx, the durations 1, 2, ..., then ultimate_age and ultimate.")
    issued = [row for row in rows[1:] if not is_blank(row[0])]
    issue_ages, order = read_ages([row[0] for row in issued])
    select = read_numbers(
        [row[1:-2] for row in issued], lambda i, j: f"issue age {text_of(issued[i][0])}, duration {j + 1}"
    )[order]
    for i, j in np.argwhere((select < 0) | (select > 1)):
        raise InputError(f"has q outside 0 to 1 at issue age {issue_ages.labels[i]}, duration {j + 1}. {_Q_CURE}")
    ultimate = Columns(("Age", "qx"), [row[-2:] for row in rows[1:] if not all(map(is_blank, row[-2:]))])
    return SelectTable(issue_ages, read_only(select), _age_table(ultimate, RateOptions()))


@to_cells.register
def _age_table_rows(table: AgeTable) -> Rows:
    rows = [[age, value] for age, value in zip(table.ages.labels, table.values, strict=True)]
    return to_cells([["Age", table.measure.value], *rows])


@to_cells.register
def _select_table_rows(table: SelectTable) -> Rows:
    period = table.select.shape[1]
    left = [[age, *row] for age, row in zip(table.issue_ages.labels, table.select.tolist(), strict=True)]
    right = _age_table_rows(table.ultimate)[1:]
    left += [[""] * (period + 1)] * (len(right) - len(left))
    right += [["", ""]] * (len(left) - len(right))
    header = [_SELECT_CORNER, *range(1, period + 1), "ultimate_age", "ultimate"]
    return to_cells([header, *([*one, *other] for one, other in zip(left, right, strict=True))])


MortalityRange: TypeAlias = Annotated[Mortality, Reader(read_mortality, takes_range=True, options=RateOptions)]
