"""The arguments and options that describe a contract and the life that it is written on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Annotated, Self, TypeAlias

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.calendar_days import decimal_years
from xlmort.core.errors import InputError, about
from xlmort.data.cells import number_in, shown, text_of
from xlmort.functions.layouts.lives import LONGEST_TERM, LifeOptions
from xlmort.functions.layouts.pricing.causes import CauseOptions, warn_of_lapses_twice
from xlmort.functions.layouts.pricing.interest import InterestOptions, check_rate
from xlmort.functions.machinery.grid import BulkReader
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.readers import Reader, Spread, read_number
from xlmort.pricing.contracts import CONTINUOUS, Benefit, BenefitStep, Contract, Product
from xlmort.pricing.dated_life import dated_life
from xlmort.pricing.life import Fractional, Life, life_of
from xlmort.pricing.stresses import under_factors
from xlmort.tables.lives import Basis
from xlmort.tables.survival.mortality import Mortality, SelectTable, calendar_years

HIGHEST_MOMENT = 4
_contract = lru_cache(maxsize=8, typed=True)(Contract)  # each age of a grid asks for the same one
_FREQUENCIES = {
    "yearly": 1, "annual": 1, "half-yearly": 2, "quarterly": 4, "monthly": 12, "weekly": 52, "continuous": CONTINUOUS,
}  # fmt: skip


def read_frequency(cell: object) -> float:
    if named := _FREQUENCIES.get(text_of(cell).casefold()):
        return named
    number = number_in(cell)
    if number is None or not number.is_integer() or not 1 <= number <= 366:
        raise InputError(f'is {shown(cell)}. Give the payments a year, from 1 to 366, or "continuous".')
    return int(number)


def read_years(cell: object) -> float:
    years = number_in(cell)
    if years is None or not 0 <= years <= LONGEST_TERM:
        raise InputError(f"is {shown(cell)}. Give a number of years from 0 to {LONGEST_TERM}.")
    return years


def read_size(cell: object) -> float:
    size = number_in(cell)
    if size is None or not 0 <= size <= 1e18:
        raise InputError(f"is {shown(cell)}. Give a number from 0 up.")
    return size


def read_share(cell: object) -> float:
    share = number_in(cell)
    if share is None or not 0 <= share <= 1:
        raise InputError(f"is {shown(cell)}. Give a fraction from 0 to 1, such as 50%.")
    return share


def _read_moment(cell: object) -> int:
    power = number_in(cell)
    if power is None or power not in range(1, HIGHEST_MOMENT + 1):
        raise InputError(f"is {shown(cell)}. Give a whole number from 1 to {HIGHEST_MOMENT}.")
    return int(power)


Frequency: TypeAlias = Annotated[float, Reader(read_frequency)]
"""Payments a year, or infinity for continuous."""

Years: TypeAlias = Annotated[float, Reader(read_years)]
"""A finite length of time from 0 up."""

Factors: TypeAlias = Annotated[float | Floats, BulkReader(read_number), Spread.EACH]
"""A multiple of a table's rates. A grid passes many at once, which become the scenarios of one life."""

Money: TypeAlias = Annotated[float, Reader(read_size)]
Share: TypeAlias = Annotated[float, Reader(read_share)]


