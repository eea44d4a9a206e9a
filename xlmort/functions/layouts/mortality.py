"""The `mortality` argument: a matrix, a table by age, a life table or a select table."""

from dataclasses import replace
from typing import Annotated, TypeAlias

import numpy as np

from xlmort.core.arrays import read_only
from xlmort.core.errors import InputError
from xlmort.core.surface import Measure, Surface
from xlmort.data.cells import Rows, is_blank, text_of, transposed, trimmed
from xlmort.data.columns import Columns, table_body
from xlmort.data.headers import KEYS, canonical, measure_named, per_named
from xlmort.data.labels import MAX_AGE, age_in, read_ages, run_of
from xlmort.data.numerals import looks_numeric, read_numbers
from xlmort.data.plausible import PER_CURE, implausible
from xlmort.data.ranges import is_matrix, read_surface
from xlmort.data.select_rows import FACTOR_PREFIX, SELECT_CORNER, select_rows
from xlmort.data.shapes import find_shape, without_margins
from xlmort.functions.layouts.matrix import RateOptions, labelled_rates, stated_measure
from xlmort.functions.machinery.readers import Reader
from xlmort.functions.machinery.results import to_cells
from xlmort.tables.survival.mortality import AgeTable, Mortality, SelectTable

_COLUMNS = (Measure.QX, Measure.MX, Measure.LX)
_Q_CURE = f"A probability is at most 1: label central rates mx. {PER_CURE}"


def read_mortality(rows: Rows, options: RateOptions) -> Mortality:
    rows = trimmed(rows)
    if not rows:
        raise InputError("is blank. Select a matrix, or a table with its header row.")
    if rows[0][0] == "Age" and set(map(type, rows[0])) == {str} and _is_clean_table(rows):
        return _age_table(Columns(tuple(rows[0]), rows[1:]), options)
    if rows[0][0] == SELECT_CORNER:
        return _select_table(table_body(rows), options)
    if is_matrix(rows):
        return _matrix(labelled_rates(rows, options, _COLUMNS))
    table = table_body(rows)
    if text_of(table[0][0]).casefold() == SELECT_CORNER:
        return _select_table(table, options)
    if len(table) == 2 and len(table[0]) > 2 and all(map(age_in, table[0])):
        table = transposed(table)
    if len(table[0]) == 2 and age_in(table[0][0]) and (looks_numeric(table[0][1]) or is_blank(table[0][1])):
        return _bare_table(table, options)
    return _age_table(_columns(rows, table), options)


def _read_convertible(rows: Rows, options: RateOptions) -> Mortality:
    """Mortality, or a matrix of each year's lx."""
    if trimmed(rows) and is_matrix(trimmed(rows)):
        matrix = labelled_rates(trimmed(rows), options, _COLUMNS)
        if matrix.measure is Measure.LX:
            for i, j in np.argwhere(matrix.values > np.fmin.accumulate(matrix.values)):
                place = f"age {matrix.ages.labels[i]} in {matrix.years.labels[j]}"
                raise InputError(f"has lx rising at {place}. Survivors can only fall with age.")
            return matrix
    return read_mortality(rows, options)


def _is_clean_table(rows: Rows) -> bool:
    plain = set(rows[0]) <= {"Age", "mx", "qx", "ax", "lx", "dx", "nLx", "Tx", "ex"}
    return plain and run_of([row[0] for row in rows[1:]], range(MAX_AGE + 1)) is not None


def _columns(rows: Rows, table: Rows) -> Columns:
    shape = find_shape(rows) or find_shape(table) or find_shape(transposed(table))
    if shape is None or shape.age is None:
        if len(table) < 2:
            raise InputError("is not a table. Select a matrix, or a header row and the rows under it.")
        return Columns(tuple(map(text_of, table[0])), table[1:])
    shape = without_margins(shape)
    for j in (j for j in shape.keys if canonical(shape.header[j]) in (*KEYS, "population")):
        if len(names := dict.fromkeys(text_of(cell).casefold() for cell in shape.column(j))) > 1:
            raise InputError(f"has {len(names)} series under {text_of(shape.header[j])}. Select the rows of just one.")
    if {"Dx", "Nx"} <= set(map(text_of, shape.header)):  # commutation columns, among which Mx is no rate
        shape = replace(shape, values=tuple(j for j in shape.values if shape.header[j] != "Mx"))
    kept = [shape.labels[0], *shape.values]
    headers = ("Age", *(text_of(shape.header[j]) for j in kept[1:]))
    return Columns(headers, [[row[j] for j in kept] for row in shape.body])


def _matrix(matrix: Surface) -> Surface:
    if matrix.measure is Measure.UNKNOWN:
        raise InputError('does not say what it holds. Type mx or qx in its corner cell, or give option "measure=mx".')
    if matrix.measure is Measure.LX:
        raise InputError('holds lx by year. If each year is a period table, CONVERT_RATES(..., "qx") gives its rates.')
    if matrix.measure not in (Measure.MX, Measure.QX):
        raise InputError(f"holds {matrix.measure}. Give a matrix of mx or qx, such as DEATH_RATES returns.")
    return matrix


def _bare_table(rows: Rows, options: RateOptions) -> AgeTable:
    """Two columns with no header are qx, or lx when they fall from above 1."""
    columns = Columns(("Age", "values"), rows)
    values = columns.numbers("values", "Age")[read_ages(columns.cells("Age"))[1]]
    guess = Measure.LX if values[0] > 1 and options.per is None else Measure.QX
    known = values[~np.isnan(values)]
    like_survival = 0.5 < values[0] <= 1 and known[-1] < known[0]
    if like_survival and options.measure is None and options.per is None:
        raise InputError(
            "has no header, and its values fall from near 1, as chances of survival do. "
            "Head the columns Age and lx, or Age and qx; for px, give 1 - px."
        )
    return _age_table(Columns(("Age", (options.measure or guess).value), rows), options)


