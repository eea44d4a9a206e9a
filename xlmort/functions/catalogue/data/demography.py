"""Summary death rates, and indices of population and fertility."""

from dataclasses import dataclass
from typing import Annotated

from xlmort.core.axes import NamedAxis, Window
from xlmort.core.errors import InputError
from xlmort.core.named_columns import NamedColumns
from xlmort.core.surface import Measure, Sex, Surface
from xlmort.data.cells import Rows
from xlmort.data.labels import year_in
from xlmort.data.one_way import read_matrix_or_table
from xlmort.data.ranges import matrix_rows
from xlmort.data.samples import denmark
from xlmort.demography.indices import WORKING_AGES, fertility_indices, population_indices, population_pyramid
from xlmort.demography.rates import (
    as_central_rates,
    by_year,
    counts_behind,
    crude_rates,
    death_rates,
    infant_mortality,
    paired,
)
from xlmort.demography.standards import Standard, StandardName, standardised_rates
from xlmort.functions.example_ranges import DEATHS, EXPOSURES
from xlmort.functions.layouts.matrix import Births, DataByAge, Deaths, DeathsByAge, LivesByAge, Per
from xlmort.functions.machinery.examples import ExampleRange
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.readers import Reader, read_choice
from xlmort.functions.machinery.registry import Category, worksheet

_WOMEN = ExampleRange("women", "Person-years of Danish women, 1974-2012", lambda: matrix_rows(denmark(Sex.FEMALE)[1]))
_BIRTHS = ExampleRange(
    "births",
    "Illustrative births by age of mother",
    lambda: [
        ["births", 2012],
        *(
            [f"{15 + 5 * k}-{19 + 5 * k}", births]
            for k, births in enumerate([700, 6500, 17500, 21000, 10500, 1900, 100])
        ),
    ],
)
_BOYS = ExampleRange("boys", "Illustrative births of boys", lambda: [["Year", "births"], [2011, 30000], [2012, 29800]])


@dataclass(frozen=True)
class PerThousand:
    unit: Per = option(1000.0, "The result is per so many, such as 100000 for a cause of death.")


@worksheet(Category.DEMOGRAPHY, example={"deaths": DEATHS, "exposures": EXPOSURES})
def CRUDE_RATE(
    deaths: DeathsByAge,
    exposures: LivesByAge,
    ages: Window | None = None,
    years: Window | None = None,
    options: PerThousand = PerThousand(),
) -> NamedColumns:
    """Each year's deaths per 1,000 of the mid-year population: Year, crude_rate.

    With the deaths from one cause it is that cause's rate. A year with a missing figure is blank.

    Args:
        deaths: Deaths by age and year, or a table by age with a column for each cause.
        exposures: Person-years, or the mid-year population, in the same layout.
        ages: The ages to include, such as "65 to 84"; all that both have if left out.
        years: The years to show, such as "1990 to 2019"; all if left out.
    """
    deaths, exposures = (each.select(ages, years) for each in paired(deaths, exposures))
    return by_year(deaths.years, {"crude_rate": options.unit * crude_rates(deaths, exposures)})


@worksheet(Category.DEMOGRAPHY, example={"deaths": DEATHS, "births": _BOYS})
def INFANT_MORTALITY(deaths: Deaths, births: Births, options: PerThousand = PerThousand()) -> NamedColumns:
    """Deaths under age 1 per 1,000 live births of the same year: Year, infant_mortality.

    Args:
        deaths: Deaths by age and year, with a row for age 0; or a table of Year and infants' deaths.
        births: A table of Year and live births, or births by age of mother and year.
    """
    years, rates = infant_mortality(deaths, births)
    return by_year(years, {"infant_mortality": options.unit * rates})


def _read_standard(rows: Rows) -> Standard | int:
    """A standard population, or the year whose exposures are one."""
    if len(rows) == 1 and len(rows[0]) == 1:
        year = year_in(rows[0][0])
        return year.start if year else Standard.named(StandardName(read_choice(StandardName, rows[0][0]).value))
    table = read_matrix_or_table(rows, [Measure.POPULATION, Measure.EXPOSURE])
    if table.measure not in (Measure.POPULATION, Measure.EXPOSURE, Measure.UNKNOWN):
        raise InputError(f"holds {table.measure}, by its label. Give people or weights by age.")
    if len(table.years) > 1:
        raise InputError(f"has {len(table.years)} columns of numbers. Select Age and one column of people or weights.")
    return Standard(table.ages, table.values[:, 0])


@dataclass(frozen=True)
class StandardisedOptions:
    unit: Per = option(100_000.0, "The result is per so many lives.")


