"""The arguments and options that say how a table is read for one life."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, TypeAlias

from xlmort.core.errors import InputError
from xlmort.core.surface import Sex
from xlmort.data.cells import Rows, number_in, shown, text_of
from xlmort.data.labels import MAX_AGE
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.readers import Reader
from xlmort.functions.machinery.results import to_cells
from xlmort.pricing.limits import LONGEST_TERM
from xlmort.tables.life_table import life_table_columns
from xlmort.tables.lives import Basis, TableLookup, schedule
from xlmort.tables.survival.intervals import Conversion, ConversionMethod
from xlmort.tables.survival.mortality import AgeTable, Mortality

# Each age of a grid asks for the same ones.
_conversion = lru_cache(maxsize=8, typed=True)(Conversion)
_lookup = lru_cache(maxsize=8, typed=True)(TableLookup)


def _read_term(cell: object) -> float:
    if text_of(cell).casefold() == "life":
        return math.inf
    years = number_in(cell)
    if years is None or not 0 <= years <= LONGEST_TERM:
        raise InputError(f'is {shown(cell)}. Give a number of years from 0 to {LONGEST_TERM}, or "life".')
    return years


Term: TypeAlias = Annotated[float, Reader(_read_term)]
"""Years, or infinity for life."""


@dataclass(frozen=True)
class LifeOptions:
    born: int | None = option(None, "The year of birth, in place of year: the life has its age in born + age.")
    method: ConversionMethod = option(
        ConversionMethod.STANDARD,
        "How deaths fall within each interval. standard is, for mx, a constant force at single ages and Greville "
        "in groups, and for qx or lx uniform deaths.",
    )
    sex: Sex = option(Sex.TOTAL, "Whose rule gives a0 (Andreev and Kingkade); total is the mean of the two.")
    a0: float | None = option(None, "The fraction of the first year lived by infants who die; by rule if left out.")
    fractions: tuple[float, ...] = option(
        (),
        "For method chiang, the share of each interval lived by those who die in it, from the table's first row; "
        "if left out, 0.15 (male), 0.16 (female) or 0.155 at age 0, and 0.5 for the rest.",
    )
    last_age: int | None = option(None, "End the table at this age, with q = 1 there.")

    def reading(
        self,
        year: int | None,
        basis: Basis | None,
        default_basis: Basis = Basis.PERIOD,
        factor: float = 1.0,
        duration: float = 0.0,
    ) -> TableLookup:
        if self.a0 is not None and not 0 < self.a0 < 1:
            raise InputError(f"option a0 is {self.a0:g}. Give a fraction of a year between 0 and 1.")
        if self.last_age is not None and self.last_age > MAX_AGE:
            raise InputError(f"option last_age is {self.last_age}. Give an age up to {MAX_AGE}.")
        if self.fractions and self.method is not ConversionMethod.CHIANG:
            raise InputError('option fractions belongs to Chiang\'s method. Add "method=chiang", or leave it out.')
        if self.fractions and self.a0 is not None:
            raise InputError("options a0 and fractions are both given. Put a0 first among the fractions.")
        if not all(0 < fraction < 1 for fraction in self.fractions):
            raise InputError("option fractions has a value outside 0 to 1. Give shares of each interval, not years.")
        conversion = _conversion(self.method, self.sex, self.a0, self.fractions)
        return _lookup(year, self.born, basis, default_basis, conversion, self.last_age, factor, duration)


def check_radix(radix: float) -> float:
    if not 0 < radix <= 1e15:
        raise InputError(f"option radix is {radix:g}. Give a number of lives, such as 100000.")
    return radix


def in_own_layout(mortality: Mortality) -> Rows:
    """Changed mortality as cells. A life table stays one, so that it keeps its own ax."""
    if not isinstance(mortality, AgeTable) or mortality.ax is None:
        return to_cells(mortality)
    life = schedule(mortality, mortality.ages.first, TableLookup())
    if life.shortfall:
        rows = zip(mortality.ages.labels, mortality.values, mortality.ax, strict=True)
        return to_cells([["Age", mortality.measure, "ax"], *map(list, rows)])
    return to_cells(life_table_columns(life))
