"""From a standard table to a company's basis."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Annotated

from xlmort.basis.adjustment import Adjustment, DecayingShock, adjust
from xlmort.basis.improvement.generational import AsIssued, Convergence, LongTerm, apply_improvement
from xlmort.core.axes import Window
from xlmort.core.errors import InputError
from xlmort.core.surface import Measure, Surface
from xlmort.data.cells import Rows
from xlmort.data.labels import YEARS
from xlmort.functions.example_ranges import TEXTBOOK
from xlmort.functions.layouts.age_curve import by_age
from xlmort.functions.layouts.improvement import BaseDate, ImprovementRange
from xlmort.functions.layouts.lives import in_own_layout
from xlmort.functions.layouts.pricing.causes import BaseTable, DeathsAlone
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.registry import Category, worksheet
from xlmort.tables.lives import LARGEST_FACTOR
from xlmort.tables.select import improved_select
from xlmort.tables.survival.age_curve import AgeCurve
from xlmort.tables.survival.mortality import SelectTable


@dataclass(frozen=True)
class AdjustOptions:
    addition: float = option(0.0, "Added to the force of mortality at every age: 0.002 is 2 per mille.")
    shock: float | None = option(None, "Excess mortality in shock_year, as a share of the rates: 0.15 is 15% more.")
    shock_year: int | None = option(None, "The year in which the shock strikes; needed with shock.")
    half_life: float | None = option(None, "The years in which the excess halves; 1 if left out.")
    shock_ages: Window | None = option(None, "The ages that the shock strikes; all if left out.")

    def overlay(self) -> DecayingShock | None:
        if self.shock is None:
            if (self.shock_year, self.half_life, self.shock_ages) != (None, None, None):
                raise InputError('options shock_year, half_life and shock_ages need a shock. Add one: "shock=15%".')
            return None
        if not -1 < self.shock <= 5 or self.shock_year not in YEARS:
            raise InputError(
                'option shock takes a share of the rates, and needs its year: "shock=15%; shock_year=2020".'
            )
        if self.half_life is not None and not 0.01 <= self.half_life <= 1000:
            raise InputError(f"option half_life is {self.half_life:g}. Give from 0.01 to 1000 years.")
        return DecayingShock(self.shock, self.shock_year or 0, self.half_life or 1.0, self.shock_ages)


class ImprovedRate(StrEnum):
    MX = "mx"
    QX = "qx"


@dataclass(frozen=True)
class ImprovementScaleOptions:
    long_term: float | None = option(None, "The yearly rate to which improvements converge; none if left out.")
    converge: int | None = option(None, "The years taken to reach it; 25 if left out.")
    path: Convergence | None = option(None, "How the gap closes; exponential if left out.")
    taper: Window | None = option(None, 'The ages over which the long-term rate falls to zero, such as "85 to 110".')
    on: ImprovedRate | None = option(None, "Whether mx or qx is improved; what base holds if left out.")
    decimals: int | None = option(None, "Round each improved rate once, as the 2012 IAR does to 6; none if left out.")
    transition: Window | None = option(
        None, 'With trends F1 and F2: the years after base_year over which one gives way to the other, as "5 to 10".'
    )
    repeat_last: bool = option(False, "Carry on the last year of a scale even if it looks like one year's noise.")

    def rules(self) -> AsIssued:
        if self.decimals is not None and not 4 <= self.decimals <= 12:
            raise InputError(f"option decimals is {self.decimals}. Give 4 to 12: three decimals per 1,000 are 6.")
        return AsIssued(Measure(self.on) if self.on else None, self.decimals, self.transition, self.repeat_last)

    def goal(self) -> LongTerm | None:
        if self.long_term is None:
            if (self.converge, self.path, self.taper) != (None, None, None):
                raise InputError('options converge, path and taper need a long-term rate. Add one: "long_term=1.5%".')
            return None
        if abs(self.long_term) > 0.1:
            raise InputError(f"option long_term is {self.long_term:g}. Give a fraction within 10%: 1.5% is 0.015.")
        if self.converge is not None and not 1 <= self.converge <= 300:
            raise InputError(f"option converge is {self.converge}. Give a number of years from 1 to 300.")
        if self.taper and (self.taper.only or self.taper.first == self.taper.last):
            raise InputError(f'option taper is {self.taper}. Give two ages, such as "85 to 110".')
        return LongTerm(self.long_term, self.converge or 25, self.path or Convergence.EXPONENTIAL, self.taper)


@worksheet(Category.TABLES, example={"mortality": TEXTBOOK, "factor": 0.9, "rating": -1})
def ADJUST_RATES(
    mortality: DeathsAlone,
    factor: Annotated[AgeCurve, by_age("factor", "credible_ratio", highest=LARGEST_FACTOR)] = AgeCurve.level(1.0),
    rating: int = 0,
    blend_with: DeathsAlone | None = None,
    weight: Annotated[AgeCurve | None, by_age("weight")] = None,
    options: AdjustOptions = AdjustOptions(),
) -> Rows:
    """A table or matrix with an age rating, a blend, a percentage and a pandemic overlay, applied in that order.

    Blends and multiples act on m in a table of mx, and otherwise on q. Certain death stays certain. In a table of
    factors or weights, plain ages are joined by straight lines, groups such as 60-64 are steps, and the first and
    last values carry on.

    Args:
        mortality: A matrix of mx or qx, a table with Age and one of qx, mx and lx, or a select table.
        factor: The multiple of the rates, 0.9 for 90%: a number, or a table Age, factor. Blank is 1.
        rating: Whole years added to the age: 3 gives each life the rates of one three years older. Blank is 0.
        blend_with: A second table or matrix, for a weighted mean of the two.
        weight: The weight on blend_with, from 0 to 1: a number, or a table Age, weight. Blank is 0.5.
    """
    if weight is not None and blend_with is None:
        raise InputError("weight is given, but blend_with is blank. Give the second table, or leave weight blank.")
    if abs(rating) > 50:
        raise InputError(f"rating is {rating}. Give years of age, up to 50 either way.")
    if not 0 <= options.addition <= 1:
        raise InputError(f"option addition is {options.addition:g}. Give a force from 0 to 1: 2 per mille is 0.002.")
    changes = Adjustment(rating, blend_with, weight or Adjustment.weight, factor, options.addition, options.overlay())
    return in_own_layout(adjust(mortality, changes))


@worksheet(
    Category.TABLES,
    example={"base": TEXTBOOK, "base_year": 2020, "improvement": 0.02, "options": "long_term=1%; taper=85 to 110"},
)
def APPLY_IMPROVEMENT(
    base: BaseTable,
    base_year: BaseDate,
    improvement: ImprovementRange,
    years: Window | None = None,
    options: ImprovementScaleOptions = ImprovementScaleOptions(),
) -> Surface | SelectTable:
    """A matrix of future rates from a base table: each year's rate is the last year's times 1 - improvement.

    It is of mx from mx or an abridged life table, else of qx. Published scales and IMPROVEMENT_SCALE's are for q, so
    on a table of mx add option on=qx. Beyond its ages a scale gives its nearest age, and after its years its last,
    unless that is one year's noise. With option long_term, the improvements converge to that rate, from the base year
    or from the end of a scale by year. Trends headed F, or F1 and F2, are falls in ln q, as in DAV 2004 R.

    A select table comes back with a reduction factor for each attained age and year, and prices with year and duration.

    Args:
        base: A table with Age and one of qx, mx and lx, a select table, or a matrix that holds the base year.
        base_year: The calendar year that the base rates describe, or the date on which their year starts: 2000.5 and
            1 July 2000 are the same.
        improvement: One yearly rate; a table Age, improvement; a scale by age and year, such as MP-2020; or a table
            Age, F or Age, F1, F2.
        years: The years wanted, such as "2025 to 2140". Blank is from base_year until the youngest age is 120.
    """
    goal, rules = options.goal(), options.rules()
    if not isinstance(base, SelectTable):
        return apply_improvement(base, base_year, improvement, years, goal, rules)
    if rules.decimals is not None or rules.on is Measure.MX:
        raise InputError("base is a select table, which takes unrounded factors on q. Leave out decimals and on.")
    return improved_select(base, lambda table: apply_improvement(table, base_year, improvement, years, goal, rules))
