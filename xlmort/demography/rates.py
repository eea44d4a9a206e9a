"""Death rates from deaths and exposures: by age, crude, and of infants."""

from collections.abc import Mapping

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.axes import Axis, NamedAxis
from xlmort.core.errors import InputError, about
from xlmort.core.named_columns import NamedColumns
from xlmort.core.surface import Measure, Surface, align
from xlmort.data.plausible import check_rates
from xlmort.demography.pairing import check_pair, check_titles


def paired(deaths: Surface, exposures: Surface, name: str = "deaths") -> tuple[Surface, Surface]:
    """Deaths and exposures on the ages and years that they share. `name` is the argument that held the deaths."""
    if deaths.measure is Measure.EXPOSURE or exposures.measure is Measure.DEATHS:
        raise InputError(f"{name} and exposures are swapped. Give the deaths first.")
    if deaths.measure not in (Measure.DEATHS, Measure.UNKNOWN):
        raise InputError(f"{name} holds {deaths.measure}, by its corner cell. Give numbers of deaths.")
    if exposures.measure not in (Measure.EXPOSURE, Measure.POPULATION, Measure.UNKNOWN):
        raise InputError(f"exposures holds {exposures.measure}, by its corner cell. Give person-years.")
    check_titles(deaths, exposures, name)
    deaths, exposures = align(deaths, exposures, (name, "exposures"))
    count = np.count_nonzero(over := deaths.values > exposures.values)
    if count and count > np.count_nonzero(deaths.values < exposures.values):
        raise InputError(
            f"{name} exceeds exposures in most cells, first at {deaths.place(over)}. "
            "They look swapped: give the deaths first."
        )
    if deaths.measure is Measure.UNKNOWN:
        some = (deaths.values > 0).sum()
        if ((deaths.values > 0) & (deaths.values < 1)).sum() > 0.9 * some:
            raise InputError(f"{name} is nearly all below 1, like rates. If it is deaths, type deaths in its corner.")
        if some > 1 and ((deaths.values > 0) & (deaths.values == exposures.values)).sum() == some:
            raise InputError(f"{name} and exposures hold the same figures. Select the deaths first.")
    check_pair(deaths, exposures, name)
    return deaths.with_values(deaths.values, Measure.DEATHS), exposures.with_values(exposures.values, Measure.EXPOSURE)


def death_rates(deaths: Surface, exposures: Surface) -> Surface:
    """Central death rates, missing where either figure is missing or nobody was exposed."""
    deaths, exposures = paired(deaths, exposures)
    rates = np.full(deaths.values.shape, np.nan)
    with np.errstate(over="ignore"):  # an infinite rate is refused by name where it is written
        np.divide(deaths.values, exposures.values, out=rates, where=exposures.values > 0)
    return deaths.with_values(rates, Measure.MX)


def counts_behind(data: Surface, exposures: Surface, name: str = "data") -> tuple[Surface, Surface]:
    """Deaths and exposures, aligned, from deaths or central rates beside exposures."""
    if data.measure is Measure.UNKNOWN and not (data.values > 10).any() and (data.values % 1 > 0).any():
        raise InputError(f"{name} could be deaths or rates. Type deaths or mx in its corner, or give option measure.")
    if data.measure is Measure.MX:
        rates, exposures = align(data, exposures, (name, "exposures"))
        deaths = np.where(exposures.values == 0, 0.0, rates.values * exposures.values)
        data = rates.with_values(deaths, Measure.DEATHS)
    return paired(data, exposures, name)


def as_central_rates(data: Surface, name: str = "data") -> Surface:
    """A matrix given without exposures, which must then be mx."""
    if data.measure not in (Measure.MX, Measure.UNKNOWN):
        cure = "Give exposures too." if data.measure is Measure.DEATHS else "Give mx, or deaths beside exposures."
        raise InputError(f"{name} holds {data.measure}. {cure}")
    with about(name):
        return check_rates(data.with_values(data.values, Measure.MX))


def ratio(above: Floats, below: Floats) -> Floats:
    """NaN where the divisor is not positive."""
    with np.errstate(over="ignore"):
        return np.divide(above, below, out=np.full(np.broadcast(above, below).shape, np.nan), where=below > 0)


def by_year(years: Axis, columns: Mapping[str, Floats]) -> NamedColumns:
    """A table with a row for each year, or for each column of a table by age."""
    return {"Series" if isinstance(years, NamedAxis) else "Year": years.labels, **columns}


def crude_rates(deaths: Surface, exposures: Surface) -> Floats:
    """Each year's deaths over its person-years. Missing if a figure is, at any age where somebody was exposed."""
    died = np.where((exposures.values == 0) & np.isnan(deaths.values), 0.0, deaths.values)
    return ratio(died.sum(axis=0), exposures.values.sum(axis=0))


def infant_mortality(deaths: Surface, births: Surface) -> tuple[Axis, Floats]:
    """Deaths under age 1 over the live births of the same year. Births by age of mother are summed."""
    for surface, name, measure in ((deaths, "deaths", Measure.DEATHS), (births, "births", Measure.BIRTHS)):
        if surface.measure not in (measure, Measure.UNKNOWN):
            raise InputError(f"{name} holds {surface.measure}, by its label. Give numbers of {name}.")
        if isinstance(surface.years, NamedAxis):
            raise InputError(f"{name} has no years. Give a matrix, or a table with the columns Year and {name}.")
        if isinstance(surface.ages, NamedAxis) and len(surface.ages) > 1:
            raise InputError(f"{name} has the columns {', '.join(surface.ages.names)}. Select Year and one of them.")
    if not isinstance(deaths.ages, NamedAxis) and deaths.ages.labels[0] != 0:
        raise InputError(f"deaths starts at age {deaths.ages.labels[0]}. Give age 0 a row of its own.")
    one = Axis.span(0, 0)
    deaths, births = align(
        Surface(deaths.values[:1], one, deaths.years, Measure.DEATHS),
        Surface(births.values.sum(axis=0, keepdims=True), one, births.years, Measure.BIRTHS),
        ("deaths", "births"),
    )
    if (over := deaths.values > births.values).any():
        raise InputError(f"deaths exceeds births at {deaths.place(over)}. Give the deaths first, and both as counts.")
    return deaths.years, ratio(deaths.values[0], births.values[0])