@dataclass(frozen=True)
class SurvivalOptions(LifeOptions):
    basis: Basis | None = option(
        None, "On a matrix: cohort, if left out, follows the life along the diagonal; period reads one year's rates."
    )
    fractional: Fractional | None = option(
        None,
        "Between birthdays: udd spreads deaths uniformly; woolhouse is that formula to two terms, "
        "(m - 1) / 2m, which suits annuities but is coarse for insurance at young ages. Default: udd. With a "
        "valuation date it is constant-force.",
    )

    def for_table(self, mortality: Mortality, year: int | None, others: Sequence[Mortality]) -> tuple[Self, int | None]:
        """The options and year for one of several tables: a table with no years leaves them to those that have."""
        if self.born is not None:
            raise InputError("option born is for one life. Give year.")
        if calendar_years(mortality) is not None or all(calendar_years(other) is None for other in others):
            return self, year
        return replace(self, basis=None), None

    def life(
        self,
        mortality: Mortality,
        age: float,
        year: int | None,
        factor: float | Floats = 1.0,
        duration: float = 0.0,
        date: float | None = None,
    ) -> Life:
        """`date` is a valuation date, in days since 1970, on which the life has exactly this age."""
        if isinstance(factor, np.ndarray):
            return under_factors(lambda one: self.life(mortality, age, year, one, duration, date), factor)
        fractional = (self.fractional or Fractional.UDD) if date is None else Fractional.CONSTANT_FORCE

        def cohort(at: float, year: int | None) -> Life:
            since = duration + (at - age) * isinstance(mortality, SelectTable)
            return life_of(mortality, at, self.reading(year, self.basis, Basis.COHORT, factor, since), fractional)

        if date is None:
            return cohort(age, year)
        self.check_dated(year)
        if (years := calendar_years(mortality)) is None or len(years) == 1:
            return cohort(age, None)
        now = float(decimal_years(date))
        if years.locate(int(now)) < 0:
            raise InputError(
                f"valuation_date is in {int(now)}, but mortality has the years {years}. Give a date in those."
            )
        return cohort(age, int(now)) if self.basis is Basis.PERIOD else dated_life(cohort, age, now)

    def check_dated(self, year: int | None) -> None:
        """Refuse what a valuation date contradicts."""
        if year is not None or self.born is not None:
            raise InputError(
                f"valuation_date and {'option born' if year is None else 'year'} are both given. Give one."
            )
        if self.fractional not in (None, Fractional.CONSTANT_FORCE):
            raise InputError(
                f'option fractional is "{self.fractional}", but with valuation_date each rate acts at a constant '
                "force. Leave the option out, or give year."
            )


@dataclass(frozen=True)
class BenefitOptions(InterestOptions):
    benefit: Benefit = option(Benefit.LEVEL, "increasing pays 1, 2, 3, ...; decreasing pays term, term - 1, ....")
    growth: float = option(0.0, "The yearly rate at which the benefit escalates, from the end of the deferral.")
    step: BenefitStep = option(BenefitStep.YEAR, "Whether a benefit that changes does so each year or at each payment.")

    def contract(self, product: Product, term: float, deferral: float, frequency: float) -> Contract:
        if self.growth:
            with about("option growth"):
                check_rate(self.growth, self.any_rate)
        elif self.step is BenefitStep.PAYMENT and self.benefit is Benefit.LEVEL:
            raise InputError("option step is given, but the benefit is level. Add growth or benefit, or leave it out.")
        shape = self.benefit, self.growth, self.step, self._guarantee()
        return _contract(product, term, deferral, frequency, *shape, any_rate=self.any_rate)

    def _guarantee(self) -> float:
        return 0.0


@dataclass(frozen=True)
class GuaranteedBenefitOptions(BenefitOptions):
    guarantee: Years = option(
        0.0, "The years for which an annuity is certain, from the end of the deferral if the life is then alive."
    )

    def _guarantee(self) -> float:
        return self.guarantee


@dataclass(frozen=True)
class MomentOptions:
    moment: Annotated[int, Reader(_read_moment)] = option(
        1, "2 gives the mean of the squared present value; the variance is that less the square of the price."
    )


@dataclass(frozen=True)
class ContractOptions(CauseOptions, GuaranteedBenefitOptions, SurvivalOptions):
    """For a function that takes the product as an argument."""

    def insured(
        self,
        contract: Contract,
        mortality: Mortality,
        age: float,
        year: int | None,
        factor: float | Floats,
        duration: float,
        date: float | None,
    ) -> Life:
        """The life under a contract. With lapses, `duration` also places the policy year, on any table."""
        if contract.lapsing:
            warn_of_lapses_twice(mortality)
            duration = duration if isinstance(mortality, SelectTable) else 0.0
        life = self.life(mortality, age, year, factor, duration, date)
        return self.covered(life, mortality, age, factor, contract.product.pays_on_death)
