"""The data on which a template is built, and the window that it starts with."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from xlmort.core.axes import Window
from xlmort.core.errors import InputError
from xlmort.core.surface import Sex, Surface
from xlmort.data.samples import DENMARK_CREDIT, denmark
from xlmort.demography.rates import death_rates
from xlmort.workbooks.own_files import GivenFile

PRICED_AGE = 65
YOUNGEST, OLDEST, MOST_YEARS, FEWEST_YEARS = 50, 95, 40, 3
PANDEMIC_YEARS = range(2020, 2023)
_PLACE = re.compile(r"(?:Human Mortality Database: (?:The )?|^(?=Denmark, ))([^,;]+),")
_PEOPLE = {"male": "men", "males": "men", "female": "women", "females": "women", "total": "both sexes"}


@dataclass(frozen=True)
class Population:
    """Deaths with exposures, or rates alone. `source` says where they came from."""

    name: str
    source: str
    rates: Surface
    deaths: Surface | None = None
    exposures: Surface | None = None

    @classmethod
    def counted(cls, name: str, source: str, deaths: Surface, exposures: Surface) -> "Population":
        return cls(name, source, death_rates(deaths, exposures), deaths, exposures)

    @property
    def place(self) -> str:
        """The country, if the source names it."""
        found = _PLACE.search(self.source)
        return found[1].strip() if found else ""

    @property
    def people(self) -> str:
        return _PEOPLE.get(self.name.casefold(), self.name)


@dataclass(frozen=True)
class TemplateData:
    """`ages` and `years` lie within every population, and mean nothing if there is none.

    `files` and `settings` are what the user gave of those that the template lists, by flag. `left_out` are
    the latest years of the data, if the default window ends before them.
    """

    populations: tuple[Population, ...]
    ages: Window
    years: Window
    partner: Population | None = None  # the other sex, for a template that values spouses
    files: Mapping[str, GivenFile] = field(default_factory=dict)
    settings: Mapping[str, str] = field(default_factory=dict)
    left_out: Window | None = None

    @property
    def why_cut(self) -> str:
        return "Later years are left out: they end in the pandemic." if self.left_out else ""

    @property
    def label(self) -> str:
        """Such as "Denmark, men and women"."""
        places = " and ".join(dict.fromkeys(each.place for each in self.populations if each.place))
        return ", ".join(filter(None, (places, " and ".join(each.people for each in self.populations))))

    @property
    def first_valued_year(self) -> int:
        """The valuation year that was asked for, or else the first projected year."""
        return int(self.settings.get("valuation-year") or self.last_year + 1)

    @property
    def population(self) -> Population:
        return self.populations[0]

    @property
    def has_exposures(self) -> bool:
        return bool(self.populations) and self.population.exposures is not None

    @property
    def last_year(self) -> int:
        """The last calendar year in the window."""
        return self.population.rates.select(None, self.years).years.last


def sample(sex: Sex) -> Population:
    return Population.counted(sex.value.capitalize(), f"Denmark, {sex}, 1974-2012. {DENMARK_CREDIT}.", *denmark(sex))


def template_data(
    populations: tuple[Population, ...], ages: Window | None = None, years: Window | None = None
) -> TemplateData:
    """With a window fit for pricing, wherever none is given."""
    if not populations:
        return TemplateData((), Window(YOUNGEST, OLDEST), Window(0, 0))
    left_out = None
    if years is None:
        years, latest = _pricing_years(populations), min(each.rates.years.last for each in populations)
        left_out = Window(years.last + 1, latest) if years.last < latest and latest in PANDEMIC_YEARS else None
    ages = ages or _pricing_ages(populations, years)
    for population in populations:
        population.rates.select(ages, years)  # refuses a window outside the data
    return TemplateData(populations, ages, years, left_out=left_out)


def _pricing_years(populations: tuple[Population, ...]) -> Window:
    """The last 40 years with data. A drift is set by its end points, so the window does not end in the pandemic."""
    years = populations[0].rates.years
    present = [set(p.rates.years.starts[~np.isnan(p.rates.values).all(axis=0)].tolist()) for p in populations]
    starts = sorted(set.intersection(*present))
    if not starts:
        raise InputError("the data has no year with rates for every population. Check the files and the series.")
    before = [start for start in starts if start < PANDEMIC_YEARS[0]]
    if starts[-1] in PANDEMIC_YEARS and len(before) >= MOST_YEARS // 4:
        starts = before
    recent = [start for start in starts if start > starts[-1] - MOST_YEARS]
    first = min(recent[0], starts[-FEWEST_YEARS:][0])
    return Window(first, starts[-1] + int(years.widths[years.locate(starts[-1])]) - 1)


def _pricing_ages(populations: tuple[Population, ...], years: Window) -> Window:
    """50 to 95, drawn in around 65 to the ages that can be fitted. Rates alone are logged, so may not be zero."""
    first, last = YOUNGEST, OLDEST
    for population in populations:
        rates = population.rates.select(None, years)
        ages, seen = rates.ages, rates.values[:, ~np.isnan(rates.values).all(axis=0)]
        positive = (seen > 0).mean(axis=1)
        usable = positive == 1 if population.exposures is None else positive >= 0.5
        if ages.open and ages.is_single:
            usable[-1] = False  # its rate is that of a far older life
        centre = int(ages.locate(PRICED_AGE))
        if centre < 0:
            raise InputError(f"the data has ages {ages}, and the templates value a life aged 65. Give older ages too.")
        low = high = centre
        while low > 0 and usable[low - 1] and ages.starts[low - 1] >= YOUNGEST:
            low -= 1
        while high + 1 < len(ages) and usable[high + 1] and ages.starts[high + 1] + ages.widths[high + 1] - 1 <= OLDEST:
            high += 1
        first, last = max(first, int(ages.starts[low])), min(last, int(ages.starts[high] + ages.widths[high] - 1))
    return Window(first, last)
