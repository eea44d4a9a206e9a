"""The `mortality` argument: a matrix, a table by age, a life table or a select table."""

import re
from dataclasses import dataclass, replace
from typing import Annotated, TypeAlias

import numpy as np

from xlmort.core.arrays import read_only
from xlmort.core.errors import InputError
from xlmort.core.model_warnings import warn
from xlmort.core.surface import Measure, Surface
from xlmort.data.cells import Rows, is_blank, text_of, transposed, trimmed
from xlmort.data.columns import Columns, table_body
from xlmort.data.evidence import rates_per, without_zeros_after_the_end
from xlmort.data.headers import KEYS, canonical, kind_named, measure_named, per_named
from xlmort.data.labels import MAX_AGE, age_in, read_ages, run_of
from xlmort.data.numerals import looks_numeric, read_numbers
from xlmort.data.pasted import split_lines
from xlmort.data.pivot import selections, table_rows
from xlmort.data.plausible import (
    PER_CURE,
    are_bare_groups,
    check_specimen_ages,
    implausible,
    unlike_mortality,
    warn_of_percentages,
)
from xlmort.data.published import plain_table
from xlmort.data.ranges import is_matrix, read_surface
from xlmort.data.select_headers import SelectRows, select_header
from xlmort.data.select_rows import FACTOR_PREFIX, SELECT_CORNER, select_rows
from xlmort.data.shapes import MOST_TITLE_ROWS, find_shape, without_margins
from xlmort.data.stacked import find_panels
from xlmort.data.titles import title_kind, title_per
from xlmort.data.vocabulary import OTHER_KINDS, plain
from xlmort.functions.layouts.matrix import RateOptions, labelled_rates, stated_measure
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.readers import Reader
from xlmort.functions.machinery.results import to_cells
from xlmort.tables.cohorts.survivors import generation_rates
from xlmort.tables.survival.mortality import AgeTable, Mortality, SelectTable

_COLUMNS = (Measure.QX, Measure.MX, Measure.LX)
# Symbols such as Nx, a(x) and 12ax, and the further columns of xlmort's own tables.
_COMPANION = re.compile(
    r"\d*\w{1,2}[ _]?\(?x\)?|n|width|year|crude|lower|upper|se|z|residual|fitted|expected|actual|weight|[qd]_.+"
    r"|observed|mean|phi\d+"
)
_Q_CURE = f"A probability is at most 1: label central rates mx. {PER_CURE}"


@dataclass(frozen=True)
class MortalityOptions(RateOptions):
    select: SelectRows | None = option(
        None, "The age by which a select table's rows go; if left out, its headers must show it."
    )


def read_mortality(rows: Rows, options: RateOptions) -> Mortality:
    rows = split_lines(trimmed(rows))
    if not rows:
        raise InputError("is blank. Select a matrix, or a table with its header row.")
    if rows[0][0] == "Age" and set(map(type, rows[0])) == {str} and _is_clean_table(rows) and not options.series:
        return _age_table(Columns(tuple(rows[0]), rows[1:]), options)
    if rows[0][0] == SELECT_CORNER:
        return _select_table(table_body(rows), options)
    if is_matrix(rows) and not (options.series and find_panels(rows)):
        return _matrix(rows, options)
    if not any(text_of(row[0]).casefold() == SELECT_CORNER for row in rows[:MOST_TITLE_ROWS]):
        select = options.select if isinstance(options, MortalityOptions) else None
        picked = plain_table(rows, options.series, select, options.per)
        if picked is not rows:
            is_divided = picked[0][0] == SELECT_CORNER
            return read_mortality(picked, replace(options, series=None, per=None if is_divided else options.per))
    table = table_body(rows)
    if text_of(table[0][0]).casefold() == SELECT_CORNER:
        return _select_table(table, options)
    if len(table) == 2 and len(table[0]) > 2 and all(map(age_in, table[0])):
        table = transposed(table)
    if len(table[0]) == 2 and age_in(table[0][0]) and (looks_numeric(table[0][1]) or is_blank(table[0][1])):
        return _bare_table(table, options)
    return _age_table(_columns(rows, table), options)


def read_convertible(rows: Rows, options: RateOptions) -> Mortality:
    """Mortality, or a matrix of each year's lx."""
    if trimmed(rows) and is_matrix(trimmed(rows)):
        matrix = labelled_rates(trimmed(rows), options, _COLUMNS)
        if matrix.measure is Measure.LX and not matrix.origin.by_birth:
            for i, j in np.argwhere(matrix.values > np.fmin.accumulate(matrix.values)):
                place = f"age {matrix.ages.labels[i]} in {matrix.years.labels[j]}"
                raise InputError(f"has lx rising at {place}. Survivors can only fall with age.")
            return matrix
    return read_mortality(rows, options)


