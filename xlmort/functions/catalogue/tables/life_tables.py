"""Life tables and expectations of life."""

import math
from dataclasses import dataclass

from xlmort.core.errors import InputError
from xlmort.core.named_columns import NamedColumns
from xlmort.core.surface import Surface
from xlmort.functions.catalogue.data.death_rates import RATES
from xlmort.functions.layouts.lives import LifeOptions, Term, check_radix
from xlmort.functions.layouts.mortality import MortalityRange
from xlmort.functions.layouts.pricing.causes import PooledExits
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.readers import Each
from xlmort.functions.machinery.registry import Category, worksheet
from xlmort.tables.life_table import RADIX, life_expectancy, life_table_columns
from xlmort.tables.lives import Basis, first_age, schedule
from xlmort.tables.survival.mortality import calendar_years


@dataclass(frozen=True)
class LifeTableOptions(LifeOptions):
    from_age: int | None = option(None, "The first age, which a cohort has in year; the table's first if left out.")
    radix: float = option(RADIX, "lx at the first age.")
    duration: int = option(0, "On a select table, the years since issue at the first age.")


@dataclass(frozen=True)
class ExpectancyOptions(LifeOptions):
    curtate: bool = option(False, "Count whole years only.")
    duration: float = option(0.0, "On a select table, the years since issue.")


@worksheet(Category.TABLES, example={"mortality": RATES, "year": 2012})
def LIFE_TABLE(
    mortality: PooledExits,
    year: int | None = None,
    basis: Basis | None = None,
    options: LifeTableOptions = LifeTableOptions(),
) -> NamedColumns:
    """A life table: Age, mx, qx, ax, lx, dx, nLx, Tx, ex.

    Single ages give a complete table and age groups an abridged one. From mx the force is constant within each year
    of age from 1 up, age 0 uses Andreev and Kingkade's a0, and groups use Greville's formula. From qx or lx deaths are
    uniform. A last age that is labelled open (85+), or is 100 or more, keeps its force for ever.

    Args:
        mortality: A matrix of mx or qx, or a table with Age and one of qx, mx and lx.
        year: The calendar year; for a cohort, the year in which it has the first age. Needed on a matrix.
        basis: "period" (default) reads one year's rates; "cohort" follows a generation along the diagonal.
    """
    by_birth = isinstance(mortality, Surface) and mortality.origin.by_birth and basis is None
    if options.born is not None and basis is not Basis.COHORT and calendar_years(mortality) and not by_birth:
        raise InputError('option born names a generation, but basis is "period". Set basis to "cohort", or give year.')
    age = first_age(mortality) + options.duration if options.from_age is None else options.from_age
    return life_table_columns(
        schedule(mortality, age, options.reading(year, basis, duration=options.duration)), check_radix(options.radix)
    )


@worksheet(Category.TABLES, example={"mortality": RATES, "age": 65, "year": 2012})
def LIFE_EXPECTANCY(
    mortality: MortalityRange,
    age: Each[float],
    year: Each[int | None] = None,
    basis: Basis | None = None,
    term: Each[Term] = math.inf,
    options: ExpectancyOptions = ExpectancyOptions(),
) -> float:
    """The complete expectation of life, in years.

    Args:
        mortality: A matrix of mx or qx, or a table with Age and one of qx, mx and lx.
        age: The age now, which may be fractional.
        year: The calendar year in which the life has this age. Needed on a matrix of several years.
        basis: "period" (default) reads one year's rates; "cohort" follows the life along the diagonal.
        term: Count only this many years. Blank or "life" is for life.
    """
    life = schedule(mortality, age, options.reading(year, basis, duration=options.duration))
    return life_expectancy(life, age, term, options.curtate)
