"""Any table as rates by calendar year and single age, from the year of a valuation on."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.axes import LIMITING_AGE, Axis
from xlmort.core.calendar_days import date_of
from xlmort.core.errors import InputError
from xlmort.core.surface import CERTAIN_DEATH, Measure, Surface
from xlmort.tables.cohorts.grouped import single_years
from xlmort.tables.lives import TableLookup, schedule
from xlmort.tables.survival.endings import CLOSE_IT
from xlmort.tables.survival.intervals import Conversion
from xlmort.tables.survival.mortality import AgeTable, Mortality

GRID_AGES = 152  # the last of them stands for every later age
GRID_YEARS = 300  # the longest that a pension is followed
NO_FINAL_AGE = 1000


@dataclass(frozen=True, eq=False)
class RateGrid:
    """`rates` has the shape (GRID_YEARS, GRID_AGES), with NaN where the table gives none. They are mx or qx as the
    table was, because a factor scales the rates as given.

    At `final_age` q is 1 in every year. That has no finite force, so deaths are uniform in that year of age.
    """

    name: str  # of the argument
    rates: Floats
    is_qx: bool
    first_year: int
    final_age: int = NO_FINAL_AGE
    oldest: int = NO_FINAL_AGE  # the highest age at which a valuation may start

    @cached_property
    def forces(self) -> Floats:
        return forces_of(self.rates) if self.is_qx else self.rates

    def times(self, multiples: Floats) -> "RateGrid":
        """With its rates multiplied, except where death is certain."""
        most = 1.0 if self.is_qx else CERTAIN_DEATH
        return replace(self, rates=np.where(self.rates < most, np.minimum(self.rates * multiples, most), most))

    def in_measure_of(self, other: "RateGrid") -> Floats:
        if other.is_qx == self.is_qx:
            return self.rates
        return -np.expm1(-self.rates) if other.is_qx else self.forces

    @cached_property
    def _shortfalls(self) -> dict[tuple[int, bool, bool], tuple[int, str] | None]:
        return {}

    def shortfall(self, birth_year: int, had_birthday: bool, at_new_year: bool) -> tuple[int, str] | None:
        """The first year in which a life needs a rate that the table lacks, and the refusal.

        `had_birthday` is in the year of the valuation, and `at_new_year` says that birthdays fall on 1 January.
        """
        if (life := (birth_year, had_birthday, at_new_year)) not in self._shortfalls:
            self._shortfalls[life] = self._first_lacking(*life)
        return self._shortfalls[life]

    def _first_lacking(self, birth_year: int, had_birthday: bool, at_new_year: bool) -> tuple[int, str] | None:
        age = self.first_year - birth_year - (not had_birthday)
        if age > min(self.final_age, self.oldest):
            if age > self.final_age:
                return 0, f"is {age}, but nobody in {self.name} reaches that age. Check the date of birth."
            return 0, f"is {age}, inside the open group {self.oldest}+ of {self.name}. Extend it with CLOSE_TABLE."
        halves = np.arange(int(had_birthday), 2 * GRID_YEARS)  # each year before the birthday, and after it
        halves = halves[halves % 2 == 1] if at_new_year else halves
        years, ages = halves // 2, self.first_year - birth_year - 1 + (halves + 1) // 2
        forces = self.forces[years, np.minimum(ages, GRID_AGES - 1)]
        ended = (ages >= self.final_age) | (np.cumsum(forces >= CERTAIN_DEATH) > 2)
        missing = np.isnan(forces) & ~ended
        if not missing.any():
            return None
        year, needed = int(years[missing][0]), int(ages[missing][0])
        known = np.flatnonzero(~np.isnan(self.rates).all(axis=0))
        if not len(known) or np.isnan(self.rates[: year + 1]).all():
            cure = "Give a table that starts by that year."
        elif needed < known[0]:
            cure = "Give a table that starts at a younger age."
        elif needed > known[-1]:
            cure = CLOSE_IT
        else:
            cure = f"Project it to {birth_year + LIMITING_AGE + 1}, with every age."
        year += self.first_year
        return year, f"needs a rate at age {needed} in {year}, which {self.name} lacks. {cure}"


def forces_of(qx: Floats) -> Floats:
    """The constant force that gives each q. That of q = 1 is `CERTAIN_DEATH`."""
    return -np.log(np.maximum(1 - qx, np.exp(-CERTAIN_DEATH)))


def rate_grid(name: str, mortality: Mortality, valuation: float, last_age: int | None = None) -> RateGrid:
    """`name` is the table's argument. `last_age` ends the table there."""
    day = date_of(valuation)
    if isinstance(mortality, Surface):
        rates, is_qx = _matrix_rates(name, mortality, day.year, (day.month, day.day) == (12, 31))
    elif isinstance(mortality, AgeTable):
        rates, is_qx = _table_rates(mortality)
    else:
        raise InputError(f"{name} is a select table, but members have no duration. Give its ultimate rates.")
    certain = 1.0 if is_qx else CERTAIN_DEATH
    rates = np.minimum(rates, certain)
    if last_age is not None:
        if not 0 < last_age < GRID_AGES:
            raise InputError(f"option last_age is {last_age}. Give an age from 1 to {GRID_AGES - 1}.")
        rates[:, last_age:] = certain
    known = ~np.isnan(rates)
    final = np.flatnonzero(known.any(axis=0) & ((rates == certain) | ~known).all(axis=0))
    ages = mortality.ages
    oldest = int(ages.starts[-1]) if ages.ends_open and ages.last < LIMITING_AGE and not len(final) else NO_FINAL_AGE
    return RateGrid(name, rates, is_qx, day.year, int(final[0]) if len(final) else NO_FINAL_AGE, oldest)