def _is_clean_table(rows: Rows) -> bool:
    ours = set(rows[0]) <= {"Age", "mx", "qx", "ax", "lx", "dx", "nLx", "Tx", "ex"}
    ours = ours and len(set(rows[0])) == len(rows[0])
    return ours and run_of([row[0] for row in rows[1:]], range(MAX_AGE + 1)) is not None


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
    columns = Columns(headers, [[row[j] for j in kept] for row in shape.body])
    if len(kept) == 2 and not any(map(is_blank, columns.cells("Age"))):  # its title, a key or its shape may name it
        (label,) = table_rows(selections(shape)[:1], by_shape=False)[0][1:]
        if kind_named(label) and per_named(headers[1]) == 1:
            return replace(columns, headers=("Age", label))
    return _with_titled_unit(columns, shape.title)


def _with_titled_unit(columns: Columns, title: str) -> Columns:
    if title_per(title) == 1:
        return columns
    ages, order = read_ages(columns.cells("Age"))
    headers = list(columns.headers)
    for j, header in enumerate(columns.headers):
        if (kind := kind_named(header)) in ("qx", "mx") and per_named(header) == 1:
            per = rates_per(columns.numbers(header, "Age")[order, None], ages.starts, title, kind)
            headers[j] = header if per == 1 else f"{header} per {per}"
    return replace(columns, headers=tuple(headers))


def _refuse_other_rates(kind: str) -> None:
    if kind in (*OTHER_KINDS, "improvement"):
        raise InputError(f"holds {kind} by its label, and that is not mortality. Give a table of qx, mx or lx.")


def _matrix(rows: Rows, options: RateOptions) -> Surface:
    if rows[0][0] not in _COLUMNS:
        _refuse_other_rates(kind_named(rows[0][0]) or (title_kind(rows[0][0]) if isinstance(rows[0][0], str) else ""))
    matrix = labelled_rates(rows, options, _COLUMNS)
    if matrix.measure is Measure.UNKNOWN:
        raise InputError(
            "does not say what it holds. Type qx in its corner cell for probabilities of death, or mx for central "
            'rates, or give option "measure=qx" or "measure=mx". Published tables are mostly qx.'
        )
    if matrix.measure is Measure.LX and matrix.origin.by_birth:
        return generation_rates(matrix)
    if matrix.measure is Measure.LX:
        raise InputError(
            'holds lx by year. If each year is a period table, CONVERT_RATES(..., "qx") gives its rates. '
            "If they are years of birth, type cohort_lx in its corner cell."
        )
    if matrix.measure not in (Measure.MX, Measure.QX):
        raise InputError(f"holds {matrix.measure}. Give a matrix of mx or qx, such as DEATH_RATES returns.")
    if options.per is None:
        warn_of_percentages(matrix.values, matrix.ages, matrix.measure)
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
        _refuse_other_rates(kind_named(others[0]))
        named = {measure_named(others[0]): others[0]}
    kinds = [kind_named(header) for header in others]
    named = named or {each: others[kinds.index(each)] for each in _COLUMNS if kinds.count(each) == 1}
    if named:
        labelled = options.measure if options.measure in named else next(iter(named))
        if (measure := stated_measure(labelled, options)) in _COLUMNS:
            unread = [header for header in others if len(others) > 1 and _is_other_table(header, named[labelled])]
            if unread and not is_decrement_layout(columns):
                for header in (each for each in unread if "[" in each and select_header(each)):
                    raise InputError(
                        f'has the select column "{header}", but no whole select table. Head its columns q[x], '
                        "q[x]+1, ..., and then the ultimate rates."
                    )
                warn(
                    f'Only the column "{named[labelled]}" of the table is read, and not {", ".join(unread[:5])}. '
                    "To read another, name it in option series."
                )
            return measure, named[labelled]
    cure = "Select a matrix with its labels, or Age and one column so headed."
    if columns.has("Age") and others:
        pick = f'Pick a column with option "series={others[0]}", and say' if len(others) > 1 else "Say"
        cure = f'{pick} what it holds with option "measure=qx" or "measure=mx", or head it so.'
    raise InputError(f"has no column headed qx, mx or lx. {cure}")


def _is_other_table(header: str, chosen: str) -> bool:
    """Whether a column beside the chosen one may be another table, and not a part of the same one."""
    if header == chosen or not header:
        return False
    if kind := kind_named(header):
        return kind == kind_named(chosen) and canonical(header) != canonical(chosen)
    return _COMPANION.fullmatch(plain(header)) is None and measure_named(header) is Measure.UNKNOWN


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
    if measure is Measure.QX:
        if are_bare_groups(ages, columns.cells("Age"), header):
            check_specimen_ages(read[header], ages)
        read[header] = read_only(without_zeros_after_the_end(read[header][:, None], ages.starts)[:, 0])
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
    if measure is Measure.QX and ages.is_single and (fault := unlike_mortality(table.values, ages.starts)):
        raise InputError(fault)
    if measure is not Measure.LX and options.per is None and not is_decrement_layout(columns):
        warn_of_percentages(table.values[:, None], ages, measure)
    return table


def is_decrement_layout(columns: Columns) -> bool:
    """Whether the columns are headed as DECREMENT_TABLE's are, so that the later ones are causes of exit."""
    return columns.headers[1:4] == ("lx", "qx", "mx") and len(columns.headers) > 4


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


MortalityRange: TypeAlias = Annotated[Mortality, Reader(read_mortality, takes_range=True, options=MortalityOptions)]
