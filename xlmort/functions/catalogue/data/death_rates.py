"""Death rates."""

from dataclasses import dataclass, replace

from xlmort.core.axes import NamedAxis
from xlmort.core.surface import Measure, Surface
from xlmort.data.cells import Rows
from xlmort.data.ranges import matrix_rows
from xlmort.demography.rates import death_rates
from xlmort.functions.example_ranges import DEATHS, EXPOSURES
from xlmort.functions.layouts.matrix import DeathsByAge, LivesByAge, Per
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.registry import Category, worksheet


@dataclass(frozen=True)
class DeathRateOptions:
    unit: Per = option(1.0, "Give the rates per so many person-years, such as 100000 for a cause of death.")


@worksheet(Category.DATA, example={"deaths": DEATHS, "exposures": EXPOSURES})
def DEATH_RATES(
    deaths: DeathsByAge, exposures: LivesByAge, options: DeathRateOptions = DeathRateOptions()
) -> Surface | Rows:
    """Central death rates: deaths divided by exposures, on the ages and years that both have.

    A rate is blank where either figure is missing or the exposure is zero. Two tables by age give a table, and one
    column of exposures serves for several columns of deaths, such as causes. A population is taken as the mid-year
    one: pass counts on 1 January through MID_YEAR_EXPOSURES.

    Args:
        deaths: Deaths by age and year, with their labels.
        exposures: Person-years by age and year, with their labels.
    """
    rates = death_rates(deaths, exposures)
    if options.unit == 1:
        return rates
    per = f"per {options.unit:.0f}"
    scaled = rates.with_values(rates.values * options.unit, Measure.UNKNOWN)
    if not isinstance(rates.years, NamedAxis):
        return matrix_rows(scaled, f"mx {per}")
    names = rates.years.names if len(rates.years) > 1 else ("mx",)
    return matrix_rows(replace(scaled, years=NamedAxis.of([f"{name} {per}" for name in names])))


RATES = DEATH_RATES.example_range("rates", "Death rates of Danish men, from DEATH_RATES")
