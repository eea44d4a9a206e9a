"""The data of a fit: rates, and the deaths and exposures behind them where those are known."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlmort.core.arrays import Bools, Floats
from xlmort.core.axes import Axis, Window
from xlmort.core.errors import InputError, about
from xlmort.core.surface import CERTAIN_DEATH, Measure, Surface, align, fingerprint_of
from xlmort.data.plausible import PER_CURE, check_rates
from xlmort.demography.pairing import check_titles
from xlmort.demography.rates import paired
from xlmort.tables.survival.convert_rates import convert_rates
from xlmort.tables.survival.intervals import Conversion

_LARGEST_COUNT = 1e15


@dataclass(frozen=True, eq=False)
class Experience:
    """`rates` is NaN in a cell that says nothing. `deaths` and `exposures`, (ages, years), are 0 there."""

    rates: Surface
    deaths: Floats | None
    exposures: Floats | None
    read_as: Measure  # what the data argument was taken to hold

    @property
    def ages(self) -> Axis:
        return self.rates.ages

    @property
    def years(self) -> Axis:
        return self.rates.years

    @cached_property
    def known(self) -> Bools:
        return ~np.isnan(self.rates.values)

    @cached_property
    def fingerprint(self) -> str:
        exposures = () if self.exposures is None else (self.exposures,)
        return fingerprint_of([(self.ages, self.years, (self.rates.values, *exposures))])

    def extended(self, later: Axis) -> "Experience":
        """With further years, of which nothing is known."""
        years = Axis(np.append(self.years.starts, later.starts), np.append(self.years.widths, later.widths))
        room = (0, 0), (0, len(later))
        rates = Surface(np.pad(self.rates.values, room, constant_values=np.nan), self.ages, years, Measure.MX)
        deaths, exposures = (None if each is None else np.pad(each, room) for each in (self.deaths, self.exposures))
        return Experience(rates, deaths, exposures, self.read_as)


def read_experience(
    data: Surface, exposures: Surface | None, ages: Window | None = None, years: Window | None = None
) -> Experience:
    """`data` is rates, or deaths beside exposures. One with no measure is told by its size."""
    measure = _measure(data, exposures is not None)
    if exposures is None:
        data = data.select(ages, years)
        return Experience(data.with_values(_central_rates(data, measure), Measure.MX), None, None, measure)
    if measure is Measure.DEATHS:
        data, exposures = paired(data, exposures, "data")
    elif exposures.measure in (Measure.EXPOSURE, Measure.POPULATION, Measure.UNKNOWN):
        check_titles(data, exposures, "data")
        data, exposures = align(data, exposures, ("data", "exposures"))
    else:
        raise InputError(f"exposures holds {exposures.measure}, by its corner cell. Give person-years.")
    (rows, own_ages), (columns, own_years) = data.ages.cut(ages, "ages"), data.years.cut(years, "years")
    given, lived = (each.values[rows][:, columns].copy() for each in (data, exposures))

    def surface(values: Floats, holding: Measure) -> Surface:
        return Surface(values, own_ages, own_years, holding, data.origin)

    for name, values in (("data", given), ("exposures", lived)):
        if np.count_nonzero(huge := values > _LARGEST_COUNT):
            raise InputError(f"{name} is too large at {surface(given, measure).place(huge)}. Correct that cell.")
    lived[lived <= 1 / _LARGEST_COUNT] = np.nan
    deaths = given if measure is Measure.DEATHS else _central_rates(surface(given, data.measure), measure) * lived
    rates = deaths / lived
    blank = np.isnan(rates)
    deaths[blank] = lived[blank] = 0.0
    return Experience(surface(rates, Measure.MX), deaths, lived, measure)


def _measure(data: Surface, beside_exposures: bool) -> Measure:
    if data.measure is Measure.DEATHS:
        if not beside_exposures:
            raise InputError("data holds deaths, but exposures is blank. Give the exposures, or give rates as data.")
        return data.measure
    if data.measure is Measure.EXPOSURE and beside_exposures:
        raise InputError("data and exposures are swapped. Give the deaths first.")
    if data.measure not in (Measure.MX, Measure.QX, Measure.UNKNOWN):
        raise InputError(f"data holds {data.measure}, by its corner cell. Give death rates, or deaths and exposures.")
    positive = data.values[data.values > 0]
    share_from_one = float((positive >= 1).mean()) if len(positive) else 0.0
    if data.measure is Measure.UNKNOWN and beside_exposures and share_from_one > 0.25:
        if share_from_one > 0.5:
            return Measure.DEATHS
        raise InputError('data could be deaths or rates, by its size. Put "deaths" or "mx" in its corner cell.')
    if data.measure is Measure.UNKNOWN and share_from_one > 0.5:
        raise InputError(f"data is mostly 1 or more, too large for rates. If it is deaths, give exposures. {PER_CURE}")
    measure = Measure.MX if data.measure is Measure.UNKNOWN else data.measure
    with about("data"):
        return check_rates(data if data.measure is measure else data.with_values(data.values, measure)).measure


def _central_rates(data: Surface, measure: Measure) -> Floats:
    """NaN where death is certain: that closes a table, and is no observation."""
    if measure is Measure.MX:
        return np.where(data.values >= CERTAIN_DEATH, np.nan, data.values)
    probabilities = data.with_values(np.where(data.values < 1, data.values, np.nan), Measure.QX)
    return convert_rates(probabilities, Measure.MX, Conversion(), 1.0).values
