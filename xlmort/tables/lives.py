"""From any form of mortality to the schedule of one life: the rules on years, bases and the end of a table."""

import math
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from xlmort.core.arrays import Floats, Ints
from xlmort.core.axes import LIMITING_AGE, Axis
from xlmort.core.errors import InputError
from xlmort.core.surface import CERTAIN_DEATH, Measure, Surface
from xlmort.tables.intervals import Conversion, central_rates, mean_fraction, probabilities, years_lived
from xlmort.tables.mortality import AgeTable, Mortality, SelectTable
from xlmort.tables.schedule import Schedule

_CLOSE_IT = "Extend the table with CLOSE_TABLE, or end it with option last_age."


class Basis(StrEnum):
    PERIOD = "period"
    COHORT = "cohort"


@dataclass(frozen=True)
class Reading:
    """How to read a table for one life. `year` is the calendar year in which the life has its age."""

    year: int | None = None
    born: int | None = None
    basis: Basis | None = None  # as the user gave it
    default_basis: Basis = Basis.PERIOD  # on a matrix, when the user gave none
    conversion: Conversion = field(default_factory=Conversion)
    last_age: int | None = None
    factor: float = 1.0
    duration: float = 0.0


@dataclass(frozen=True, eq=False)
class _Run:
    """The values that a life meets, from the interval that holds its age."""

    starts: Ints
    widths: Ints
    values: Floats
    measure: Measure
    open: bool
    shortfall: str | None = None  # why the run stops before the table's last age
    years: Ints | None = None
    ax: Floats | None = None
    last_force: float | None = None  # the mx of a life table's last row
    first_row: int = 0

    def place(self, i: int) -> str:
        return f"age {self.starts[i]}" + ("" if self.years is None else f" in {self.years[i]}")


def first_age(mortality: Mortality) -> int:
    return (mortality.issue_ages if isinstance(mortality, SelectTable) else mortality.ages).first


def schedule(mortality: Mortality, age: float, reading: Reading) -> Schedule:
    """The schedule of a life now aged `age`, from the interval that holds that age."""
    if reading.factor < 0:
        raise InputError(f"factor is {reading.factor:g}. Give a multiple of the rates, such as 0.8 for 20% lighter.")
    if reading.duration and not isinstance(mortality, SelectTable):
        raise InputError("duration is given, but mortality is not a select table. Leave duration blank.")
    if isinstance(mortality, Surface):
        run = _matrix_run(mortality, age, reading)
    else:
        if reading.year is not None or reading.born is not None:
            raise InputError("year is given, but mortality is a table with no years. Leave year and born out.")
        if reading.basis is Basis.COHORT:
            raise InputError('basis is "cohort", but mortality has no years. Give a matrix, or leave basis out.')
        if isinstance(mortality, SelectTable):
            run = _select_run(mortality, age, reading.duration)
        else:
            run = _table_run(mortality, age)
    result = _ended(run, reading)
    if age >= result.end and not result.tail_force:
        raise InputError(result.shortfall or f"age is {age:g}, but nobody in the table reaches age {result.end}.")
    return result


def _position(ages: Axis, age: float) -> int:
    if ages.ends_open and age > ages.starts[-1] and (ages.open or age < ages.last + 1):
        raise InputError(
            f"age is {age:g}, inside the open group {ages.starts[-1]}+ of mortality. Extend the table with CLOSE_TABLE."
        )
    position = int(ages.locate(age))
    if position < 0:
        cure = "Extend the table with CLOSE_TABLE." if ages.last < age <= LIMITING_AGE else "Give an age in the table."
        raise InputError(f"age is {age:g}, but mortality has ages {ages}. {cure}")
    if not ages.is_contiguous:
        raise InputError(f"mortality skips some of the ages {ages}. Give every age.")
    return position


def _table_run(table: AgeTable, age: float) -> _Run:
    i = _position(table.ages, age)
    starts, widths, values = table.ages.starts[i:], table.ages.widths[i:], table.values[i:]
    if table.measure is not Measure.LX:
        force = None if table.mx is None else float(table.mx[-1])
        # A life table writes a last year of certain, uniform deaths as mx = 2 n: that row is an end, not an open age.
        if force == 2 / widths[-1] and values[-1] == 1 and not table.ages.open:
            force = None
        ax = None if table.ax is None else table.ax[i:]
        return _Run(starts, widths, values, table.measure, table.ages.ends_open, ax=ax, last_force=force, first_row=i)
    if values[0] == 0:
        raise InputError(f"age is {age:g}, but nobody in the table reaches that age.")
    qx = np.ones(len(values))
    np.divide(-np.diff(values), values[:-1], out=qx[:-1], where=values[:-1] != 0)
    if table.ages.ends_open and not table.ages.open and values[-1] < 1e-6 * table.values[0]:
        return _Run(starts, widths, qx, Measure.QX, open=False)  # the zero after a negligible last lx is implied
    shortfall = f"mortality ends with lx = {values[-1]:g} at age {starts[-1]}, and later ages are needed. {_CLOSE_IT}"
    if len(qx) == 1:
        raise InputError(shortfall)
    return _Run(starts[:-1], widths[:-1], qx[:-1], Measure.QX, open=False, shortfall=shortfall)


def _select_run(table: SelectTable, age: float, duration: float) -> _Run:
    issue_age = round(age - duration)
    row = int(table.issue_ages.locate(issue_age))
    if duration < 0 or row < 0 or abs(age - duration - issue_age) > 1e-9:
        raise InputError(
            f"age {age:g} less duration {duration:g} gives the issue age {age - duration:g}, "
            f"but the select table has the whole issue ages {table.issue_ages}."
        )
    last = max(table.ultimate.ages.last, math.floor(age))
    ages = np.arange(math.floor(age), last + 1)
    found = table.ultimate.ages.locate(ages)
    qx = np.where(found >= 0, table.ultimate.values[found], np.nan)
    select = table.select[row, ages[0] - issue_age :][: len(ages)]
    qx[: len(select)] = select
    return _Run(ages, np.ones_like(ages), qx, Measure.QX, table.ultimate.ages.ends_open)


