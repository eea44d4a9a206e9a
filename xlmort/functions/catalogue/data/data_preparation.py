"""Data tidied, checked, converted and regrouped before it is fitted."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
import pandas as pd

from xlmort.core.axes import Window
from xlmort.core.errors import InputError, about
from xlmort.core.named_columns import NamedColumns
from xlmort.core.surface import NOT_COUNTS, Measure, Sex, Surface
from xlmort.data.mid_year import mid_year_exposures
from xlmort.demography.checks import check_data
from xlmort.demography.grouping import group_ages, group_years, grouped_axis, regular_bounds
from xlmort.demography.rates import counts_behind, death_rates
from xlmort.demography.ungrouping import Ungrouping, UngroupingCriterion, ungroup
from xlmort.functions.catalogue.data.death_rates import RATES
from xlmort.functions.catalogue.data.matrices import MORT_MATRIX
from xlmort.functions.example_ranges import DEATHS, EXPOSURES
from xlmort.functions.layouts.lives import LifeOptions
from xlmort.functions.layouts.matrix import (
    DataByAge,
    ExposureMatrix,
    LivesByAge,
    RateMatrix,
    RateOptions,
)
from xlmort.functions.layouts.pricing.causes import ConvertibleRange
from xlmort.functions.machinery.examples import ExampleRange
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.registry import Category, worksheet
from xlmort.tables.life_table import RADIX
from xlmort.tables.survival.convert_rates import convert_rates
from xlmort.tables.survival.intervals import ConversionMethod
from xlmort.tables.survival.mortality import AgeTable, SelectTable


@worksheet(Category.DATA, example={"data": DEATHS, "exposures": EXPOSURES})
def DATA_CHECK(
    data: RateMatrix,
    exposures: ExposureMatrix | None = None,
    ages: Window | None = None,
    years: Window | None = None,
    options: RateOptions = RateOptions(),
) -> pd.DataFrame:
    """Lists gaps, zeros, outliers, shock years and suspect cohort exposures, each with what to do about it.

    The columns are Check, Severity, Ages, Years, Cells, Finding and Action. Severity is "warning" or "note", and
    warnings come first. With exposures it allows for chance, and so is surer in a small population.

    Args:
        data: Death rates, or deaths beside exposures.
        exposures: Person-years by age and year.
        ages: The ages to check, such as "60 to 89"; all if left out.
        years: The years to check, such as "1990 to 2019"; all if left out.
    """
    return check_data(data, exposures, ages, years)


@dataclass(frozen=True)
class MidYearOptions:
    year_end: bool = option(False, "The counts are on 31 December of their year, not 1 January.")


_COUNTS = ExampleRange(
    "population",
    "An illustrative population on 1 January",
    lambda: [["population", 2020, 2021, 2022], [64, 5200, 5300, 5460], [65, 5000, 5150, 5240]],
)


@worksheet(Category.DATA, example={"population": _COUNTS})
def MID_YEAR_EXPOSURES(population: ExposureMatrix, options: MidYearOptions = MidYearOptions()) -> Surface:
    """Exposures from populations on 1 January: at each age, the mean of the counts in that year and the next.

    Args:
        population: People by age and year, with their labels.
    """
    with about("population"):
        return mid_year_exposures(population, options.year_end)


class RateKind(StrEnum):
    MX = "mx"
    QX = "qx"
    LX = "lx"


@dataclass(frozen=True)
class ConvertOptions:
    method: ConversionMethod = option(
        ConversionMethod.STANDARD, "standard is a constant force at single ages and Greville in groups."
    )
    sex: Sex = option(Sex.TOTAL, "Whose rule gives a0 (Andreev and Kingkade); total is the mean of the two.")
    a0: float | None = option(None, "The fraction of the first year lived by infants who die; by rule if left out.")
    radix: float | None = option(None, "For lx, the survivors at the first age; 100000 if left out.")


@worksheet(Category.DATA, example={"mortality": RATES, "to": "qx"})
def CONVERT_RATES(
    mortality: ConvertibleRange, to: RateKind, options: ConvertOptions = ConvertOptions()
) -> Surface | AgeTable:
    """Converts between central rates (mx), probabilities (qx) and survivors (lx), keeping the shape.

    At single ages from 1 up q = 1 - exp(-m). The q of an open age such as 85+ is that of one year at its rate, so
    that nothing is lost. q = 1 becomes m = 40. From lx the last age has no rate, and is left out.

    Args:
        mortality: A matrix of mx, qx or lx, or a table with Age and one of them.
        to: "mx", "qx" or "lx". The lx of a matrix are each year's period table.
    """
    if isinstance(mortality, SelectTable):
        raise InputError("mortality is a select table, which holds only qx. Give a matrix or a table by age.")
    if options.radix is not None and (to is not RateKind.LX or mortality.measure is Measure.LX):
        raise InputError('option radix is for converting rates to "lx". Leave it out.')
    if options.radix is not None and not 0 < options.radix < 1e15:
        raise InputError(f"option radix is {options.radix:g}. Give a positive number of lives.")
    conversion = LifeOptions(method=options.method, sex=options.sex, a0=options.a0).reading(None, None).conversion
    return convert_rates(mortality, Measure(to), conversion, options.radix or RADIX)


@dataclass(frozen=True)
class GroupOptions:
    open_from: int | None = option(None, "Where the open group starts; 85 if left out and the data ends in one.")
    period: int | None = option(None, "Also sum the years, into periods of this length, such as 5.")


@worksheet(Category.DATA, example={"data": DEATHS})
def GROUP_AGES(
    data: DataByAge,
    groups: tuple[int, ...] = (),
    exposures: LivesByAge | None = None,
    options: GroupOptions = GroupOptions(),
) -> Surface:
    """Sums counts into age groups. With exposures it gives each group's central rate: its deaths over its exposure.

    A group with a missing value is blank. The last group runs to the end of the data, and is open if that is.

    Args:
        data: Deaths, exposures or a population, as a matrix or a table by age; or mx beside exposures.
        groups: A width, such as 10, or the lower bounds, such as "0 15 65". If left out: 0, 1-4, 5-9, ..., 85+.
        exposures: Person-years, to get rates.
    """
    if exposures is None and data.measure in NOT_COUNTS:
        raise InputError(f"data holds {data.measure}, which cannot be summed. Give counts, or mx with exposures.")
    if exposures is None and data.measure is Measure.UNKNOWN and 0 < np.nanmax(data.values, initial=0) < 1:
        raise InputError("data looks like rates, which cannot be summed. Give exposures too, or label it as counts.")
    if len(groups) > 1 and options.open_from is not None:
        raise InputError("option open_from is given, but groups lists the bounds. End that list with the open age.")
    for name, length in (("groups", groups[0] if len(groups) == 1 else None), ("option period", options.period)):
        if length is not None and length < 1:
            raise InputError(f"{name} is {length}. Give a number of years from 1 up.")
    counts = (data,) if exposures is None else counts_behind(data, exposures)
    ages = counts[0].ages
    bounds = groups if len(groups) > 1 else regular_bounds(ages, groups[0] if groups else None, options.open_from)
    axis = grouped_axis(ages, bounds, ages.ends_open, "groups")
    grouped = [group_ages(each, axis) for each in counts]
    grouped = [group_years(each, options.period) for each in grouped] if options.period else grouped
    return grouped[0] if exposures is None else death_rates(*grouped)


@dataclass(frozen=True)
class UngroupOptions:
    lambda_: float | None = option(None, "The smoothing, as in R's ungroup; chosen for each year if left out.")
    criterion: UngroupingCriterion | None = option(
        None, "What chooses lambda, from 0.1 to 1e10 by tens; bic if left out."
    )
    last_age: int | None = option(None, "The age to which an open group is spread; 110 if left out.")
    exact: bool = option(False, "Rescale within each group, so that its ages add up to its count exactly.")
    summary: bool = option(False, "Give each year's lambda, deviance, effective dimension, aic and bic instead.")


_GROUPED = ExampleRange(
    "grouped_deaths",
    "Deaths of Danish men in age groups, 2012",
    lambda: GROUP_AGES(MORT_MATRIX(DEATHS.rows(), years=2012)),
)


@worksheet(Category.DATA, example={"data": _GROUPED}, slow=True)
def UNGROUP_AGES(
    data: DataByAge, exposures: LivesByAge | None = None, options: UngroupOptions = UngroupOptions()
) -> Surface | NamedColumns:
    """Spreads counts in age groups smoothly over single ages, by the penalised composite link model.

    Each year is fitted alone, and keeps its total. A year with a missing group is blank. With exposures the result
    is mx.

    Args:
        data: Deaths or a population in age groups, as a matrix or a table by age; or mx beside exposures.
        exposures: Person-years, in the same groups or at single ages, to get rates.
    """
    if options.lambda_ is not None and options.criterion is not None:
        raise InputError("options lambda and criterion are both given. Give one of them.")
    settings = Ungrouping(
        options.lambda_, options.criterion or UngroupingCriterion.BIC, options.last_age, options.exact
    )
    result = ungroup(data, exposures, settings)
    return result.summary() if options.summary else result.surface
