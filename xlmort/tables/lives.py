"""From any form of mortality to the schedule of one life: the rules on years, bases and the end of a table."""

import math
from dataclasses import dataclass, field, replace
from enum import StrEnum

import numpy as np

from xlmort.core.axes import LIMITING_AGE, OPEN_FROM_AGE, Axis
from xlmort.core.choices import TakesChoices
from xlmort.core.errors import InputError
from xlmort.core.model_warnings import warn
from xlmort.core.surface import Measure, Surface
from xlmort.tables.cohorts.grouped import single_years
from xlmort.tables.survival.endings import CLOSE_IT, RatesAhead, cut_at, ended
from xlmort.tables.survival.intervals import Conversion
from xlmort.tables.survival.mortality import AgeTable, Mortality, SelectTable
from xlmort.tables.survival.schedule import Schedule

LARGEST_FACTOR = 10


class Basis(StrEnum):
    PERIOD = "period"
    COHORT = "cohort"


@dataclass(frozen=True)
class TableLookup(TakesChoices):
    """How to read a table for one life. `year` is the calendar year in which the life has its age."""

    year: int | None = None
    born: int | None = None
    basis: Basis | None = None  # as the user gave it
    default_basis: Basis = Basis.PERIOD  # on a matrix, when the user gave none
    conversion: Conversion = field(default_factory=Conversion)
    last_age: int | None = None
    factor: float = 1.0
    duration: float = 0.0


Reading = TableLookup  # its released name, which keeps working


def first_age(mortality: Mortality) -> int:
    return (mortality.issue_ages if isinstance(mortality, SelectTable) else mortality.ages).first


def check_factor(factor: float) -> None:
    """Refuses a percentage typed as a number."""
    if not 0 <= factor <= LARGEST_FACTOR:
        raise InputError(
            f"factor is {factor:g}. Give a multiple of the rates up to {LARGEST_FACTOR}, such as 0.8 for 20% lighter."
        )


def schedule(mortality: Mortality, age: float, reading: TableLookup) -> Schedule:
    """The schedule of a life now aged `age`, from the interval that holds that age."""
    check_factor(reading.factor)
    if reading.duration and not isinstance(mortality, SelectTable):
        raise InputError("duration is given, but mortality is not a select table. Leave duration blank.")
    if fractions := reading.conversion.fractions:
        _check_fractions(mortality, len(fractions))
    if isinstance(mortality, Surface):
        run = _matrix_run(mortality, age, reading)
    elif isinstance(mortality, SelectTable) and mortality.factors:
        run = _improved(_select_run(mortality, age, reading.duration), mortality.factors, age, reading)
    else:
        if reading.year is not None or reading.born is not None:
            raise InputError("year is given, but mortality is a table with no years. Leave year and born out.")
        if reading.basis is Basis.COHORT:
            raise InputError('basis is "cohort", but mortality has no years. Give a matrix, or leave basis out.')
        if isinstance(mortality, SelectTable):
            run = _select_run(mortality, age, reading.duration)
        else:
            run = _table_run(mortality, age)
    if run.labelled_open and run.measure is Measure.QX and run.values[-1] == 1 and run.last_force is None:
        _warn_of_sudden_end(int(run.starts[-1]))
    result = ended(run, Conversion(), 1.0) if run.converted else ended(run, reading.conversion, reading.factor)
    if reading.last_age is not None:
        result = cut_at(result, reading.last_age)
    if result.tail_force and age > result.end:
        raise _inside_open_group(age, result.end)
    if age >= result.end and not result.tail_force:
        raise InputError(result.shortfall or f"age is {age:g}, but nobody in the table reaches age {result.end}.")
    return result


def _warn_of_sudden_end(age: int) -> None:
    if age < OPEN_FROM_AGE:
        warn(
            f"The open group {age}+ of mortality has q = 1 and no mx or ax, so everyone who reaches {age} dies within "
            "a year. Life expectancies and annuities for life are too low. Extend the table with CLOSE_TABLE."
        )