def _matrix_rates(name: str, matrix: Surface, year: int, on_last_day: bool) -> tuple[Floats, bool]:
    """A matrix of one year serves for all. A valuation on the eve of a matrix's first year takes that year's rates."""
    if not matrix.ages.is_single:
        matrix = _by_single_age(name, matrix)
    ages, years = np.arange(GRID_AGES), np.arange(year, year + GRID_YEARS)[:, None]
    rows = matrix.ages.locate(np.minimum(ages, matrix.ages.last) if matrix.ages.ends_open else ages)
    if len(matrix.years) == 1:
        years = np.full_like(years, matrix.years.first)
    elif on_last_day and year + 1 == matrix.years.first:
        years = np.maximum(years, matrix.years.first)
    columns = matrix.years.locate(np.where(ages >= LIMITING_AGE, np.minimum(years, matrix.years.last), years))
    rates = np.where((rows >= 0) & (columns >= 0), _ended(matrix)[rows, columns], np.nan)
    return rates, matrix.measure is Measure.QX


def _ended(matrix: Surface) -> Floats:
    """Its rates, with death certain where a generation's are blank because it has died out."""
    if matrix.measure is not Measure.QX or not matrix.years.is_single or not matrix.years.is_contiguous:
        return matrix.values
    qx = matrix.values.copy()
    for younger, older in pairwise(qx):
        older[1:][np.isnan(older[1:]) & (younger[:-1] == 1)] = 1.0
    return qx


def _by_single_age(name: str, matrix: Surface) -> Surface:
    """Each year's groups, split as its life table splits them."""
    if not matrix.ages.is_contiguous:
        raise InputError(f"{name} skips some of the ages {matrix.ages}. Give every age.")
    ages = np.arange(matrix.ages.first, matrix.ages.last + 1)
    rows, columns = matrix.ages.locate(ages), range(len(matrix.years))
    qx = np.transpose([single_years(matrix, ages, rows, np.full_like(rows, j), Conversion(), 1.0)[0] for j in columns])
    values = qx if matrix.measure is Measure.QX else forces_of(qx)
    return Surface(values, Axis.single(ages, matrix.ages.open), matrix.years, matrix.measure)


def _table_rates(table: AgeTable) -> tuple[Floats, bool]:
    """A publisher's column for pensioners may be blank at the youngest ages of its sheet."""
    first = int(table.ages.starts[np.argmax(~np.isnan(table.values))])
    life = schedule(table, first, TableLookup())
    qx = np.full(max(GRID_AGES, life.end), np.nan)
    qx[first : life.end] = life.yearly_qx(first)
    if life.tail_force:
        qx[life.end :] = -np.expm1(-life.tail_force)
    is_qx = table.measure is not Measure.MX
    return np.tile((qx if is_qx else forces_of(qx))[:GRID_AGES], (GRID_YEARS, 1)), is_qx