def _measure_column(columns: Columns, options: RateOptions) -> tuple[Measure, str]:
    others = [header for header in columns.headers if canonical(header) != "age"]
    named = {each: columns.headers[columns.positions(each)[0]] for each in _COLUMNS if columns.has(each)}
    if not named and len(others) == 1:
        named = {measure_named(others[0]): others[0]}
    if named:
        labelled = options.measure if options.measure in named else next(iter(named))
        if (measure := stated_measure(labelled, options)) in _COLUMNS:
            return measure, named[labelled]
    raise InputError(
        "has no column headed qx, mx or lx. Select a matrix with its labels, or Age and one column so headed."
    )


def _age_table(columns: Columns, options: RateOptions) -> AgeTable:
    measure, header = _measure_column(columns, options)
    ages, order = read_ages(columns.cells("Age"))
    extras = {Measure.QX: ("ax", "mx"), Measure.MX: ("ax",)}.get(measure, ())
    read = {}
    for name in (header, *filter(columns.has, extras)):
        per = (
            1.0 if name == "ax" or measure is Measure.LX else _per(columns.headers[columns.positions(name)[0]], options)
        )
        read[name] = read_only(columns.numbers(name, "Age")[order] / per)
    table = AgeTable(ages, read[header], measure, *(read.get(name) for name in extras))
    faults = [(values < 0, f"a negative {name}", "Correct it.") for name, values in read.items()]
    if measure is Measure.QX:
        faults.append((table.values > 1, "q above 1", _Q_CURE))
    if measure is Measure.MX:
        faults.append((implausible(table.values, ages.starts), "an implausible death rate", PER_CURE))
    if measure is Measure.LX:
        rising = table.values > np.fmin.accumulate(table.values)
        faults.append((rising, "lx rising", f"Survivors can only fall with age. {PER_CURE}"))
    if table.ax is not None:
        outside = (table.ax == 0) & (table.values == 1) | np.append(table.ax[:-1] > ages.widths[:-1], False)
        faults.append((outside, "ax outside its interval", "ax is the mean years lived there by those who die."))
    for cells, fault, cure in faults:
        if cells.any():
            raise InputError(f"has {fault} at age {ages.labels[int(cells.argmax())]}. {cure}")
    return table


def _per(header: str, options: RateOptions) -> float:
    labelled = per_named(header)
    if labelled != 1 and options.per not in (None, labelled):
        raise InputError(f"is labelled per {labelled:,}, but option per says {options.per:g}. Correct one of them.")
    return options.per or labelled


def _select_table(rows: Rows, options: RateOptions) -> SelectTable:
    stated_measure(Measure.QX, options)
    headers = [text_of(cell).casefold() for cell in rows[0]]
    end = next((j for j, header in enumerate(headers) if header.startswith(FACTOR_PREFIX)), len(headers))
    period = end - 3
    if period < 1 or headers[1:end] != [*map(str, range(1, period + 1)), "ultimate_age", "ultimate"]:
        raise InputError("needs the header select_qx, the durations 1, 2, ..., then ultimate_age and ultimate.")
    issued = [row for row in rows[1:] if not all(map(is_blank, row[: period + 1]))]
    issue_ages, order = read_ages([row[0] for row in issued])
    select = read_numbers(
        [row[1 : period + 1] for row in issued], lambda i, j: f"issue age {text_of(issued[i][0])}, duration {j + 1}"
    )[order] / (options.per or 1)
    for i, j in np.argwhere((select < 0) | (select > 1)):
        raise InputError(f"has q outside 0 to 1 at issue age {issue_ages.labels[i]}, duration {j + 1}. {PER_CURE}")
    attained = [row[period + 1 :] for row in rows[1:] if not all(map(is_blank, row[period + 1 :]))]
    factors = None
    if end < len(headers):
        years = [header.removeprefix(FACTOR_PREFIX) for header in headers[end:]]
        factors = read_surface([["Age", *years], *([row[0], *row[2:]] for row in attained)])
        if not factors.ages.is_single:
            raise InputError("has its factors in age groups. Give a factor for each single age.")
        filled = [i for i, row in enumerate(attained) if not is_blank(row[1])] or [0, len(attained)]
        attained = attained[filled[0] : filled[-1] + 1]
    ultimate = _age_table(Columns(("Age", "qx"), [row[:2] for row in attained]), options)
    return SelectTable(issue_ages, read_only(select), ultimate, factors)


@to_cells.register
def _age_table_rows(table: AgeTable) -> Rows:
    rows = [[age, value] for age, value in zip(table.ages.labels, table.values, strict=True)]
    return to_cells([["Age", table.measure.value], *rows])


@to_cells.register
def _select_table_rows(table: SelectTable) -> Rows:
    select = [[age, *row] for age, row in zip(table.issue_ages.labels, table.select.tolist(), strict=True)]
    ultimate = _age_table_rows(table.ultimate)[1:]
    if table.factors is None:
        return to_cells(select_rows(select, ultimate))
    rates = dict(zip(table.ultimate.ages.starts.tolist(), ultimate, strict=True))
    factors = zip(table.factors.ages.starts.tolist(), table.factors.values.tolist(), strict=True)
    improved = [[*rates.get(age, [age, ""]), *row] for age, row in factors]
    return to_cells(select_rows(select, improved, table.factors.years.labels))


MortalityRange: TypeAlias = Annotated[Mortality, Reader(read_mortality, takes_range=True, options=RateOptions)]
ConvertibleRange: TypeAlias = Annotated[Mortality, Reader(_read_convertible, takes_range=True, options=RateOptions)]