@worksheet(Category.DEMOGRAPHY, example={"data": DEATHS, "standard": "esp2013", "exposures": EXPOSURES})
def STANDARDISED_RATE(
    data: DataByAge,
    standard: Annotated[Standard | int, Reader(_read_standard, takes_range=True)],
    exposures: LivesByAge | None = None,
    ages: Window | None = None,
    years: Window | None = None,
    options: StandardisedOptions = StandardisedOptions(),
) -> NamedColumns:
    """Each year's directly standardised death rate per 100,000: Year, standardised_rate.

    The standard's weights are scaled to sum to 1 over the ages used. Ages finer than its groups are pooled by their
    exposures, or without those by the person-years of their own life table. A year with a missing rate is blank.

    Args:
        data: Central death rates, or deaths beside exposures.
        standard: A table of Age and people or weights; "esp2013", "esp1976" (European), "who", "segi" (world) or
            "us2000"; or a year, to use its exposures.
        exposures: Person-years by age and year.
        ages: The ages to include, such as "0 to 64"; all if left out.
        years: The years to show, such as "1990 to 2019"; all if left out.
    """
    if exposures is None:
        rates = as_central_rates(data)
    else:
        deaths, exposures = counts_behind(data, exposures)
        rates = death_rates(deaths, exposures)
    if isinstance(standard, int):
        standard = _population_in(standard, exposures)
    rates = rates.select(ages, years)
    values = standardised_rates(rates, exposures and exposures.select(ages, years), standard)
    return by_year(rates.years, {"standardised_rate": options.unit * values})


def _population_in(year: int, exposures: Surface | None) -> Standard:
    if exposures is None or isinstance(exposures.years, NamedAxis):
        raise InputError(f"standard is the year {year}, which needs a matrix of exposures. Give one, or a table.")
    column = exposures.years.positions(Window(year, year), "standard")[0]
    return Standard(exposures.ages, exposures.values[:, column])


@dataclass(frozen=True)
class AgeStructureOptions:
    working_ages: Window = option(WORKING_AGES, "The working ages; those below are young, and those above old.")


@worksheet(Category.DEMOGRAPHY, example={"population": EXPOSURES, "years": "2010 to 2012"})
def POPULATION_INDICES(
    population: LivesByAge, years: Window | None = None, options: AgeStructureOptions = AgeStructureOptions()
) -> NamedColumns:
    """Each year's population, its shares by broad age, the ageing index, the dependency ratios and the median age.

    ageing_index is those aged 65 and over per 100 aged under 15. young_dependency, old_dependency and
    total_dependency are per 100 aged 15 to 64. The shares are fractions.

    Args:
        population: People of all ages, as a matrix or a table by age.
        years: The years to show, such as "1990 to 2019"; all if left out.
    """
    return population_indices(population.select(years=years), options.working_ages)


@dataclass(frozen=True)
class PyramidOptions:
    width: int = option(5, "The years in each age group.")
    open_from: int | None = option(None, "Where the open group starts; 85 if left out.")
    mirror: bool = option(True, "Make men's shares negative, so that a bar chart draws them to the left.")


@worksheet(Category.DEMOGRAPHY, example={"male": EXPOSURES, "female": _WOMEN})
def POPULATION_PYRAMID(
    male: LivesByAge, female: LivesByAge, years: tuple[int, ...] = (), options: PyramidOptions = PyramidOptions()
) -> NamedColumns:
    """The table behind a population pyramid: each sex and age group as a share of the whole population.

    Args:
        male: Men of all ages, as a matrix or a table by age.
        female: Women, in the same layout.
        years: The years to show, such as "1981 2011"; the first and the last if left out.
    """
    if options.width < 1:
        raise InputError(f"option width is {options.width}. Give a number of years from 1 up.")
    if years or not isinstance(male.years, NamedAxis):
        shown = tuple(sorted(set(years or (male.years.first, male.years.last))))
        male, female = (each.select(years=Window(shown[0], shown[-1], shown)) for each in (male, female))
    return population_pyramid(male, female, options.width, options.open_from, options.mirror)


@dataclass(frozen=True)
class FertilityOptions:
    sex_ratio: float = option(1.05, "Boys born for each girl, for gross_reproduction.")


@worksheet(Category.DEMOGRAPHY, example={"births": _BIRTHS, "women": _WOMEN})
def FERTILITY_INDICES(
    births: Births, women: LivesByAge, options: FertilityOptions = FertilityOptions()
) -> NamedColumns:
    """Each year's births, general_fertility, total_fertility, gross_reproduction and mean_age of mothers.

    General fertility is births per 1,000 women aged 15 to 49. Total fertility is the sum of the rates by age: children
    per woman. It and the columns after it are blank unless births are by age of mother.

    Args:
        births: Live births by age of mother and year, or a table of Year and births.
        women: The mid-year population of women, or their person-years, by age and year.
    """
    if not 0.5 <= options.sex_ratio <= 2:
        raise InputError(f"option sex_ratio is {options.sex_ratio:g}. Give boys per girl, such as 1.05.")
    return fertility_indices(births, women, options.sex_ratio)
