"""Past improvement in mortality, and its volatility."""

from dataclasses import dataclass
from enum import StrEnum

from xlmort.core.axes import Window
from xlmort.core.errors import InputError
from xlmort.core.named_columns import NamedColumns
from xlmort.core.surface import Surface
from xlmort.demography.improvement import Change, regression_improvement, volatility, without_years, yearly_improvement
from xlmort.functions.catalogue.data.death_rates import RATES
from xlmort.functions.layouts.matrix import RatesByYear
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.registry import Category, worksheet

_WIDEST_SMOOTHING = 25


class ImprovementEstimate(StrEnum):
    YEARLY = "yearly"
    REGRESSION = "regression"


@dataclass(frozen=True)
class ExcludeOptions:
    exclude: tuple[int, ...] = option((), "Years to leave out, such as 2020-2021.")


@dataclass(frozen=True)
class ImprovementOptions(ExcludeOptions):
    smooth: int = option(1, "For yearly, average over so many ages and years around each cell: an odd number.")


@dataclass(frozen=True)
class VolatilityOptions(ExcludeOptions):
    change: Change = option(Change.RELATIVE, "relative is 1 - r(t) / r(t-1); log is ln r(t-1) - ln r(t).")


@worksheet(Category.DEMOGRAPHY, example={"rates": RATES, "method": "regression", "ages": "60 to 89"})
def IMPROVEMENT_RATES(
    rates: RatesByYear,
    method: ImprovementEstimate = ImprovementEstimate.YEARLY,
    ages: Window | None = None,
    years: Window | None = None,
    options: ImprovementOptions = ImprovementOptions(),
) -> Surface | NamedColumns:
    """The yearly fall in death rates, as a fraction: 0.02 is 2% a year, and a negative value is a worsening.

    It works on the measure given, so pass CONVERT_RATES(rates, "qx") for improvement in q. A zero or missing rate is
    left out. Across periods or skipped years the fall is per year.

    Args:
        rates: A matrix of mx or qx, or a table by Year, such as STANDARDISED_RATE returns.
        method: "yearly" (default) gives the matrix 1 - r(t) / r(t-1). "regression" gives Age, improvement, se and
            years used, where improvement is 1 - exp(slope of ln r on the year).
        ages: The ages to show, such as "60 to 89"; all if left out.
        years: The years of rates to use, such as "1990 to 2019"; all if left out.
    """
    if options.smooth != 1 and method is ImprovementEstimate.REGRESSION:
        raise InputError('option smooth is for the method "yearly". Leave it out.')
    if options.smooth not in range(1, _WIDEST_SMOOTHING + 1, 2):
        raise InputError(f"option smooth is {options.smooth}. Give an odd number from 1 to {_WIDEST_SMOOTHING}.")
    rates = without_years(rates, options.exclude).select(ages, years)
    return (
        regression_improvement(rates)
        if method is ImprovementEstimate.REGRESSION
        else yearly_improvement(rates, options.smooth)
    )


@worksheet(Category.DEMOGRAPHY, example={"rates": RATES, "ages": "60 to 89"})
def MORTALITY_VOLATILITY(
    rates: RatesByYear,
    ages: Window | None = None,
    years: Window | None = None,
    options: VolatilityOptions = VolatilityOptions(),
) -> NamedColumns:
    """How unevenly rates improve: Age, and the mean, volatility, autocorrelation and number of yearly changes.

    Volatility is the sample standard deviation of 1 - r(t) / r(t-1), and the autocorrelation is at lag one. Chance
    deaths add to the first and push the second towards -0.5, most of all in a small population.

    Args:
        rates: A matrix of mx or qx, or a table by Year, such as STANDARDISED_RATE returns.
        ages: The ages to show, such as "60 to 89"; all if left out.
        years: The years of rates to use, such as "1990 to 2019"; all if left out.
    """
    return volatility(without_years(rates, options.exclude).select(ages, years), options.change)
