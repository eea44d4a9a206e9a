"""Crude data by age: a matrix beside its exposures, or a table that holds them."""

from dataclasses import dataclass
from typing import Annotated, TypeAlias

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.axes import Axis, Window
from xlmort.core.errors import InputError
from xlmort.core.surface import Measure, Surface
from xlmort.data.cells import Rows, trimmed
from xlmort.data.columns import read_columns
from xlmort.data.labels import read_ages
from xlmort.data.ranges import is_matrix, read_surface
from xlmort.functions.layouts.matrix import RateOptions, read_rates
from xlmort.functions.layouts.mortality import read_mortality
from xlmort.functions.machinery.readers import Reader
from xlmort.models.experience import Experience, read_experience
from xlmort.tables.graduation.observed import Observed
from xlmort.tables.survival.mortality import AgeTable
from xlmort.tables.survival.rate_columns import rate_columns

_NO_YEAR = Axis.span(0, 0)


@dataclass(frozen=True, eq=False)
class Crude:
    """A table by age is held as a matrix with the one year 0. `exposures` is a column of the same table."""

    values: Surface
    exposures: Surface | None = None

    @property
    def has_years(self) -> bool:
        return self.values.years != _NO_YEAR


def _column(ages: Axis, values: Floats, measure: Measure) -> Surface:
    if (negative := values < 0).any():
        raise InputError(f"has negative {measure} at age {ages.labels[int(negative.argmax())]}. Correct it.")
    return Surface(values[:, None], ages, _NO_YEAR, measure)


def _counts(rows: Rows, measure: Measure) -> Surface | None:
    columns = read_columns(rows)
    if not columns.has(measure):
        return None
    ages, order = read_ages(columns.cells("Age"))
    return _column(ages, columns.numbers(measure, "Age")[order], measure)


def _read_crude(rows: Rows, options: RateOptions) -> Crude:
    if is_matrix(trimmed(rows)):
        columns = read_columns(rows)
        long_with_exposure = columns.has("Year") and columns.has("Age") and columns.has(Measure.EXPOSURE)
        return Crude(read_rates(rows, options), _read_exposures(rows) if long_with_exposure else None)
    exposures = _counts(rows, Measure.EXPOSURE)
    if options.measure in (None, Measure.DEATHS) and (deaths := _counts(rows, Measure.DEATHS)):
        return Crude(deaths, exposures)
    table = read_mortality(rows, options)
    if not isinstance(table, AgeTable):
        raise InputError("is a select table. Give rates by age alone.")
    return Crude(_column(table.ages, rate_columns(table).mx[0], Measure.MX), exposures)


def _read_exposures(rows: Rows) -> Surface:
    if is_matrix(trimmed(rows)):
        return read_surface(rows, prefer=[Measure.EXPOSURE, Measure.POPULATION])
    if exposures := _counts(rows, Measure.EXPOSURE):
        return exposures
    raise InputError('is neither a matrix nor a table with the columns "Age" and "exposure". Select one of those.')


CrudeRange: TypeAlias = Annotated[Crude, Reader(_read_crude, takes_range=True, options=RateOptions)]
CrudeExposures: TypeAlias = Annotated[Surface, Reader(_read_exposures, takes_range=True)]


def crude_experience(data: Crude, exposures: Surface | None, ages: Window | None, years: Window | None) -> Experience:
    if exposures is not None and (exposures.years != _NO_YEAR) != data.has_years:
        raise InputError("data and exposures are a matrix and a table. Give both in the same layout.")
    if years is not None and not data.has_years:
        raise InputError("years is given, but data is a table with no years. Leave years blank.")
    return read_experience(data.values, exposures or data.exposures, ages, years)


def one_year(experience: Experience, column: int) -> Observed:
    exposures = None if experience.exposures is None else experience.exposures[:, column]
    return Observed(experience.ages, experience.rates.values[:, column], exposures)


def pooled(experience: Experience) -> Observed:
    """All the years together: total deaths over total exposure."""
    if len(experience.years) == 1:
        return one_year(experience, 0)
    if experience.deaths is None or experience.exposures is None:
        raise InputError(f"data has rates for {experience.years}, and pooling needs exposures. Give one year in years.")
    exposures = experience.exposures.sum(axis=1)
    return Observed(
        experience.ages, experience.deaths.sum(axis=1) / np.where(exposures > 0, exposures, np.nan), exposures
    )
