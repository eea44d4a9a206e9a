"""A scheme's pensions, and the basis on which they are valued."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from xlmort.core.arrays import Bools, Floats, Ints
from xlmort.core.calendar_days import date_after
from xlmort.pricing.pensions.increases import ExpectedInflation, IncreaseRule, ShiftedCurve
from xlmort.pricing.pensions.payment_days import PaymentCalendar
from xlmort.pricing.pensions.rate_grid import RateGrid
from xlmort.pricing.pensions.survivors import StackedGrids

WIDOWED = 2  # added to a sex, 0 for men and 1 for women, it gives the place of the table for the widowed


@dataclass(frozen=True, eq=False)
class Tranches:
    """Each array has an entry for each tranche of each member's pension. Dates are days since 1970."""

    row: Ints  # its row in the member list, from 0
    member: Ints  # equal for the tranches of one member
    sex: Ints  # 0 for a man, 1 for a woman
    born: Floats
    dependant: Bools
    factor: Floats
    pension: Floats  # a year, at the valuation date
    starts: Floats  # LONG_AGO where it is in payment
    ends: Floats  # NEVER where it is for life
    guarantee_end: Floats  # LONG_AGO where there is none
    increase: Ints  # a place in the scheme's rules
    revaluation: Ints
    spouse_share: Floats
    deferment_share: Floats  # the spouse's share on death before retirement
    married: Floats  # NaN where the basis decides
    spouse_sex: Ints
    spouse_born: Floats  # NaN where it follows from an age gap
    age_gap: Floats  # the years by which the husband is older; NaN where the basis decides
    spouse_factor: Floats

    def __len__(self) -> int:
        return len(self.row)

    def take(self, chosen: Any) -> "Tranches":
        return Tranches(**{each.name: getattr(self, each.name)[chosen] for each in fields(self)})

    @cached_property
    def has_spouse(self) -> Bools:
        return ((self.spouse_share > 0) | (self.deferment_share > 0)) & (self.married != 0)

    def filled(self, married: float, age_gap: float, death_in_deferment: bool) -> "Tranches":
        """With these assumptions about spouses wherever the list gives no facts."""
        known = ~np.isnan(self.spouse_born)
        gap = np.where(np.isnan(self.age_gap), age_gap, self.age_gap)
        return replace(
            self,
            married=np.where(np.isnan(self.married), np.where(known, 1.0, married), self.married),
            spouse_born=np.where(known, self.spouse_born, date_after(self.born, gap * (self.spouse_sex - self.sex))),
            deferment_share=self.deferment_share * death_in_deferment,
        )


@dataclass(frozen=True, eq=False)
class Scheme:
    """The tranches of the rows that could be read. `faults` says why each other row of the list could not."""

    tranches: Tranches
    rules: tuple[IncreaseRule, ...]
    rows: int
    faults: Mapping[int, str] = field(default_factory=dict)


@dataclass(frozen=True)
class SchemeExpenses:
    initial: float = 0.0  # for each member, at the valuation date
    yearly: float = 0.0  # for each member, while the member or a widowed spouse lives
    growth: IncreaseRule = IncreaseRule()  # of the yearly expense
    share: float = 0.0  # of each pension paid


@dataclass(frozen=True, eq=False)
class PensionBasis:
    """`tables` are those of men and women, and then, if they have their own, of widowers and widows."""

    calendar: PaymentCalendar
    tables: tuple[RateGrid, ...]
    interest: ShiftedCurve
    inflation: ExpectedInflation = field(default_factory=ExpectedInflation)
    married: float = 1.0
    age_gap: float = 3.0
    death_in_deferment: bool = True
    overlap: bool = True  # whether a spouse is paid beside a guarantee
    expenses: SchemeExpenses = SchemeExpenses()
    factor: float = 1.0
    extra_q: tuple[float, float] = (0.0, 0.0)  # added to q for twelve months, for members and for spouses

    @cached_property
    def grids(self) -> StackedGrids:
        return StackedGrids(self.tables)

    @property
    def has_widowed_tables(self) -> bool:
        return len(self.tables) > WIDOWED

    def scaled(self, factor: float) -> "PensionBasis":
        return replace(self, factor=self.factor * factor)

    def own_table(self, tranches: Tranches) -> Ints:
        return tranches.sex + WIDOWED * (tranches.dependant & self.has_widowed_tables)

    def filled(self, tranches: Tranches) -> Tranches:
        return tranches.filled(self.married, self.age_gap, self.death_in_deferment)
