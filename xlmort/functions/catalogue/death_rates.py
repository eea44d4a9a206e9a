"""Death rates."""

from xlmort.core.surface import Surface
from xlmort.demography.rates import death_rates
from xlmort.functions.example_ranges import DEATHS, EXPOSURES
from xlmort.functions.layouts.matrix import DeathsMatrix, ExposureMatrix
from xlmort.functions.machinery.registry import Category, worksheet


@worksheet(Category.DATA, example={"deaths": DEATHS, "exposures": EXPOSURES})
def DEATH_RATES(deaths: DeathsMatrix, exposures: ExposureMatrix) -> Surface:
    """Central death rates: deaths divided by exposures, on the ages and years that both have.

    A rate is blank where either figure is missing or the exposure is zero.

    Args:
        deaths: Deaths by age and year, with their labels.
        exposures: Person-years by age and year, with their labels.
    """
    return death_rates(deaths, exposures)


RATES = DEATH_RATES.example_range("rates", "Death rates of Danish men, from DEATH_RATES")