def _check_fractions(mortality: Mortality, count: int) -> None:
    if isinstance(mortality, SelectTable):
        raise InputError("option fractions does not apply to a select table. Leave it out.")
    if count > len(mortality.ages):
        raise InputError(f"option fractions has {count} values for {len(mortality.ages)} ages. Give one for each row.")


def _inside_open_group(age: float, start: int) -> InputError:
    return InputError(f"age is {age:g}, inside the open group {start}+ of mortality. Extend it with CLOSE_TABLE.")


def _position(ages: Axis, age: float) -> int:
    if not ages.is_contiguous:
        raise InputError(f"mortality skips some of the ages {ages}. Give every age.")
    if ages.open and age > ages.last:
        raise _inside_open_group(age, ages.last)
    if not ages.first <= age < ages.last + 1:
        cure = "Extend the table with CLOSE_TABLE." if ages.last < age <= LIMITING_AGE else "Give an age in the table."
        raise InputError(f"age is {age:g}, but mortality has ages {ages}. {cure}")
    return math.floor(age) - ages.first if ages.is_single else int(ages.locate(age))


def _table_run(table: AgeTable, age: float) -> RatesAhead:
    ages, i = table.ages, _position(table.ages, age)
    run = RatesAhead(
        ages.starts[i:], ages.widths[i:], table.values[i:], table.measure, ages.ends_open,
        ax=None if table.ax is None else table.ax[i:], first_row=i, labelled_open=ages.open,
    )  # fmt: skip
    if table.measure is not Measure.LX:
        return replace(run, last_force=table.open_force) if table.measure is Measure.QX else run
    lx = run.values
    if lx[0] == 0:
        raise InputError(f"age is {age:g}, but nobody in the table reaches that age.")
    qx = np.ones(len(lx))
    np.divide(-np.diff(lx), lx[:-1], out=qx[:-1], where=lx[:-1] != 0)
    if ages.ends_open and not ages.open and (lx[-1] < 1e-6 * table.values[0] or ages.last >= LIMITING_AGE):
        return replace(run, values=qx, measure=Measure.QX, open=False)  # the zero after a negligible lx is implied
    qx[-1] = np.nan
    reached = int(np.isnan(qx).argmax())
    shortfall = f"mortality has no lx after age {run.starts[reached]}, and later ages are needed. {CLOSE_IT}"
    return replace(run, values=qx, measure=Measure.QX, open=False, blank=shortfall)


def _select_run(table: SelectTable, age: float, duration: float) -> RatesAhead:
    issue_age = round(age - duration)
    row = int(table.issue_ages.locate(issue_age))
    ultimate = table.select.shape[1] <= duration <= age  # the issue age no longer matters
    if not ultimate and (duration < 0 or row < 0 or abs(age - duration - issue_age) > 1e-9):
        raise InputError(
            f"age {age:g} less duration {duration:g} gives the issue age {age - duration:g}, "
            f"but the select table has the whole issue ages {table.issue_ages}."
        )
    if not table.ultimate.ages.is_single:
        raise InputError("mortality has its ultimate rates in age groups. Give a rate for each single age.")
    if ultimate:
        _position(table.ultimate.ages, age)
    last = max(table.ultimate.ages.last, math.floor(age))
    ages = np.arange(math.floor(age), last + 1)
    found = table.ultimate.ages.locate(ages)
    qx = np.where(found >= 0, table.ultimate.values[found], np.nan)
    if not ultimate:
        select = table.select[row, ages[0] - issue_age :][: len(ages)]
        qx[: len(select)] = select
    return RatesAhead(ages, np.ones_like(ages), qx, Measure.QX, table.ultimate.ages.ends_open)


def _improved(run: RatesAhead, factors: Surface, age: float, reading: TableLookup) -> RatesAhead:
    """A select life's rates times the factors that it meets. In an open last age it goes on meeting new ones."""
    met = _matrix_run(factors, age, reading)
    count = len(met.starts) if run.open and met.open else min(len(run.starts), len(met.starts))
    base = run.values[np.minimum(np.arange(count), len(run.values) - 1)]
    qx = np.where(base == 1, 1.0, np.minimum(base * met.values[:count], 1.0))
    shortfall = met.shortfall if count == len(met.starts) else None
    is_open = run.open and met.open
    return RatesAhead(met.starts[:count], met.widths[:count], qx, Measure.QX, is_open, shortfall, met.years)