def _matrix_run(matrix: Surface, age: float, reading: Reading) -> _Run:
    i = _position(matrix.ages, age)
    ages, years, whole_age = matrix.ages, matrix.years, math.floor(age)
    basis = reading.basis or reading.default_basis
    year = reading.year
    if reading.born is not None:
        if year is not None:
            raise InputError("year and option born are both given. Give just one.")
        year = reading.born + whole_age
    elif year is None:
        if len(years) > 1:
            raise InputError(
                f"year is blank, but mortality has the years {years}. "
                "Give the calendar year in which the life has this age, or option born."
            )
        year, basis = years.first, reading.basis or Basis.PERIOD
    column = int(years.locate(year))
    if column < 0:
        raise InputError(f"year is {year} at age {whole_age}, but mortality has the years {years}. Give one of those.")
    if basis is Basis.PERIOD:
        values = matrix.values[i:, column]
        when = np.full(len(values), year)
        return _Run(ages.starts[i:], ages.widths[i:], values, matrix.measure, ages.ends_open, years=when, first_row=i)
    return _cohort_run(matrix, whole_age, year)


def _cohort_run(matrix: Surface, age: int, year: int) -> _Run:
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
    values = matrix.values[rows, columns]
    if matrix.measure is Measure.QX and not ages.is_single:
        values = 1 - (1 - values) ** (1 / ages.widths[rows])
    is_open = ages.ends_open and shortfall is None
    return _Run(
        attained, np.ones_like(attained), values, matrix.measure, is_open, shortfall, when, first_row=age - ages.first
    )


def _ended(run: _Run, reading: Reading) -> Schedule:
    """Apply the factor, convert the measure, and settle how the table ends."""
    starts, widths, is_open = run.starts, run.widths, run.open
    end = int(starts[-1] + widths[-1])
    shortfall = run.shortfall or f"mortality stops at age {end - 1}, and later ages are needed. {_CLOSE_IT}"
    count = len(starts)
    if (blank := np.isnan(run.values)).any():
        count, is_open = int(blank.argmax()), False
        end, shortfall = int(starts[count]), f"mortality has no rate at {run.place(count)}. {_CLOSE_IT}"
    starts, widths, values = starts[:count], widths[:count], run.values[:count]

    if run.measure is Measure.MX:
        mx = np.minimum(np.where(values >= CERTAIN_DEATH, values, values * reading.factor), CERTAIN_DEATH)
        ax = years_lived(mx, starts, widths, reading.conversion, run.first_row)
        qx = probabilities(mx, ax, widths)
        force = float(mx[-1]) if is_open and mx[-1] < CERTAIN_DEATH else None
    else:
        qx = np.where(values == 1, 1.0, np.minimum(values * reading.factor, 1.0))
        ax = widths / 2 if run.ax is None else np.where(np.isnan(run.ax[:count]), widths / 2, run.ax[:count])
        if reading.conversion.a0 is not None and count and starts[0] == 0 and widths[0] == 1:
            ax[0] = reading.conversion.a0
        mx = central_rates(qx, ax, widths)
        force = -math.log1p(-qx[-1]) / int(widths[-1]) if is_open and qx[-1] < 1 else None
        if is_open and run.last_force is not None and not math.isnan(run.last_force):
            force = run.last_force * reading.factor

    if force is not None:
        count, end = count - 1, int(starts[-1])
        shortfall = f"mortality has a zero rate in the open group at {run.place(count)}. {_CLOSE_IT}"
    if (certain := qx[:count] >= 1).any():
        count = int(certain.argmax()) + 1
        end, force, shortfall = int(starts[count - 1] + widths[count - 1]), None, ""
    whole = Schedule(
        starts[:count], widths[:count], qx[:count], ax[:count], mx[:count], end, force or None,
        None if force else shortfall or None,
    )  # fmt: skip
    return whole if reading.last_age is None else _cut_at(whole, reading.last_age)


def _cut_at(whole: Schedule, last_age: int) -> Schedule:
    """Everyone alive at `last_age` dies within that year, uniformly."""
    if last_age < whole.first:
        raise InputError(f"option last_age is {last_age}, below the age {whole.first}. Give a later last age.")
    if last_age > whole.end and not whole.tail_force:
        return whole  # it ends sooner, or is still cut short
    if last_age == whole.end and not whole.tail_force and not whole.shortfall:
        return whole
    kept = whole.starts < last_age
    if (whole.starts + whole.widths)[kept].max(initial=0) > last_age:
        raise InputError(f"option last_age is {last_age}, inside an age group. Give the first age of a group.")
    extra = np.arange(min(whole.end, last_age), last_age)  # years in the open age
    ones = np.ones_like(extra)
    tail_mx = np.full(len(extra), whole.tail_force or 0.0)
    tail_ax = mean_fraction(tail_mx)
    return Schedule(
        np.concatenate((whole.starts[kept], extra, [last_age])),
        np.concatenate((whole.widths[kept], ones, [1])),
        np.concatenate((whole.qx[kept], -np.expm1(-tail_mx), [1.0])),
        np.concatenate((whole.ax[kept], tail_ax, [0.5])),
        np.concatenate((whole.mx[kept], tail_mx, [2.0])),
        last_age + 1,
    )