def _matrix_run(matrix: Surface, age: float, reading: TableLookup) -> RatesAhead:
    i = _position(matrix.ages, age)
    ages, years, whole_age = matrix.ages, matrix.years, math.floor(age)
    follows_generation = matrix.origin.by_birth and reading.born is not None
    basis = reading.basis or (Basis.COHORT if follows_generation else reading.default_basis)
    year = reading.year
    if reading.born is not None:
        if year is not None:
            raise InputError("year and option born are both given. Give just one.")
        year = reading.born + whole_age
        if reading.basis is None and basis is Basis.PERIOD and len(years) > 1:
            warn(
                "Option born names a generation, but basis is period by default, so one year's rates are used and "
                'later improvement is left out. Give basis "cohort" to follow the generation, or "period" to keep this.'
            )
    elif year is None:
        if len(years) > 1:
            raise InputError(
                f"year is blank, but mortality has the years {years}. "
                "Give the calendar year in which the life has this age, or option born."
            )
        year, basis = years.first, reading.basis or Basis.PERIOD
    column = year - years.first if _is_plain(years) and years.first <= year <= years.last else int(years.locate(year))
    if column < 0:
        raise InputError(f"year is {year} at age {whole_age}, but mortality has the years {years}. Give one of those.")
    if basis is Basis.PERIOD:
        values = matrix.values[i:, column]
        when = np.full(len(values), year)
        return RatesAhead(
            ages.starts[i:], ages.widths[i:], values, matrix.measure, ages.ends_open,
            years=when, first_row=i, labelled_open=ages.open,
        )  # fmt: skip
    if ages.ends_open and age > ages.starts[-1] and ages.last < LIMITING_AGE:
        raise _inside_open_group(age, int(ages.starts[-1]))
    stays_inside = (ages.last >= LIMITING_AGE or not ages.ends_open) and year + ages.last - whole_age <= years.last
    if stays_inside and ages.is_single and _is_plain(years):
        values = matrix.values[i:, column:].diagonal()
        when = years.starts[column : column + len(values)]
        return RatesAhead(
            ages.starts[i:], ages.widths[i:], values, matrix.measure, ages.ends_open, years=when, first_row=i
        )
    return _cohort_run(matrix, whole_age, year, reading)


def _is_plain(years: Axis) -> bool:
    return years.is_single and years.is_contiguous


def _cohort_run(matrix: Surface, age: int, year: int, reading: TableLookup) -> RatesAhead:
    """The diagonal by single ages. In an open group the cohort meets each year's rate until the limiting age."""
    ages, years = matrix.ages, matrix.years
    last = max(ages.last, LIMITING_AGE) if ages.ends_open else ages.last
    attained = np.arange(age, last + 1)
    when = attained + (year - age)
    rows = ages.locate(np.minimum(attained, ages.last))
    columns = years.locate(np.where(attained >= LIMITING_AGE, np.minimum(when, years.last), when))
    shortfall = None
    if (missing := columns < 0).any():
        stop = int(missing.argmax())
        shortfall = (
            f"mortality has no year {when[stop]}, when the life aged {age} in {year} is {attained[stop]}. "
            f"Project to {year - age + min(last, LIMITING_AGE)}, or use the period basis."
        )
        attained, when, rows, columns = attained[:stop], when[:stop], rows[:stop], columns[:stop]
    is_open = ages.ends_open and shortfall is None
    run = RatesAhead(
        attained, np.ones_like(attained), matrix.values[rows, columns], matrix.measure, is_open, shortfall, when,
        first_row=age - ages.first,
    )  # fmt: skip
    if ages.is_single:
        return run
    qx, ax = single_years(matrix, attained, rows, columns, reading.conversion, reading.factor)
    return replace(run, values=qx, measure=Measure.QX, ax=ax, converted=True)
